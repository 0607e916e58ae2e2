package folder

import (
	"bufio"
	"crypto/sha256"
	"encoding/hex"
	"hash"
	"io"
	"os"
)

// File is a file of a folder being written, hashed as it goes.
type File struct {
	*bufio.Writer
	tally
	disk *os.File // nil if only the hash is wanted
}

type tally struct {
	path  string
	to    io.Writer
	hash  hash.Hash
	bytes int64
}

func (t *tally) write(p []byte) (int, error) {
	n, err := t.to.Write(p)
	t.hash.Write(p[:n])
	t.bytes += int64(n)
	return n, err
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

const bufferSize = 256 << 10

func newFile(path string, to io.Writer) *File {
	f := &File{tally: tally{path: path, to: to, hash: sha256.New()}}
	f.Writer = bufio.NewWriterSize(writerFunc(f.write), bufferSize)
	return f
}

// Unstored is a File that keeps only its Entry.
func Unstored(path string) *File { return newFile(path, io.Discard) }

// Finish flushes the file and describes it.
func (f *File) Finish() (Entry, error) {
	err := f.Flush()
	return Entry{f.path, f.bytes, hex.EncodeToString(f.hash.Sum(nil))}, err
}
