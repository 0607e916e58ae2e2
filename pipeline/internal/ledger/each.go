package ledger

import (
	"errors"
	"io"
)

// Each visits a ledger's entries in order, for as long as visit returns true.
func Each(path string, visit func(*Entry) bool) error {
	r, err := Open(path)
	if err != nil {
		return err
	}
	defer r.Close()
	for {
		entry, err := r.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil || !visit(entry) {
			return err
		}
	}
}
