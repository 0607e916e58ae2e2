package tables

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/fit"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/pipeline/internal/engine"
	"github.com/valuador/valuador/pipeline/internal/memory"
	"github.com/valuador/valuador/writers"
)

// PublishedFits is an [engine.Fitter] that fits nothing: it gives each chain the fit that a folder published.
// Dir is the folder's tables, List its fit.csv, and Memory its remembered market, which has the fits' states.
type PublishedFits struct{ Dir, List, Memory string }

// published is one underlying as the folder shows it.
type published struct {
	fitted   bool
	spot     float64
	curve    market.Curve
	forwards market.Forwards
	vols     []market.VolQuote
	// shapes is by the text of the expiry's date, which is empty for a term that is no whole number of days.
	shapes map[string]market.Shape
	quotes map[quoteKey]market.FittedQuote
}

type quoteKey struct {
	expiry                         string
	put                            bool
	strike, bid, ask, price, trade float64
}

// Fit implements [engine.Fitter].
func (p PublishedFits) Fit(_ context.Context, today, _ *market.Snapshot, feed engine.ChainFeed, done func(string, *market.Fit)) error {
	all, err := p.read()
	if err != nil {
		return err
	}
	details, err := readDetails(filepath.Join(filepath.Dir(p.List), detailsName))
	remembered := memory.NewMarket(0)
	if details != nil && err == nil {
		remembered, err = memory.ReadMarket(p.Memory)
	}
	if err != nil {
		return err
	}
	return feed(func(c *fit.Chain) error {
		if u := all[c.Underlying]; u != nil && u.fitted {
			f := u.fitOf(c, details[c.Underlying], today.Date())
			f.State = remembered.Fits[c.Underlying]
			done(c.Underlying, f)
		}
		return nil
	})
}

// read takes the cells by position, as [Write] and fit.csv have them. The readers of a user's
// tables would not do: they refuse values that a fit's far wings can reach.
func (p PublishedFits) read() (all map[string]*published, err error) {
	all = map[string]*published{}
	number := func(cell string) float64 {
		x, failed := strconv.ParseFloat(cmp.Or(cell, "0"), 64)
		err = cmp.Or(err, failed)
		return x
	}
	// Every file names the underlying, or its fitted curve, in the second column.
	each := func(path string, columns int, visit func(u *published, cells []string)) {
		failed := writers.EachRecord(path, func(cells []string) error {
			if len(cells) < columns {
				return errors.New("it has too few columns")
			}
			name := market.Key(strings.TrimSuffix(cells[1], fittedCurve))
			if all[name] == nil {
				all[name] = &published{shapes: map[string]market.Shape{}, quotes: map[quoteKey]market.FittedQuote{}}
			}
			visit(all[name], cells)
			return err
		})
		if !errors.Is(failed, fs.ErrNotExist) { // a table with no rows has no file
			err = cmp.Or(failed, err)
		}
	}
	each(filepath.Join(p.Dir, "spots.csv"), 3, func(u *published, cells []string) { u.spot = number(cells[2]) })
	each(filepath.Join(p.Dir, "curves.csv"), 4, func(u *published, cells []string) {
		if strings.HasSuffix(cells[1], fittedCurve) {
			u.fitted, u.curve.Days, u.curve.Rates = true, append(u.curve.Days, number(cells[2])), append(u.curve.Rates, number(cells[3]))
		}
	})
	each(filepath.Join(p.Dir, "forwards.csv"), 5, func(u *published, cells []string) {
		if days, price, f := number(cells[3]), number(cells[4]), &u.forwards; days == 0 {
			f.Settlement = price
		} else {
			f.Days, f.Prices = append(f.Days, days), append(f.Prices, price)
		}
	})
	each(filepath.Join(p.Dir, "vols.csv"), 7, func(u *published, cells []string) {
		u.vols = append(u.vols, market.VolQuote{Days: number(cells[2]), At: number(cells[3]), Vol: number(cells[6])})
	})
	each(p.List, 13, func(u *published, cells []string) {
		key := quoteKey{cells[2], cells[3] == models.Put, number(cells[4]), number(cells[5]), number(cells[6]), number(cells[7]), 0}
		evidence := ""
		if len(cells) > 18 { // format 2 lacks these columns
			key.trade, evidence = number(cells[16]), cells[18]
		}
		u.fitted, u.shapes[key.expiry] = true, market.Shape(cells[12])
		for use := range market.Contradicted + 1 {
			if use.String() == cells[11] {
				u.quotes[key] = market.FittedQuote{Strike: key.strike, Bid: key.bid, Ask: key.ask, Put: key.put, Vol: float32(number(cells[9])), Use: use, Trade: evidence == "trade", Estimate: evidence == "estimate"}
			}
		}
	})
	return all, err
}

// fittedCurve follows an underlying's name in that of its fitted curve.
const fittedCurve = " FITTED"

// fitOf lacks only what was not published: each quote's own volatilities and, with no details, the pairs behind each forward.
func (u *published) fitOf(c *fit.Chain, details *fitDetails, today models.Date) *market.Fit {
	series := slices.SortedStableFunc(slices.Values(c.Series), func(a, b fit.Series) int { return cmp.Compare(a.Spot, b.Spot) })
	f := &market.Fit{
		Terms: c.Terms, Spot: u.spot, Dividends: c.Dividends,
		Curve: &u.curve, Forwards: &u.forwards, Surface: market.NewSurface(u.vols, false),
	}
	dateOf := func(days float64) string {
		if days != math.Trunc(days) {
			return ""
		}
		return (today + models.Date(days)).String()
	}
	if details != nil {
		details.addTo(f)
	} else if len(series) > 0 {
		f.GivenSpot = series[len(series)/2].Spot
		for _, days := range u.forwards.Days {
			f.Expiries = append(f.Expiries, market.FittedExpiry{Days: days, Shape: u.shapes[dateOf(days)], Pairs: -1})
		}
	}
	slices.SortStableFunc(series, func(a, b fit.Series) int { return cmp.Compare(a.Strike, b.Strike) })
	for _, s := range series {
		q, listed := u.quotes[quoteKey{dateOf(s.Term.Days), s.Put, s.Strike, s.Bid, s.Ask, s.Price, s.Trade}]
		if e := f.Expiry(s.Term.Days); listed && e != nil {
			if q.Trade {
				q.Bid, q.Ask = s.Trade, s.Trade
			} else if q.Bid+q.Ask == 0 || q.Estimate {
				q.Bid, q.Ask = s.Price, s.Price
			}
			e.Quotes = append(e.Quotes, q)
		}
	}
	for i := range f.Expiries {
		if details == nil {
			f.Expiries[i].Disputed = isDisputed(f.Expiries[i].Quotes)
		}
	}
	return f
}

// isDisputed is the rule of format 2: whether over a third of the quotes that say anything were left out, and more than one.
func isDisputed(quotes []market.FittedQuote) bool {
	var leftOut, heard int
	for _, q := range quotes {
		if q.Use.LeftOut() {
			leftOut++
		} else if q.Use != market.Silent {
			heard++
		}
	}
	return leftOut > 1 && 2*leftOut > heard
}
