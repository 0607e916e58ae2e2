package folder

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
)

// Verify reads a folder's manifest, and reports every file that was changed, removed or added.
func Verify(ctx context.Context, dir, publicKeyFile string) (*Manifest, error) {
	m, err := ReadManifest(dir)
	if err != nil {
		return nil, err
	}
	problems := []error{CheckSignature(dir, m, publicKeyFile)}
	listed := []string{ManifestName}
	if m.SignedBy != "" || publicKeyFile != "" {
		listed = append(listed, SignatureName)
	}
	for _, entry := range slices.Concat(m.Inputs, m.Outputs) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		listed = append(listed, entry.Path)
		problems = append(problems, entry.Check(dir))
	}
	err = fs.WalkDir(os.DirFS(dir), ".", func(path string, found fs.DirEntry, err error) error {
		if err == nil && !found.IsDir() && !slices.Contains(listed, path) {
			problems = append(problems, fmt.Errorf("added: %s", path))
		}
		return err
	})
	if err := errors.Join(append(problems, err)...); err != nil {
		return nil, fmt.Errorf("%s is not as it was published:\n%w", dir, err)
	}
	return m, nil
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
	hashed := Unstored(e.Path)
	if _, err := io.Copy(hashed, file); err != nil {
		return err
	}
	if found, _ := hashed.Finish(); found != e {
		return fmt.Errorf("changed: %s", e.Path)
	}
	return nil
}
