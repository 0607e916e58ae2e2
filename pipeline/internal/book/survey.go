package book

import (
	"context"
	"slices"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/pipeline/internal/checks"
	"github.com/valuador/valuador/pipeline/internal/survey"
)

// surveyed is a finished survey, with the findings of the twins whose own inputs are in doubt.
type surveyed struct {
	*survey.Survey
	twinFindings map[*survey.Twin][]*checks.Finding
}

// scanForSurvey is a [survey.Scan].
func (b *Book) scanForSurvey(ctx context.Context, read survey.Reader) error {
	return b.pass(ctx, func() int { return largestBatch }, nil, func(_ context.Context, p *models.Pricer, work *batch) (func() error, error) {
		return read(p, work.rows), nil
	})
}

// followUp finishes the survey, and checks each twin's row, which needs the checked market. If the market
// still lacks its smiles, finish adds them and checks it, and the twins' rows wait until then. Otherwise finish is nil.
func (b *Book) followUp(ctx context.Context, s *survey.Survey, finish func() error) error {
	done, pricer := &surveyed{s, map[*survey.Twin][]*checks.Finding{}}, b.Pool.Pricer()
	waiting := map[*survey.Twin][]models.Row{}
	checkWaiting := func() {
		for twin, row := range waiting {
			if notes := b.Checks.CheckRows(pricer.In(b.Market()), row, nil); len(notes) > 0 && len(notes[0].Findings) > 0 {
				done.twinFindings[twin] = notes[0].Findings
			}
		}
		clear(waiting)
	}
	err := s.FollowUp(ctx, b.scanForSurvey, b.Market(), func(twin *survey.Twin, row *models.Row) {
		if b.Checks.IsOn() {
			waiting[twin] = []models.Row{*row}
		}
		if finish == nil {
			checkWaiting()
		}
	})
	if err == nil && finish != nil {
		err = finish()
	}
	if err == nil {
		checkWaiting()
		b.surveyed.Store(done)
	}
	return err
}

// ensureSurvey takes the survey that the plan put off. The market is finished by then, so it gathers only twins and the census.
func (b *Book) ensureSurvey(ctx context.Context) error {
	if b.surveyed.Load() != nil {
		return nil
	}
	s, err := b.plan.Take(ctx, b.scanForSurvey)
	if err != nil {
		return err
	}
	return b.followUp(ctx, s, nil)
}

// afterSurvey is next, unless a batch wants the survey that the plan put off. No header can tell that a row will lack its
// volatility or have a strike in cents, and surveying every book would parse a plain one twice. So the worker hands
// such a batch back. In the batch's turn, the goroutine that began the pass takes the survey and then does next itself.
func (b *Book) afterSurvey(wants func(*market.Snapshot, []models.Row) bool, next step) step {
	return func(ctx context.Context, p *models.Pricer, work *batch) (func() error, error) {
		if b.surveyed.Load() != nil || !wants(b.Market(), work.rows) {
			return next(ctx, p, work)
		}
		return func() error {
			if err := b.ensureSurvey(ctx); err != nil {
				return err
			}
			commit, err := next(ctx, b.Pool.Pricer(), work)
			if err != nil {
				return err
			}
			return commit()
		}, nil
	}
}

// withTwins gives the rows that lack a volatility their twins', and goes on to next.
func (b *Book) withTwins(next step) step {
	return b.afterSurvey(b.plan.WantsTwin, func(ctx context.Context, p *models.Pricer, work *batch) (func() error, error) {
		if s := b.surveyed.Load(); s != nil {
			s.FillFromTwins(b.Market(), work.rows)
		}
		return next(ctx, p, work)
	})
}

// census is nil until the survey has been taken.
func (b *Book) census() *survey.Census {
	if s := b.surveyed.Load(); s != nil {
		return &s.Census
	}
	return nil
}

// CheckMisreads looks for misread inputs in rows that were valued apart from Value. No pass may be under way.
func (b *Book) CheckMisreads(ctx context.Context, rows []models.Row) (err error) {
	if b.plan.WantsCensus(b.Market(), rows) {
		err = b.ensureSurvey(ctx)
	}
	b.Checks.CheckMisreads(rows, b.census())
	return err
}

// CheckRows checks valued rows, sets the prices of the overrides that are accepted, and passes
// a twin's findings on to the series that took its volatility. It returns the rows' notes, in the space of spare.
func (b *Book) CheckRows(p *models.Pricer, rows []models.Row, spare []checks.Note) []checks.Note {
	notes := b.Checks.CheckRows(p, rows, spare[:0])
	for _, note := range notes {
		if note.Applied {
			b.Resolver.Override(&rows[note.Row])
		}
	}
	s := b.surveyed.Load()
	for i := 0; s != nil && len(s.twinFindings) > 0 && i < len(rows); i++ {
		series, v := &rows[i].Series, &rows[i].Valuation
		if series.Origin(models.ColVol) != models.FromTwin || v.Rejected() || v.Code() == models.Doubtful || v.Code() == models.Override {
			continue
		}
		if findings := s.twinFindings[s.TwinOf(series)]; findings != nil {
			v.Warn(findings[0].Fault())
			notes = append(notes, checks.Note{Row: i, Findings: findings})
		}
	}
	// Out of the rows' order, the series that an exception names would depend on where batches end.
	slices.SortStableFunc(notes, func(a, b checks.Note) int { return a.Row - b.Row })
	notes = b.Checks.NoteWarnings(rows, notes)
	b.Checks.Hold(rows, notes)
	return notes
}

// Detail names the twin, the rule or the symbol that gave a series one of its columns, if one did.
func (b *Book) Detail(s *models.Series, c models.Column) string {
	if s.Origin(c) != models.FromTwin {
		return b.Resolver.Detail(s, c)
	}
	twin := b.surveyed.Load().TwinOf(s)
	return twin.ID + ", in " + twin.Place.Describe(models.NoColumn)
}
