package publication

import (
	"bufio"
	"crypto/sha256"
	"encoding/hex"
	"hash"
	"os"
)

// File is a file of a folder being written, hashed as it goes.
type File struct {
	*bufio.Writer
	sink sink
}

// sink takes what a File's buffer flushes, to the disk and to the hash.
type sink struct {
	path  string
	disk  *os.File // nil if only the hash is wanted
	hash  hash.Hash
	bytes int64
}

const (
	bufferSize     = 256 << 10
	writebackEvery = 8 << 20
)

func (s *sink) Write(p []byte) (n int, err error) {
	if n = len(p); s.disk != nil {
		if n, err = s.disk.Write(p); s.bytes%writebackEvery+int64(n) >= writebackEvery {
			startWriteback(s.disk)
		}
	}
	s.hash.Write(p[:n])
	s.bytes += int64(n)
	return n, err
}

func newFile(path string, disk *os.File) *File {
	f := &File{sink: sink{path: path, disk: disk, hash: sha256.New()}}
	f.Writer = bufio.NewWriterSize(&f.sink, bufferSize)
	return f
}

// finish flushes the file and describes it.
func (f *File) finish() (Entry, error) {
	err := f.Flush()
	return Entry{f.sink.path, f.sink.bytes, hex.EncodeToString(f.sink.hash.Sum(nil))}, err
}
