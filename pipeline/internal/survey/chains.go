package survey

import (
	"cmp"
	"context"
	"os"
	"slices"
	"strings"

	"github.com/valuador/valuador/internal/format"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/fit"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/pipeline/internal/extsort"
)

// Chains are the book's series for a fit, by underlying and conventions. They wait on disk, so that only one chain need fit in memory.
type Chains struct {
	today  models.Date
	format format.Version
	// added counts the series.
	added   int
	numbers map[chainKey]int
	heads   []chainHead
	series  *extsort.Sorter[fit.Series]
}

func newChains(today models.Date, v format.Version) Chains {
	return Chains{today: today, format: v, numbers: map[chainKey]int{}, series: extsort.New[fit.Series](extsort.In(os.TempDir()))}
}

// Len is the number of chains.
func (c *Chains) Len() int { return len(c.heads) }

// Close removes the scratch file.
func (c *Chains) Close() { c.series.Close() }

type chainKey struct {
	underlying string
	terms      market.FitTerms
}

// chainHead is a chain without its series.
type chainHead struct {
	chainKey
	dividends []market.Dividend
	// firstQuote is the place of its first quoted series among all that were added.
	quotes, firstQuote int
}

// listing is a row as a fit takes it. Its underlying is empty if the row takes no part in the fit.
type listing struct {
	chainKey
	dividends []market.Dividend
	series    fit.Series
}

// list has a listing for each row. A call or put brings its quote, and any other contract only its expiry.
func list(pricer *models.Pricer, rows []models.Row, v format.Version) []listing {
	listings := make([]listing, len(rows))
	for i := range rows {
		s := &rows[i].Series
		if !isEvidence(&rows[i], v) || s.Underlying == "" { // series that name no underlying need not share one
			continue
		}
		l, ok := pricer.List(s)
		if !ok {
			continue
		}
		series := fit.Series{Term: l.Term, Strike: s.Strike, Spot: l.Spot, Rate: l.Rate, Yield: l.Yield, Forward: l.Forward}
		if s.IsVanilla() && s.Style != models.Bermudan {
			series.Put, series.American = s.Type == models.Put, s.Style == models.American
			series.Bid, series.Ask, series.Price, series.Vol = s.QuoteBid, s.QuoteAsk, s.MarketPrice, s.Vol
			series.Trade, series.Volume, series.Untraded = s.TradePrice, s.Volume, s.IsUntraded()
		}
		listings[i] = listing{chainKey{market.Key(s.Underlying), l.Terms}, l.Dividends, series}
	}
	return listings
}

func (c *Chains) add(l *listing) {
	number, known := c.numbers[l.chainKey]
	if !known {
		// The texts must not hold on to the batch that they were read from.
		key, t := l.chainKey, &l.terms
		key.underlying, key.terms.Currency, key.terms.Calendar = strings.Clone(key.underlying), strings.Clone(t.Currency), strings.Clone(t.Calendar)
		number, c.numbers[key] = len(c.heads), len(c.heads)
		c.heads = append(c.heads, chainHead{chainKey: key})
	}
	head, s, onlyQuoted := &c.heads[number], &l.series, c.format.Has(format.OnlyEvidence)
	if c.added++; s.IsQuoted() {
		if head.quotes++; head.quotes == 1 && onlyQuoted {
			head.firstQuote, head.dividends = c.added, nil
		}
	}
	// A row may list only the dividends up to its own expiry. One with no quote lends them only to a chain that has none.
	if lends := s.IsQuoted() || head.quotes == 0 || !onlyQuoted; lends && len(l.dividends) > len(head.dividends) {
		head.dividends = l.dividends
	}
	c.series.Add(uint64(number), 0, *s)
}

// Each visits one chain for each underlying, and can be called once. If its series differ in conventions, the chain with most quotes wins,
// and then the one that was quoted first. Among chains with none, the one wins whose terms the underlying's last fit had.
func (c *Chains) Each(ctx context.Context, lastTerms func(underlying string) market.FitTerms, visit func(*fit.Chain) error) error {
	best := map[string]uint64{}
	for i, head := range c.heads {
		at, seen := best[head.underlying]
		other := &c.heads[at]
		winsTie := head.firstQuote < other.firstQuote || seen && head.quotes == 0 && head.terms == lastTerms(head.underlying)
		if !seen || head.quotes > other.quotes || head.quotes == other.quotes && winsTie {
			best[head.underlying] = uint64(i)
		}
	}
	var chain *fit.Chain
	flush := func() error {
		if chain == nil {
			return nil
		}
		return visit(chain)
	}
	err := c.series.Drain(ctx, func(item *extsort.Item[fit.Series]) error {
		head := &c.heads[item.Key]
		if best[head.underlying] != item.Key {
			return nil
		}
		if chain == nil || chain.Underlying != head.underlying {
			if err := flush(); err != nil {
				return err
			}
			due := slices.DeleteFunc(slices.Clone(head.dividends), func(d market.Dividend) bool { return d.ExDate <= c.today || d.Amount == 0 })
			chain = &fit.Chain{Underlying: head.underlying, Terms: head.terms, Dividends: oneADay(due)}
		}
		chain.Series = append(chain.Series, item.Value)
		return nil
	})
	if err != nil {
		return err
	}
	return flush()
}

// oneADay puts dividends in order and adds up those of one day, as the dividends table wants them.
func oneADay(dividends []market.Dividend) (merged []market.Dividend) {
	slices.SortStableFunc(dividends, func(a, b market.Dividend) int { return cmp.Compare(a.ExDate, b.ExDate) })
	for _, d := range dividends {
		if last := len(merged) - 1; last >= 0 && merged[last].ExDate == d.ExDate {
			merged[last].Amount += d.Amount
		} else {
			merged = append(merged, d)
		}
	}
	return merged
}
