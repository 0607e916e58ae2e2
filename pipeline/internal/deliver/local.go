package deliver

import (
	"cmp"
	"context"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// local is this machine's file system, mounted shares included. The umask decides who may read what is written.
type local struct{}

func connectLocal(context.Context) (destination, error) { return local{}, nil }

func (local) mkdirAll(dir string) error { return os.MkdirAll(dir, 0o777) }

func (local) remove(name string) error { return os.Remove(name) }

func (local) list(dir string) (names []string, err error) {
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names, err
}

func (local) stat(name string) (fs.FileInfo, error) { return os.Stat(name) }

func (local) read(name string, to io.Writer) error {
	file, err := os.Open(name)
	if err != nil {
		return err
	}
	_, err = io.Copy(to, file)
	return cmp.Or(err, file.Close())
}

func (local) write(name string, from io.Reader) error {
	_ = os.Remove(name) // rather than write through a link that someone left there
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if _, err = io.Copy(file, from); err == nil {
		err = file.Sync()
	}
	return cmp.Or(err, file.Close())
}

// rename syncs the folder, where the system can, so that the manifest is still the last file after a power cut.
func (local) rename(from, to string) error {
	if err := os.Rename(from, to); err != nil {
		return err
	}
	if dir, err := os.Open(filepath.Dir(to)); err == nil {
		_ = dir.Sync()
		_ = dir.Close()
	}
	return nil
}
