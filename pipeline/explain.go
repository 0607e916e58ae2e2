package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/book"
	"github.com/valuador/valuador/pipeline/internal/folder"
	"github.com/valuador/valuador/pipeline/internal/ledger"
)

// Explain answers a challenge to one published price, from its folder alone:
// each input and its origin, the model, and a second method's value.
func Explain(ctx context.Context, s *config.Settings, dir, id string, w io.Writer) error {
	m, err := folder.Verify(ctx, dir, s.PublicKey)
	if err != nil {
		return err
	}
	b, err := openPublished(ctx, s, dir, m)
	if err != nil {
		return err
	}
	defer b.Close()
	row, err := findRow(ctx, b, id)
	if err != nil {
		return err
	}
	published, found, err := publishedPrice(folder.Entry{Path: ledger.Name}.In(dir), id)
	if err != nil {
		return err
	}
	e := &explanation{table: tabwriter.NewWriter(w, 0, 0, 2, ' ', 0), book: b, row: row, pricer: models.NewPricer(s.Kernel)}
	if !row.Valuation.Rejected() {
		row.Valuation = e.pricer.Value(&row.Series, m.Settings.Greeks)
	}
	e.line("Series", id)
	e.line("Day", fmt.Sprintf("%s, revision %d, by valuador %s", m.Date, m.Revision, m.ProgramVersion))
	e.line("Read from", row.Place.Describe(models.NoColumn))
	if found {
		e.line("Published price", strconv.FormatFloat(published, 'f', 6, 64))
	} else {
		e.line("Published price", "none")
	}
	e.valuation()
	e.inputs()
	e.used()
	return e.table.Flush()
}

var errFound = errors.New("found")

// findRow returns the first row with an id, which is the one that was valued.
func findRow(ctx context.Context, b *book.Book, id string) (found *models.Row, err error) {
	similar := ""
	err = b.Scan(ctx, 0, func(rows []models.Row) error {
		for i := range rows {
			if rows[i].Series.ID == id {
				found = new(rows[i])
				return errFound
			}
			if similar == "" && models.Nearest(id, []string{rows[i].Series.ID}) != "" {
				similar = fmt.Sprintf(", such as %q", rows[i].Series.ID)
			}
		}
		return nil
	})
	if found != nil {
		return found, nil
	}
	if err == nil {
		err = fmt.Errorf("no series has the id %q: give an INSTRUMENTO of the vector%s", id, similar)
	}
	return nil, err
}

func publishedPrice(path, id string) (price float64, found bool, err error) {
	entries, err := ledger.Open(path)
	if err != nil {
		return 0, false, err
	}
	defer entries.Close()
	for {
		switch entry, err := entries.Next(); {
		case errors.Is(err, io.EOF):
			return 0, false, nil
		case err != nil:
			return 0, false, err
		case string(entry.ID) == id:
			return entry.Price, true, nil
		}
	}
}

type explanation struct {
	table  *tabwriter.Writer
	book   *book.Book
	pricer *models.Pricer
	row    *models.Row
}

// line writes cells in which a file's control characters cannot act on the terminal.
func (e *explanation) line(cells ...string) {
	for i, cell := range cells {
		if strings.ContainsFunc(cell, unicode.IsControl) {
			cells[i] = strconv.Quote(cell)
		}
	}
	fmt.Fprintln(e.table, strings.Join(cells, "\t"))
}

func (e *explanation) valuation() {
	s, v := &e.row.Series, &e.row.Valuation
	final := *e.row
	if e.book.Resolver.Override(&final); final.Valuation.Code() == models.Override {
		e.line("Override", final.Valuation.Fault.Text)
	}
	if v.Fault != nil {
		e.line("Status", fmt.Sprintf("%s (%s): %s", v.Status, v.Code(), e.row.Message()))
	}
	if v.Rejected() {
		return
	}
	e.line("Model", describeModel(s.Product, v.Model))
	e.line("Model's value", describeValue(v))
	if second, ok := e.pricer.SecondOpinion(s, v); ok {
		e.line("Second method", fmt.Sprintf("%s gives %s, a difference of %.2g", second.Model, describeValue(&second), second.Price-v.Price))
	} else {
		e.line("Second method", "none values this product under the same assumptions")
	}
	if v.HasGreeks {
		e.line("Greeks", fmt.Sprintf("delta %.6g, gamma %.6g, vega %.6g, theta %.6g, rho %.6g, rho_yield %.6g", v.Delta, v.Gamma, v.Vega, v.Theta, v.Rho, v.RhoYield))
	}
}

func describeValue(v *models.Valuation) string {
	if v.StdErr > 0 {
		return fmt.Sprintf("%.6f (standard error %.2g)", v.Price, v.StdErr)
	}
	return fmt.Sprintf("%.6f", v.Price)
}

func describeModel(product, name string) string {
	for _, p := range models.Products() {
		for _, m := range p.Models {
			if p.Name == product && m.Name == name {
				return fmt.Sprintf("%s: %s (%s)", name, m.Summary, m.Paper)
			}
		}
	}
	return name
}

// inputs lists the columns that have a value. The rest take their defaults.
func (e *explanation) inputs() {
	s, v := &e.row.Series, &e.row.Valuation
	e.line()
	e.line("Input", "Value", "From")
	for c := range models.Columns() {
		switch {
		case s.Has(c):
			e.line(c.String(), shorten(s.Format(c)), e.origin(c))
		case c == models.ColVol && v.Implied:
			e.line(c.String(), strconv.FormatFloat(v.Vol, 'g', -1, 64), models.FromQuote.String())
		case defaults[c] != "":
			e.line(c.String(), defaults[c], models.FromDefault.String())
		}
	}
}

// defaults are those that bear on every price.
var defaults = [models.ColumnLimit]string{
	models.ColStyle: models.European, models.ColYield: "0", models.ColDayCount: "act/365", models.ColRateBasis: "continuous", models.ColModel: models.Auto,
}

func shorten(value string) string {
	if items := strings.Split(value, "|"); len(items) > 4 {
		return fmt.Sprintf("%s|%s|…|%s (%d in all)", items[0], items[1], items[len(items)-1], len(items))
	}
	return value
}

func (e *explanation) origin(c models.Column) string {
	s := &e.row.Series
	if s.Origins[c] == models.FromCell {
		return e.row.Place.Describe(c)
	}
	if detail := e.book.Resolver.Detail(s, c); detail != "" {
		return s.Origins[c].String() + ": " + detail
	}
	return s.Origins[c].String()
}

func (e *explanation) used() {
	if v := &e.row.Valuation; v.HasInputs {
		e.line()
		e.line("As the model took them", fmt.Sprintf("%g days = %.10g years; continuous rate %.10g and yield %.10g; forward %.10g",
			math.Round(v.Days*1e6)/1e6, v.Years, v.Rate, v.Yield, v.Forward))
	}
}
