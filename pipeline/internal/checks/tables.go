package checks

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/valuador/valuador/internal/message"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/pipeline/internal/memory"
)

// plural names a table's values in a message.
func plural(kind memory.Kind) message.Text {
	return message.Phrase(map[memory.Kind]string{memory.Vol: "volatilities", memory.Curve: "rates", memory.Forward: "forwards", memory.Dividend: "dividends"}[kind])
}

// compare checks an input other than a spot. Now is nil if today has none.
func (n *Night) compare(old, now *memory.Input) {
	// A fit that has gone is missed for its volatilities, and a row of the spots table for its spot.
	if now == nil && (old.Source == memory.FromFit && old.Kind != memory.Vol || (old.Kind == memory.Yield || old.Kind == memory.CurveName) && n.SpotOf(old.Name) == 0) {
		return
	}
	switch old.Kind {
	case memory.Vol:
		n.compareSurfaces(old, now)
	case memory.Curve:
		n.compareCurves(old, now)
	case memory.Forward:
		n.compareForwards(old, now)
	case memory.Dividend:
		n.compareDividends(old, cmp.Or(now, new(memory.Input)))
	case memory.Yield:
		n.compareYields(old, cmp.Or(now, new(memory.Input)))
	case memory.CurveName:
		if was, is := old.Source, cmp.Or(now, new(memory.Input)).Source; cmp.Or(was, homeCurve) != cmp.Or(is, homeCurve) {
			n.raise(Findingf(Source, old.Kind, old.Name, "The curve of %v is %q, and was %q on %v. Check the column curve of the spots table.", old.Name, is, was, old.Date))
		}
	case memory.Correlation:
		if now != nil {
			n.compareNumbers(old, now.Value(), n.Limits.Correlation*widening(Weekdays(old.Date, n.date)))
		}
	}
}

// homeCurve serves the series that name neither a curve nor a currency.
const homeCurve = "MXN"

func (n *Night) compareNumbers(old *memory.Input, now, limit float64) {
	ofLimit := math.Abs(now-old.Value()) / limit
	if n.noteMove(old.Key, old.Value(), now, ofLimit); ofLimit > 1 {
		n.raise(Moved(old.Key, now, old.Value(), old.Date, limit))
	}
}

// Moved is the doubt of a number that is too far from an earlier one.
func Moved(key memory.Key, now, old float64, since models.Date, tolerance float64) *Finding {
	return Findingf(Move, key.Kind, key.Name, "The %v of %v is %v, and was %v on %v. Check it, and its unit.", word(key.Kind), nameOf(key.Name), now, old, since).Of(now, old, tolerance)
}

func (n *Night) compareYields(old, now *memory.Input) {
	switch {
	case old.Source != "" && now.Source != old.Source:
		n.raise(Findingf(Source, old.Kind, old.Name, "The foreign curve of %v is %q, and was %q on %v. Check the column foreign_curve of the spots table.", old.Name, now.Source, old.Source, old.Date))
	case now.Source != "" || len(old.Values) == 0:
	case len(now.Values) == 0 && old.Value() != 0:
		n.raise(Findingf(Source, old.Kind, old.Name, "%v has no yield, and had %v on %v. Check the column yield of the spots table, or write 0.", old.Name, old.Value(), old.Date).Of(0, old.Value(), math.NaN()))
	default:
		n.compareNumbers(old, now.Value(), n.Limits.OfRate(old.Value(), Weekdays(old.Date, n.date)))
	}
}

// worst gathers the moves of one curve or surface, to raise one doubt for all its terms that are past their limits.
type worst struct {
	ofLimit, days, old, now, tolerance float64
	// first and last are the outermost of those terms.
	first, last float64
	// past counts the points that are past their limits, out of all.
	past, all int
}

func (w *worst) add(days, old, now, move, limit, tolerance float64) {
	if w.all++; move > limit {
		if w.last, w.past = days, w.past+1; w.past == 1 {
			w.first = days
		}
	}
	if move/limit > w.ofLimit {
		w.ofLimit, w.days, w.old, w.now, w.tolerance = move/limit, days, old, now, tolerance
	}
}

func (n *Night) report(w *worst, old, now *memory.Input) {
	if n.noteMove(old.Key, w.old, w.now, w.ofLimit); w.ofLimit <= 1 {
		return
	}
	d := Moved(old.Key, w.now, w.old, old.Date, w.tolerance)
	if w.days > 0 {
		d.Message = Findingf(Move, old.Kind, old.Name, "The %v of %v at %v days is %v, and was %v on %v. Check it, and its unit.", word(old.Kind), nameOf(old.Name), w.days, w.now, w.old, old.Date).Message
	}
	// If most points are wrong, the rest are likely to be so too, within their wider limits.
	if 2*w.past <= w.all {
		d.within(around(now.Days, w.first, w.last))
	}
	n.raise(d)
}

// around gives the terms on each side of a range, between which a price reads it.
func around(terms []float64, first, last float64) (low, high float64) {
	low, high = -1, math.Inf(1)
	for _, days := range terms {
		if days < first {
			low = days
		} else if days > last {
			return low, days
		}
	}
	return low, high
}

// shortDays is the term within which points come and go as they near expiry.
const shortDays = 7

// lostTerms doubts a curve, a surface or forwards that have lost their long end, or a third of their terms.
func (n *Night) lostTerms(old, now *memory.Input) bool {
	if old.IsImplied() || now.IsImplied() {
		return false // its terms are those of the series that are listed
	}
	elapsed, terms := float64(n.date-old.Date), slices.Compact(slices.Clone(now.Days))
	has := func(days float64) bool {
		slack := max(3, days/20)
		at, _ := slices.BinarySearch(terms, days-slack)
		return at < len(terms) && terms[at] <= days+slack
	}
	var had, lost []float64
	for _, days := range slices.Compact(slices.Clone(old.Days)) {
		if days-elapsed > shortDays {
			if had = append(had, days); !has(days) && !has(days-elapsed) {
				lost = append(lost, days-elapsed)
			}
		}
	}
	if len(lost) == 0 || len(terms) >= len(had) || 3*len(lost) < len(had) && terms[len(terms)-1] > 0.75*lost[len(lost)-1] {
		return false
	}
	n.raise(Findingf(Source, old.Kind, old.Name, "The %v of %v lack %d of the %d terms that they had on %v. Look for a misspelt name or missing rows.",
		plural(old.Kind), nameOf(old.Name), len(lost), len(had), old.Date).within(around(terms, lost[0], lost[len(lost)-1])))
	return true
}

// discountNoise is how far put-call parity may miss a discount factor.
const discountNoise = 0.01

func (n *Night) compareCurves(old, now *memory.Input) {
	if now == nil || n.lostTerms(old, now) {
		return // a series that needs a missing curve is rejected
	}
	var w worst
	before := market.Curve{Days: old.Days, Rates: old.Values}
	for i, days := range now.Days {
		was := before.Rate(days)
		limit := n.Limits.OfRate(was, Weekdays(old.Date, n.date))
		if days > 2*old.Days[len(old.Days)-1] {
			limit *= 4 // a new long end, where simple rates rise steeply
		}
		if now.IsImplied() {
			limit += discountNoise * 365 / days
		}
		w.add(days, was, now.Values[i], math.Abs(now.Values[i]-was), limit, limit)
	}
	n.report(&w, old, now)
}

// compareForwards takes the spot's own move out of theirs, if it is known.
func (n *Night) compareForwards(old, now *memory.Input) {
	elapsed, weekdays := float64(n.date-old.Date), Weekdays(old.Date, n.date)
	if now == nil {
		if old.Days[len(old.Days)-1] > elapsed {
			n.raise(Findingf(Source, old.Kind, old.Name, "%v has no forwards, and had them on %v. Look for the forwards table, or a misspelt name in it.", old.Name, old.Date))
		}
		return
	} else if n.lostTerms(old, now) {
		return
	}
	growth, limit := 1/n.Ratio(old.Name, old.Date), n.Limits.OfSpot(n.volOf(old.Name), weekdays)
	if spot := n.before(memory.Spot, old.Name); spot != nil && spot.Date == old.Date && spot.Value() > 0 && n.SpotOf(old.Name) > 0 && n.doubts[spot.Key] == nil {
		ex := n.referenceOn(old.Name, spot.Date, spot.Value()).price
		growth, limit = growth*n.SpotOf(old.Name)/ex, n.Limits.Forward*widening(weekdays)+n.spotMoveSince(old.Name)
	}
	var w worst
	before := market.Forwards{Days: old.Days, Prices: old.Values}
	for i, days := range now.Days {
		was, beyond := before.At(days+elapsed), max(days+elapsed-old.Days[len(old.Days)-1], 0)
		allowed := limit + n.Limits.Rate*days/365 + 0.2*beyond/365 // a new expiry has a carry of its own
		if old.IsImplied() && days+elapsed < old.Days[0] {
			allowed += 0.2 * (old.Days[0] - days) / 365
		}
		w.add(days, was/n.Ratio(old.Name, old.Date), now.Values[i], Distance(now.Values[i], was*growth), allowed, allowed*was*growth)
	}
	n.report(&w, old, now)
}

// exDateSlack is how many days a forecast ex-date may move, and be the same dividend.
const exDateSlack = 45

func (n *Night) compareDividends(old, now *memory.Input) {
	elapsed, ratio, spot := float64(n.date-old.Date), n.Ratio(old.Name, old.Date), n.SpotOf(old.Name)
	matched := make([]bool, len(now.Days))
	for i, days := range old.Days {
		was, at := old.Values[i]/ratio, -1
		if days -= elapsed; days <= 0 || was == 0 {
			continue
		}
		for j, other := range now.Days {
			if gap := math.Abs(other - days); !matched[j] && gap <= exDateSlack && (at < 0 || gap < math.Abs(now.Days[at]-days)) {
				at = j
			}
		}
		if exDate := n.date + models.Date(days); at < 0 {
			n.raise(Findingf(Source, old.Kind, old.Name, "%v no longer has its dividend of %v on %v. Look for the dividends table, or a misspelt name in it; if it was cancelled, write 0.",
				old.Name, was, exDate).Of(0, was, math.NaN()).within(days-0.5, math.Inf(1)))
			return
		} else if matched[at] = true; now.Values[at] != 0 && n.dividendMoved(old, was, now.Values[at], now.Days[at], n.Limits.OfDividend(was, now.Values[at], spot)) {
			return
		}
	}
	for j, days := range now.Days {
		if usual := slices.Max(old.Values) / ratio; !matched[j] && now.Values[j] > usual && n.dividendMoved(old, usual, now.Values[j], days, max(n.Limits.Dividend*spot, 2*usual)) {
			return
		}
	}
}

func (n *Night) dividendMoved(old *memory.Input, was, now, days, limit float64) bool {
	ofLimit := math.Abs(now-was) / limit
	if n.noteMove(old.Key, was, now, ofLimit); ofLimit > 1 {
		n.raise(Moved(old.Key, now, was, old.Date, limit).within(days-0.5, math.Inf(1)))
	}
	return ofLimit > 1
}

// mostStrays bounds the work of checkSpelling, which compares each with every underlying.
const mostStrays = 100

// checkSpelling finds a name that has no spot, and is close to that of an underlying which lacks what it has. It needs no earlier day.
func (n *Night) checkSpelling() {
	lacking, strays := map[memory.Kind][]string{}, []memory.Key(nil)
	for _, key := range n.today.Keys() {
		for _, kind := range []memory.Kind{memory.Vol, memory.Forward, memory.Dividend} {
			if key.Kind == memory.Spot && n.today.Input(kind, key.Name) == nil && n.doubts[memory.Key{Kind: kind, Name: key.Name}] == nil {
				lacking[kind] = append(lacking[kind], key.Name)
			} else if key.Kind == kind && key.Name != "" && n.today.Input(memory.Spot, key.Name) == nil && n.Past.Input(memory.Spot, key.Name) == nil {
				strays = append(strays, key)
			}
		}
	}
	// Many strays are a table of a wider market, in which near names are other assets.
	for _, stray := range strays[:len(strays)*min(mostStrays/max(len(strays), 1), 1)] {
		for _, name := range lacking[stray.Kind] {
			if bare(stray.Name) == bare(name) || strings.HasPrefix(stray.Name, name+" ") || strings.HasPrefix(stray.Name, name+".") || len(name) > 4 && models.Nearest(stray.Name, []string{name}) != "" {
				n.raise(Findingf(Source, stray.Kind, name, "%v has no %v, and %q has them but no spot. If they are one, spell them alike.", name, plural(stray.Kind), stray.Name))
			}
		}
	}
}

var punctuation = strings.NewReplacer(" ", "", "-", "", "_", "", ".", "", "/", "", "*", "", "^", "")

func bare(name string) string { return punctuation.Replace(name) }

// findCommonLosses sees one cause where a whole table or column has gone.
func (n *Night) findCommonLosses() {
	left := map[memory.Kind]bool{}
	for key, in := range n.today.Inputs {
		left[key.Kind] = left[key.Kind] || len(in.Values) > 0 && in.Source != memory.FromFit || key.Kind == memory.CurveName && in.Source != ""
	}
	for key, doubts := range n.doubts {
		for _, d := range doubts {
			d.common = d.common || d.Control == Source && !left[key.Kind]
		}
	}
}
