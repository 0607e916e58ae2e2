package ledger

import (
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"slices"
)

const (
	// maxRecord is far above any real id, and keeps a damaged size from exhausting memory.
	maxRecord = 64 << 20
	// A Reader reads ahead by more and more while it moves forward, and by little after a jump.
	minReadAhead, maxReadAhead = 1 << 10, 128 << 10
)

// Reader reads a ledger in order, or at known offsets. It is not safe for concurrent use.
type Reader struct {
	file       *os.File
	size, next int64
	entry      Entry

	// window holds the file's bytes from start on.
	window    []byte
	start     int64
	readAhead int
}

// Open opens a ledger at its first entry.
func Open(path string) (*Reader, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	r := &Reader{file: file, next: int64(len(Header())), readAhead: minReadAhead}
	if err := r.readHeader(); err != nil {
		r.Close()
		return nil, err
	}
	return r, nil
}

func (r *Reader) readHeader() error {
	info, err := r.file.Stat()
	if err != nil {
		return err
	}
	r.size = info.Size()
	header, err := r.bytes(0, len(Header()))
	switch {
	case err != nil:
		return err
	case string(header[:len(magic)]) != magic || header[len(magic)] == 0:
		return r.damaged(0)
	case header[len(magic)] > version:
		return fmt.Errorf("%s is in format %d, and this release reads up to %d. Use the release that wrote it, or a later one", r.file.Name(), header[len(magic)], version)
	}
	return nil
}

// Close closes the file.
func (r *Reader) Close() { _ = r.file.Close() }

// Size is the length of the file.
func (r *Reader) Size() int64 { return r.size }

// Next returns the entry after the last one read, or io.EOF. The next call overwrites it.
func (r *Reader) Next() (*Entry, error) {
	if r.next == r.size {
		return nil, io.EOF
	}
	return r.At(r.next)
}

// At returns the entry at an offset. It is fastest when offsets rise.
func (r *Reader) At(offset int64) (*Entry, error) {
	head, err := r.bytes(offset, minRecord)
	if err != nil {
		return nil, err
	}
	size := binary.LittleEndian.Uint32(head)
	if size < minRecord || size > maxRecord {
		return nil, r.damaged(offset)
	}
	record, err := r.bytes(offset, int(size))
	if err != nil {
		return nil, err
	}
	if !r.entry.decode(record) {
		return nil, r.damaged(offset)
	}
	r.entry.Offset, r.next = offset, offset+int64(size)
	return &r.entry, nil
}

func (r *Reader) bytes(offset int64, n int) ([]byte, error) {
	if from := offset - r.start; from >= 0 && from+int64(n) <= int64(len(r.window)) {
		return r.window[from:][:n], nil
	}
	return r.load(offset, n)
}

// load moves the window. It starts a little early, since the neighbours of an entry are often wanted next.
func (r *Reader) load(offset int64, n int) ([]byte, error) {
	if offset < 0 || offset > r.size-int64(n) {
		return nil, r.damaged(offset)
	}
	if offset >= r.start && offset <= r.start+int64(len(r.window))+minReadAhead {
		r.readAhead = min(2*r.readAhead, maxReadAhead)
	} else {
		r.readAhead = minReadAhead
	}
	r.start = max(offset-minReadAhead/2, 0)
	length := int(min(offset+int64(max(n, r.readAhead)), r.size) - r.start)
	r.window = slices.Grow(r.window[:0], length)[:length]
	if _, err := r.file.ReadAt(r.window, r.start); err != nil {
		r.window = r.window[:0]
		return nil, fmt.Errorf("reading %s: %v", r.file.Name(), err) //nolint:errorlint // a file that shrank must not pass for io.EOF
	}
	return r.window[offset-r.start:][:n], nil
}

func (r *Reader) damaged(offset int64) error {
	return fmt.Errorf("%s is damaged or cut short at byte %d. Run valuador verify on its folder, and restore it from a copy", r.file.Name(), offset)
}
