package readers

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
)

const (
	volExpiry = marketOwn + iota
	volDays
	volStrike
	volDelta
	volType
	volValue
)

const highestVol = 5

// volsTable is a row for each quote, or a row for each term with a column for each delta.
var volsTable = &marketTable{
	spec: TableSpec{Name: "vols", Aliases: []string{"vol", "volatilities", "surface", "volatilidades", "superficie"}, Others: models.KindFraction, Fields: []Field{
		marketName: underlyingField, marketDate: asOfField,
		volExpiry: fieldOf(models.ColExpiry), volDays: fieldOf(models.ColDays, "tenor", "term"),
		volStrike: fieldOf(models.ColStrike), volDelta: {Name: "delta", Kind: models.KindFraction}, volType: fieldOf(models.ColType),
		volValue: fieldOf(models.ColVol),
	}},
	dated: true,
	lacks: func(t *Table) string {
		if fields, _ := deltaColumns(t); t.Has(volValue) || fields != nil {
			return ""
		}
		return "vol, or a column for each delta such as Vol 25D P"
	},
	read: (*marketReader).readVols,
}

// volPlace is where a quote lies. A volatility for every strike has no axis.
type volPlace struct {
	days, at float64
	axis     string
}

const (
	byStrike = "strike"
	byDelta  = "delta"
)

func (r *marketReader) readVols(s *marketSheet) error {
	r.noteUnnamed(s)
	if s.Has(volValue) {
		s.heedPercent("vol", highestVol, volValue)
		return s.each(func(at marketRow) {
			if !r.readVol(at, volValue, volPlaceOf(at)) {
				at.skip()
			}
		})
	}
	var deltas []float64
	s.wide, deltas = deltaColumns(s.Table)
	s.heedPercent("vol", highestVol, s.wide...)
	return s.each(func(at marketRow) {
		for i, f := range s.wide {
			r.readVol(at, f, volPlace{at: deltas[i], axis: byDelta})
		}
	})
}

// readVol reports whether the cell has a value.
func (r *marketReader) readVol(at marketRow, field int, place volPlace) bool {
	vol, ok := at.fraction(field, "vol", highestVol)
	if !ok {
		return false
	}
	if vol < 0 {
		at.failf(field, "%v is below 0. Correct it", vol)
	}
	days, given := at.amount(volDays)
	switch expiry := at.date(volExpiry); {
	case expiry != 0:
		days = float64(expiry - r.options.Date)
	case at.sheet.Has(volDays):
		at.need(volDays, given)
	case at.sheet.Has(volExpiry):
		at.need(volExpiry, false)
	}
	place.days = days
	r.vols.add(at, at.underlying(), place, vol)
	return true
}

// volPlaceOf reads a row's strike, else its delta.
func volPlaceOf(at marketRow) volPlace {
	if strike, ok := at.number(volStrike); ok {
		return volPlace{at: strike, axis: byStrike}
	}
	if delta, ok := deltaLabel(at.text(volDelta)); ok {
		return volPlace{at: delta, axis: byDelta}
	}
	delta, ok, err := at.sheet.Number(at.row, volDelta)
	if math.Abs(delta) > 1 {
		delta /= 100
	}
	switch {
	case err != nil || ok && !(delta != 0 && math.Abs(delta) < 1):
		at.failf(volDelta, "%q is not a delta. Write a put as -0.25 or 25P, a call as 0.25 or 25C, and the middle as ATM", at.text(volDelta))
	case !ok:
		return volPlace{}
	}
	// Put and venta are the only types that start so.
	if kind := strings.ToLower(at.text(volType)); strings.HasPrefix(kind, "p") || strings.HasPrefix(kind, "v") {
		delta = -math.Abs(delta)
	}
	return volPlace{at: straddleAt50(delta), axis: byDelta}
}

// straddleAt50 follows the market, where "50 delta" names the at-the-money quote.
func straddleAt50(delta float64) float64 {
	if math.Abs(delta) == 0.5 {
		return 0
	}
	return delta
}

var (
	deltaLabels  = regexp.MustCompile(`^(?:(\d\d?)(?:d|delta|δ)?(p|put|c|call)|(p|put|c|call)(\d\d?)(?:d|delta|δ)?)$`)
	labelPadding = strings.NewReplacer(" ", "", "_", "", "-", "", "(%)", "")
	volPrefix    = regexp.MustCompile(`(?i)^\s*(volatilidad|volatility|vol|iv)`)
)

// deltaLabel reads "25P", "25D C", "put 10" or "ATM" as a [market.VolQuote]'s delta.
func deltaLabel(text string) (float64, bool) {
	text = labelPadding.Replace(strings.ToLower(text))
	if text == "atm" || text == "dns" {
		return 0, true
	}
	m := deltaLabels.FindStringSubmatch(text)
	if m == nil {
		return 0, false
	}
	size, _ := strconv.Atoi(m[1] + m[4])
	if (m[2] + m[3])[0] == 'p' {
		size = -size
	}
	return straddleAt50(float64(size) / 100), size != 0
}

// deltaColumns finds the headers such as "Vol 25D P" or, if none is so marked, "25D P".
func deltaColumns(t *Table) (fields []int, deltas []float64) {
	for _, marked := range []bool{true, false} {
		for _, f := range t.Others() {
			label := volPrefix.ReplaceAllString(t.Header(f), "")
			if delta, ok := deltaLabel(label); ok && marked == (label != t.Header(f)) {
				fields, deltas = append(fields, f), append(deltas, delta)
			}
		}
		if fields != nil {
			break
		}
	}
	return fields, deltas
}

func (r *marketReader) buildSurfaces(data *market.Data) error {
	rows, err := r.vols.settle(r, data, "vol at the same term and strike or delta")
	if err != nil {
		return err
	}
	var firsts marketRows[volPlace, float64]
	axes, quotes := map[string]string{}, map[string][]market.VolQuote{}
	for _, e := range rows {
		if axis, seen := axes[e.name]; !seen {
			axes[e.name], firsts = e.key.axis, append(firsts, e)
		} else if axis != e.key.axis {
			return fmt.Errorf("%s: this quote of %s has %s, and earlier ones have %s. Quote each underlying in one way",
				e.place(), e.name, cmp.Or(e.key.axis, "no strike or delta"), cmp.Or(axis, "neither"))
		}
		if e.key.days >= 0 {
			quotes[e.name] = append(quotes[e.name], market.VolQuote{Days: e.key.days, At: e.key.at, Vol: e.value})
		}
	}
	data.Surfaces = map[string]*market.Surface{}
	for _, e := range firsts {
		if quotes[e.name] == nil {
			data.Stale = append(data.Stale, fmt.Sprintf("%s and the other quotes of %s have all expired", e.place(), e.name))
		} else {
			data.Surfaces[e.name] = market.NewSurface(quotes[e.name], e.key.axis == byDelta)
		}
	}
	return nil
}
