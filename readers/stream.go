package readers

import (
	"bytes"
	"errors"
	"io"

	"github.com/valuador/valuador/readers/internal/formats"
)

const (
	// longestStreamLine is over the 1 MiB of a row, in any encoding.
	longestStreamLine = 8 << 20
	longestStream     = 16 << 30
)

// Bounded is a stream, such as standard input, that fails as soon as it has a line
// or a size past the limits, so that an endless one does not fill the disk.
func Bounded(stream io.Reader) io.Reader { return &bounded{stream: stream} }

type bounded struct {
	stream     io.Reader
	head       []byte
	size, line int64
}

func (b *bounded) Read(p []byte) (int, error) {
	n, err := b.stream.Read(p)
	b.head = append(b.head, p[:min(n, 4-len(b.head))]...)
	b.size, b.line = b.size+int64(n), b.line+int64(n)
	if end := bytes.LastIndexAny(p[:n], "\r\n"); end >= 0 {
		b.line = int64(n - end)
	}
	switch {
	case b.size > longestStream:
		return n, errors.New("the stream exceeds the limit of 16 GiB. Give the input as a file")
	case b.line > longestStreamLine && !formats.IsBinary(string(b.head)):
		return n, errors.New("the stream has a row longer than the limit of 1 MiB. Check that it is a table")
	}
	return n, err
}
