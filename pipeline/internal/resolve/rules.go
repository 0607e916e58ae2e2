package resolve

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/readers"
)

// selectorColumns are the columns by which a rule can choose series, in order of precedence.
var selectorColumns = [...]models.Column{models.ColUnderlying, models.ColTV, models.ColProduct, models.ColStyle}

// selectors holds a value for each of selectorColumns. In a rule, an empty one matches anything.
type selectors [len(selectorColumns)]string

func selectorsOf(s *models.Series) selectors {
	return selectors{s.Underlying, s.TV, s.Product, s.Style}
}

// or fills the empty values from other.
func (s selectors) or(other selectors) selectors {
	for i := range s {
		s[i] = cmp.Or(s[i], other[i])
	}
	return s
}

type rule struct {
	title string
	when  selectors
	// sets is the rule's columns. A series that has another model gets
	// setsForOthers, since steps and nodes mean something else to each model.
	sets, setsForOthers models.Series
}

// rules holds the rules in force, in order of precedence.
type rules struct {
	all []*rule
	// classifying are the rules that set a selector column. They are applied first, so that other rules can choose by it.
	classifying []*rule
}

func newRules(filed []config.Rule, date models.Date, o *readers.Options) (rules, error) {
	var rs rules
	for i, f := range filed {
		r, err := newRule(f, i+1, o)
		if err != nil {
			return rs, fmt.Errorf("rules, item %d: %w", i+1, err)
		}
		replaces := func(later config.Rule) bool { return later.From > f.From && later.From <= date && later.SameSeries(f) }
		if f.From <= date && !slices.ContainsFunc(filed, replaces) {
			rs.all = append(rs.all, r)
		}
	}
	slices.SortStableFunc(rs.all, func(a, b *rule) int { return b.precedence() - a.precedence() })
	for _, r := range rs.all {
		if selectorsOf(&r.sets) != (selectors{}) {
			rs.classifying = append(rs.classifying, r)
		}
	}
	return rs, nil
}

func newRule(f config.Rule, number int, o *readers.Options) (r *rule, err error) {
	r = &rule{when: selectors{f.Underlying, f.TV, f.Product, f.Style}}
	r.title = r.describe(f, number)
	if r.sets, err = readers.ParseCells(f.Set, o); err != nil {
		return nil, err
	}
	if fault := r.sets.CheckRanges(); fault != nil {
		return nil, fmt.Errorf("%s: %w", fault.Column, fault)
	}
	if err := checkModel(&r.sets); err != nil {
		return nil, err
	}
	for i, c := range selectorColumns {
		if r.when[i] != "" && r.sets.Has(c) {
			return nil, fmt.Errorf("it both chooses series by %s and sets it. Remove one", c)
		}
	}
	if r.sets.Has(models.ColID) || r.sets.Has(models.ColSymbol) {
		return nil, fmt.Errorf("%s and %s belong to one series, and a rule cannot set them. Remove them", models.ColID, models.ColSymbol)
	}
	r.setsForOthers = r.sets
	r.setsForOthers.Given.Remove(models.ColSteps, models.ColNodes)
	return r, nil
}

// checkModel finds a misspelt model on the day that it is filed, not on the day that its rule comes into force.
func checkModel(sets *models.Series) error {
	name := sets.ModelName()
	for _, p := range models.Products() {
		if name == "" || name == models.Auto || slices.ContainsFunc(p.Models, func(m *models.Model) bool { return m.Name == name }) {
			return nil
		}
	}
	return fmt.Errorf("%q is not a model. Run valuador models for the list", sets.Model)
}

// describe is the rule as explain shows it: `rule 2 "Shares" (tv OA, from 2026-01-02)`.
func (r *rule) describe(f config.Rule, number int) string {
	title := fmt.Sprint("rule ", number)
	if f.Name != "" {
		title += ` "` + f.Name + `"`
	}
	var terms []string
	for i, value := range r.when {
		if value != "" {
			terms = append(terms, selectorColumns[i].String()+" "+value)
		}
	}
	if terms == nil {
		terms = []string{"every series"}
	}
	if f.From != 0 {
		terms = append(terms, "from "+f.From.String())
	}
	return title + " (" + strings.Join(terms, ", ") + ")"
}

// precedence ranks a rule that names the underlying above all that do not, and so on down the selectors.
func (r *rule) precedence() (rank int) {
	for _, value := range r.when {
		if rank *= 2; value != "" {
			rank++
		}
	}
	return rank
}

func (r *rule) matches(s *selectors) bool {
	for i, value := range &r.when {
		if value != "" && !strings.EqualFold(value, s[i]) {
			return false
		}
	}
	return true
}

// columnsFor returns the values that the rule sets for a series.
func (r *rule) columnsFor(s *models.Series) *models.Series {
	if r.sets.Model != "" && s.Model != "" && s.ModelName() != r.sets.ModelName() {
		return &r.setsForOthers
	}
	return &r.sets
}

// apply fills the series from every rule that matches it. Its class may be nil.
func (rs *rules) apply(s *models.Series, class *class) {
	if len(rs.all) == 0 {
		return
	}
	defaults := selectors{"", "", models.Vanilla, models.European}
	if class != nil {
		defaults = selectorsOf(&class.defaults).or(defaults)
	}
	key := selectorsOf(s).or(defaults)
	for _, r := range rs.classifying {
		if r.matches(&key) {
			for i, value := range selectorsOf(&r.sets) {
				if c := selectorColumns[i]; value != "" && !s.Has(c) {
					s.SetText(c, value, models.FromRule)
					key[i] = value
				}
			}
		}
	}
	for _, r := range rs.all {
		if r.matches(&key) {
			s.Fill(r.columnsFor(s), models.FromRule)
		}
	}
}

// source is the rule that gave a resolved series one of its columns.
func (rs *rules) source(s *models.Series, c models.Column) string {
	key := selectorsOf(s)
	for _, r := range rs.all {
		if sets := r.columnsFor(s); r.matches(&key) && sets.Format(c) == s.Format(c) {
			return r.title
		}
	}
	return ""
}
