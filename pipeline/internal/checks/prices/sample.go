package prices

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/zeebo/xxh3"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/checks"
)

// sample holds the series that get a second opinion: those whose ids hash lowest, whatever the order of rows or batches.
type sample struct {
	size       int
	candidates []candidate
	// cutoff is above every draw that can still be chosen. It only falls, so a worker may use an old value.
	cutoff atomic.Uint64

	closed sync.Once
	taken  atomic.Int64
}

// ticket is a row with its draw, before it is copied out of its batch.
type ticket struct {
	draw   uint64
	offset int64
	row    *models.Row
}

// candidate is a row that may be chosen.
type candidate struct {
	Draw      uint64
	Offset    int64
	Series    models.Series
	Valuation models.Valuation
	// secondModel is set once the row has been valued again.
	secondModel string
}

// draw is an id's hash. It depends on the date, so that each day samples other series.
func (c *Checker) draw(id string) uint64 { return xxh3.HashStringSeed(id, uint64(c.date)) >> 1 }

func (s *sample) open(size int) {
	if s.size = size; size > 0 {
		s.cutoff.Store(math.MaxUint64)
	}
}

// shortlist copies the rows of one batch that could be chosen.
func (s *sample) shortlist(tickets []ticket) (candidates []candidate) {
	slices.SortStableFunc(tickets, func(a, b ticket) int { return cmp.Compare(a.draw, b.draw) })
	for _, t := range tickets[:min(len(tickets), s.size)] {
		candidates = append(candidates, candidate{Draw: t.draw, Offset: t.offset, Series: detached(&t.row.Series), Valuation: t.row.Valuation})
	}
	return candidates
}

// detached is a copy whose texts do not hold on to the batch that they were read from.
func detached(s *models.Series) models.Series {
	copied := s.Clone()
	for c := range s.Given.All() {
		if c.Spec().Kind == models.KindText {
			copied.SetText(c, strings.Clone(s.Format(c)), s.Origin(c))
		}
	}
	return copied
}

func (s *sample) add(candidates []candidate, batchOffset int64) {
	for _, c := range candidates {
		c.Offset += batchOffset
		s.candidates = append(s.candidates, c)
	}
	if len(s.candidates) >= s.size+s.size/2 && len(candidates) > 0 {
		s.trim()
	}
}

func (s *sample) trim() {
	slices.SortFunc(s.candidates, func(a, b candidate) int { return cmp.Or(cmp.Compare(a.Draw, b.Draw), cmp.Compare(a.Offset, b.Offset)) })
	if len(s.candidates) > s.size {
		s.candidates = s.candidates[:s.size]
		s.cutoff.Store(s.candidates[s.size-1].Draw + 1)
	}
}

// next hands out each chosen series once, to any number of goroutines, and then nil.
func (s *sample) next() *candidate {
	s.closed.Do(s.trim)
	if i := int(s.taken.Add(1)) - 1; i < len(s.candidates) {
		return &s.candidates[i]
	}
	return nil
}

// valueSample values series of the sample by a second method, until none is left. Each worker calls it.
func (c *Checker) valueSample(ctx context.Context, pricer *models.Pricer) error {
	for chosen := c.sample.next(); chosen != nil && ctx.Err() == nil; chosen = c.sample.next() {
		s, first := &chosen.Series, &chosen.Valuation
		second, ok := pricer.SecondOpinion(s, first)
		if !ok || second.Research {
			continue
		}
		chosen.secondModel = second.Model
		tolerance := c.settings.Tolerances.SecondOpinion*math.Abs(first.Spot) + c.allowance(s, first) + c.allowance(s, &second)
		if math.Abs(first.Price-second.Price) > tolerance {
			c.exceptions.raise(checks.SecondOpinion, chosen.Offset, checks.Numbers{Value: first.Price, Expected: second.Price, Tolerance: tolerance})
		}
	}
	return ctx.Err()
}

// chosenAt finds a series of the sample by its id's draw.
func (s *sample) chosenAt(draw uint64) *candidate {
	i, _ := slices.BinarySearchFunc(s.candidates, draw, func(c candidate, draw uint64) int { return cmp.Compare(c.Draw, draw) })
	return &s.candidates[i]
}
