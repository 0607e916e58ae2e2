// Package charset turns UTF-8 into the encodings that clients ask for, and refuses what they cannot hold.
package charset

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/valuador/valuador/internal/message"
)

// Charset is an output encoding.
type Charset struct {
	Name string
	// Mark is the byte order mark that opens a file, if any.
	Mark string
	// Wide says that even ASCII takes more than a byte.
	Wide bool

	aliases []string
	// encode is nil for UTF-8.
	encode func(b []byte, r rune) ([]byte, bool)
}

var charsets = []Charset{
	{Name: "utf-8", aliases: []string{"", "utf8"}},
	{Name: "utf-8-bom", aliases: []string{"utf-8-sig", "utf8-bom"}, Mark: "\xef\xbb\xbf"},
	{Name: "utf-16", aliases: []string{"utf16", "utf-16le"}, Mark: "\xff\xfe", Wide: true, encode: appendUTF16},
	{Name: "windows-1252", aliases: []string{"cp1252"}, encode: singleByte(charmap.Windows1252)},
	{Name: "iso-8859-1", aliases: []string{"latin-1", "latin1"}, encode: singleByte(charmap.ISO8859_1)},
	{Name: "ascii", aliases: []string{"us-ascii"}, encode: func(b []byte, r rune) ([]byte, bool) { return append(b, byte(r)), r < utf8.RuneSelf }},
}

// Named finds an encoding. No name means UTF-8.
func Named(name string) (*Charset, error) {
	var names []string
	for i, c := range charsets {
		if lower := strings.ToLower(name); lower == c.Name || slices.Contains(c.aliases, lower) {
			return &charsets[i], nil
		}
		names = append(names, c.Name)
	}
	return nil, fmt.Errorf("%q is not an encoding. Use one of: %s", name, strings.Join(names, ", "))
}

// IsUTF8 reports whether text needs no change.
func (c *Charset) IsUTF8() bool { return c.encode == nil }

// Recode rewrites b[from:], which is UTF-8, in this encoding.
func (c *Charset) Recode(b []byte, from int) ([]byte, error) {
	if c.IsUTF8() || !c.Wide && IsASCII(b[from:]) {
		return b, nil
	}
	end := len(b)
	for at := from; at < end; {
		r, size := utf8.DecodeRune(b[at:end])
		var ok bool
		if b, ok = c.encode(b, r); !ok {
			return b[:end], message.Errorf("%s has no %q", c.Name, r)
		}
		at += size
	}
	return append(b[:from], b[end:]...), nil
}

// IsASCII reports whether b has no byte above 127.
func IsASCII(b []byte) bool {
	var seen uint64
	for ; len(b) >= 8; b = b[8:] {
		seen |= binary.LittleEndian.Uint64(b)
	}
	for _, c := range b {
		seen |= uint64(c)
	}
	return seen&0x8080808080808080 == 0
}

func singleByte(table *charmap.Charmap) func([]byte, rune) ([]byte, bool) {
	return func(b []byte, r rune) ([]byte, bool) {
		c, ok := table.EncodeRune(r)
		return append(b, c), ok
	}
}

func appendUTF16(b []byte, r rune) ([]byte, bool) {
	var units [2]uint16
	for _, unit := range utf16.AppendRune(units[:0], r) {
		b = binary.LittleEndian.AppendUint16(b, unit)
	}
	return b, true
}
