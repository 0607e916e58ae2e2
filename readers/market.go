package readers

import (
	"fmt"
	"slices"
	"strings"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
)

// marketTable is an entry of the table of market tables.
type marketTable struct {
	spec TableSpec
	// dated says that the table is of one day, which its date column or its file's name may give.
	dated bool
	// lacks names what a table needs beyond its required fields and does not have. It may be nil.
	lacks func(*Table) string
	read  func(*marketReader, *marketSheet) error
}

var marketTables = []*marketTable{spotsTable, curvesTable, volsTable, dividendsTable, historyTable, correlationsTable, overridesTable}

// Every market table starts with these fields: what a row is about, and its date.
const (
	marketName = iota
	marketDate
	marketOwn
)

// marketReader gathers the rows of all files, since a table may come in several.
type marketReader struct {
	options *Options
	notes   []string

	spots        marketRows[struct{}, market.Spot]
	curves       marketRows[float64, float64]
	vols         marketRows[volPlace, float64]
	dividends    marketRows[models.Date, float64]
	history      marketRows[models.Date, float64]
	correlations marketRows[market.Pair, float64]
	overrides    marketRows[struct{}, market.Override]
}

// ReadMarket reads the market tables in files, with notes on what it left out.
// A file or sheet holds the table that it is named after; named gives others as
// "table=NAME", or "table:UNDERLYING=NAME" for one with no underlying column.
func ReadMarket(files []Input, o *Options, named ...string) (*market.Data, []string, error) {
	r := &marketReader{options: o}
	sources, err := r.findTables(files, named)
	if err != nil {
		return nil, nil, err
	}
	for _, source := range sources {
		sheet, err := r.open(source)
		if err == nil {
			err = source.table.read(r, sheet)
		}
		if err != nil {
			return nil, nil, err
		}
		r.noteIgnored(sheet)
	}
	data := new(market.Data)
	for _, build := range []func(*market.Data) error{
		r.buildSpots, r.buildCurves, r.buildSurfaces, r.buildDividends, r.buildHistory, r.buildCorrelations, r.buildOverrides,
	} {
		if err := build(data); err != nil {
			return nil, nil, err
		}
	}
	return data, r.notes, nil
}

func (r *marketReader) notef(format string, args ...any) {
	r.notes = append(r.notes, fmt.Sprintf(format, args...))
}

func (r *marketReader) open(source marketSource) (*marketSheet, error) {
	// The run's --map and --percent are written for the series, so they bind no table: a mapped
	// header is one more alias, and marketSheet.heedPercent looks at the numbers first.
	o := Options{Date: r.options.Date, Empty: r.options.Empty, DateOrder: r.options.DateOrder, Decimal: r.options.Decimal, Encoding: r.options.Encoding, Sheet: source.sheet}
	spec := source.table.spec
	spec.Fields = slices.Clone(spec.Fields)
	for i, f := range spec.Fields {
		if header := pairValue(r.options.Map, f.Name); header != "" {
			spec.Fields[i].Aliases = append(slices.Clone(f.Aliases), header)
		}
	}
	t, err := ReadTable(source.in, spec, &o)
	if err != nil {
		return nil, err
	}
	if source.table.lacks != nil {
		if lacking := source.table.lacks(t); lacking != "" {
			return nil, fmt.Errorf("%s: %w of a %s table: it needs %s", source, ErrNoTable, spec.Name, lacking)
		}
	}
	if source.underlying == "" {
		source.underlying = pairValue(r.options.Set, "underlying")
	}
	return &marketSheet{Table: t, source: source, options: r.options}, nil
}

// pairValue finds a column in a list of "column=value".
func pairValue(pairs []string, column string) string {
	for _, pair := range pairs {
		if name, value, _ := strings.Cut(pair, "="); isField(name, column) {
			return strings.TrimSpace(value)
		}
	}
	return ""
}

func (o *Options) inPercent(column string) bool {
	return slices.ContainsFunc(o.Percent, func(name string) bool { return isField(name, column) })
}

// isField reports whether a flag's name for a column, which may be an alias, means the given one.
func isField(name, column string) bool {
	c, err := columnCalled(name)
	return SameName(name, column) || err == nil && c.String() == column
}

func (r *marketReader) noteIgnored(s *marketSheet) {
	var headers []string
	for _, f := range s.Others() {
		if !slices.Contains(s.wide, f) && s.Header(f) != "" {
			headers = append(headers, s.Header(f))
		}
	}
	if r.notes = append(r.notes, s.notes...); headers != nil {
		r.notef("%s: ignored columns: %s", s.source, strings.Join(headers, ", "))
	}
	if s.blanks > 0 {
		r.notef("%s: left out for want of a value (%d in all)", s.Place(s.firstBlank), s.blanks)
	}
}

// fieldOf is a series column as a field, with the same headers and any others.
func fieldOf(c models.Column, aliases ...string) Field {
	spec := c.Spec()
	f := Field{Name: spec.Name, Aliases: slices.Concat(spec.Aliases, aliases), Kind: spec.Kind}
	if f.Kind == models.KindChoice {
		f.Kind = models.KindText
	}
	return f
}

func requiredField(f Field) Field {
	f.Required = true
	return f
}

var (
	underlyingField = fieldOf(models.ColUnderlying, "symbol", "símbolo", "emisora", "activo")
	asOfField       = fieldOf(models.ColDate)
)
