package impact

import (
	"cmp"
	"encoding/json"
	"errors"
	"maps"
	"math"
	"slices"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/pipeline/internal/tabulate"
	"github.com/valuador/valuador/writers"
)

// ofLayout are the settings that change no price.
var ofLayout = []string{"date", "format", "greeks", "csv", "fixed", "language", "extracts", "reporting_currency"}

// NoteSettings lists the settings in which a published day differs from the method under study.
func (s *Study) NoteSettings(published, studied config.Method) error {
	before, beforeErr := byKey(&published)
	after, afterErr := byKey(&studied)
	keys := slices.AppendSeq(slices.Collect(maps.Keys(before)), maps.Keys(after))
	slices.Sort(keys)
	for _, key := range keys {
		c := writers.ImpactSetting{Key: key, Old: shown(before[key]), New: shown(after[key])}
		if c.Old != c.New && !slices.Contains(ofLayout, key) && !slices.Contains(s.Settings, c) {
			s.Settings = append(s.Settings, c)
		}
	}
	return errors.Join(beforeErr, afterErr)
}

func byKey(m *config.Method) (values map[string]json.RawMessage, err error) {
	text, err := json.Marshal(m)
	if err == nil {
		err = json.Unmarshal(text, &values)
	}
	return values, err
}

func shown(value json.RawMessage) string {
	if text := string(value); text != "null" && text != "[]" && text != `""` {
		return text
	}
	return ""
}

// Finish adds up the groups.
func (s *Study) Finish() *writers.Impact {
	groups := slices.SortedFunc(maps.Keys(s.byGroup), func(a, b group) int { // so that sums round the same way each time
		return cmp.Or(cmp.Compare(a.underlying, b.underlying), cmp.Compare(a.product, b.product), cmp.Compare(a.client, b.client))
	})
	by := func(nameOf func(group) string) (list []writers.ImpactSum) {
		sums := map[string]*writers.ImpactSum{}
		for _, g := range groups {
			add(sumFor(sums, nameOf(g)), s.byGroup[g])
		}
		for name, sum := range sums {
			sum.Name = name
			list = append(list, *sum)
		}
		slices.SortFunc(list, func(a, b writers.ImpactSum) int {
			return cmp.Or(b.Lost-a.Lost, cmp.Compare(b.Gross/b.Published, a.Gross/a.Published), cmp.Compare(a.Name, b.Name))
		})
		return list
	}
	s.ByUnderlying = by(func(g group) string { return g.underlying })
	s.ByProduct = by(func(g group) string { return g.product })
	s.ByClient = by(func(g group) string { return g.client })
	for _, day := range s.ByDay {
		add(&s.Total, &day)
	}
	for _, c := range s.largest {
		s.Largest = append(s.Largest, c.ImpactChange)
	}
	return &s.Impact
}

// Print writes a table of the sums and, if there are any, one of the largest changes.
func Print(p *tabulate.Printer, found *writers.Impact) error {
	p.Line("by", "name", "prices", "changed", "lost", "added", "net_change", "gross_change", "net_percent", "gross_percent", "largest_change")
	lines := func(by string, sums ...writers.ImpactSum) {
		for _, s := range sums {
			p.Line(by, s.Name).Number(0, float64(s.Prices), float64(s.Changed), float64(s.Lost), float64(s.Added))
			p.Number(6, s.Net, s.Gross).Number(2, percent(s.Net, s.Published), percent(s.Gross, s.Published)).Number(6, s.Largest)
		}
	}
	lines("all", found.Total)
	lines("underlying", found.ByUnderlying...)
	lines("product", found.ByProduct...)
	lines("client", found.ByClient...)
	lines("day", found.ByDay...)
	if err := p.Flush(); err != nil || len(found.Largest) == 0 {
		return err
	}
	p.Line("date", "id", "underlying", "product", "client", "published", "new", "change", "percent", "input")
	for _, c := range found.Largest {
		p.Line(c.Date.String(), c.ID, c.Underlying, c.Product, c.Client).Number(6, c.Old, c.New, c.New-c.Old).Number(2, percent(c.New-c.Old, c.Old)).Text(c.Input)
	}
	return p.Flush()
}

func percent(part, whole float64) float64 {
	if whole == 0 {
		return math.NaN()
	}
	return 100 * part / math.Abs(whole)
}
