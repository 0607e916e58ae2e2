package readers

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/readers/internal/grid"
	"github.com/valuador/valuador/readers/internal/notation"
)

// condition is one --where. It holds if the cell is one of the values as
// written, or as its column reads them: type=call keeps CE.
type condition struct {
	name    string
	negated bool
	written values

	// at is -1 for a column that no cell gives, and column is NoColumn for a cell that is not read.
	at     int
	column models.Column
	read   []string
}

func parseCondition(text string) (condition, error) {
	name, list, found := strings.Cut(text, "=")
	name, negated := strings.CutSuffix(strings.TrimSpace(name), "!")
	if !found || fold(name) == "" || strings.HasSuffix(name, "<") || strings.HasSuffix(name, ">") {
		return condition{}, fmt.Errorf("--where %s: write HEADER=VALUE or HEADER!=VALUE, with | between alternatives", text)
	}
	texts := strings.Split(strings.TrimPrefix(list, "="), "|")
	for i := range texts {
		texts[i] = grid.Clean(texts[i])
	}
	return condition{name: strings.TrimSpace(name), negated: negated, written: newValues(texts)}, nil
}

// conditionsFor ties each --where to a header of the sheet, or else to a column that its series have.
func (l *layout) conditionsFor(g *leg, given models.ColumnSet) (conditions []condition, err error) {
	for _, text := range l.options.Where {
		c, err := parseCondition(text)
		if err != nil {
			return nil, err
		}
		c.at = slices.IndexFunc(l.headings, func(h heading) bool { return h.key == fold(c.name) && (h.side == "" || h.side == g.side) })
		if c.at < 0 {
			c.at = slices.IndexFunc(l.headings, func(h heading) bool { return h.key == fold(c.name) })
		}
		named, _ := columnCalled(c.name)
		bound := slices.IndexFunc(g.bindings, func(b binding) bool { return b.at == c.at || c.at < 0 && b.column == named })
		switch {
		case bound >= 0:
			c.at, c.column = g.bindings[bound].at, g.bindings[bound].column
		case c.at >= 0:
			l.wanted = append(l.wanted, c.at)
		case given.Has(named):
			c.column = named
		default:
			return nil, fmt.Errorf("--where %s: no header is called %s. The headers are %s", text, c.name, listed(titlesOf(l.headings)))
		}
		if err := c.readValues(l.options); err != nil {
			return nil, fmt.Errorf("--where %s: %w", text, err)
		}
		conditions = append(conditions, c)
	}
	return conditions, nil
}

// readValues reads the values as the column would. A choice may be none of its own, such as FUT for a type.
func (c *condition) readValues(o *Options) error {
	if c.column == models.NoColumn {
		return nil
	}
	b := seriesWords.bind(int(c.column), &Options{})
	for _, value := range c.written {
		var s models.Series
		if err := b.set(&s, &grid.Cell{Text: value.Text}, o.typedStyle()); err == nil {
			c.read = append(c.read, s.Format(c.column))
		} else if b.kind == models.KindDate {
			return err
		}
	}
	return nil
}

func (c *condition) holds(cells []grid.Cell, s *models.Series, style *notation.Style) bool {
	found := c.at >= 0 && c.written.has(cellAt(cells, c.at), style)
	if !found && c.column != models.NoColumn && s.Has(c.column) {
		value := s.Format(c.column)
		found = slices.ContainsFunc(c.read, func(wanted string) bool { return strings.EqualFold(wanted, value) })
	}
	return found != c.negated
}

// values are texts that a user gave, to be recognised in any case, and as numbers in any notation.
type values []grid.Cell

func newValues(texts []string) (list values) {
	for _, text := range texts {
		value := grid.Cell{Text: text}
		if x, err := strconv.ParseFloat(text, 64); err == nil {
			value.Kind, value.Number = grid.Number, x
		}
		list = append(list, value)
	}
	return list
}

func (list values) has(cell *grid.Cell, style *notation.Style) bool {
	for _, value := range list {
		switch {
		case cell.Kind == grid.Number || cell.Kind == grid.Percent:
			if value.Kind == grid.Number && value.Number == cell.Number {
				return true
			}
		case strings.EqualFold(value.Text, cell.String()):
			return true
		case value.Kind == grid.Number && cell.Kind == grid.Text:
			if x, err := style.Number(strings.TrimSuffix(cell.Text, "%"), notation.Amount); err == nil && x == value.Number {
				return true
			}
		}
	}
	return false
}
