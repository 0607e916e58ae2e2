package readers

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
)

const (
	spotPrice = marketOwn + iota
	spotPrevious
	spotYield
	spotCurve
	spotForeignCurve
)

var spotsTable = &marketTable{
	spec: TableSpec{Name: "spots", Aliases: []string{"spot", "precios", "subyacentes"}, Fields: []Field{
		marketName: requiredField(underlyingField), marketDate: asOfField,
		spotPrice:        requiredField(fieldOf(models.ColSpot, "price", "precio", "close", "cierre", "precio de cierre")),
		spotPrevious:     fieldOf(models.ColPreviousSpot, "previous close", "cierre anterior"),
		spotYield:        fieldOf(models.ColYield),
		spotCurve:        {Name: "curve", Aliases: []string{"curva"}, Kind: models.KindText},
		spotForeignCurve: {Name: "foreign_curve", Aliases: []string{"curva extranjera", "curva foránea"}, Kind: models.KindText},
	}},
	dated: true,
	read: func(r *marketReader, s *marketSheet) error {
		s.heedPercent("yield", 1, spotYield)
		return s.each(r.readSpot)
	},
}

func (r *marketReader) readSpot(at marketRow) {
	price, ok := at.number(spotPrice)
	if !ok {
		at.skip()
		return
	}
	spot := market.Spot{Price: price, Curve: at.curve(spotCurve), ForeignCurve: at.curve(spotForeignCurve)}
	spot.Previous, spot.HasPrevious = at.number(spotPrevious)
	spot.Yield, spot.HasYield = at.fraction(spotYield, "yield", 1)
	if spot.Yield != 0 && spot.ForeignCurve != "" {
		at.failf(spotYield, "the row also has the foreign curve %s, which gives the yield. Clear one of them", spot.ForeignCurve)
	}
	r.spots.add(at, at.underlying(), struct{}{}, spot)
}

func (r *marketReader) buildSpots(data *market.Data) error {
	rows, err := r.spots.settle(r, data, "spot, yield or curve")
	data.Spots = make(map[string]market.Spot, len(rows))
	for _, e := range rows {
		e.value.Place = e.place()
		data.Spots[e.name] = e.value
	}
	return err
}

const (
	curveDays = marketOwn + iota
	curveRate
)

var curveField = Field{Name: "curve", Aliases: []string{"curva", "currency", "moneda"}, Kind: models.KindText}

var curvesTable = &marketTable{
	spec: TableSpec{Name: "curves", Aliases: []string{"curve", "curvas", "curva"}, Fields: []Field{
		marketName: requiredField(curveField), marketDate: asOfField,
		curveDays: requiredField(fieldOf(models.ColDays, "tenor", "term")),
		curveRate: requiredField(fieldOf(models.ColRate, "zero rate", "tasa cero")),
	}},
	dated: true,
	read: func(r *marketReader, s *marketSheet) error {
		s.heedPercent("rate", 1, curveRate)
		return s.each(r.readCurvePoint)
	},
}

func (r *marketReader) readCurvePoint(at marketRow) {
	days, given := at.amount(curveDays)
	rate, ok := at.fraction(curveRate, "rate", rateLimit(days))
	if !ok {
		at.skip()
		return
	}
	if at.need(curveDays, given); rate*days/360 <= -1 {
		at.failf(curveRate, "%v loses more than everything in %v days. Correct it", rate, days)
	}
	r.curves.add(at, market.Key(at.name("")), days, rate)
}

// rateLimit is 100%, or over decades, where an honest simple rate passes that, 15% compounded.
func rateLimit(days float64) float64 {
	years := max(days/360, 1)
	return max(1, math.Expm1(0.15*years)/years)
}

func (r *marketReader) buildCurves(data *market.Data) error {
	rows, err := r.curves.settle(r, data, "rate at the same days")
	slices.SortStableFunc(rows, func(a, b marketEntry[float64, float64]) int { return cmp.Compare(a.key, b.key) })
	data.Curves = map[string]*market.Curve{}
	for _, e := range rows {
		if data.Curves[e.name] == nil {
			data.Curves[e.name] = &market.Curve{Name: e.name}
		}
		c := data.Curves[e.name]
		c.Days, c.Rates = append(c.Days, e.key), append(c.Rates, e.value)
	}
	return err
}

const dividendAmount = marketOwn

var dividendsTable = &marketTable{
	spec: TableSpec{Name: "dividends", Aliases: []string{"dividendos"}, Fields: []Field{
		marketName: requiredField(underlyingField),
		marketDate: {Name: "ex_date", Kind: models.KindDate, Required: true,
			Aliases: []string{"ex-dividend date", "fecha ex", "fecha ex-dividendo", "fecha ex-cupón", "fecha ex-derecho", "ex-div date", "ex fecha"}},
		dividendAmount: {Name: "amount", Aliases: []string{"dividend", "monto", "importe", "dividendo"}, Kind: models.KindNumber, Required: true},
	}},
	read: func(r *marketReader, s *marketSheet) error {
		return s.each(func(at marketRow) {
			exDate := at.date(marketDate)
			amount, ok := at.amount(dividendAmount)
			if exDate == 0 && amount == 0 { // an underlying that pays none
				at.skip()
				return
			}
			at.need(marketDate, exDate != 0)
			at.need(dividendAmount, ok)
			r.dividends.add(at, at.underlying(), exDate, amount)
		})
	},
}

func sortByDate(rows marketRows[models.Date, float64]) {
	slices.SortStableFunc(rows, func(a, b marketEntry[models.Date, float64]) int {
		return cmp.Or(cmp.Compare(a.name, b.name), cmp.Compare(a.key, b.key))
	})
}

// buildDividends refuses even an exact repeat, which could be a second payment as well as a mistake.
func (r *marketReader) buildDividends(data *market.Data) error {
	sortByDate(r.dividends)
	data.Dividends = map[string][]models.Dividend{}
	var strays []string
	for i, e := range r.dividends {
		if before := r.dividends[max(i-1, 0)]; i > 0 && before.name == e.name && before.key == e.key {
			return fmt.Errorf("%s: %s already has a dividend on %s, in %s. Remove one, or add the two up in one row", e.place(), e.name, e.key, before.place())
		}
		if _, known := data.Spots[e.name]; !known && len(data.Spots) > 0 && data.Dividends[e.name] == nil {
			strays = append(strays, e.name)
		}
		data.Dividends[e.name] = append(data.Dividends[e.name], models.Dividend{ExDate: e.key, Amount: e.value})
	}
	if strays != nil { // a misspelt name would leave its series without their dividends
		r.notef("the dividends table names underlyings that the spots table lacks; check their spelling: %s", listed(strays))
	}
	return nil
}

const (
	overridePrice = marketOwn + iota
	overrideReason
)

var overridesTable = &marketTable{
	spec: TableSpec{Name: "overrides", Aliases: []string{"override", "ajustes", "precios manuales"}, Fields: []Field{
		marketName: requiredField(fieldOf(models.ColID)), marketDate: asOfField,
		overridePrice:  {Name: "price", Aliases: []string{"precio"}, Kind: models.KindNumber, Required: true},
		overrideReason: {Name: "reason", Aliases: []string{"motivo", "razón", "justificación"}, Kind: models.KindText, Required: true},
	}},
	dated: true,
	read: func(r *marketReader, s *marketSheet) error {
		return s.each(func(at marketRow) {
			price, ok := at.amount(overridePrice)
			reason := at.text(overrideReason)
			at.need(overridePrice, ok)
			at.need(overrideReason, reason != "")
			r.overrides.add(at, at.name(""), struct{}{}, market.Override{Price: price, Reason: reason})
		})
	},
}

// buildOverrides leaves out those of other days: a price set by hand is good for its day alone.
func (r *marketReader) buildOverrides(data *market.Data) error {
	all := len(r.overrides)
	r.overrides = slices.DeleteFunc(r.overrides, func(e marketEntry[struct{}, market.Override]) bool {
		return e.day != 0 && e.day != r.options.Date
	})
	if others := all - len(r.overrides); others > 0 {
		r.notef("overrides of other days are not applied (%d in all)", others)
	}
	rows, err := r.overrides.settle(r, data, "price or reason")
	data.Overrides = make(map[string]market.Override, len(rows))
	for _, e := range rows {
		data.Overrides[e.name] = e.value
	}
	return err
}

const (
	correlationWith = marketOwn + iota
	correlationValue
)

// correlationsTable is a row for each pair, or a matrix with a column for each underlying.
var correlationsTable = &marketTable{
	spec: TableSpec{Name: "correlations", Aliases: []string{"correlation", "correlaciones"}, Others: models.KindFraction, Fields: []Field{
		marketName: requiredField(fieldOf(models.ColUnderlying, "underlying1", "subyacente1")), marketDate: asOfField,
		correlationWith: fieldOf(models.ColUnderlying2), correlationValue: fieldOf(models.ColCorrelation),
	}},
	dated: true,
	lacks: func(t *Table) string {
		if t.Has(correlationWith) && t.Has(correlationValue) || isMatrix(t) {
			return ""
		}
		return "underlying2 and correlation, or a column for each underlying"
	},
	read: func(r *marketReader, s *marketSheet) error {
		if s.Has(correlationWith) && s.Has(correlationValue) {
			s.heedPercent("correlation", 1, correlationValue)
			return s.each(func(at marketRow) {
				at.need(correlationWith, at.text(correlationWith) != "")
				r.readCorrelation(at, at.text(correlationWith), correlationValue)
			})
		}
		s.wide = s.Others()
		s.heedPercent("correlation", 1, s.wide...)
		return s.each(func(at marketRow) {
			for _, f := range s.wide {
				r.readCorrelation(at, s.Header(f), f)
			}
		})
	},
}

// isMatrix reports whether the first row's underlying also heads a column.
func isMatrix(t *Table) bool {
	return t.Len() > 0 && slices.ContainsFunc(t.Others(), func(f int) bool { return SameName(t.Header(f), t.Text(0, marketName)) })
}

func (r *marketReader) readCorrelation(at marketRow, with string, field int) {
	correlation, ok := at.fraction(field, "correlation", 1)
	if !ok {
		return
	}
	a, b := at.underlying(), market.Key(with)
	if a == b && math.Abs(correlation-1) > 1e-9 {
		at.failf(field, "%v cannot be the correlation of %s with itself. Correct the row", correlation, a)
	}
	r.correlations.add(at, min(a, b)+" with "+max(a, b), market.PairOf(a, b), correlation)
}

func (r *marketReader) buildCorrelations(data *market.Data) error {
	rows, err := r.correlations.settle(r, data, "correlation")
	data.Correlations = make(map[market.Pair]float64, len(rows))
	for _, e := range rows {
		data.Correlations[e.key] = e.value
	}
	return err
}
