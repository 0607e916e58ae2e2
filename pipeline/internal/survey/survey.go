// Package survey gathers what must be known of the whole book before its rows are valued.
//
// A [Plan] says from the headers and the settings whether a survey is needed. [Plan.Take] then reads the book once.
// [Survey.FollowUp] reads it again only if that pass found rows that need a smile or a twin, since both come from
// valuing other rows. Workers read the batches and the results are added in the book's order, so the worker count changes nothing.
package survey

import (
	"context"
	"maps"

	"github.com/valuador/valuador/internal/format"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/pipeline/internal/ids"
)

// Scan makes one pass over the book's resolved rows.
type Scan func(ctx context.Context, read Reader) error

// Reader is called in a worker with a batch of rows. The function that it returns is called in the book's order.
type Reader func(p *models.Pricer, rows []models.Row) (add func() error)

// isEvidence is the one rule of which rows may inform other rows' prices, through a fit, a smile, a twin or a shared spot.
// A client's row never may, nor one with terms that were not read.
func isEvidence(row *models.Row, v format.Version) bool {
	return !row.Valuation.Rejected() && row.Unread == nil && ownerOf(row, v) == ""
}

// ownerOf is the client whose row is kept apart from the others', or is empty.
func ownerOf(row *models.Row, v format.Version) string {
	if !v.Has(format.OnlyEvidence) {
		return ""
	}
	return row.Series.Client
}

// Plan is what is known before any row is read.
type Plan struct {
	// Tables is the market of the tables alone, and Columns are those that any input or --set can fill.
	Tables  *market.Snapshot
	Columns models.ColumnSet
	// Overrides are the prices set by hand, by id.
	Overrides map[string]market.Override
	// Fit asks for the chains. Spots and Changes are filled in unless they are nil.
	Fit     bool
	Spots   *Spots
	Changes *Changes
}

// HasQuotes reports whether the book can hold a market price.
func (p *Plan) HasQuotes() bool {
	return p.Columns.Has(models.ColMarketPrice) || p.Columns.Has(models.ColTradePrice) || p.Columns.Has(models.ColQuoteBid) && p.Columns.Has(models.ColQuoteAsk)
}

// buildsMarket reports whether the book's quotes may add a fit or a smile to the market.
func (p *Plan) buildsMarket() bool { return p.Fit || p.HasQuotes() }

// IsNeeded reports whether the market or its checks wait for the survey. If not, only a row
// that [Plan.WantsTwin] or [Plan.WantsCensus] can call for one, and most books have none.
func (p *Plan) IsNeeded() bool { return p.buildsMarket() || p.Spots != nil || p.Changes != nil }

func (p *Plan) follows(c format.Convention) bool { return p.format().Has(c) }

func (p *Plan) format() format.Version { return p.Tables.Conventions().Format }

// Survey is what the passes found.
type Survey struct {
	Chains Chains
	Census Census
	// Smiles has a surface for each underlying that needs one and has quotes for it. FollowUp fills it.
	Smiles map[string]*market.Surface

	plan       *Plan
	smileNeeds smileNeeds
	twinNeeds  twinNeeds
	twins      map[pair]*Twin
}

// Take makes the first pass. Close the survey's Chains afterwards.
func (p *Plan) Take(ctx context.Context, scan Scan) (_ *Survey, err error) {
	s := &Survey{plan: p, Chains: newChains(p.Tables.Date(), p.format()), Census: newCensus(p.Tables), smileNeeds: newSmileNeeds(p.format()), twinNeeds: twinNeeds{}}
	isRepeat := p.repeats()
	read := func(pricer *models.Pricer, rows []models.Row) func() error {
		var listings []listing
		if p.Fit {
			listings = list(pricer, rows, p.format())
		}
		return func() error {
			s.Census.add(rows)
			if p.Spots != nil {
				p.Spots.Add(rows, p.format())
			}
			for i := range rows {
				row := &rows[i]
				if p.lacksVol(p.Tables, row) {
					s.twinNeeds.add(&row.Series)
				}
				if !p.buildsMarket() || isRepeat(row) || row.Valuation.Rejected() {
					continue
				}
				isListed := p.Fit && listings[i].underlying != ""
				if isListed {
					s.Chains.add(&listings[i])
				}
				// Every row's need counts, or else one row's would decide whether another has a smile.
				if !isListed || p.follows(format.OnlyEvidence) {
					s.smileNeeds.add(&row.Series, !isListed && isEvidence(row, p.format()))
				}
			}
			return nil
		}
	}
	if p.Changes != nil {
		err = p.Changes.find(ctx, scan, read)
	} else {
		err = scan(ctx, read)
	}
	if err != nil {
		s.Chains.Close()
		return nil, err
	}
	return s, nil
}

// repeats returns the test, for one pass, of whether an earlier row has a row's id. It must see every row, in order.
func (p *Plan) repeats() func(*models.Row) bool {
	seen, ignored := new(ids.Set), p.follows(format.RepeatsIgnored)
	return func(row *models.Row) bool {
		if !ignored || row.IsOfAnotherDay() {
			return false
		}
		_, repeated := seen.Claim(ids.KeyOf(&row.Series), row.Place)
		return repeated
	}
}

// WantsSmiles reports whether FollowUp may add smiles to the market.
func (s *Survey) WantsSmiles() bool { return len(s.smileNeeds.wanted(s.plan.Tables)) > 0 }

// FollowUp values the rows that give a smile or are a twin, and makes no pass if none is needed. The scan's pricers
// must be in the fitted market, where fewer rows need a twin. Found is called with each twin and its valued row.
func (s *Survey) FollowUp(ctx context.Context, scan Scan, fitted *market.Snapshot, found func(*Twin, *models.Row)) error {
	smiles, pairs := s.smileNeeds.wanted(s.plan.Tables), s.twinNeeds.wanted(fitted)
	if s.twinNeeds = nil; len(smiles)+len(pairs) == 0 {
		return nil
	}
	s.twins = map[pair]*Twin{}
	isRepeat, repeats := s.plan.repeats(), wantedPairs{}
	err := scan(ctx, func(p *models.Pricer, rows []models.Row) func() error {
		uses := make([]struct {
			smile smile
			point smilePoint
			twin  bool
		}, len(rows))
		for i := range rows {
			row, use := &rows[i], &uses[i]
			if !isEvidence(row, s.plan.format()) {
				continue
			}
			if use.smile = smiles.of(&row.Series, s.plan.format()); use.smile != nil {
				use.point = pointOf(p.In(s.plan.Tables), &row.Series, s.plan.format())
			}
			use.twin = pairs.wants(row) && s.plan.valueTwin(p.In(fitted), row)
		}
		return func() error {
			for i := range rows {
				row, use := &rows[i], &uses[i]
				if isRepeat(row) {
					if s.plan.lacksVol(fitted, row) {
						repeats[pairOf(&row.Series, true).hash()]++
					}
				} else if use.smile.add(use.point); use.twin {
					s.addTwin(row, found)
				}
			}
			return nil
		}
	})
	if err == nil {
		// The first pass may not have looked for repeated ids, and a row with one has no claim to a twin.
		maps.DeleteFunc(s.twins, func(p pair, _ *Twin) bool { return repeats[p.hash()] == pairs[p.hash()] })
		s.Smiles = smiles.surfaces()
	}
	return err
}
