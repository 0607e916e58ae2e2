package pipeline

import (
	"context"
	"slices"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/book"
	"github.com/valuador/valuador/pipeline/internal/compare"
	"github.com/valuador/valuador/pipeline/internal/engine"
	"github.com/valuador/valuador/writers"
)

// Comparison says what to compare.
type Comparison struct {
	// Models are names, each with optional steps ("crr:500"). None means the usual ones.
	Models []string
	// ID picks one series of the book.
	ID string
	// If ToSteps is not 0, a convergence plot of the one series is made over this range.
	FromSteps, ToSteps int
}

// Compare prints a book's prices under several models, with differences and
// time taken. It returns the plot if one was asked for, and the most series that a model refused.
func Compare(ctx context.Context, s *config.Settings, env *Env, c *Comparison) (plot *writers.Chart, refused int, err error) {
	if s, env, err = prepare(s, env); err != nil {
		return nil, 0, err
	}
	var candidates []compare.Candidate
	for _, text := range c.Models {
		candidate, err := compare.ParseCandidate(text)
		if err != nil {
			return nil, 0, config.Errorf("--models: %w", err)
		}
		candidates = append(candidates, candidate)
	}
	var rows []models.Row
	var pool engine.Pool
	err = withBook(ctx, s, env, func(b *book.Book) error {
		pool = b.Pool
		rows, err = compare.Series(ctx, b, c.ID)
		return err
	})
	if err != nil {
		return nil, 0, err
	}
	if c.ToSteps > 0 && len(rows) > 1 {
		return nil, 0, config.Errorf("a plot is of one series, and there are %d: pick one, as with --id %q", len(rows), rows[0].Series.ID)
	}
	if candidates == nil {
		candidates = compare.Usual(pool.Pricer(), rows[0], c.ToSteps > 0)
	}
	table, err := compare.Run(ctx, pool, rows, candidates)
	if err == nil {
		err = table.Print(env.printer())
	}
	if err != nil {
		return nil, 0, err
	}
	if c.ToSteps == 0 {
		refusals := table.Summarise(env.Log)
		if c.Models == nil {
			refusals = refusals[:1] // the user did not name the other models, so their refusals are no failure
		}
		return nil, slices.Max(refusals), nil
	}
	plot, err = compare.Convergence(ctx, pool, rows[0], candidates, c.FromSteps, c.ToSteps)
	return plot, 0, err
}
