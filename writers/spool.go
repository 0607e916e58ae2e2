package writers

import (
	"errors"
	"io"
	"os"

	"github.com/valuador/valuador/internal/scratch"
)

// spool is a temporary file for what has to wait until a vector is closed. A lean one is open only during a write, and once it is rewound.
type spool struct {
	file *os.File
	lean bool
}

func newSpool(o *Options) (*spool, error) {
	if !o.Lean {
		file, err := scratch.New(o.TempDir)
		if err != nil {
			return nil, err
		}
		return &spool{file: file.File}, nil
	}
	file, err := os.CreateTemp(o.TempDir, ".valuador-records-")
	if err != nil {
		return nil, err
	}
	return &spool{file, true}, file.Close()
}

func (s *spool) Write(p []byte) (int, error) {
	if !s.lean {
		return s.file.Write(p)
	}
	file, err := os.OpenFile(s.file.Name(), os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return 0, err
	}
	n, err := file.Write(p)
	return n, errors.Join(err, file.Close())
}

func (s *spool) Read(p []byte) (int, error) { return s.file.Read(p) }

// rewind ends the writing, and starts the reading.
func (s *spool) rewind() error {
	if !s.lean {
		_, err := s.file.Seek(0, io.SeekStart)
		return err
	}
	file, err := os.Open(s.file.Name())
	if err == nil {
		s.file = file
	}
	return err
}

func (s *spool) discard() {
	if s != nil && (s.file.Close() == nil || s.lean) {
		_ = os.Remove(s.file.Name())
	}
}
