package readers

import (
	"errors"
	"slices"
	"testing"

	"golang.org/x/text/encoding/charmap"

	"github.com/valuador/valuador/models"
)

var closesSpec = TableSpec{Name: "history", Aliases: []string{"historia"}, Others: models.KindFraction, Fields: []Field{
	{Name: "date", Aliases: []string{"fecha"}, Kind: models.KindDate, Required: true}, {Name: "close", Kind: models.KindNumber},
}}

func TestAWideTableUnderTitles(t *testing.T) {
	// Every date is the first of a month, so only the title tells the order.
	content := "\"Fecha de consulta: 25/03/2026 09:00:00\"\n\n\"Título\",\"Tasa a 28 días\",\"Otra\"\nFecha,SF1,SF2 (%)\n01/02/2026,N/E,7.5\n01/03/2026,x,7\n"
	table, err := ReadTable(saved(t, encodedAs(t, charmap.ISO8859_1, content)), closesSpec, &Options{})
	noError(t, err)
	if table.Len() != 2 || table.Has(1) || !slices.Equal(table.Others(), []int{2, 3}) || table.Header(2) != "SF1" {
		t.Fatalf("got %d rows and the other fields %v", table.Len(), table.Others())
	}
	if day, _, err := table.Date(0, 0); err != nil || day.String() != "2026-02-01" {
		t.Errorf("got the date %s and the error %v", day, err)
	}
	if x, _, err := table.Number(0, 3); err != nil || x != 0.075 || !table.IsPercent(0, 3) {
		t.Errorf("got the rate %v and the error %v", x, err)
	}
	if _, ok, err := table.Number(0, 2); ok || err != nil {
		t.Errorf("N/E gave a number, or the error %v", err)
	}
	_, _, err = table.Number(1, 2)
	wantFailure(t, err, `book, row 6, SF1: "x" is not a number`)
}

func TestATableWithNoHeader(t *testing.T) {
	spec := closesSpec
	in := saved(t, "2026-03-02;1,5\n2026-03-03;2\n")
	if _, err := ReadTable(in, spec, &Options{}); !errors.Is(err, ErrNoTable) {
		t.Errorf("got the error %v", err)
	}
	spec.Headerless = true
	table, err := ReadTable(in, spec, &Options{})
	noError(t, err)
	if x, _, err := table.Number(0, 1); table.Len() != 2 || x != 1.5 || err != nil {
		t.Errorf("got %d rows, the close %v and the error %v", table.Len(), x, err)
	}
}

func TestATableFindsItsSheet(t *testing.T) {
	const first, second = "date,close\n2026-03-02,1", "date,close\n2026-03-02,2"
	for _, content := range []string{
		workbookOf(t, "Otra", first, "HISTORIA", second), workbookOf(t, "Otra", "a,b", "Datos", second), zipped(t, "a.csv", first, "día/history.csv", second),
	} {
		table, err := ReadTable(saved(t, content), closesSpec, &Options{})
		noError(t, err)
		if got := table.Text(0, 1); got != "2" {
			t.Errorf("got the close %s, from %s", got, table.Place(0))
		}
	}
	in := saved(t, workbookOf(t, "A", first, "B", second))
	_, err := ReadTable(in, closesSpec, &Options{})
	wantFailure(t, err, "the sheets A and B could both be the history table")
	if names, err := Sheets(in); err != nil || !slices.Equal(names, []string{"Sheet1", "A", "B"}) {
		t.Errorf("got the sheets %q and the error %v", names, err)
	}
	_, err = ReadTable(saved(t, "date,close\n2026-03-02,1,250\n"), closesSpec, &Options{})
	wantFailure(t, err, "book, row 2: it has 3 cells")
}
