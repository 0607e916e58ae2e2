package writers

import "os"

// spool is a temporary file for what has to wait until a vector is closed.
type spool struct{ *os.File }

func newSpool(dir string) (*spool, error) {
	file, err := os.CreateTemp(dir, ".valuador-records-")
	if err != nil {
		return nil, err
	}
	// Unix lets an open file be removed, so that even a killed run leaves nothing behind. On Windows, discard removes it.
	_ = os.Remove(file.Name())
	return &spool{file}, nil
}

func (s *spool) discard() {
	if s != nil && s.Close() == nil {
		_ = os.Remove(s.Name())
	}
}
