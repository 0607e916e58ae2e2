package deliver

import (
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/inbox"
	"github.com/valuador/valuador/pipeline/internal/ledger"
	"github.com/valuador/valuador/pipeline/internal/publication"
)

const (
	manifestName  = "manifest.json"
	signatureName = manifestName + ".minisig"
)

// parcel is what one target is to get. All its paths use slashes.
type parcel struct {
	source fs.FS
	// dir is the revision's folder at the target.
	dir string
	// items are in the order of sending: the manifest is the last.
	items []*item
	// upload is the target's setting. direct says that files are written under their final names, because the setting or the target demands it.
	upload string
	direct atomic.Bool
	log    *slog.Logger
}

type item struct {
	name  string
	size  int64
	state atomic.Int32
}

// The states of an item.
const (
	pending = iota
	present
	sent
)

func (p *parcel) count(state int32) (n int) {
	for _, it := range p.items {
		if it.state.Load() == state {
			n++
		}
	}
	return n
}

var revisionName = regexp.MustCompile(`^r[0-9]{3,}$`)

func newParcel(folder string, target *config.Target, log *slog.Logger) (*parcel, error) {
	folder, err := filepath.Abs(folder)
	if err == nil {
		folder, err = filepath.EvalSymlinks(folder)
	}
	if err != nil {
		return nil, err
	}
	day, revision := filepath.Base(filepath.Dir(folder)), filepath.Base(folder)
	date, err := time.Parse("20060102", day)
	if _, noManifest := os.Stat(filepath.Join(folder, manifestName)); err != nil || noManifest != nil || !revisionName.MatchString(revision) {
		return nil, fmt.Errorf("%s is not a published folder. Name one such as out/20260302/r001, which holds %s", folder, manifestName)
	}
	if target.Extract != "" && target.Extract != config.WholeDay {
		folder = filepath.Join(folder, publication.ExtractDir(target.Extract))
		if _, err := os.Stat(filepath.Join(folder, manifestName)); err != nil {
			return nil, fmt.Errorf("%s/%s was published without the extract %s. Run the day again with it in the settings", day, revision, target.Extract)
		}
	}
	p := &parcel{upload: target.Upload, log: log, source: os.DirFS(folder), dir: path.Join(inbox.Expand(target.Folder, models.DateOf(date)), day, revision)}
	p.direct.Store(target.Upload == config.UploadDirect)
	if err := p.pack(target.Files); err != nil {
		return nil, fmt.Errorf("%s: %w", folder, err)
	}
	for _, pattern := range target.Files {
		if !slices.ContainsFunc(p.items, func(it *item) bool { return matches(pattern, it.name) }) {
			log.Warn(fmt.Sprintf("%s: no published file matches %s", target.Label(), pattern))
		}
	}
	return p, nil
}

func (p *parcel) pack(patterns []string) error {
	rank := func(name string) int { return slices.Index([]string{signatureName, manifestName}, name) }
	matched := false
	err := fs.WalkDir(p.source, ".", func(name string, entry fs.DirEntry, err error) error {
		chosen := isChosen(patterns, name)
		if err != nil || entry.IsDir() || !chosen && rank(name) < 0 {
			return err
		}
		info, err := entry.Info()
		if err != nil {
			return err
		}
		if !info.Mode().IsRegular() {
			return fmt.Errorf("%s is not a regular file. Run valuador verify on the folder", name)
		}
		p.items, matched = append(p.items, &item{name: name, size: info.Size()}), matched || chosen
		return nil
	})
	if err == nil && !matched {
		err = errors.New("the target's files match none of its files. Correct the patterns, or add the format that they ask for")
	}
	slices.SortStableFunc(p.items, func(a, b *item) int { return rank(a.name) - rank(b.name) })
	return err
}

// isChosen reports whether a file is sent. The ledger and the subfolders, which hold the inputs,
// the market and every client's extract, are the vendor's own. They go only if a pattern names them.
func isChosen(patterns []string, name string) bool {
	if len(patterns) == 0 {
		return name != ledger.Name && !strings.Contains(name, "/")
	}
	return slices.ContainsFunc(patterns, func(pattern string) bool { return matches(pattern, name) })
}

// matches lets "inputs/*" reach into subfolders, and "*" into none.
func matches(pattern, name string) bool {
	matched, _ := path.Match(pattern, name)
	parent := path.Dir(name)
	return matched || strings.Contains(parent, "/") && matches(pattern, parent)
}
