package deliver

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
)

// destination is the file system at a target. It lasts as long as the context that it was connected with.
type destination interface {
	mkdirAll(dir string) error
	list(dir string) ([]string, error)
	stat(name string) (fs.FileInfo, error)
	read(name string, to io.Writer) error
	// write creates or replaces a file and makes it durable.
	write(name string, from io.Reader) error
	// rename replaces any file that has the new name.
	rename(from, to string) error
	remove(name string) error
}

// transfer is one attempt at one target.
type transfer struct {
	*parcel
	to       destination
	ctx      context.Context
	progress func()
}

// Write notes the progress of a copy, and stops one that has been given up.
func (t *transfer) Write(b []byte) (int, error) {
	t.progress()
	return len(b), t.ctx.Err()
}

func (t *transfer) run() error {
	if err := t.refuseAnotherRevision(); err != nil {
		return err
	}
	// A folder that cannot be made may already exist unlisted, so the failure is reported only if writing a file in it fails too.
	unmade := map[string]error{}
	for _, it := range t.items {
		if _, err := t.Write(nil); err != nil {
			return err
		}
		final := path.Join(t.dir, it.name)
		dir := path.Dir(final)
		if _, prepared := unmade[dir]; !prepared {
			unmade[dir] = t.prepare(dir)
		}
		if it.state.Load() != pending {
			continue
		}
		if t.hasCopy(final, it) {
			it.state.Store(present)
			continue
		}
		if err := t.send(final, it); unmade[dir] != nil && errors.Is(err, fs.ErrNotExist) {
			return fmt.Errorf("making the folder %s: %w", dir, unmade[dir])
		} else if err != nil {
			return fmt.Errorf("sending %s: %w", final, err)
		}
		it.state.Store(sent)
	}
	return nil
}

// maxManifest is far above the size of any real manifest.
const maxManifest = 64 << 20

// refuseAnotherRevision fails if the target holds a different revision under the same day and number,
// as one sent from another output folder would be. A manifest that is merely broken is sent again.
func (t *transfer) refuseAnotherRevision() error {
	ours, err := fs.ReadFile(t.source, manifestName)
	if err != nil {
		return permanent{err}
	}
	var theirs bytes.Buffer
	switch err := t.to.read(path.Join(t.dir, manifestName), &capped{io.MultiWriter(t, &theirs), maxManifest}); {
	case isRefusal(err) || errors.Is(err, errTooLong):
		return nil
	case err != nil:
		return fmt.Errorf("looking at %s: %w", t.dir, err)
	case json.Valid(theirs.Bytes()) && !bytes.Equal(theirs.Bytes(), ours):
		return permanent{fmt.Errorf("%s already holds another run's manifest. Move that folder away if it is to be replaced", t.dir)}
	}
	return nil
}

// prepare makes a folder and removes what earlier attempts left in it, where the target allows that.
func (t *transfer) prepare(dir string) error {
	err := t.to.mkdirAll(dir)
	names, _ := t.to.list(dir)
	for _, name := range names {
		if isTemporary(name) && t.ctx.Err() == nil {
			_ = t.to.remove(path.Join(dir, name))
		}
	}
	return err
}

// hasCopy compares contents, since two fixed-width vectors have the same size. In any doubt the file is sent again.
func (t *transfer) hasCopy(final string, it *item) bool {
	if info, err := t.to.stat(final); errors.Is(err, fs.ErrNotExist) || err == nil && info.Size() != it.size {
		return false
	}
	source, err := t.source.Open(it.name)
	if err != nil {
		return false
	}
	defer source.Close() //nolint:errcheck // only read
	ours, theirs := sha256.New(), sha256.New()
	if t.to.read(final, &capped{io.MultiWriter(t, theirs), it.size}) != nil {
		return false
	}
	_, err = io.Copy(io.MultiWriter(t, ours), source)
	return err == nil && bytes.Equal(ours.Sum(nil), theirs.Sum(nil))
}

// capped stops the reading of a file whose size the target would not tell.
type capped struct {
	io.Writer
	left int64
}

var errTooLong = errors.New("the file is longer than expected")

func (c *capped) Write(b []byte) (int, error) {
	if c.left -= int64(len(b)); c.left < 0 {
		return 0, errTooLong
	}
	return c.Writer.Write(b)
}
