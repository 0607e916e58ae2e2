// Package compare values the same series under several models.
package compare

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/book"
	"github.com/valuador/valuador/pipeline/internal/engine"
	"github.com/valuador/valuador/pipeline/internal/tabulate"
)

// Candidate is a model, with its steps if they are not the series' own.
type Candidate struct {
	Model string
	Steps int
}

// ParseCandidate reads "crr" or "crr:500".
func ParseCandidate(text string) (c Candidate, err error) {
	name, steps, hasSteps := strings.Cut(text, ":")
	if c.Model = name; hasSteps {
		if c.Steps, err = strconv.Atoi(steps); err != nil || c.Steps < 1 {
			return c, fmt.Errorf("%q is not a number of steps: write MODEL or MODEL:STEPS, such as crr:500", steps)
		}
	}
	names, stepped := []string{models.Auto}, name == models.Auto
	for _, p := range models.Products() {
		for _, m := range p.Models {
			names = append(names, m.Name)
			stepped = stepped || m.Name == name && m.Takes.Has(models.ColSteps)
		}
	}
	if slices.Contains(names, name) {
		if hasSteps && !stepped {
			return c, fmt.Errorf("%s takes no steps: write it without :%s", name, steps)
		}
		return c, nil
	}
	if near := models.Nearest(name, names); near != "" {
		return c, fmt.Errorf("%q is not a model: did you mean %s?", name, near) //nolint:staticcheck // a question ends so
	}
	return c, fmt.Errorf("%q is not a model: valuador models lists them", name)
}

func (c Candidate) String() string {
	if c.Steps > 0 {
		return fmt.Sprintf("%s:%d", c.Model, c.Steps)
	}
	return c.Model
}

// value values the row's series under the candidate.
func (c Candidate) value(p *models.Pricer, row models.Row) result {
	start := time.Now()
	if !row.Valuation.Rejected() {
		row.Series.SetText(models.ColModel, c.Model, models.FromSet)
		if c.Steps > 0 {
			row.Series.SetNumber(models.ColSteps, float64(c.Steps), models.FromSet)
		}
		row.Valuation = p.Value(&row.Series, false)
	}
	r := result{price: row.Valuation.Price, microseconds: float64(time.Since(start).Nanoseconds()) / 1e3}
	if row.Valuation.Rejected() {
		r.price, r.microseconds = math.NaN(), math.NaN()
	}
	if row.Valuation.Code() != models.Mismatch {
		r.message = row.Message()
	}
	return r
}

// result is one price; NaN if the model refused.
type result struct {
	price, microseconds float64
	message             string
}

// MaxSeries bounds a comparison, which is held in memory.
const MaxSeries = 500_000

// Series reads a book's rows: all, or the one with an id. Volatilities are
// implied first, by each row's own model, or every model would give the quote back.
func Series(ctx context.Context, b *book.Book, id string) (rows []models.Row, err error) {
	pricer := b.Pool.Pricer()
	err = b.Scan(ctx, 0, func(batch []models.Row) error {
		for _, row := range batch {
			if id != "" && row.Series.ID != id {
				continue
			}
			if s := &row.Series; isQuoted(s) && !row.Valuation.Rejected() {
				if v := pricer.Value(s, false); v.Implied {
					*s = s.Under(models.Shock{}, &v)
				}
			}
			rows = append(rows, row)
		}
		if len(rows) > MaxSeries {
			return fmt.Errorf("the book has more than %d series: compare a part of it, with --where", MaxSeries)
		}
		return nil
	})
	switch {
	case err != nil || len(rows) > 0:
		return rows, err
	case id != "":
		return nil, fmt.Errorf("--id: no series has the id %q; valuador price lists them", id)
	}
	return nil, errors.New("no series to compare: check the inputs and --where")
}

func isQuoted(s *models.Series) bool {
	_, quoted := s.Quote().Mid()
	return quoted
}

// Usual picks the models to compare when none is named. For a plot they are auto and the two trees.
// Otherwise they are all the production models that can value the series under its own assumptions.
func Usual(pricer *models.Pricer, row models.Row, forPlot bool) []Candidate {
	candidates := []Candidate{{Model: models.Auto}}
	for _, p := range models.Products() {
		for _, m := range p.Models {
			c := Candidate{Model: m.Name}
			// On a future, the same volatility would belong to another forward.
			suits := p.Name == row.Series.Product && !m.Research && (!m.OnFuture || !m.Needs.Has(models.ColVol))
			if forPlot && m.Tree || !forPlot && suits && !math.IsNaN(c.value(pricer, row).price) {
				candidates = append(candidates, c)
			}
		}
	}
	return candidates
}

// Table is each series' result under each candidate. Differences are from the first candidate.
type Table struct {
	rows       []models.Row
	candidates []Candidate
	results    [][]result
}

// Run values the rows under every candidate.
func Run(ctx context.Context, pool engine.Pool, rows []models.Row, candidates []Candidate) (*Table, error) {
	t := &Table{rows, candidates, make([][]result, len(rows))}
	return t, pool.Run(ctx, func(submit func(engine.Task) error) (err error) {
		for i := 0; i < len(rows) && err == nil; i++ {
			err = submit(func(ctx context.Context, p *models.Pricer) (func() error, error) {
				var results []result
				for _, c := range candidates {
					if ctx.Err() == nil {
						results = append(results, c.value(p, rows[i]))
					}
				}
				return func() error { t.results[i] = results; return nil }, ctx.Err()
			})
		}
		return err
	})
}

// Print writes the models across for a spreadsheet, and down for a terminal's width.
func (t *Table) Print(p *tabulate.Printer) error {
	if p.Aligned {
		p.Line("id", "model", "price", "difference", "microseconds", "message")
		for i, results := range t.results {
			for k, r := range results {
				p.Line(t.rows[i].Series.ID, t.candidates[k].String()).Number(6, r.price, r.price-results[0].price).Number(1, r.microseconds).Text(r.message)
			}
		}
		return p.Flush()
	}
	p.Line("id")
	for _, c := range t.candidates {
		p.Text(c.String(), c.String()+"_difference", c.String()+"_microseconds")
	}
	p.Text("message")
	for i, results := range t.results {
		p.Line(t.rows[i].Series.ID)
		var messages []string
		for _, r := range results {
			p.Number(-1, r.price, r.price-results[0].price).Number(1, r.microseconds)
			if r.message != "" && !slices.Contains(messages, r.message) {
				messages = append(messages, r.message)
			}
		}
		p.Text(strings.Join(messages, " | "))
	}
	return p.Flush()
}

// Summarise logs a line for each model of a book, and returns how many series each refused.
func (t *Table) Summarise(log *slog.Logger) (refused []int) {
	for k, c := range t.candidates {
		valued, worst, took := 0, 0.0, 0.0
		for _, results := range t.results {
			if r := results[k]; !math.IsNaN(r.price) {
				valued, took = valued+1, took+r.microseconds
				if gap := math.Abs(r.price - results[0].price); gap > worst {
					worst = gap
				}
			}
		}
		if refused = append(refused, len(t.rows)-valued); len(t.rows) > 1 {
			log.Info(fmt.Sprintf("%-18s %d of %d valued, largest difference %.3g, %.1f µs a series", c, valued, len(t.rows), worst, took/float64(max(valued, 1))))
		}
	}
	return refused
}
