package writers

import (
	"strings"
	"testing"

	"github.com/valuador/valuador/models"
)

func TestExtraColumnsEndEveryFormat(t *testing.T) {
	row := pricedAt("A", 2)
	v := &row.Valuation
	v.Low, v.High, v.HasRange, v.Level, v.Source = 1.5, 2.75, true, models.LevelObservable, models.SourceFit
	o := Options{Date: today, Language: "es", ExtraColumns: []string{"price_low", "price_high", "level", "FUENTE"}}
	wantParts(t, string(vectorOf(t, "csv", o, row)), ",ESTADO,PRECIO INFERIOR,PRECIO SUPERIOR,NIVEL JERARQUIA,FUENTE\n", ",ok,1.500000,2.750000,2,fit\n")
	wantParts(t, string(vectorOf(t, "fixed", o, row)), "ok      "+"000000000001500000"+"000000000002750000"+"0000000000002"+"fit           \n")
	last := func(rows [][]string) string { return strings.Join(rows[len(rows)-1][27:], " ") }
	wantText(t, last(readParquet(t, vectorOf(t, "parquet", o, row))), "1.5 2.75 2 fit")
	wantText(t, last(readSheet(t, openWorkbook(t, vectorOf(t, "xlsx", o, row)), "Vector")), "1.500000 2.750000 2 ajuste")

	wantError(t, (&Options{ExtraColumns: []string{"low"}}).Validate(), "extra_columns", `"low" is not a field`)
	wantError(t, (&Options{ExtraColumns: []string{"delta"}}).Validate(), "extra_columns", "delta is one of the standard columns")
	if !o.ShowsRange() || (&Options{ExtraColumns: []string{"level"}}).ShowsRange() {
		t.Error("only price_low and price_high ask for the range")
	}
}
