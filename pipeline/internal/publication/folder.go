package publication

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"
)

// Folder is where a night writes its files, each hashed as it goes. Paths within it have forward slashes.
type Folder struct {
	// Dir holds the files. Scratch is for those that are no part of the folder.
	Dir, Scratch string

	keeping  keeping
	files    []*File
	finished []Entry
	syncs    errgroup.Group
}

// keeping is what becomes of a folder's files.
type keeping int

const (
	hashesOnly keeping = iota
	untilClosed
	// durably syncs each file, so that the folder can be published.
	durably
)

// Hashes is a folder that stores nothing, to compare with the one in dir. What is read back comes from there.
func Hashes(dir string) *Folder { return &Folder{Dir: dir, Scratch: os.TempDir()} }

// Temporary is a folder that lasts until it is closed, for a night that publishes nothing.
func Temporary() (*Folder, error) {
	root, err := os.MkdirTemp("", "valuador-night-")
	if err != nil {
		return nil, err
	}
	f := new(Folder)
	return f, f.begin(root, untilClosed)
}

// mostSyncs bounds the files that are open while they reach the disk.
const mostSyncs = 32

func (f *Folder) begin(root string, keeping keeping) error {
	f.Dir, f.Scratch, f.keeping = filepath.Join(root, "folder"), filepath.Join(root, "scratch"), keeping
	f.syncs.SetLimit(mostSyncs)
	return errors.Join(os.MkdirAll(f.Dir, 0o777), os.MkdirAll(f.Scratch, 0o777))
}

// Close removes whatever was written and not published.
func (f *Folder) Close() {
	_ = f.syncs.Wait()
	for _, file := range f.files {
		_ = file.sink.disk.Close()
	}
	if f.KeepsFiles() {
		_ = os.RemoveAll(filepath.Dir(f.Dir))
	}
}

// KeepsFiles is false for a folder made by [Hashes].
func (f *Folder) KeepsFiles() bool { return f.keeping != hashesOnly }

// Path is the place on disk of a path within the folder.
func (f *Folder) Path(path string) string { return Entry{Path: path}.In(f.Dir) }

// Under lists the finished files whose paths have a prefix, in the order of their writing.
func (f *Folder) Under(prefix string) []Entry {
	return slices.DeleteFunc(slices.Clone(f.finished), func(e Entry) bool { return !strings.HasPrefix(e.Path, prefix) })
}

// Create starts a file.
func (f *Folder) Create(path string) (*File, error) {
	if !f.KeepsFiles() {
		return newFile(path, nil), nil
	}
	if err := os.MkdirAll(filepath.Dir(f.Path(path)), 0o777); err != nil {
		return nil, err
	}
	disk, err := os.OpenFile(f.Path(path), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, err
	}
	file := newFile(path, disk)
	if strings.HasPrefix(path, ExtractsDir) {
		file.sink.disk, file.sink.closed = nil, disk.Name()
		return file, disk.Close()
	}
	f.files = append(f.files, file)
	return file, nil
}

// Finish ends a file. It can be read at once; it reaches the disk while the run goes on.
func (f *Folder) Finish(file *File) (Entry, error) {
	entry, err := file.finish()
	if err == nil && f.keeping == durably && file.sink.closed != "" {
		f.syncs.Go(func() error { return file.sink.withFile((*os.File).Sync) })
	} else if err == nil && f.keeping == durably {
		f.syncs.Go(func() error { return errors.Join(file.sink.disk.Sync(), file.sink.disk.Close()) })
	}
	f.finished = append(f.finished, entry)
	return entry, err
}

// Write makes a whole file.
func (f *Folder) Write(path string, write func(io.Writer) error) (Entry, error) {
	file, err := f.Create(path)
	if err == nil {
		err = write(file)
	}
	if err != nil {
		return Entry{}, err
	}
	return f.Finish(file)
}
