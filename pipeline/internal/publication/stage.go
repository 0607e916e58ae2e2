package publication

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/lockfile"
)

// Stage is a folder on its way to being published, hidden and under its day's lock. It is
// inside the output folder so that publishing it is one rename.
type Stage struct {
	Folder
	out  string
	date models.Date
	lock *flock.Flock
}

const stageSuffix = ".staging"

// NewStage locks the day, and clears away what killed runs have left.
func NewStage(ctx context.Context, out string, date models.Date, log *slog.Logger) (*Stage, error) {
	if err := os.MkdirAll(out, 0o777); err != nil {
		return nil, fmt.Errorf("cannot publish in %s; check --out: %w", out, err)
	}
	lock, err := LockDay(ctx, out, date, log)
	if err != nil {
		return nil, err
	}
	root, s := filepath.Join(out, "."+date.Compact()+stageSuffix), &Stage{out: out, date: date, lock: lock}
	removeAbandonedStages(out)
	if err := errors.Join(os.RemoveAll(root), s.begin(root, durably)); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// removeAbandonedStages removes the stages whose lock nobody holds.
func removeAbandonedStages(out string) {
	entries, _ := os.ReadDir(out)
	for _, entry := range entries {
		stem, ok := strings.CutSuffix(entry.Name(), stageSuffix)
		if _, err := time.Parse(".20060102", stem); !ok || err != nil {
			continue
		}
		lock := lockfile.New(filepath.Join(out, stem+lockSuffix))
		if locked, _ := lock.TryLock(); locked {
			_ = os.RemoveAll(filepath.Join(out, entry.Name()))
			_ = lock.Unlock()
		}
	}
}

// Close removes whatever was not published, and unlocks the day.
func (s *Stage) Close() {
	s.Folder.Close()
	_ = s.lock.Unlock()
}

func (s *Stage) writeBytes(path string, data []byte) (Entry, error) {
	return s.Write(path, func(w io.Writer) error { _, err := w.Write(data); return err })
}

// Seal writes a manifest, signed if there is a key, in the folder that prefix names, and describes what it wrote.
func (s *Stage) Seal(prefix string, m *Manifest, key *SigningKey) ([]Entry, error) {
	if key != nil {
		m.SignedBy = key.public()
	}
	data, err := m.encode()
	if err != nil {
		return nil, err
	}
	manifest, err := s.writeBytes(prefix+ManifestName, data)
	if err != nil || key == nil {
		return []Entry{manifest}, err
	}
	signature, err := s.writeBytes(prefix+SignatureName, key.sign(data, m))
	return []Entry{manifest, signature}, err
}

// Publish seals the folder and renames it into place.
func (s *Stage) Publish(ctx context.Context, m *Manifest, key *SigningKey) (string, error) {
	if _, err := s.Seal("", m, key); err != nil {
		return "", err
	}
	path := Path(s.out, s.date, m.Revision)
	return path, s.moveTo(ctx, path)
}

// moveTo renames the folder once all of it is on the disk, so that not even a power cut leaves part of one.
func (s *Stage) moveTo(ctx context.Context, path string) error {
	var dirs []string
	for _, f := range s.files {
		for dir := filepath.Dir(f.sink.disk.Name()); len(dir) >= len(s.Dir); dir = filepath.Dir(dir) {
			dirs = append(dirs, dir)
		}
	}
	slices.Sort(dirs)
	for _, dir := range slices.Compact(dirs) {
		s.syncs.Go(func() error { return syncDir(dir) })
	}
	if err := errors.Join(s.syncs.Wait(), context.Cause(ctx)); err != nil {
		return err
	}
	day := filepath.Dir(path)
	if err := os.MkdirAll(day, 0o777); err != nil {
		return err
	}
	if err := os.Rename(s.Dir, path); err != nil {
		_ = os.Remove(day) // only if it is empty
		return err
	}
	// The day is published now, whether or not these succeed.
	_, _ = syncDir(day), syncDir(filepath.Dir(day))
	return nil
}

func syncDir(path string) error {
	if runtime.GOOS == "windows" {
		return nil // it cannot sync a folder
	}
	dir, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}
