package readers

import (
	"fmt"
	"slices"
	"strings"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/readers/internal/grid"
)

// choice is the name of the choice that text spells, or empty. The usual spellings are found without allocating.
func (b *binding) choice(text string) string {
	for i := range b.choices {
		if b.choices[i].Name == text {
			return b.choices[i].Name
		}
	}
	if name := b.choiceWhere(func(spelling string) bool { return strings.EqualFold(spelling, text) }); name != "" || len(text) > longestTitle || text[0] == '-' {
		return name
	}
	key := fold(text)
	return b.choiceWhere(func(spelling string) bool { return foldedChoices[spelling] == key })
}

func (b *binding) choiceWhere(spelt func(string) bool) string {
	for i := range b.choices {
		if c := &b.choices[i]; spelt(c.Name) || slices.ContainsFunc(c.Aliases, spelt) {
			return c.Name
		}
	}
	return ""
}

var foldedChoices = func() map[string]string {
	folded := map[string]string{}
	for c := range models.Columns() {
		for _, choice := range c.Spec().Choices {
			for _, spelling := range slices.Concat(choice.Aliases, []string{choice.Name}) {
				folded[spelling] = fold(spelling)
			}
		}
	}
	return folded
}()

func (b *binding) notAChoice(cell *grid.Cell) error {
	var names []string
	for _, c := range b.choices {
		names = append(names, c.Name)
	}
	fix := "Correct it."
	if nearest := models.Nearest(shortened(cell.String()), names); nearest != "" {
		fix = "Did you mean " + nearest + "?"
	} else if b.column == models.ColType {
		fix = "Correct it or, if the row is not an option, filter it out with --where."
	} else if b.kind == models.KindSchedule {
		fix = "Correct it, or list the dates."
	}
	return refuse(cell, fmt.Errorf("is not one of %s. %s", strings.Join(names, ", "), fix))
}
