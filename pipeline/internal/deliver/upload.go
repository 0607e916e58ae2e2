package deliver

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"regexp"

	"github.com/valuador/valuador/config"
)

// temporaryName is random, so that two deliveries at once never write to one file.
func temporaryName(final, upload string) string {
	name := "valuador-" + rand.Text() + ".part"
	if upload != config.UploadVisible {
		name = "." + name
	}
	return path.Join(path.Dir(final), name)
}

var isTemporary = regexp.MustCompile(`^\.?valuador-[A-Z2-7]{26}\.part$`).MatchString

// send uploads a file under a temporary name and renames it, or writes it directly if the target does not allow that.
func (t *transfer) send(final string, it *item) error {
	if t.direct.Load() {
		return t.write(final, it)
	}
	temporary := temporaryName(final, t.upload)
	if err := t.write(temporary, it); isRefusal(err) && t.upload != config.UploadVisible {
		return fmt.Errorf("%w. If the target refuses names that start with a dot, give it upload: visible", err)
	} else if err != nil {
		return err
	}
	err := t.to.rename(temporary, final)
	if err == nil {
		return nil
	}
	_ = t.to.remove(temporary)
	if errors.Is(err, fs.ErrNotExist) && t.ctx.Err() == nil {
		t.log.Warn(fmt.Sprintf("%s was taken as it closed, so files now go under their own names. Give the target upload: direct, and it will get no such stray file", temporary))
		t.direct.Store(true)
		return t.write(final, it)
	} else if isRefusal(err) {
		return fmt.Errorf("renaming it: %w. If the target refuses renames, give it upload: direct", err)
	}
	return err
}

// write uploads one file. After a failure it removes the partial file, if it can.
func (t *transfer) write(name string, it *item) (err error) {
	source, err := t.source.Open(it.name)
	if err != nil {
		return permanent{err}
	}
	defer source.Close() //nolint:errcheck // only read
	defer func() {
		if err != nil && (t.ctx.Err() == nil || isTemporary(path.Base(name))) { // a later attempt may be writing that name
			_ = t.to.remove(name)
		}
	}()
	if err := t.to.write(name, io.TeeReader(source, t)); err != nil {
		return err
	}
	switch info, err := t.to.stat(name); {
	case isRefusal(err): // a drop box, which has acknowledged every byte and the close
	case err != nil:
		return err
	case info.Size() != it.size:
		return fmt.Errorf("%d of its %d bytes arrived. Check the target's free space", info.Size(), it.size)
	}
	_, err = t.Write(nil)
	return err
}
