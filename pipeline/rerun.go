package pipeline

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/engine"
	"github.com/valuador/valuador/pipeline/internal/inbox"
	"github.com/valuador/valuador/pipeline/internal/memory"
	"github.com/valuador/valuador/pipeline/internal/publication"
)

// eachDay is the one loop over days. A day that fails does not stop the later ones, and its error comes at the end.
func eachDay(ctx context.Context, days []models.Date, visit func(models.Date) error) (failures error) {
	for _, day := range days {
		if err := visit(day); ctx.Err() != nil {
			return ctx.Err()
		} else if err != nil {
			failures = errors.Join(failures, fmt.Errorf("%s: %w", day, err))
		}
	}
	return failures
}

// publishedDays lists the days from one date to another, either of which may be zero. It is an error if there are none.
func publishedDays(out string, from, to models.Date) ([]models.Date, error) {
	if err := checkOrder(from, to); err != nil {
		return nil, err
	}
	days, err := publication.Days(out)
	days = slices.DeleteFunc(days, func(day models.Date) bool { return day < from || to != 0 && day > to })
	if err == nil && len(days) == 0 {
		err = fmt.Errorf("%s has no published day to search: check --out, --from and --to", out)
	}
	return days, err
}

func checkOrder(from, to models.Date) error {
	if to != 0 && to < from {
		return config.Errorf("--from %s is after --to %s: swap them", from, to)
	}
	return nil
}

// revision is a published folder.
type revision struct {
	dir string
	*publication.Manifest
}

func latestRevision(out string, day models.Date) (r revision, err error) {
	out = inbox.Expand(out, day)
	number, err := publication.Latest(out, day)
	if err == nil {
		r.dir = publication.Path(out, day, number)
		r.Manifest, err = publication.ReadManifest(r.dir)
	}
	return r, err
}

func (r revision) source() memory.Source {
	return memory.Source{Date: r.Date, Revision: r.Revision, Checksum: r.Checksum}
}

func (r revision) checkInputs() error {
	for _, input := range r.Inputs {
		if err := input.Check(r.dir); err != nil {
			return damaged(r.dir, err)
		}
	}
	return nil
}

// rerun values published days again and publishes nothing. Each night starts from the state that the last one left. Close it afterwards.
type rerun struct {
	s   *config.Settings
	env *Env
	// state is zero until the first night, which then starts from the state that its folder took.
	state state
	// folder holds the last night's files.
	folder *publication.Folder
}

// night is a revision's files under a method, with no vectors and no Greeks. The caller may change it before valuing it.
func (l *rerun) night(day revision, method config.Method) (*night, error) {
	if err := day.checkInputs(); err != nil {
		return nil, err
	}
	n, taken := loadNight(l.s, l.env, day.dir, day.Manifest)
	if l.state == (state{}) {
		l.state = taken
	}
	method.Date, method.Format, method.Extracts = day.Date, nil, nil
	n.method, n.pool, n.engine, n.released = &method, poolFor(l.s), engine.Local{}, day.Released != nil
	return n, nil
}

// value values a night, and shows its results to use, which may be nil. The state moves on unless there is an error.
func (l *rerun) value(ctx context.Context, n *night, use func(*results) error) error {
	folder, err := publication.Temporary()
	if err != nil {
		return err
	}
	defer func() {
		if folder != nil {
			folder.Close()
		}
	}()
	today, tomorrow, err := n.value(ctx, l.state, folder)
	if err != nil {
		return err
	}
	defer today.book.Close()
	if use != nil {
		if err := use(today); err != nil {
			return err
		}
	}
	l.state, l.folder, folder = tomorrow, folder, l.folder
	return nil
}

func (l *rerun) close() {
	if l.folder != nil {
		l.folder.Close()
	}
	l.state, l.folder = state{}, nil
}

// rerunRange visits the latest revision of each published day in the settings' range.
func rerunRange(ctx context.Context, s *config.Settings, env *Env, visit func(*rerun, revision) error) error {
	days, err := publishedDays(s.Out, s.From, s.To)
	if err != nil {
		return err
	}
	l := &rerun{s: s, env: env}
	defer l.close()
	return eachDay(ctx, days, func(date models.Date) error {
		day, err := latestRevision(s.Out, date)
		if err != nil {
			return err
		}
		return visit(l, day)
	})
}
