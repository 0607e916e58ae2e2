package book

import (
	"context"
	"strings"
	"sync"

	"github.com/valuador/valuador/internal/format"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/pipeline/internal/checks"
)

// twins gives a side with no volatility that of the other side at its strike and expiry, as put-call parity does.
// The book is searched only once some row needs a twin, and only the twins of such rows are kept.
type twins struct {
	book *Book
	once sync.Once
	err  error
	// wanted has the book's first sound twin for each pair in need.
	wanted map[pair]*twin
}

// pair is what twins share, and which of them is the one in need.
type pair struct {
	underlying, style string
	putInNeed         bool
	expiry            models.Date
	strike            float64
	// These stand in for a missing expiry or underlying.
	days, years, spot float64
}

type twin struct {
	id    string
	place models.Place
	vol   float64
	// doubts are of its inputs, and so of its volatility.
	doubts []*checks.Finding
}

// newTwins is nil if no series of the book could be a twin.
func newTwins(b *Book, columns models.ColumnSet) *twins {
	if !b.Market().Conventions().Format.Has(format.Twins) || !columns.Has(models.ColVol) && !columns.Has(models.ColMarketPrice) && !columns.Has(models.ColQuoteAsk) {
		return nil
	}
	return &twins{book: b}
}

func pairOf(s *models.Series, inNeed bool) pair {
	p := pair{underlying: market.Key(s.Underlying), style: s.Style, putInNeed: (s.Type == models.Put) == inNeed, expiry: s.ExpiryDate(), strike: s.Strike}
	if p.expiry == 0 {
		p.days, p.years = s.Days, s.Years
	}
	if s.Underlying == "" {
		p.spot = s.Spot
	}
	return p
}

// isPlain reports whether the row is a call or a put whose volatility means what another's does.
func isPlain(row *models.Row) bool {
	m := row.Series.NamedModel()
	return !row.Valuation.Rejected() && row.Series.IsVanilla() && (m == nil || m.Needs.Has(models.ColVol) && !m.Research)
}

func hasVol(s *models.Series) bool {
	if s.Has(models.ColVol) {
		return true
	}
	_, quoted := s.Quote().Mid()
	return quoted
}

func (t *twins) isInNeed(row *models.Row) bool {
	s := &row.Series
	if hasVol(s) || s.Quote().Crossed() {
		return false
	}
	u := t.book.Market().Underlying(s.Underlying)
	if u.Given != nil && s.Fit == "false" {
		u = u.Given
	}
	return u.Surface == nil && isPlain(row)
}

// fill gives the rows in need their twins' volatilities. A nil t has none to give.
func (t *twins) fill(ctx context.Context, rows []models.Row) error {
	for i := 0; t != nil && i < len(rows); i++ {
		s := &rows[i].Series
		if s.Has(models.ColVol) || !t.isInNeed(&rows[i]) {
			continue
		}
		if t.once.Do(func() { t.err = t.search(ctx) }); t.err != nil {
			return t.err
		}
		if found := t.wanted[pairOf(s, true)]; found != nil {
			s.SetNumber(models.ColVol, found.vol, models.FromTwin)
		}
	}
	return nil
}

// passDoubts makes a price doubtful if the twin that gave its volatility is, and appends a note of it.
func (t *twins) passDoubts(rows []models.Row, notes []checks.Note) []checks.Note {
	for i := 0; t != nil && i < len(rows); i++ {
		s, v := &rows[i].Series, &rows[i].Valuation
		if s.Origin(models.ColVol) != models.FromTwin || v.Rejected() || v.Code() == models.Doubtful || v.Code() == models.Override {
			continue
		}
		if doubts := t.wanted[pairOf(s, true)].doubts; len(doubts) > 0 {
			v.Warn(doubts[0].Fault())
			notes = append(notes, checks.Note{Row: i, Findings: doubts})
		}
	}
	return notes
}

// Detail names the twin, the rule or the symbol that gave a series one of its columns, if one did.
func (b *Book) Detail(s *models.Series, c models.Column) string {
	if s.Origin(c) != models.FromTwin {
		return b.Resolver.Detail(s, c)
	}
	found := b.twins.wanted[pairOf(s, true)]
	return found.id + ", in " + found.place.Describe(models.NoColumn)
}

// leastVol is above a placeholder, and above what a quote at its floor implies.
const leastVol = 1e-4

// search makes one pass to find the rows in need, and one to find their twins.
func (t *twins) search(ctx context.Context) error {
	wanted := map[pair]bool{}
	err := t.book.scanSound(ctx, func(_ *models.Pricer, row *models.Row) func() {
		if !t.isInNeed(row) {
			return nil
		}
		p := pairOf(&row.Series, true)
		p.underlying = strings.Clone(p.underlying)
		return func() { wanted[p] = true }
	})
	if err != nil {
		return err
	}
	t.wanted = map[pair]*twin{}
	return t.book.scanSound(ctx, func(pricer *models.Pricer, row *models.Row) func() {
		p := pairOf(&row.Series, false)
		if !wanted[p] || !hasVol(&row.Series) || !isPlain(row) {
			return nil
		}
		row.Valuation = pricer.Value(&row.Series, false)
		if t.book.Resolver.Override(row); row.Valuation.Status != models.OK || row.Doubt != nil || row.Valuation.Vol < leastVol {
			return nil
		}
		found := &twin{id: strings.Clone(row.Series.ID), place: row.Place, vol: row.Valuation.Vol}
		for _, note := range t.book.Checks.CheckRows(pricer, []models.Row{*row}, nil) {
			found.doubts = note.Findings
		}
		p.underlying = strings.Clone(p.underlying)
		return func() {
			if t.wanted[p] == nil {
				t.wanted[p] = found
			}
		}
	})
}
