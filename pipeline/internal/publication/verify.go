package publication

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"slices"
)

// Verify reads a folder's manifest, and reports everything that was changed, removed or added.
func Verify(ctx context.Context, dir, publicKeyFile string) (*Manifest, error) {
	key, err := loadPublicKey(publicKeyFile)
	if err != nil {
		return nil, err
	}
	m, err := ReadManifest(dir)
	if err != nil {
		return nil, err
	}
	if err := errors.Join(CheckSignature(dir, m, key), m.CheckFiles(ctx, dir), m.checkUnlisted(dir, key != nil)); err != nil {
		return nil, fmt.Errorf("%s is not as it was published:\n%w", dir, err)
	}
	return m, nil
}

// CheckFiles compares the files that the manifest lists with those in the folder dir.
func (m *Manifest) CheckFiles(ctx context.Context, dir string) error {
	var problems []error
	for _, entry := range slices.Concat(m.Inputs, m.Outputs) {
		if err := ctx.Err(); err != nil {
			return err
		}
		problems = append(problems, entry.Check(dir))
	}
	return errors.Join(problems...)
}

// checkUnlisted looks at whatever has no entry, which should be the manifest and its signature alone.
func (m *Manifest) checkUnlisted(dir string, wantSignature bool) error {
	listed := map[string]bool{".": true}
	for _, entry := range slices.Concat(m.Inputs, m.Outputs) {
		for name := entry.Path; !listed[name]; name = path.Dir(name) {
			listed[name] = true
		}
	}
	var problems []error
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, found fs.DirEntry, err error) error {
		seal := name == ManifestName || name == SignatureName && (m.SignedBy != "" || wantSignature)
		switch {
		case err != nil:
		case !seal && !listed[name]:
			problems = append(problems, fmt.Errorf("added: %s", name))
		case found.Type()&fs.ModeSymlink != 0:
			problems = append(problems, fmt.Errorf("replaced by a link: %s", name))
		}
		return err
	})
	return errors.Join(append(problems, err)...)
}

// Check compares the file in the folder dir with the entry.
func (e Entry) Check(dir string) error {
	info, err := os.Lstat(e.In(dir))
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("missing: %s", e.Path)
	case err != nil:
		return err
	case !info.Mode().IsRegular() || info.Size() != e.Bytes:
		return fmt.Errorf("changed: %s", e.Path)
	}
	file, err := os.Open(e.In(dir))
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // only read
	hashed := newFile(e.Path, nil)
	if _, err := io.Copy(hashed, file); err != nil {
		return err
	}
	if found, _ := hashed.finish(); found != e {
		return fmt.Errorf("changed: %s", e.Path)
	}
	return nil
}
