package xlsx

import (
	"bytes"
	"errors"
	"io"
	"slices"
)

// maxToken bounds a tag or a text. Excel's own limit is 32,767 characters a cell.
const maxToken = 1 << 20

var (
	errCut       = errors.New("its XML is cut short")
	errMalformed = errors.New("its XML is malformed")
	errLong      = errors.New("a cell is longer than the limit of 1 MiB")
)

// scanner steps through the tags of an XML part without allocating, and checks
// that they nest. encoding/xml takes twenty times as long as inflating the part.
type scanner struct {
	source io.Reader
	buffer []byte
	at     int
	// read counts the bytes taken from source.
	read int64
	// open has a hash of each unclosed tag's name.
	open   []uint32
	rooted bool

	// These describe the current tag, until the next step. The name has no prefix.
	name, attributes []byte
	closing          bool
	// text, still escaped, is what came before the tag.
	text []byte
	// empty says that the tag closes itself, which the next step reports.
	empty bool
}

// next steps to the next tag. It returns io.EOF only at the end of a whole part, whose checksum has then been verified.
func (s *scanner) next() error {
	s.text = s.text[:0]
	if s.empty {
		s.empty, s.closing = false, true
		return nil
	}
	for {
		rest := s.buffer[s.at:]
		start, length := bytes.IndexByte(rest, '<'), -1
		if start >= 0 {
			length = tagLength(rest[start:])
		}
		if len(s.text) > maxToken {
			return errLong
		}
		if length < 0 {
			if err := s.fill(); err != nil {
				return err
			}
			continue
		}
		s.text = append(s.text, rest[:start]...)
		s.at += start + length
		switch tag := rest[start+1 : start+length-1]; {
		case len(tag) == 0:
			return errMalformed
		case tag[0] != '!' && tag[0] != '?':
			return s.enter(tag)
		case bytes.HasPrefix(tag, []byte("![CDATA[")):
			s.text = append(s.text, bytes.ReplaceAll(tag[len("![CDATA["):len(tag)-2], []byte("&"), []byte("&amp;"))...)
		}
	}
}

// tagLength is the length of the markup that text starts with, or -1 if it has not ended.
func tagLength(text []byte) int {
	if len(text) > 1 && text[1] == '!' {
		for _, pair := range [...][2]string{{"<![CDATA[", "]]>"}, {"<!--", "-->"}} {
			if body, found := bytes.CutPrefix(text, []byte(pair[0])); found {
				if end := bytes.Index(body, []byte(pair[1])); end >= 0 {
					return len(pair[0]) + end + len(pair[1])
				}
				return -1
			}
		}
	}
	var quote byte
	for i, b := range text {
		switch {
		case quote != 0:
			if b == quote {
				quote = 0
			}
		case b == '>':
			return i + 1
		case b == '"' || b == '\'':
			quote = b
		}
	}
	return -1
}

func (s *scanner) enter(tag []byte) error {
	if s.closing = tag[0] == '/'; s.closing {
		tag = tag[1:]
	} else if s.empty = tag[len(tag)-1] == '/'; s.empty {
		tag = tag[:len(tag)-1]
	}
	start, end, hash := 0, 0, uint32(0)
	for ; end < len(tag) && tag[end] > ' '; end++ {
		if hash = hash*31 + uint32(tag[end]); tag[end] == ':' {
			start = end + 1
		}
	}
	s.name, s.attributes, s.rooted = tag[start:end], tag[end:], true
	switch last := len(s.open) - 1; {
	case s.closing && (last < 0 || s.open[last] != hash), last > 100:
		return errMalformed
	case s.closing:
		s.open = s.open[:last]
	case !s.empty:
		s.open = append(s.open, hash)
	}
	return nil
}

func (s *scanner) fill() error {
	const readSize = 1 << 16
	s.buffer, s.at = s.buffer[:copy(s.buffer, s.buffer[s.at:])], 0
	if len(s.buffer) > maxToken {
		return errLong
	}
	s.buffer = slices.Grow(s.buffer, readSize)
	n, err := s.source.Read(s.buffer[len(s.buffer):][:readSize])
	s.buffer, s.read = s.buffer[:len(s.buffer)+n], s.read+int64(n)
	switch {
	case !errors.Is(err, io.EOF):
		return err
	case n > 0:
		return nil
	case len(s.open) > 0 || !s.rooted:
		return errCut
	}
	return io.EOF
}

// opens and closes report whether the current tag starts, or ends, an element.
func (s *scanner) opens(name string) bool  { return !s.closing && string(s.name) == name }
func (s *scanner) closes(name string) bool { return s.closing && string(s.name) == name }

// attribute takes the current tag's next attribute. The name is empty after the last.
func (s *scanner) attribute() (name, value []byte) {
	text := s.attributes
	open := 0
	for open < len(text) && text[open] != '"' && text[open] != '\'' {
		open++
	}
	end := open + 1
	for end < len(text) && text[end] != text[open] {
		end++
	}
	if end >= len(text) {
		return nil, nil
	}
	s.attributes, name = text[end+1:], text[:open]
	for len(name) > 0 && name[0] <= ' ' {
		name = name[1:]
	}
	for len(name) > 0 && (name[len(name)-1] <= ' ' || name[len(name)-1] == '=') {
		name = name[:len(name)-1]
	}
	return name, text[open+1 : end]
}

// richText appends the text of the element that has just opened, without its phonetic guides.
func (s *scanner) richText(to []byte) ([]byte, error) {
	for depth, phonetic := 1, false; depth > 0; {
		if err := s.next(); err != nil {
			return nil, err
		}
		if depth++; s.closing {
			depth -= 2
		}
		if string(s.name) == "rPh" {
			phonetic = !s.closing
		} else if s.closes("t") && !phonetic {
			to = append(to, s.text...)
		}
		if len(to) > maxToken {
			return nil, errLong
		}
	}
	return to, nil
}
