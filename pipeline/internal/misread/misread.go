// Package misread finds prices whose inputs were probably not meant as they were read.
//
// The readers judge what a file's cells show by themselves. This package sees a row once it has its symbol's terms,
// its market and its price. Where one row cannot tell, a [census] of the whole book does; most books never need one.
package misread

import (
	"context"
	"math"
	"sync"

	"github.com/valuador/valuador/internal/format"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
)

// Scan passes a book's resolved rows to visit, a batch at a time.
type Scan func(ctx context.Context, visit func(rows []models.Row) error) error

// Reviewer reviews the rows of one book. It is safe for concurrent use.
type Reviewer struct {
	market *market.Snapshot
	scan   Scan

	once   sync.Once
	census census
	err    error
}

// New returns the reviewer of a book that is valued in the given market.
func New(day *market.Snapshot, scan Scan) *Reviewer { return &Reviewer{market: day, scan: scan} }

// Review makes a warning of each valued row that is in doubt, and gives fuller advice on rejected ones.
func (r *Reviewer) Review(ctx context.Context, rows []models.Row) error {
	if !r.market.Conventions().Format.Has(format.InputChecks) {
		return nil
	}
	for i := range rows {
		row := &rows[i]
		s, v := &row.Series, &row.Valuation
		if v.Rejected() && v.Code() != models.NoSolution {
			r.advise(row)
			continue
		}
		spot := v.Spot
		if v.Rejected() {
			spot = r.spotOf(s)
		}
		if scale := scaleOf(s, spot); scale != near || takesSetSpot(s) {
			if r.once.Do(func() { r.err = r.takeCensus(ctx) }); r.err != nil {
				return r.err
			}
			r.checkSetSpot(row)
			r.checkStrike(row, scale, spot)
		}
		if checkVol(row); row.Doubt != nil && v.Status == models.OK {
			v.Warn(row.Doubt)
		}
	}
	return nil
}

// spotOf is zero if the series has none.
func (r *Reviewer) spotOf(s *models.Series) float64 {
	if s.Has(models.ColSpot) {
		return s.Spot
	} else if spot := r.market.Underlying(s.Underlying).Spot; spot != nil {
		return spot.Price
	}
	return s.Forward
}

func (r *Reviewer) checkSetSpot(row *models.Row) {
	if names := r.census.shareSetSpot; len(names) > 1 && takesSetSpot(&row.Series) {
		row.Doubtf(models.ColSpot, "%g comes from --set, and serves several underlyings, such as %s and %s. Give each its own in a column or the spots table, or keep one with --where underlying=%s.",
			row.Series.Spot, names[0], names[1], names[0])
	}
}

// checkStrike refuses strikes that are all far above the spot. Those far below it are only doubted, as a few are listed to stand in for the share.
func (r *Reviewer) checkStrike(row *models.Row, scale scale, spot float64) {
	const text = "%g is %.3g times the spot, %g, and so are the strikes beside it. Check the spot or, if the strikes are in another unit, give them a scale in a --profile."
	switch strike := row.Series.Strike; {
	case scale == near || !r.census.isUsual(row, scale) || row.Doubt != nil && row.Doubt.Column == models.ColSpot:
	case scale == farAbove || row.Valuation.Rejected():
		row.Valuation = models.Valuation{}
		row.Reject(models.Faultf(models.OutOfRange, models.ColStrike, text, strike, strike/spot, spot))
	default:
		row.Doubtf(models.ColStrike, text, strike, strike/spot, spot)
	}
}

// A price contradicts a quote if it misses it by the spread, and by these shares of the quote and of the spot besides.
const quoteShare, spotShare = 0.25, 0.002

// checkVol doubts a row's own volatility if its own quote contradicts it, and an exchange's unless the quote confirms it.
func checkVol(row *models.Row) {
	s, v := &row.Series, &row.Valuation
	from := s.Origins[models.ColVol]
	if from != models.FromExchange && (from != models.FromCell || !s.Has(models.ColMarketPrice) && !s.Has(models.ColQuoteAsk)) {
		return
	}
	if !v.HasVol || v.Vol != s.Vol || v.Years == 0 || v.Research {
		return
	}
	quote := s.Quote()
	mid, quoted := quote.Mid()
	miss := math.Abs(v.Price - mid)
	if quote.Bid != nil && quote.Ask != nil && s.QuoteAsk > 0 {
		miss = min(miss, max(s.QuoteBid-v.Price, v.Price-s.QuoteAsk)-math.Abs(s.QuoteAsk-s.QuoteBid))
	}
	switch {
	case from == models.FromExchange && !quoted:
		row.Doubtf(models.ColVol, "%g is the exchange's own, and the row has no bid and ask to confirm it. Pass --fit to value it from the other series' quotes.", s.Vol)
	case from == models.FromExchange && quote.Excludes(v.Price):
		row.Doubtf(models.ColVol, "%g is the exchange's own, and gives a price outside the bid and ask, which no volatility meets. Check the spot, rate and yield, or pass --fit.", s.Vol)
	case quoted && mid > 0 && miss > quoteShare*mid+spotShare*math.Abs(v.Spot)+5*v.StdErr:
		row.Doubtf(models.ColVol, "%g gives a price of %.6g, and the row's own quote is %.6g. Correct one of them, or pass --map vol= to imply the volatility from the quote.", s.Vol, v.Price, mid)
	}
}
