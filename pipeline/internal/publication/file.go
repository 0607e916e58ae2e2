package publication

import (
	"bufio"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"hash"
	"os"
	"strings"
)

// File is a file of a folder being written, hashed as it goes.
type File struct {
	*bufio.Writer
	sink sink
}

// sink takes what a File's buffer flushes, to the disk and to the hash.
type sink struct {
	path string
	disk *os.File // nil if only the hash is wanted
	// closed is the place on disk of a file that is opened for each write, and so has no disk.
	closed string
	hash   hash.Hash
	bytes  int64
}

const (
	bufferSize = 256 << 10
	// There may be 500 extracts of several files each.
	extractBufferSize = 16 << 10
	writebackEvery    = 8 << 20
)

func (s *sink) Write(p []byte) (n int, err error) {
	if n = len(p); s.disk != nil {
		if n, err = s.disk.Write(p); s.bytes%writebackEvery+int64(n) >= writebackEvery {
			startWriteback(s.disk)
		}
	} else if s.closed != "" {
		err = s.withFile(func(disk *os.File) (err error) { n, err = disk.Write(p); return err })
	}
	s.hash.Write(p[:n])
	s.bytes += int64(n)
	return n, err
}

// withFile opens a closed file for as long as use takes.
func (s *sink) withFile(use func(*os.File) error) error {
	disk, err := os.OpenFile(s.closed, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	return errors.Join(use(disk), disk.Close())
}

func newFile(path string, disk *os.File) *File {
	f := &File{sink: sink{path: path, disk: disk, hash: sha256.New()}}
	size := bufferSize
	if strings.HasPrefix(path, ExtractsDir) {
		size = extractBufferSize
	}
	f.Writer = bufio.NewWriterSize(&f.sink, size)
	return f
}

// finish flushes the file and describes it.
func (f *File) finish() (Entry, error) {
	err := f.Flush()
	f.Writer = nil // its folder keeps the file, and need not keep the buffer
	return Entry{f.sink.path, f.sink.bytes, hex.EncodeToString(f.sink.hash.Sum(nil))}, err
}
