package inbox

import (
	"context"
	"path/filepath"
	"strings"
	"time"
)

// watcher tells finished files from growing ones, by looking more than once.
type watcher struct {
	Options
	seen map[string]sighting
	// late says that the last scan was past the deadline.
	late bool
}

// sighting is a file's size and time, and since when it is known to have had them.
type sighting struct {
	size            int64
	modified, since time.Time
	// grew says that it has been seen to change.
	grew bool
}

// abandonedAfter is how long a partial upload may lie untouched and still be
// waited for, so that one left by a failed transfer does not hold up every night.
const abandonedAfter = 10 * time.Minute

// stalledAfter replaces abandonedAfter at the deadline. From then on, only an upload that was seen to grow fails the run.
const stalledAfter = time.Minute

// scanWhenStable lists the paths. If a file changed too recently to count as finished, it waits and lists them again.
func (w *watcher) scanWhenStable(ctx context.Context, paths []string) ([]listing, error) {
	found, untilStable, err := w.scan(paths)
	if err != nil || untilStable <= 0 {
		return found, err
	}
	if err := sleep(ctx, untilStable); err != nil {
		return nil, err
	}
	found, _, err = w.scan(paths)
	return found, err
}

// scan lists the paths, and says how long it will be until every file counts as finished, if none changes.
func (w *watcher) scan(paths []string) (found []listing, untilStable time.Duration, err error) {
	w.late = !time.Now().Before(w.Deadline)
	for _, path := range paths {
		l, err := list(path, w.Date)
		if l.givenUp = w.late && w.isOptional(l.path); err != nil && !w.isOptional(l.path) {
			return nil, 0, err
		} else if err != nil {
			l.files = []file{{path: l.path, skip: reason(err.Error())}}
		} else if l.unfinished != "" && w.late && w.isOptional(l.unfinished) {
			job := filepath.Dir(l.unfinished) + string(filepath.Separator)
			for i := range l.files {
				if strings.HasPrefix(l.files[i].path, job) {
					l.files[i].skip = growing
				}
			}
			l.unfinished = ""
		} else if l.unfinished != "" {
			l.givenUp = false
		}
		if l.kind != named || w.waits() {
			for i := range l.files {
				f := &l.files[i]
				untilStable = max(untilStable, w.markArriving(f))
				f.arriving = f.arriving && (!w.late || !w.isOptional(f.path) && !w.isOptional(strings.TrimSuffix(f.path, filepath.Ext(f.path))))
			}
		}
		found = append(found, l)
	}
	return found, untilStable, nil
}

// markArriving marks a file that is on its way, and returns how long it has yet to stay unchanged.
func (w *watcher) markArriving(f *file) time.Duration {
	if f.info == nil || !f.info.Mode().IsRegular() {
		return 0
	}
	if f.skip == "" && f.info.Size() == 0 {
		f.skip = empty
	}
	unchanged := w.unchangedFor(f)
	switch f.skip {
	case partial:
		f.arriving = unchanged < abandonedAfter
		if w.late {
			f.arriving = unchanged < stalledAfter && w.seen[f.path].grew
		}
	case empty, hidden: // rsync uploads under a hidden name
		f.arriving = unchanged < w.Settle
	case "":
		if unchanged < w.Settle {
			f.skip, f.arriving = growing, true
			return w.Settle - unchanged
		}
	}
	return 0
}

// unchangedFor is how long a file has gone unchanged. Its own time is trusted only
// at first sight, and never if it is in the future: the sender has another clock.
func (w *watcher) unchangedFor(f *file) time.Duration {
	now := time.Now()
	last, known := w.seen[f.path]
	current := sighting{f.info.Size(), f.info.ModTime(), now, known}
	switch {
	case known && last.size == current.size && last.modified.Equal(current.modified):
		current = last
	case !known && current.modified.Before(now):
		current.since = current.modified
	}
	w.seen[f.path] = current
	return now.Sub(current.since)
}
