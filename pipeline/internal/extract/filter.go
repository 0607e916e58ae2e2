// Package extract decides which series are in a client's extract.
//
// A filter can only name what is let in. So a column that is lost or a cell that
// is empty leaves a series out, and never shows it to the wrong client.
package extract

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/models"
)

// Filter holds for a row that meets all the conditions of any one of its groups.
type Filter [][]condition

// condition holds if a column has one of some values.
type condition struct {
	// column is NoColumn for the name of the row's file.
	column models.Column
	// exact has the values with no *, as fold leaves them. pattern has the others, and may be nil.
	exact   map[string]bool
	pattern *regexp.Regexp
}

const fileKey = "file"

// New reads an extract's include.
func New(include []config.Pairs) (Filter, error) {
	filter := make(Filter, len(include))
	for i, pairs := range include {
		for _, pair := range pairs {
			c, err := parse(pair)
			if err != nil {
				return nil, fmt.Errorf("include: %w", err)
			}
			filter[i] = append(filter[i], c)
		}
	}
	return filter, nil
}

func parse(pair string) (c condition, err error) {
	name, values, _ := strings.Cut(pair, "=")
	if c.column, err = columnNamed(strings.TrimSpace(name)); err != nil {
		return c, err
	}
	c.exact = map[string]bool{}
	var patterns []string
	for value := range strings.SplitSeq(values, "|") {
		value = strings.TrimSpace(value)
		if strings.Contains(value, "*") {
			patterns = append(patterns, strings.ReplaceAll(regexp.QuoteMeta(c.fold(value)), `\*`, ".*"))
			continue
		}
		if err := c.checkValue(value); err != nil {
			return c, fmt.Errorf("%s: %w", name, err)
		}
		c.exact[c.fold(value)] = true
	}
	if patterns != nil {
		c.pattern, err = regexp.Compile("(?s)^(?:" + strings.Join(patterns, "|") + ")$")
	}
	return c, err
}

func columnNamed(name string) (models.Column, error) {
	if column, ok := models.ColumnNamed(name); ok || name == fileKey {
		return column, nil
	}
	return models.NoColumn, fmt.Errorf("%q is not a column. Use file, or one that valuador columns lists, such as client, id, tv or underlying", name)
}

func (c *condition) checkValue(value string) error {
	var choices []string
	for _, choice := range c.column.Spec().Choices {
		choices = append(choices, choice.Name)
	}
	switch {
	case value == "":
		return fmt.Errorf("an empty value would let in every series of a file that has lost the column. Choose them by %s, tv or id", fileKey)
	case c.column.Spec().Kind == models.KindChoice && !slices.Contains(choices, strings.ToLower(value)):
		return fmt.Errorf("%q is not one of %s", value, strings.Join(choices, ", "))
	}
	return nil
}

// fold makes a value's case uniform, except for an id, since two ids may differ by case alone.
func (c *condition) fold(value string) string {
	if c.column == models.ColID {
		return value
	}
	return strings.ToUpper(value)
}

// Holds reports whether a resolved row is in the extract.
func (f Filter) Holds(row *models.Row) bool {
	// A fault of the whole row, such as a missing separator, leaves it in doubt which cell is which.
	if v := &row.Valuation; v.Rejected() && v.Code() == models.BadValue && v.Fault.Column == models.NoColumn {
		return false
	}
	return slices.ContainsFunc(f, func(group []condition) bool {
		return !slices.ContainsFunc(group, func(c condition) bool { return !c.holds(row) })
	})
}

func (c *condition) holds(row *models.Row) bool {
	value := c.fold(c.valueIn(row))
	return c.exact[value] || value != "" && c.pattern != nil && c.pattern.MatchString(value)
}

// valueIn is the row's value in the condition's column, as the vector would show it, defaults included.
func (c *condition) valueIn(row *models.Row) string {
	switch s := &row.Series; c.column {
	case models.NoColumn:
		return cmp.Or(row.Place.Source, new(models.Source)).File
	case models.ColStyle:
		return s.Style
	case models.ColProduct:
		return s.Product
	case models.ColCurrency:
		return cmp.Or(s.Currency, models.HomeCurrency)
	case models.ColExpiry:
		return s.ExpiryDate().String()
	default:
		return s.Format(c.column)
	}
}
