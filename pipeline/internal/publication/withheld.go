package publication

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
)

// WithheldName is the manifest of a withheld folder. It differs from [ManifestName], so that nothing takes the folder for a published day.
const WithheldName = "withheld.json"

const withheldDir = "withheld"

// Withhold keeps the stage as evidence, apart from the published days and
// without the given files, so that nobody books its prices by mistake.
func (s *Stage) Withhold(ctx context.Context, m Manifest, drop []Entry) (string, error) {
	m.Outputs = slices.DeleteFunc(slices.Clone(m.Outputs), func(e Entry) bool { return slices.Contains(drop, e) })
	data, err := m.encode()
	if err == nil {
		_, err = s.writeBytes(WithheldName, data)
	}
	day := filepath.Join(s.out, withheldDir, s.date.Compact())
	last, listErr := highest(day, "w")
	err = errors.Join(err, listErr, s.syncs.Wait())
	for _, entry := range drop {
		err = errors.Join(err, os.Remove(entry.In(s.Dir)))
	}
	if err != nil {
		return "", err
	}
	path := filepath.Join(day, fmt.Sprintf("w%03d", last+1))
	return path, s.moveTo(ctx, path)
}

// IsWithheld reports whether dir is a withheld folder.
func IsWithheld(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, WithheldName))
	return err == nil
}

// VerifyWithheld reads a withheld folder's manifest, and checks the files that it lists. A reviewer may have added others.
func VerifyWithheld(ctx context.Context, dir string) (*Manifest, error) {
	m, err := readManifest(dir, WithheldName)
	if err != nil {
		return nil, err
	}
	if err := m.CheckFiles(ctx, dir); err != nil {
		return nil, fmt.Errorf("%s is not as it was withheld. To change an input, correct the original and run the day again:\n%w", dir, err)
	}
	return m, nil
}

// OutOf is the output folder that holds a published or withheld folder, or empty if that has been moved out of one.
func OutOf(dir string) string {
	whole, err := filepath.Abs(dir)
	day := filepath.Dir(whole)
	switch {
	case err != nil || !isDayName(filepath.Base(day)):
		return ""
	case filepath.Base(filepath.Dir(day)) == withheldDir && IsWithheld(dir):
		return filepath.Join(dir, "..", "..", "..")
	}
	return filepath.Join(dir, "..", "..")
}
