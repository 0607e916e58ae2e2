package readers

import (
	"fmt"
	"slices"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/readers/internal/grid"
)

// plan is all that is decided about a sheet of series before its rows are read.
type plan struct {
	*layout
	// legs has one series for each record, or a chain's two.
	legs    []*leg
	columns models.ColumnSet
}

// leg reads one series from a record.
type leg struct {
	// side is a chain's, else empty.
	side       string
	source     models.Source
	bindings   []binding
	conditions []condition
	// sharesID says that the id is the other leg's too.
	sharesID bool
	// vectorVol is the vol of a vector that is read back, which for bachelier is normal_vol.
	vectorVol *binding
}

func newPlan(l *layout, set models.ColumnSet) (p *plan, err error) {
	var groups []grid.Cell
	if len(l.above) > 0 {
		groups = l.above[len(l.above)-1]
	}
	l.headings = l.withSides(l.headings, groups)
	priceTitles(l.headings, l.sample)
	p = &plan{layout: l, legs: []*leg{{}}, columns: set}
	if slices.ContainsFunc(l.headings, func(h heading) bool { return h.side != "" }) {
		p.legs = []*leg{{side: models.Call}, {side: models.Put}}
		p.columns.Add(models.ColType)
	}
	for _, g := range p.legs {
		if legErr := p.bindLeg(g); legErr != nil {
			err = fmt.Errorf("%s: %w", l, legErr)
		}
	}
	return p, err
}

func (p *plan) bindLeg(g *leg) (err error) {
	g.bindings, err = p.match(p.headings, g.side)
	if g.side != "" {
		g.bindings = settleLeg(g.bindings, p.headings, p.options)
	}
	p.use(g.bindings)
	g.source = models.Source{File: p.Name, Sheet: p.sheet.Name}
	for _, b := range g.bindings {
		p.columns.Add(b.column)
		g.source.Headers[b.column] = p.headings[b.at].text
		g.sharesID = g.sharesID || b.column == models.ColID && g.side != "" && p.headings[b.at].side == ""
	}
	return err
}

// finish adds what matters only once the sheet is known to hold series.
func (p *plan) finish() (err error) {
	for _, g := range p.legs {
		if g.conditions, err = p.conditionsFor(g, p.columns); err != nil {
			return fmt.Errorf("%s: %w", p.layout, err)
		}
		if at := indexOfColumn(g.bindings, models.ColVol); at >= 0 && p.has(models.ColPublishedPrice) && !p.has(models.ColNormalVol) {
			g.vectorVol = new(g.bindings[at])
			g.bindings = slices.Delete(g.bindings, at, at+1)
			g.source.Headers[models.ColNormalVol] = g.source.Headers[models.ColVol]
			p.columns.Add(models.ColNormalVol)
		}
	}
	return nil
}

// has reports whether the sheet itself has a header for the column.
func (p *plan) has(c models.Column) bool { return indexOfColumn(p.bindings, c) >= 0 }

// How sure it is that a sheet holds series. A workbook's surest sheets are read.
const (
	notSeries = iota
	maybeSeries
	likelySeries
	surelySeries
)

func (p *plan) grade() int {
	matched, named := p.likeness.matched, p.has(models.ColID) || p.has(models.ColSymbol)
	typed := p.has(models.ColType) || p.has(models.ColProduct) || len(p.legs) > 1
	switch {
	case matched == 0 || matched == 1 && !named && !typed && !p.has(models.ColStrike) && p.likeness.filled > 1 || !p.likeness.worded && matched < 3 && !named:
		return notSeries
	case typed && p.has(models.ColStrike) && (named || tableCalled(p.sheet.Name) != volsTable):
		return surelySeries
	case p.sheet.Name != "" && tableCalled(p.sheet.Name) != nil:
		return maybeSeries
	case typed && matched >= 3, p.has(models.ColSymbol) && !p.has(models.ColSpot), named && p.has(models.ColStrike):
		return surelySeries
	case named, p.has(models.ColStrike):
		return likelySeries
	}
	return maybeSeries
}

// results are the columns that a vector has beyond its inputs.
var results = newVocabulary([]Field{{Aliases: []string{
	"precio sucio", "dirty_price", "intereses acumulados", "accrued_interest", "estado", "status", "código", "code", "mensaje", "message",
	"delta", "gamma", "vega", "theta", "rho", "rho dividendo", "rho_yield", "error estándar", "std_error",
}}})

// ignored lists the headers that nothing reads and that the user has not dismissed.
func (p *plan) ignored() (titles []string) {
	for at, h := range p.headings {
		_, isResult := results.find(h)
		field, known := p.find(h)
		dismissed := known && slices.Contains(p.mapped[field], "")
		if h.text != "" && !slices.Contains(p.wanted, at) && !dismissed && (!isResult || !p.has(models.ColPublishedPrice)) {
			titles = append(titles, h.text)
		}
	}
	return titles
}
