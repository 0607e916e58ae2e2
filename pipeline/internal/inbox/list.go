package inbox

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/valuador/valuador/models"
)

// reason is why a file is skipped.
type reason string

const (
	hidden    reason = "hidden or system file"
	lockFile  reason = "lock file of an open workbook"
	partial   reason = "partial upload"
	empty     reason = "empty file"
	growing   reason = "still being written"
	subfolder reason = "subfolder"
	irregular reason = "not a regular file"
)

// file is one entry of a listing. Its info is nil for standard input and for a broken link.
type file struct {
	path string
	info fs.FileInfo
	skip reason
	// arriving says that it is an upload in progress, and worth waiting for.
	arriving bool
}

type kind int

const (
	named kind = iota
	folder
	pattern
)

// listing is what one path stands for at one moment.
type listing struct {
	path  string
	kind  kind
	files []file
	// unfinished is the work folder of a job that has yet to write some of the files.
	unfinished string
	// givenUp says that the path is optional, and that its time has run out.
	givenUp bool
}

func list(path string, date models.Date) (listing, error) {
	l, err := listOnce(Expand(path, date))
	if l.unfinished = l.workFolder(); err != nil || l.unfinished != "" || l.kind == named {
		return l, err
	}
	// A job may have ended since the files were listed.
	l, err = listOnce(l.path)
	l.unfinished = l.workFolder()
	return l, err
}

func listOnce(path string) (listing, error) {
	l := listing{path: path}
	if l.path == "-" {
		l.files = []file{{path: l.path}}
		return l, nil
	}
	info, err := os.Stat(l.path)
	switch {
	case err == nil && isWorkFolder(info.Name()):
		l.files = []file{{path: l.path, skip: subfolder}}
	case err == nil && info.IsDir():
		return listFolder(l.path)
	case err == nil:
		l.files = []file{{path: l.path, info: info}}
	case strings.ContainsAny(l.path, "*?["):
		return listPattern(l.path)
	case !errors.Is(err, fs.ErrNotExist):
		return l, err
	}
	return l, nil
}

func listFolder(path string) (listing, error) {
	l := listing{path: path, kind: folder}
	return l, l.addFolder(path, 0)
}

func (l *listing) addFolder(path string, depth int) error {
	entries, err := os.ReadDir(path)
	if err != nil {
		return err
	}
	paths := make([]string, len(entries))
	for i, entry := range entries {
		paths[i] = filepath.Join(path, entry.Name())
	}
	return l.add(paths, depth)
}

func listPattern(path string) (listing, error) {
	l := listing{path: path, kind: pattern}
	paths, err := filepath.Glob(path)
	if err != nil {
		return l, fmt.Errorf("%s is neither a file nor a pattern: %w", path, err)
	}
	// An upload under way has a longer name than the pattern asks for.
	longer, _ := filepath.Glob(path + ".*")
	paths = append(paths, slices.DeleteFunc(longer, func(p string) bool { return skipReason(filepath.Base(p)) != partial })...)
	slices.Sort(paths)
	return l, l.add(slices.Compact(paths), 0)
}

func (l *listing) add(paths []string, depth int) error {
	for _, path := range paths {
		name := filepath.Base(path)
		f := file{path: path, skip: skipReason(name)}
		info, err := os.Stat(path)
		switch {
		case isMarker(name):
			continue
		case name == deltaLog:
			return errDelta(path)
		case errors.Is(err, fs.ErrNotExist): // a broken link, or renamed since the folder was read
			f.skip = irregular
		case err != nil && f.skip == "":
			return err
		case err != nil:
		case info.IsDir() && HoldsParts(name) && depth < maxDepth:
			if err := l.addFolder(path, depth+1); err != nil {
				return err
			}
			continue
		case info.IsDir():
			f.skip = subfolder
		case !info.Mode().IsRegular():
			f.skip = irregular
		case info.Size() == 0 && f.skip == "":
			f.info, f.skip = info, empty
		default:
			f.info = info
		}
		l.files = append(l.files, f)
	}
	return nil
}

// partialSuffixes are what browsers, SFTP clients and copying tools add until a file is whole.
var partialSuffixes = []string{
	".part", ".partial", ".filepart", ".tmp", ".temp", ".crdownload", ".download", ".opdownload",
	".upload", ".uploading", ".incomplete", ".inprogress", "._copying_",
}

// PartialUploads lists the partial uploads in a folder, or none if it cannot be read.
func PartialUploads(dir string) (paths []string) {
	l, _ := listFolder(dir)
	for _, f := range l.files {
		if f.skip == partial {
			paths = append(paths, f.path)
		}
	}
	return paths
}

func skipReason(name string) reason {
	name = strings.ToLower(name)
	switch {
	case strings.HasPrefix(name, "~$") || strings.HasPrefix(name, ".~lock."):
		return lockFile
	case slices.Contains(partialSuffixes, filepath.Ext(name)):
		return partial
	case strings.HasPrefix(name, ".") || strings.HasSuffix(name, "~") || name == "thumbs.db" || name == "desktop.ini":
		return hidden
	}
	return ""
}

// notReady says in words why the path is not ready, or is empty if it is.
// Files that are on their way count only for a caller that waits.
func (l *listing) notReady(waits bool) string {
	if i := slices.IndexFunc(l.files, func(f file) bool { return f.arriving }); waits && i >= 0 {
		return fmt.Sprintf("%s has not finished arriving (%s)", l.files[i].path, l.files[i].skip)
	}
	switch {
	case l.unfinished != "":
		return l.unfinished + " shows that the job writing there is still running, or failed, so parts may be missing"
	case slices.ContainsFunc(l.files, func(f file) bool { return f.skip == "" }):
		return ""
	case len(l.files) > 0:
		return fmt.Sprintf("%s has no finished file (%s)", l.path, l.skips())
	case l.kind == folder:
		return "the folder " + l.path + " is empty"
	case l.kind == pattern:
		return "no file matches " + l.path
	}
	return l.path + " does not exist"
}

func (l *listing) skips() string {
	const shown = 3
	var parts []string
	for _, f := range l.files[:min(shown, len(l.files))] {
		parts = append(parts, filepath.Base(f.path)+": "+string(f.skip))
	}
	if len(l.files) > shown {
		parts = append(parts, fmt.Sprint("and ", len(l.files)-shown, " more"))
	}
	return strings.Join(parts, ", ")
}

// identity is the same for two paths to one file.
func identity(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	return path
}
