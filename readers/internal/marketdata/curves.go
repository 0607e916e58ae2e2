package marketdata

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/readers/internal/decode"
	"github.com/valuador/valuador/readers/internal/header"
	"github.com/valuador/valuador/readers/internal/layout"
	"github.com/valuador/valuador/readers/internal/table"
)

const (
	curveDays = firstOwnField + iota
	curveRate
)

var curveField = header.Field{Name: "curve", Aliases: []string{"curva", "currency", "moneda"}, Kind: models.KindText}

var curvesTable = &Definition{
	spec: table.Spec{Name: "curves", Aliases: []string{"curve", "curvas", "curva"}, Fields: []header.Field{
		fieldName: required(curveField), fieldDate: asOfField,
		curveDays: required(columnField(models.ColDays, "tenor", "term")),
		curveRate: required(columnField(models.ColRate, "zero rate", "tasa cero")),
	}},
	dated: true,
	read: func(s *sheet) {
		s.applyPercent(models.ColRate, 1, curveRate)
		s.each(readCurvePoint)
	},
	build: buildCurves,
}

func readCurvePoint(at row) {
	days, given := at.amount(curveDays)
	rate, ok := at.fraction(curveRate, models.ColRate, rateLimit(days))
	if !ok {
		at.skip()
		return
	}
	if at.need(curveDays, given); rate*days/360 <= -1 {
		at.failf(curveRate, "%v loses more than everything in %v days. Correct it", rate, days)
	}
	at.sheet.curves.add(at, market.Key(at.name("")), days, rate)
}

// rateLimit is the highest simple rate that is believed: 100% or, over decades, the equivalent of 15% compounded.
func rateLimit(days float64) float64 {
	years := max(days/360, 1)
	return max(1, math.Expm1(0.15*years)/years)
}

func buildCurves(r *reader) {
	r.data.Curves = map[string]*market.Curve{}
	for _, e := range sorted(r.curves.current(r, "rate at the same days")) {
		if r.data.Curves[e.name] == nil {
			r.data.Curves[e.name] = &market.Curve{Name: e.name}
		}
		c := r.data.Curves[e.name]
		c.Days, c.Rates = append(c.Days, e.key), append(c.Rates, e.value)
	}
}

// Quotes is a file of interest rates by term. It mirrors readers.Quotes.
type Quotes struct {
	market.Curve
	Date       models.Date
	Swaps      bool
	Notes      []string
	Currencies []CurrencyQuote
}

// CurrencyQuote is a Pair's forward points for a Tenor, or its spot if that is empty.
type CurrencyQuote struct {
	Pair, Tenor string
	Value       float64
}

const (
	quoteTerm = firstOwnField + iota
	quoteRate
)

var (
	swapWords = regexp.MustCompile(`(?i)tenor|swap|par`)

	ratesTable = &Definition{dated: true, spec: table.Spec{Name: "quotes", Aliases: []string{"swaps", "curves"}, Fields: []header.Field{
		fieldName: curveField, fieldDate: asOfField,
		quoteTerm: {Name: "days", Aliases: []string{"días", "plazo", "term", "tenor", "swap"}, Kind: models.KindText, Required: true},
		quoteRate: required(columnField(models.ColRate, "zero rate", "tasa cero", "swap rate", "par rate", "par", "tasa swap", "tasa par")),
	}}}

	valmerTable = &Definition{spec: table.Spec{Name: "quotes", Headerless: true, Fields: []header.Field{
		{Name: "instrument", Kind: models.KindText, Required: true}, {Name: "quote", Kind: models.KindNumber, Required: true},
	}}}
	valmerCurrency = regexp.MustCompile(`(?i)^FX\.([A-Z]{3}\.[A-Z]{3})(?:\.(\w+))?$`)
	// valmerSwap leaves out the basis swaps against SOFR that share the file.
	valmerSwap = regexp.MustCompile(`(?i)^Swap\.(\w+)\.MXN\.FTIIE\.1D/28D\b`)
)

// ReadQuotes reads one curve's quotes, from a table of days or tenor and rate, or from Valmer's list of instruments.
func ReadQuotes(in layout.Input, curve string, o *decode.Options) (*Quotes, error) {
	r, q := &reader{options: o}, new(Quotes)
	s, err := r.open(source{def: ratesTable, in: in, sheet: o.Sheet})
	if err == nil {
		q.Swaps = swapWords.MatchString(s.Header(quoteTerm) + " " + s.Header(quoteRate))
		readQuotes(s, curve)
	} else if errors.Is(err, table.ErrNoTable) {
		q.Swaps, err = true, r.readValmer(in, q)
	}
	r.keep(err)
	if buildCurves(r); r.err != nil {
		return nil, r.err
	}
	c := r.data.Curves[market.Key(curve)]
	if len(r.data.Curves) == 1 {
		c = r.data.Curves[r.curves[0].name]
	}
	if c == nil {
		return nil, fmt.Errorf("%s: it has no rates for the curve %s. Check the file, or pass --name", in.Name, curve)
	}
	for _, e := range r.curves {
		if e.name == c.Name && e.day != 0 && (q.Date == 0 || isNearer(e.day, q.Date, o.Date)) {
			q.Date = e.day
		}
	}
	q.Curve, q.Notes = *c, r.notes
	return q, nil
}

func readQuotes(s *sheet, curve string) {
	if s.inPercent(models.ColRate) {
		s.percent = []int{quoteRate}
	}
	s.each(func(at row) {
		days, err := tenorDays(at.text(quoteTerm), false)
		if rate, ok := at.fraction(quoteRate, models.ColRate, rateLimit(float64(days))); !ok {
			at.skip()
		} else if err != nil {
			at.failf(quoteTerm, "%w", err)
		} else {
			at.sheet.curves.add(at, market.Key(at.name(curve)), float64(days), rate)
		}
	})
	s.noteIgnored()
}

// readValmer takes the F-TIIE swaps, whose rates are in percent, and the spots and forward points of currencies.
func (r *reader) readValmer(in layout.Input, q *Quotes) error {
	const instrument, quote = 0, 1
	t, err := table.Read(in, valmerTable.spec, &decode.Options{Decimal: r.options.Decimal, Encoding: r.options.Encoding, Sheet: r.options.Sheet})
	if errors.Is(err, table.ErrNoTable) {
		t = new(table.Table)
	} else if err != nil {
		return err
	}
	s := &sheet{Table: t, reader: r, source: source{def: valmerTable, in: in}}
	s.each(func(at row) {
		if m := valmerSwap.FindStringSubmatch(at.text(instrument)); m != nil {
			days, err := tenorDays(m[1], true)
			if err != nil {
				at.failf(instrument, "%w", err)
			}
			percent, ok := at.number(quote)
			at.need(quote, ok)
			at.day = s.source.date(r.options.Date)
			r.curves.add(at, "the swap", float64(days), percent/100)
		} else if m := valmerCurrency.FindStringSubmatch(at.text(instrument)); m != nil {
			if value, ok := at.number(quote); ok {
				q.Currencies = append(q.Currencies, CurrencyQuote{market.PairKey(m[1]), m[2], value})
			}
		}
	})
	if r.curves == nil {
		return fmt.Errorf("%s: found no header with days or tenor and rate, and no quote such as Swap.52W.MXN.FTIIE.1D/28D.BANXICO. Add the header", in.Name)
	}
	if others := t.Len() - len(r.curves) - len(q.Currencies); others > 0 {
		r.notef("%s: took the %d F-TIIE swaps, and left out %d other quotes", in.Name, len(r.curves), others)
	}
	return nil
}

var tenors = regexp.MustCompile(`^(\d{1,5})(?:[.,]0*)? ?(|D|W|S|M|Y|A|X1)$`)

const longestTenor = 100 * 364

// tenorDays reads 364, 364D, 52W, 13x1, 12M or 1Y, all of which are the same
// swap: the market's month is a period of 28 days, and its year 13 of them.
// Valmer's names count 30 days to a month, so that 182M is 195 periods.
func tenorDays(text string, valmer bool) (int, error) {
	m := tenors.FindStringSubmatch(strings.ToUpper(text))
	if m == nil {
		return 0, fmt.Errorf("%q is not a term. Write whole days, or a tenor such as 28D, 52W, 13x1 or 5Y", text)
	}
	n, _ := strconv.Atoi(m[1])
	days := n * map[string]int{"": 1, "D": 1, "W": 7, "S": 7, "X1": 28, "Y": 364, "A": 364}[m[2]]
	if m[2] == "M" {
		switch {
		case n%14 == 0 && (valmer || n%12 != 0):
			days = n * 30
		case n < 12 || n%12 == 0:
			days = n/12*364 + n%12*28
		default:
			return 0, fmt.Errorf("%s is no whole number of 28-day periods. Write it in days, or in periods such as %dx1", text, int(math.Round(float64(n)*13/12)))
		}
	}
	if days < 1 || days > longestTenor {
		return 0, fmt.Errorf("%s is not from one day to 100 years. Correct it", text)
	}
	return days, nil
}
