package binding

import (
	"math"
	"slices"

	"github.com/valuador/valuador/internal/format"
	"github.com/valuador/valuador/models/calendar"
	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/internal/fault"
	"github.com/valuador/valuador/models/market"
)

const (
	// longestSilence is how many days before expiry a table may end, and be taken as whole. After that, even a yearly dividend is overdue.
	longestSilence = 385
	// A dividend above specialShare of the spot, or specialMultiple times the year's median, is not expected again.
	specialShare, specialMultiple = 0.15, 4
	// mostPaidOut is the share of the spot that dividends may be worth. Level amounts would pass the whole of it in a few decades.
	mostPaidOut = 0.9
)

// carryDividends continues a table of dividends that ends over a year before expiry, unless a yield or a forward stands for the later ones.
// A last amount of 0 says that there are no more. Call it once the asset's yield is read.
func (b *Bound) carryDividends(a *Asset) {
	if len(a.Dividends) == 0 || a.DividendsFrom != col.FromDividends {
		return
	}
	last, expiry := a.Dividends[len(a.Dividends)-1], b.Clock.Today+calendar.Date(b.Term.Days)
	if expiry-last.ExDate <= longestSilence || last.Amount == 0 {
		return
	}
	if hasOtherCarry := a.Yield != 0 || a.Forwards != nil || a.yieldCurve != nil; hasOtherCarry || !b.Market.Conventions().Format.Has(format.CarriedDividends) {
		return
	}
	cycle, days := dividendCycle(a.Dividends, a.Spot)
	worth := func(d market.Dividend) float64 { return d.Amount * math.Exp(-b.Rate*b.Clock.To(d.ExDate).Years) }
	all, paid := slices.Clone(a.Dividends), 0.0
	for _, d := range all {
		paid += worth(d)
	}
	for i := 0; len(cycle) > 0; i++ {
		next := cycle[i%len(cycle)]
		next.ExDate += calendar.Date(math.Round(days * float64(1+i/len(cycle))))
		if paid += worth(next); next.ExDate > expiry || paid > mostPaidOut*a.Spot {
			break
		}
		all, a.carriedAfter = append(all, next), last.ExDate
	}
	a.Dividends = all
}

// dividendCycle is what is expected again every so many days: the last dividend, if the table's last year is
// monthly or quarterly, and else all of that year's. Special dividends are left out.
func dividendCycle(table []market.Dividend, spot float64) (cycle []market.Dividend, days float64) {
	const year, slack = 365.25, 20 // an ex-date moves by a week or two from year to year
	var amounts []float64
	for _, d := range table {
		if float64(table[len(table)-1].ExDate-d.ExDate) < year-slack && d.Amount > 0 && d.Amount <= specialShare*spot {
			cycle, amounts = append(cycle, d), append(amounts, d.Amount)
		}
	}
	if slices.Sort(amounts); len(amounts) > 2 {
		cycle = slices.DeleteFunc(cycle, func(d market.Dividend) bool { return d.Amount > specialMultiple*amounts[len(amounts)/2] })
	}
	for _, timesAYear := range []int{12, 4} {
		period := year / float64(timesAYear)
		isRegular := len(cycle) > 1 && len(cycle) < timesAYear
		for i := 1; i < len(cycle); i++ {
			isRegular = isRegular && math.Abs(float64(cycle[i].ExDate-cycle[i-1].ExDate)-period) < period/6
		}
		if isRegular {
			return cycle[len(cycle)-1:], period
		}
	}
	return cycle, year
}

// DropCarriedDividends leaves the first asset with the table's own. A fit starts from those, and its quotes imply the rest.
func (b *Bound) DropCarriedDividends() error {
	a := &b.Asset
	if a.carriedAfter == 0 {
		return nil
	}
	a.Dividends, a.carriedAfter = a.Underlying.Dividends, 0
	return b.LayTerms()
}

// WarnOfCarriedDividends says so if the price rests on dividends that no table gave. One that is implied from its own quote does not.
func (b *Bound) WarnOfCarriedDividends() {
	warn := func(a *Asset) {
		if a.carriedAfter != 0 && a.VolFrom != col.FromQuote {
			b.Warn(fault.New(fault.Missing, col.Dividends, "those of %s end on %s, over a year before expiry, so their last year's are carried on. Add the later ones to the dividends table, or a last one of 0 if they stop.",
				a.Underlying.Name, a.carriedAfter))
		}
	}
	warn(&b.Asset)
	for i := range b.Others {
		warn(&b.Others[i])
	}
}
