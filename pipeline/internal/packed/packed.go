// Package packed writes and reads the files of a published folder that are kept in gzip, since they grow with every night's closes.
package packed

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/klauspost/compress/gzip"
)

// Suffix ends a packed file's name.
const Suffix = ".gz"

// Write packs what write gives. The header has no name or time, so the same content gives the same bytes.
func Write(w io.Writer, write func(io.Writer) error) error {
	packer := gzip.NewWriter(w)
	return cmp.Or(write(packer), packer.Close())
}

// WriteDense is [Write] for text with no repeats to look for, such as base64. It may follow a Write in the same file.
func WriteDense(w io.Writer, write func(io.Writer) error) error {
	packer, _ := gzip.NewWriterLevel(w, gzip.HuffmanOnly) // the level is valid
	return cmp.Or(write(packer), packer.Close())
}

// PlainName is the name that a packed file had in the formats that did not pack it.
func PlainName(name string) string { return strings.TrimSuffix(name, Suffix) }

// Find returns the path of a packed file, or of its plain form if only that exists.
func Find(path string) string {
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		if _, err := os.Stat(PlainName(path)); err == nil {
			return PlainName(path)
		}
	}
	return path
}

// Read passes the content of the file that [Find] finds.
func Read(path string, read func(io.Reader) error) error {
	file, err := os.Open(Find(path))
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // only read
	if !strings.HasSuffix(file.Name(), Suffix) {
		return read(file)
	}
	content, err := gzip.NewReader(file)
	if err != nil {
		return &fs.PathError{Op: "unpack", Path: path, Err: err}
	}
	return read(content)
}
