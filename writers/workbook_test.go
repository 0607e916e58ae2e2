package writers

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/writers/internal/field"
)

func TestALanguageGivesTheWorkbookItsRejectionsAndCorrections(t *testing.T) {
	dir := t.TempDir()
	o := Options{Date: today, Rejected: filepath.Join(dir, "rejected.csv"), Corrections: filepath.Join(dir, "corrections.csv")}
	var rejected Record
	rejected.Text("id", "file", "row", "code", "message").End()
	refused := models.Row{Place: models.Place{Source: &models.Source{File: "b.csv"}, Row: 2}}
	refused.Reject(models.Faultf(models.Missing, models.ColVol, "no value. Give vol."))
	for _, id := range []string{"=1+1", "007", "B\xff" + strings.Repeat("ñ", 40_000)} {
		rejected.Text(id, "b.csv").Number(0, 2).Text("missing", "b.csv, row 2, vol: no value. Give vol.").End()
	}
	must(t, os.WriteFile(o.Rejected, rejected.Bytes, 0o666))
	sheetsIn := func(language string) (text string) {
		var out bytes.Buffer
		o.Language = language
		w, err := newWorkbook(&out, &o, field.Standard, 2)
		must(t, err)
		must(t, feed(w, []models.Row{refused, indexCall("A"), refused, refused}, 1))
		workbook := openWorkbook(t, out.Bytes())
		for _, sheet := range workbook.GetSheetList() {
			rows, err := workbook.GetRows(sheet)
			must(t, err)
			text += fmt.Sprintf("%s: %.45s\n", sheet, rows)
		}
		return text
	}
	if got := sheetsIn(""); strings.Count(got, "\n") != 1 {
		t.Errorf("with no language, got %s", got)
	}
	wantParts(t, sheetsIn("en"), "vanilla call european", "Rejections: [[SERIES FILE ROW CODE MESSAGE] [=1+1 b.csv 2 missing b.csv, row 2,", "[007 b.csv",
		"Rejections 2: [[SERIES FILE ROW CODE MESSAGE] [B?ñ", "Corrections: [[SERIES CHANGE OLD PRICE NEW PRICE REASON]]\n")
	must(t, os.WriteFile(o.Corrections, []byte("id,change,old,new,reason\nA,changed,1250.500000,2.000000,Today\nB,added,,1.5,\n"), 0o666))
	wantParts(t, sheetsIn("es"), "[02/03/2026 OI", "vainilla call europea", "black-76",
		"Rechazos: [[INSTRUMENTO ARCHIVO FILA CAUSA MENSAJE] [=1+1 b.csv 2 dato faltante b.csv, fila 2, vol: falta el dato. Indique",
		"Correcciones: [[INSTRUMENTO CAMBIO PRECIO ANTERIOR PRECIO NUEVO MOTIVO] [A modificado 1,250.500000 2.000000 Today] [B agregado  1.500000]]")
}
