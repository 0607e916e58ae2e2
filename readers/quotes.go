package readers

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
)

// Quotes is a file of interest rates by term, for building one curve.
type Quotes struct {
	// Curve holds the rates as quoted, as fractions, by whole days.
	market.Curve
	// Date is the day that they are for, if the file says.
	Date models.Date
	// Swaps says that the file calls them swaps: by their names, or by a header such as "tenor" or "par rate".
	Swaps bool
	Notes []string
}

const (
	quoteTerm = marketOwn + iota
	quoteRate
)

var (
	swapWords = regexp.MustCompile(`(?i)tenor|swap|par`)

	quotesTable = &marketTable{dated: true, spec: TableSpec{Name: "quotes", Aliases: []string{"swaps", "curves"}, Fields: []Field{
		marketName: curveField, marketDate: asOfField,
		quoteTerm: {Name: "days", Aliases: []string{"días", "plazo", "term", "tenor", "swap"}, Kind: models.KindText, Required: true},
		quoteRate: requiredField(fieldOf(models.ColRate, "zero rate", "tasa cero", "swap rate", "par rate", "par", "tasa swap", "tasa par")),
	}}}

	valmerQuotes = TableSpec{Name: "quotes", Headerless: true, Fields: []Field{
		{Name: "instrument", Kind: models.KindText, Required: true}, {Name: "quote", Kind: models.KindNumber, Required: true},
	}}
	// valmerSwap leaves out the basis swaps against SOFR and the forward points that share the file.
	valmerSwap = regexp.MustCompile(`(?i)^Swap\.(\w+)\.MXN\.FTIIE\.1D/28D\b`)
)

// ReadQuotes reads a table of days or tenor and rate, or Valmer's list of curve
// instruments. If the table holds several curves, it takes the one named.
func ReadQuotes(in Input, curve string, o *Options) (*Quotes, error) {
	r := &marketReader{options: o}
	q := new(Quotes)
	s, err := r.open(marketSource{table: quotesTable, in: in, sheet: o.Sheet})
	if err == nil {
		q.Swaps = swapWords.MatchString(s.Header(quoteTerm) + " " + s.Header(quoteRate))
		err = r.readQuotes(s, curve)
	} else if errors.Is(err, ErrNoTable) {
		q.Swaps, err = true, r.readValmer(in)
	}
	if err != nil {
		return nil, err
	}
	var data market.Data
	if err := r.buildCurves(&data); err != nil {
		return nil, err
	}
	c := data.Curves[market.Key(curve)]
	if len(data.Curves) == 1 {
		c = data.Curves[r.curves[0].name]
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

func (r *marketReader) readQuotes(s *marketSheet, curve string) error {
	if r.options.inPercent("rate") {
		s.percent = []int{quoteRate}
	}
	defer r.noteIgnored(s)
	return s.each(func(at marketRow) {
		days, err := tenorDays(at.text(quoteTerm), false)
		if rate, ok := at.fraction(quoteRate, "rate", rateLimit(float64(days))); !ok {
			at.skip()
		} else if err != nil {
			at.failf(quoteTerm, "%w", err)
		} else {
			r.curves.add(at, market.Key(at.name(curve)), float64(days), rate)
		}
	})
}

// readValmer takes the F-TIIE swaps, whose rates are in percent.
func (r *marketReader) readValmer(in Input) error {
	const instrument, quote = 0, 1
	t, err := ReadTable(in, valmerQuotes, &Options{Decimal: r.options.Decimal, Encoding: r.options.Encoding, Sheet: r.options.Sheet})
	if err != nil && !errors.Is(err, ErrNoTable) {
		return err
	}
	s := &marketSheet{Table: t}
	for row := 0; t != nil && row < t.Len() && s.err == nil; row++ {
		at := marketRow{sheet: s, row: row, day: marketSource{in: in}.date(r.options.Date)}
		if m := valmerSwap.FindStringSubmatch(at.text(instrument)); m != nil {
			days, err := tenorDays(m[1], true)
			if err != nil {
				at.failf(instrument, "%w", err)
			}
			percent, ok := at.number(quote)
			at.need(quote, ok)
			r.curves.add(at, "the swap", float64(days), percent/100)
		}
	}
	if s.err == nil && r.curves == nil {
		return fmt.Errorf("%s: found no header with days or tenor and rate, and no quote such as Swap.52W.MXN.FTIIE.1D/28D.BANXICO. Add the header", in.Name)
	}
	if s.err == nil && t.Len() > len(r.curves) {
		r.notef("%s: took the %d F-TIIE swaps, and left out %d other quotes", in.Name, len(r.curves), t.Len()-len(r.curves))
	}
	return s.err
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
