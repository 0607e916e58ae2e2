// Package backtest hides some of each night's quotes, and measures how far the prices then fall from them.
//
// Errors and widths are in points of Black's volatility, at the forward that the day was published with.
// Which quotes are hidden depends only on the date and the series' terms, so a test can be repeated.
package backtest

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/pipeline/internal/tabulate"
)

// Test sums up its nights.
type Test struct {
	share  float64
	thin   bool
	nights int
	// all leaves its misses to the underlyings.
	all         score
	underlyings map[string]*score
}

// score is the record of one underlying, or of all.
type score struct {
	misses                                                 []miss
	series, unpriced, warnings, exceptions, doubtfulNights int
	lastDoubtful                                           models.Date
}

// miss is a price against its hidden quote.
type miss struct {
	points, width float32
	covered       bool
	level         uint8
}

// New hides a share of the strikes or, if thin, most quotes on four nights in five.
func New(share float64, thin bool) *Test {
	return &Test{share: share, thin: thin, underlyings: map[string]*score{}}
}

// Night begins the next night.
func (t *Test) Night(date models.Date) *Night {
	return &Night{test: t, date: date, quotes: map[string]*quote{}, chains: map[string][]*quote{}}
}

// Nights counts those that have finished.
func (t *Test) Nights() int { return t.nights }

// Judged counts the hidden quotes that were compared with a price.
func (t *Test) Judged() (count int) {
	for _, u := range t.underlyings {
		count += len(u.misses)
	}
	return count
}

func (t *Test) underlying(name string) *score {
	if name = market.Key(name); t.underlyings[name] == nil {
		t.underlyings[strings.Clone(name)] = new(score)
	}
	return t.underlyings[name]
}

func (s *score) count(v *models.Valuation, date models.Date) {
	if s.series++; v.Rejected() {
		s.unpriced++
	} else if v.Status == models.Warning {
		s.warnings++
	}
	if v.Code() == models.Doubtful && s.lastDoubtful != date {
		s.doubtfulNights, s.lastDoubtful = s.doubtfulNights+1, date
	}
}

// Print writes a line for each underlying, one for each fair-value level, and one for all.
func (t *Test) Print(p *tabulate.Printer) error {
	p.Line("underlying", "level", "judged", "median_error", "p95_error", "median_width", "covered_percent",
		"no_price", "nights", "doubtful_nights", "exceptions_a_night", "warnings_a_night", "warnings_percent")
	var all []miss
	for _, name := range slices.Sorted(maps.Keys(t.underlyings)) {
		u := t.underlyings[name]
		t.printAlarms(printMisses(p.Line(name, "all"), u.misses), u)
		all = append(all, u.misses...)
	}
	for level := uint8(models.LevelTraded); level <= models.LevelUnobservable; level++ {
		if of := slices.DeleteFunc(slices.Clone(all), func(m miss) bool { return m.level != level }); len(of) > 0 {
			printMisses(p.Line("all", fmt.Sprint(level)), of).Text("", "", "", "", "", "") // an alarm has no level
		}
	}
	t.printAlarms(printMisses(p.Line("all", "all"), all), &t.all)
	return p.Flush()
}

func printMisses(p *tabulate.Printer, misses []miss) *tabulate.Printer {
	var points, widths []float32
	covered := 0.0
	for _, m := range misses {
		if points, widths = append(points, m.points), append(widths, m.width); m.covered {
			covered++
		}
	}
	judged := float64(len(misses))
	return p.Number(0, judged).Number(3, quantile(points, 0.5), quantile(points, 0.95), quantile(widths, 0.5)).Number(1, 100*covered/judged)
}

func (t *Test) printAlarms(p *tabulate.Printer, s *score) {
	nights, warnings := float64(t.nights), float64(s.warnings)
	p.Number(0, float64(s.unpriced), nights, float64(s.doubtfulNights)).Number(2, float64(s.exceptions)/nights, warnings/nights, 100*warnings/float64(s.series))
}

// quantile sorts the values, and reads between the two nearest. It is NaN if there are none.
func quantile(values []float32, share float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	slices.Sort(values)
	at, between := math.Modf(share * float64(len(values)-1))
	below, above := values[int(at)], values[min(int(at)+1, len(values)-1)]
	return float64(below) + between*float64(above-below)
}
