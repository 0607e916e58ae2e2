// Package caseless gives texts that differ only in case one key, so that a map can stand in for a search with [strings.EqualFold].
package caseless

import (
	"unicode"
	"unicode/utf8"
)

// Append adds a text's key to a buffer. Indexing a map with string(buffer) allocates nothing.
func Append(buffer []byte, text string) []byte {
	for _, r := range text {
		switch {
		case 'a' <= r && r <= 'z':
			buffer = append(buffer, byte(r-'a'+'A'))
		case r < utf8.RuneSelf:
			buffer = append(buffer, byte(r))
		default:
			buffer = utf8.AppendRune(buffer, leastCase(r))
		}
	}
	return buffer
}

// leastCase is the lowest of a letter's cases. SimpleFold goes round them in rising order.
func leastCase(r rune) rune {
	for unicode.SimpleFold(r) > r {
		r = unicode.SimpleFold(r)
	}
	return unicode.SimpleFold(r)
}

// Key is the same for two texts exactly when they are equal but for case.
func Key(text string) string { return string(Append(nil, text)) }

// Set holds texts in any case.
type Set map[string]struct{}

// Add puts a text in the set.
func (s Set) Add(text string) { s[Key(text)] = struct{}{} }

// Has reports whether the set holds the text.
func (s Set) Has(text string) bool {
	var buffer [64]byte
	_, found := s[string(Append(buffer[:0], text))]
	return found
}
