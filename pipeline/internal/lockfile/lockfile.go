// Package lockfile opens lock files in a way that works on NFS too, where an
// exclusive lock needs a file that is open for writing.
package lockfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"
)

// New creates the file if need be, and returns its lock, not yet taken. Taking it reports any failure.
func New(path string) *flock.Flock {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
	if err == nil {
		shareAsFolder(file)
	} else {
		file, err = os.OpenFile(path, os.O_RDWR, 0)
	}
	if errors.Is(err, fs.ErrPermission) {
		return flock.New(path) // the file may be another account's; on a local disk, opening it to read is enough to lock it
	}
	if err == nil {
		_ = file.Close()
	}
	return flock.New(path, flock.SetFlag(os.O_RDWR|os.O_CREATE))
}

// shareAsFolder lets every account that may write in the folder take the lock, whatever the umask.
func shareAsFolder(file *os.File) {
	if folder, err := os.Stat(filepath.Dir(file.Name())); err == nil {
		_ = file.Chmod(0o644 | folder.Mode()&0o022)
	}
}
