package snapshot

import (
	"context"
	"fmt"

	"github.com/valuador/valuador/models/fit"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/pipeline/internal/engine"
	"github.com/valuador/valuador/pipeline/internal/survey"
)

// WithFits adds a fit of each chain, made on all the pool's workers. Yesterday is the last published day's market, or nil.
func (m Market) WithFits(ctx context.Context, pool engine.Pool, chains *survey.Chains, yesterday *market.Snapshot) (Market, error) {
	if chains.Len() == 0 {
		return m, nil
	}
	m.data.Fits = map[string]*market.Fit{}
	feed := func(visit func(*fit.Chain) error) error { return chains.Each(ctx, visit) }
	err := pool.Fit(ctx, m.Snapshot, yesterday, feed, func(underlying string, f *market.Fit) {
		if f != nil {
			m.data.Fits[underlying] = f
		}
	})
	if err != nil {
		return m, err
	}
	return m.rebuilt()
}

// Notes says what the fits changed or left out, for the log.
func Notes(m *market.Snapshot) (notes []string) {
	const mostNotes = 10
	var fitted, leftOut, moved int
	for _, u := range m.Underlyings() {
		if u.Fit == nil {
			continue
		}
		fitted++
		for _, e := range u.Fit.Expiries {
			for _, q := range e.Quotes {
				if q.Use.LeftOut() {
					leftOut++
				}
			}
		}
		if f := u.Fit; f.Spot != f.GivenSpot {
			if moved++; moved <= mostNotes {
				notes = append(notes, fmt.Sprintf("%s: the quotes imply a spot of %.7g, which is used in place of the given %.7g", u.Name, f.Spot, f.GivenSpot))
			}
		}
	}
	if moved > mostNotes {
		notes = append(notes, fmt.Sprintf("the quotes imply another spot for %d more underlyings", moved-mostNotes))
	}
	return append(notes, fmt.Sprintf("fitted underlyings: %d; quotes left out: %d", fitted, leftOut))
}
