package screen

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/readers/internal/decode"
	"github.com/valuador/valuador/readers/internal/grid"
	"github.com/valuador/valuador/readers/internal/header"
	"github.com/valuador/valuador/readers/internal/layout"
)

// tradingWords are in the headers that stand beside a volume.
var tradingWords = regexp.MustCompile(`^(call|put|c|p)?(bid|ask|offer|last|ltp|oi$|openint|settle|interesabierto|ultimo|postura)`)

// DismissVolumes finds the columns headed Vol that count contracts, before any heading is matched. It returns a note if there are any.
func DismissVolumes(l *layout.Layout, records [][]grid.Cell) (note string) {
	var rival, trading bool
	for _, h := range l.Headings {
		field, known := header.Series.Find(h)
		c := models.Column(field)
		rival = rival || known && c == models.ColVol && !h.Is("vol")
		trading = trading || tradingWords.MatchString(h.Key) || known && (c == models.ColMarketPrice || c == models.ColQuoteBid || c == models.ColQuoteAsk)
	}
	var positions []int
	var cells []*grid.Cell
	for at, h := range l.Headings {
		if h.Is("vol") && !h.Percent && !h.Dismissed && !l.File.Matcher.Maps(int(models.ColVol), h, l.Headings) {
			positions, cells = append(positions, at), append(cells, filled(records, at)...)
		}
	}
	counts, whole := wholeNumbers(cells)
	if !whole || couldBePercentages(counts) || !rival && (len(counts) < 3 || !trading && counts[len(counts)/2] <= 100*models.MostVol) {
		return ""
	}
	for _, at := range positions {
		l.Headings[at].Dismissed, l.Headings[at].IsVolume = true, true
	}
	return fmt.Sprintf("%s holds whole numbers from %.0f to %.0f, so it is taken for a volume; --map %q reads it as the volatility",
		l.Headings[positions[0]].Text, counts[0], counts[len(counts)-1], "vol="+l.Headings[positions[0]].Text)
}

// wholeNumbers reads cells that hold nothing else, in rising order.
func wholeNumbers(cells []*grid.Cell) (numbers []float64, ok bool) {
	b, style := decode.Binding{Kind: models.KindNumber}, layout.AnyStyle()
	for _, cell := range cells {
		x, err := b.Number(cell, style)
		if cell.Kind == grid.Percent || strings.HasSuffix(cell.Text, "%") || err == nil && x != math.Trunc(x) {
			return nil, false
		} else if err == nil {
			numbers = append(numbers, x)
		}
	}
	slices.Sort(numbers)
	return numbers, nearlyAll(len(numbers), len(cells))
}

// couldBePercentages reports whether rising whole numbers are as close together as volatilities are. Volumes span orders of magnitude.
func couldBePercentages(numbers []float64) bool {
	positive := slices.DeleteFunc(slices.Clone(numbers), func(x float64) bool { return x == 0 })
	if 2*len(positive) <= len(numbers) {
		return false
	}
	least, most := positive[0], positive[len(positive)-1]
	return least >= 3 && positive[len(positive)/2] > models.MostVol && most <= min(20*least, 300)
}
