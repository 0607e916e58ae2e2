// Package inbox finds a day's input files in places that other people write to.
//
// A path names a file, a pattern or a drop folder. From the last two, only
// finished files are taken, and each file that is left is reported with the reason.
package inbox

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/valuador/valuador/models"
)

// Options says which day's files are wanted, and how long to wait for them.
type Options struct {
	// Date fills the paths' placeholders.
	Date models.Date
	// Deadline is when to stop waiting for expected files. Zero means not to wait.
	Deadline time.Time
	// Settle is how long a file must go unchanged to count as finished.
	Settle time.Duration
	// Lacks, if set, is given each path's finished files, and names what is still to be waited for. At the deadline, that is no error.
	Lacks func(found [][]string) []string
	// Optional, if set, picks the paths and files that the day can go without. They are waited for, and at the deadline skipped.
	Optional func(path string) bool
	// Log is told what is being waited for. It may be nil.
	Log *slog.Logger
}

// Skipped is a file that was not taken.
type Skipped struct {
	Path, Reason string
}

// IsUnfinished reports whether the file may yet become an input.
func (s Skipped) IsUnfinished() bool {
	return slices.Contains([]reason{partial, empty, growing}, reason(s.Reason))
}

const withZone = time.DateTime + " MST"

// pollEvery is the pause between two scans while waiting for a deadline.
const pollEvery = 500 * time.Millisecond

// Collect returns the files that paths stand for, each once, in the order of
// the paths and then of their names. "-", for standard input, passes through.
// It is an error if any path yields no file; skipped is valid even then.
func Collect(ctx context.Context, paths []string, o Options) (files []string, skipped []Skipped, err error) {
	w := watcher{Options: o, seen: map[string]sighting{}}
	// A shell's * also expands to a job's marker files, which are no input.
	if parts := slices.DeleteFunc(slices.Clone(paths), func(p string) bool { return isMarker(filepath.Base(p)) }); len(parts) > 0 {
		paths = parts
	}
	var announced []string
	for {
		found, err := w.scanWhenStable(ctx, paths)
		if err != nil {
			return nil, nil, err
		}
		awaited := w.awaited(found)
		if len(awaited) == 0 && o.Lacks != nil && !w.late {
			awaited = o.lacking(found)
		}
		switch {
		case len(awaited) == 0:
			files, skipped = partition(found)
			return files, skipped, nil
		case w.late:
			_, skipped = partition(found)
			return nil, skipped, o.missing(awaited)
		case !slices.Equal(awaited, announced):
			announced = awaited
			cmp.Or(o.Log, slog.New(slog.DiscardHandler)).Info(
				fmt.Sprintf("waiting until %s: %s", o.Deadline.Format(withZone), strings.Join(awaited, "; ")))
		}
		if err := sleep(ctx, min(pollEvery, time.Until(o.Deadline))); err != nil {
			return nil, nil, err
		}
	}
}

func (o *Options) isOptional(path string) bool { return o.Optional != nil && o.Optional(path) }

func (o *Options) waits() bool { return !o.Deadline.IsZero() }

func (o *Options) missing(awaited []string) error {
	list := strings.Join(awaited, "; ")
	if o.waits() {
		return fmt.Errorf("the deadline of %s has passed, and %s. Ask the sender, or allow longer with --wait", o.Deadline.Format(withZone), list)
	}
	return fmt.Errorf("%s. Check the path, or pass --wait if the input is on its way", list)
}

// awaited says what each path still lacks.
func (o *Options) awaited(found []listing) (reasons []string) {
	for _, l := range found {
		if notReady := l.notReady(o.waits()); notReady != "" && !l.givenUp {
			reasons = append(reasons, notReady)
		}
	}
	return reasons
}

func (o *Options) lacking(found []listing) (reasons []string) {
	finished := make([][]string, len(found))
	for i := range found {
		finished[i], _ = partition(found[i : i+1])
	}
	for _, what := range o.Lacks(finished) {
		reasons = append(reasons, "there is no "+what+" yet")
	}
	return reasons
}

// partition separates the files to take from the rest. A file that one path skips and another names is taken.
func partition(found []listing) (files []string, skipped []Skipped) {
	seen := map[string]bool{}
	for _, taking := range []bool{true, false} {
		for _, l := range found {
			for _, f := range l.files {
				if (f.skip == "") != taking {
					continue
				}
				key := identity(f.path)
				if seen[key] {
					continue
				}
				if seen[key] = true; taking {
					files = append(files, f.path)
				} else {
					skipped = append(skipped, Skipped{f.path, string(f.skip)})
				}
			}
		}
	}
	return files, skipped
}

func sleep(ctx context.Context, pause time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(pause):
		return nil
	}
}
