package deliver

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"

	"github.com/pkg/sftp"
)

// remote is an SFTP server's file system.
type remote struct{ client *sftp.Client }

func (r remote) offers(extension string) bool {
	_, offered := r.client.HasExtension(extension)
	return offered
}

// isRefusal tells a target's "no" from a lost connection. Servers differ on which status says it.
func isRefusal(err error) bool {
	_, status := errors.AsType[*sftp.StatusError](err)
	return status || errors.Is(err, fs.ErrPermission) || errors.Is(err, fs.ErrNotExist)
}

// mkdirAll cannot tell a folder that is there from one that it may not make, if the server denies stat. It fails for both.
func (r remote) mkdirAll(dir string) error {
	if info, err := r.stat(dir); err == nil && info.IsDir() {
		return nil
	}
	if parent := path.Dir(dir); parent != "." && parent != "/" {
		_ = r.mkdirAll(parent)
	}
	return r.client.Mkdir(dir)
}

func (r remote) remove(name string) error { return r.client.Remove(name) }

func (r remote) list(dir string) (names []string, err error) {
	entries, err := r.client.ReadDir(dir)
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names, err
}

func (r remote) stat(name string) (fs.FileInfo, error) { return r.client.Stat(name) }

func (r remote) read(name string, to io.Writer) error {
	file, err := r.client.Open(name)
	if err != nil {
		return err
	}
	var from io.Reader = file
	if _, err := r.stat(name); err != nil {
		from = struct{ io.Reader }{file} // hides WriteTo, which is faster but needs stat
	}
	_, err = io.Copy(to, from)
	return cmp.Or(err, file.Close())
}

// write keeps many packets in flight, since waiting for each would make a distant server slow.
func (r remote) write(name string, from io.Reader) error {
	file, err := r.client.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_TRUNC)
	if err != nil {
		return err
	}
	if _, err = file.ReadFromWithConcurrency(from, 0); err == nil && r.offers("fsync@openssh.com") {
		// Some servers offer fsync and then refuse it; a lost connection still shows in Close.
		if status, refused := errors.AsType[*sftp.StatusError](file.Sync()); refused && status.FxCode() == sftp.ErrSSHFxFailure {
			err = status
		}
	}
	return cmp.Or(err, file.Close())
}

// rename uses the POSIX extension, and falls back on plain SFTP's rename, which will not replace a file.
func (r remote) rename(from, to string) error {
	if r.offers("posix-rename@openssh.com") && r.client.PosixRename(from, to) == nil {
		return nil
	}
	if err := r.client.Rename(from, to); err == nil || errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if _, err := r.stat(from); errors.Is(err, fs.ErrNotExist) {
		return err
	}
	_ = r.remove(to)
	return r.client.Rename(from, to)
}
