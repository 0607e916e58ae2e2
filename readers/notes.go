package readers

import (
	"regexp"
	"slices"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/readers/internal/grid"
	"github.com/valuador/valuador/readers/internal/notation"
)

var (
	noteLabel = regexp.MustCompile(`^(?i:(sub|grand? )?total(es|s)?|suma?|promedio|average|not[ae]s?|fuentes?|sources?|fin|end|eof|registros|disclaimer|confiden[ct]ial|generado|generated)(:| |$)|^(#|\*+|//|--) |^©|^` + "```")
	prose     = regexp.MustCompile(`(^[*#(]*|\s)\pL{2,}[,.]?\s+\pL{2,}([\s,.:]|$)|^[\pL ]{3,}:(\s|$)`)
)

// anyStyle reads a cell if any file could mean something by it.
func anyStyle() *notation.Style { return notation.NewStyle(&notation.Tally{}, &notation.Tally{}) }

// chooseTypical keeps the first row that has a value.
func (l *layout) chooseTypical() {
	style := anyStyle()
	at := slices.IndexFunc(l.sample, func(cells []grid.Cell) bool {
		return slices.ContainsFunc(l.bindings, func(b binding) bool { return b.isValue(cellAt(cells, b.at), style) })
	})
	if len(l.sample) > 0 {
		l.typical = l.sample[max(at, 0)]
	}
	l.spelledOut = slices.ContainsFunc(l.bindings, func(b binding) bool {
		return (!l.series || b.column == models.ColStrike) && b.isValue(cellAt(l.typical, b.at), style)
	})
}

// lacksValues reports whether a record is short of cells, with no value and no option's symbol, in a table whose rows need one.
func (l *layout) lacksValues(cells []grid.Cell) bool {
	if !l.spelledOut || filled(cells) >= filled(l.typical) {
		return false
	}
	style := anyStyle()
	return !slices.ContainsFunc(l.bindings, func(b binding) bool {
		cell := cellAt(cells, b.at)
		return cell.Kind == grid.Error || market.IsSymbol(cell.Text) || b.isValue(cell, style)
	})
}

// isNote reports whether a record is plainly not data: prose with no value in
// any column, or totals under a label with none of a row's terms.
func (l *layout) isNote(cells []grid.Cell) bool {
	first := slices.IndexFunc(cells, func(cell grid.Cell) bool { return !cell.Empty() })
	if first < 0 {
		return true
	}
	labelled := noteLabel.MatchString(cells[first].Text)
	if !labelled && (!prose.MatchString(cells[first].Text) || prose.MatchString(cellAt(l.typical, first).Text) || filled(cells) > max(2, filled(l.typical)/2)) {
		return false
	}
	style, hasNumber, lacksTerm := anyStyle(), false, false
	for _, b := range l.bindings {
		cell := cellAt(cells, b.at)
		if b.isValue(cell, style) {
			if hasNumber = true; !b.isNumber() {
				return false
			}
		}
		lacksTerm = lacksTerm || b.lacksTerm(cell) && !cellAt(l.typical, b.at).Empty()
	}
	return !hasNumber || labelled && lacksTerm
}

// lacksTerm reports whether a cell that is no value leaves a row without one of
// its terms. TOTAL can be an underlying, but not the name of a series.
func (b *binding) lacksTerm(cell *grid.Cell) bool {
	switch {
	case b.column == models.ColID || b.column == models.ColSymbol:
		return cell.Empty() || SameName(cell.Text, "total") || SameName(cell.Text, "totales")
	case b.kind == models.KindText:
		return cell.Empty()
	}
	return b.kind == models.KindChoice || b.kind == models.KindDate
}
