package pipeline

import (
	"fmt"
	"html"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

// Each name looks like something that a translator of finished English would split, match or translate.
func TestAUsersNamesPassThroughSpanishUntouched(t *testing.T) {
	const (
		file   = `Check it. "%s", row 3: Today.xlsx`
		sheet  = `Correct it. "%d", row 4`
		reason = `Check it. Today: "%s" is above 5, row 3: {1}`
	)
	underlyings := []string{"Today", "FILE", "Pan S.A. de C.V.", `Check it. "%s", row 3: {2}`}
	quoted := func(text string) string { return `"` + strings.ReplaceAll(text, `"`, `""`) + `"` }
	names := func(spot, override float64) edit {
		return func(files drop) {
			for i, name := range underlyings {
				files["market/spots.csv"] += fmt.Sprintf("%s,%v,,,,\n", quoted(name), spot)
				files["market/vols.csv"] += quoted(name) + ",2026-12-18,,0.3\n"
				files["series/otc.csv"] += fmt.Sprintf("N%d,,%s,call,55,2026-06-19,,,,,,,,\n", i, quoted(name))
			}
			files["market/overrides.csv"] = fmt.Sprintf("id,price,reason\nUNPRICED,%v,%s\n", override, quoted(reason))
			files["series/otc.csv"] += "UNPRICED,,USD,call,,2026-09-18,,,,,,,,\n"

			book := excelize.NewFile()
			orPanic(0, book.SetSheetName("Sheet1", sheet))
			for i, row := range [][]any{{"id", "underlying", "type", "strike", "expiry"}, {"BAD", "USD", "call", "Check it. Today", "2026-09-18"}, {"BAD", "USD", "call", 17, "2026-09-18"}} {
				orPanic(0, book.SetSheetRow(sheet, fmt.Sprint("A", i+1), &row))
			}
			files["series/"+file] = orPanic(book.WriteToBuffer()).String()
		}
	}
	d := newDesk(t)
	d.settings.Language, d.settings.Format = "es", []string{"csv", "html", "xlsx"}
	d.night(march(9), names(58, 1))
	reversed := replace("correlations", "0.6", "-0.6")
	d.night(march(10), names(580, 2), reversed)
	folder := d.night(march(10), names(580, 3), reversed).Folder

	place := file + ", hoja " + sheet
	rejections := []string{
		place + `, fila 2, strike: "Check it. Today" no es un número. Corrija el dato o deje la celda vacía.`,
		place + `, fila 3, id: "BAD" ya es la clave de ` + place + ", fila 2. Elimine",
	}
	contains := func(where, text string, wanted ...string) {
		for _, want := range wanted {
			if !strings.Contains(text, want) {
				t.Errorf("the %s lacks %s", where, want)
			}
		}
	}
	report := html.UnescapeString(string(orPanic(os.ReadFile(filepath.Join(folder, "report.html")))))
	contains("report", report, rejections...)
	if contains("report", report, ">GOLD con USD<", "de GOLD con USD es -0.6"); strings.Contains(report, "GOLD with") {
		t.Error("the report names a correlation in English")
	}
	for _, name := range underlyings {
		contains("report", strings.ToUpper(report), strings.ToUpper("El spot de "+name+" es 580, y era 58 el 2026-03-09. Corríjalo"))
	}

	workbook := orPanic(excelize.OpenFile(filepath.Join(folder, "vector_20260310.xlsx")))
	contains("sheet of rejections", fmt.Sprint(orPanic(workbook.GetRows("Rechazos"))), rejections...)
	contains("sheet of corrections", fmt.Sprint(orPanic(workbook.GetRows("Correcciones"))), "precio fijado manualmente en lugar de un rechazo (dato faltante): "+reason)
	contains("list of rejections", records(filepath.Join(folder, "rejected.csv"))[0]["message"], file+", sheet "+sheet+`, row 2, strike: "Check it. Today" is not a number.`)
}
