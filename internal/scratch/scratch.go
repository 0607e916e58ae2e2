// Package scratch makes temporary files that not even a killed run leaves behind.
package scratch

import "os"

// File is a temporary file, which can be reached only through its handle.
type File struct{ *os.File }

// New makes a file in dir or, if that is empty, in the system's folder for them.
func New(dir string) (*File, error) {
	file, err := os.CreateTemp(dir, ".valuador-scratch-")
	if err != nil {
		return nil, err
	}
	_ = os.Remove(file.Name()) // Unix lets an open file be removed. On Windows, Discard removes it.
	return &File{file}, nil
}

// Discard closes and removes the file. It does nothing to one that is nil or already discarded.
func (f *File) Discard() {
	if f != nil && f.Close() == nil {
		_ = os.Remove(f.Name())
	}
}
