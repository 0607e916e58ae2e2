package writers

import (
	_ "embed"
	"html/template"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/writers/internal/language"
)

// Impact is what other settings would change in some published days.
type Impact struct {
	From, To          models.Date
	Days              int
	Language, Program string
	// Tolerance is the largest difference that counted as none.
	Tolerance float64
	// Failed lists the days that could not be valued again.
	Failed   []string
	Settings []ImpactSetting

	Total                                    ImpactSum
	ByUnderlying, ByProduct, ByClient, ByDay []ImpactSum
	Largest                                  []ImpactChange
}

// ImpactSetting is a setting as it was published, and as it would be.
type ImpactSetting struct{ Key, Old, New string }

// ImpactSum sums up some prices, one for each series and day.
type ImpactSum struct {
	Name string
	// Prices counts the published ones, Changed and Lost among them. Added counts those that there would be as well.
	Prices, Changed, Lost, Added int
	// Published adds up the sizes of the prices that are not lost, Net their changes, and Gross the sizes of those.
	Published, Net, Gross, Largest float64
}

// ImpactChange is one price as it was published, and as it would be. Input is the one that explains most of the change.
type ImpactChange struct {
	Date                                   models.Date
	ID, Underlying, Product, Client, Input string
	Old, New                               float64
}

//go:embed impact.html
var impactSource string

// The page of an impact shows so many lines of a table.
const shownSums = 40

type impactTable struct {
	Title string
	Sums  excerpt[ImpactSum]
}

// ImpactReport writes a page for a valuation committee, which needs no other file.
func ImpactReport(w io.Writer, impact *Impact) error {
	lang, err := language.Named(impact.Language)
	if err != nil {
		return err
	}
	table := func(title string, sums []ImpactSum, name func(string) string) impactTable {
		shown := first(shownSums, slices.Clone(sums), 0)
		for i := range shown.Items {
			shown.Items[i].Name = name(shown.Items[i].Name)
		}
		return impactTable{title, shown}
	}
	same := func(name string) string { return name }
	tables := []impactTable{table(lang.Text("By underlying"), impact.ByUnderlying, same), table(lang.Text("By product"), impact.ByProduct, lang.Word)}
	if slices.ContainsFunc(impact.ByClient, func(s ImpactSum) bool { return s.Name != "" }) {
		tables = append(tables, table(lang.Text("By client"), impact.ByClient, same))
	}
	page := template.New("report").Funcs(reportFuncs(lang, lang.Text)).Funcs(template.FuncMap{
		"less":  func(a, b float64) float64 { return a - b },
		"share": func(part, whole float64) string { return signed(100*part/math.Abs(whole), 2, "%") },
		"size":  func(part, whole float64) string { return finite(part/whole, grouped(100*part/whole, 2)+"%") },
		"split": strings.Split,
	})
	return template.Must(template.Must(page.Parse(reportSource)).New("impact").Parse(impactSource)).Execute(w, struct {
		*Impact
		Tables  []impactTable
		Changes excerpt[ImpactChange]
	}{impact, append(tables, table(lang.Text("By day"), impact.ByDay, same)), first(shownSums, impact.Largest, 0)})
}
