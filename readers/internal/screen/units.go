package screen

import (
	"math"
	"slices"
	"strings"

	"github.com/valuador/valuador/internal/message"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/readers/internal/decode"
	"github.com/valuador/valuador/readers/internal/grid"
	"github.com/valuador/valuador/readers/internal/notation"
)

// fraction is a column that files write both as fractions and as percentages.
type fraction struct {
	decode.Binding
	of func(*models.Series) float64
	// limit is the largest fraction that is accepted. Few true fractions are above usual, and few percentages are below it.
	limit, usual float64
}

// mostRate is the limit of a rate and of a yield.
const mostRate = 1

var fractions = map[models.Column]fraction{
	models.ColVol:   {of: func(s *models.Series) float64 { return s.Vol }, limit: models.MostVol, usual: 2},
	models.ColRate:  {of: func(s *models.Series) float64 { return s.Rate }, limit: mostRate, usual: 0.2},
	models.ColYield: {of: func(s *models.Series) float64 { return s.Yield }, limit: mostRate, usual: 0.2},
}

// isBare reports whether a record's cell has no percent sign or format.
func (f *fraction) isBare(cells []grid.Cell) bool {
	cell := grid.At(cells, f.At)
	return cell.Kind != grid.Percent && !strings.Contains(cell.Text, "%")
}

// checkUnits decides whether a column holds fractions or percentages, by the median of its bare numbers.
func (t *Table) checkUnits(c models.Column) {
	b, f := t.binding(c), fractions[c]
	if b == nil {
		return
	}
	f.Binding = *b
	var sizes []float64
	for i := range t.rows {
		if s := &t.rows[i].Series; s.Origin(c) == models.FromCell && f.of(s) != 0 && !isPlaceholder(s, c) && f.isBare(t.Records[i]) {
			sizes = append(sizes, math.Abs(f.of(s)))
		}
	}
	if sizes == nil {
		return
	}
	slices.Sort(sizes)
	switch middle := sizes[(len(sizes)-1)/2]; {
	case f.Unit != notation.Percents && middle > f.limit:
		t.always(f.misreadAsFractions(t.Headings[f.At].Is("vol") && middle == math.Trunc(middle)))
	case f.Unit != notation.Percents:
		t.ifOdd(f.amongFractions())
	// A rate may well be near zero, so its header's (%) is believed.
	case 100*middle <= f.usual && (c == models.ColVol || !t.Headings[f.At].Percent):
		t.always(f.misreadAsPercent(100 * middle))
	case c == models.ColVol && 100*middle > 2*f.limit:
		t.always(f.amongPercentages())
	}
}

// amongPercentages warns of a volatility that was typed as a fraction in a column of percentages.
func (f *fraction) amongPercentages() check {
	return func(row *models.Row, cells []grid.Cell) {
		if x := f.of(&row.Series); x > 0 && x < 0.01 && f.isBare(cells) {
			row.Doubtf(f.Column, "%g is read as %g%%, like the rest of its column. If it is a fraction, write %g%%; if not, add its %% sign.", 100*x, 100*x, 1e4*x)
		}
	}
}

// misreadAsFractions rejects the rows of a column of percentages that is read as fractions.
// A number small enough to be a true fraction only gets a warning.
func (f *fraction) misreadAsFractions(mayBeVolume bool) check {
	fix := message.New("If it is a percentage, as most of the column seems to be, pass --percent %s.", f.Column)
	if mayBeVolume {
		fix = message.Join(" ", fix, message.New("If it is a volume, pass --map vol= instead."))
	}
	return func(row *models.Row, cells []grid.Cell) {
		switch x := f.of(&row.Series); {
		case x == 0 || !f.isBare(cells) || math.Abs(x) > 100*f.limit || x < 0 && f.Column == models.ColVol:
		case x > f.limit:
			row.Reject(models.Faultf(models.OutOfRange, f.Column, "%g is above %g. %s", x, f.limit, fix))
		case math.Abs(x) > f.limit/5:
			row.Reject(models.Faultf(models.OutOfRange, f.Column, "%g would be %g%%. %s", x, 100*x, fix))
		default:
			row.Doubtf(f.Column, "%g is read as %g%%. %s", x, 100*x, fix)
		}
	}
}

// amongFractions rejects a number that is too large. Its advice is for that cell alone, since --percent would spoil the others.
func (f *fraction) amongFractions() check {
	return func(row *models.Row, _ []grid.Cell) {
		const fix = "Correct the cell, write %g%% if it is a percentage, or clear it."
		if x := f.of(&row.Series); x > f.limit {
			row.Reject(models.Faultf(models.OutOfRange, f.Column, "%g is above %g, in a column of fractions. "+fix, x, f.limit, x))
		} else if x < -f.limit && f.Column != models.ColVol {
			row.Reject(models.Faultf(models.OutOfRange, f.Column, "%g is below %g, in a column of fractions. "+fix, x, -f.limit, x))
		}
	}
}

// misreadAsPercent warns of the rows of a column of fractions that is read as percentages.
func (f *fraction) misreadAsPercent(middle float64) check {
	return func(row *models.Row, cells []grid.Cell) {
		if x := f.of(&row.Series); x != 0 && f.isBare(cells) {
			row.Doubtf(f.Column, "%g is read as %g%%, but the column looks like fractions: its middle number is %g. If they are, drop --percent %s, or the (%%) of the header; if not, say percent: true in a profile.",
				100*x, 100*x, middle, f.Column)
		}
	}
}

// dropYieldByStrike ignores a yield that moves steadily with the strike, beside quotes. An underlying
// has one yield to an expiry, so this is a return on the premium.
func (t *Table) dropYieldByStrike() {
	b := t.binding(models.ColYield)
	if b == nil || t.Explicit.Has(models.ColYield) || !t.hasQuotes() {
		return
	}
	// The premium over the strike falls with the strike for calls, and rises for puts.
	var steps, steady int
	var widest, start float64
	for i := range t.rows {
		a, b := &t.rows[max(i-1, 0)].Series, &t.rows[i].Series
		if b.Underlying+b.Symbol == "" || a.Underlying != b.Underlying || a.Type != b.Type || a.ExpiryDate() != b.ExpiryDate() || a.Spot != b.Spot || a.Strike >= b.Strike {
			start = b.Yield
			continue
		}
		if steps++; b.Yield < a.Yield && b.Type != models.Put || b.Yield > a.Yield && b.Type != models.Call {
			steady++
		}
		widest = max(widest, math.Abs(b.Yield-start))
	}
	if steps >= 2 && 4*steady >= 3*steps && widest > 0.03 {
		t.notef("%s changes with the strike, so it is no dividend yield and is ignored; --map %q reads it as one", t.Headings[b.At].Text, "yield="+t.Headings[b.At].Text)
		t.unbind(models.ColYield)
	}
}
