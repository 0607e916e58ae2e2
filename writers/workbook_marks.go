package writers

import (
	"errors"
	"io/fs"
	"os"

	"github.com/valuador/valuador/writers/internal/xlsx"
)

// addMarks copies marks.csv into a sheet, if there is such a file.
func (v *workbookVector) addMarks() error {
	if _, err := os.Stat(v.options.Marks); errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	lang := v.lang
	money := func(title string) xlsx.Column {
		return xlsx.Column{Title: title, Display: "#,##0.00", Width: 20, Numeric: true}
	}
	const side, status, code = 3, 16, 17
	return v.addTable(v.options.Marks, &xlsx.Table{Name: lang.Text("Marks"), Columns: []xlsx.Column{
		textColumn(lang.Text("SERIES"), 32), textColumn(lang.Text("CLIENT"), 18), money(lang.Text("NOTIONAL")), textColumn(lang.Text("SIDE"), 12),
		priceColumn(lang.Text("PRICE")), textColumn(lang.Text("CURRENCY"), 12), money(lang.Text("VALUE")),
		textColumn(lang.Text("REPORTING CURRENCY"), 22), priceColumn(lang.Text("EXCHANGE RATE")), money(lang.Text("REPORTING VALUE")),
		money("DELTA"), money("GAMMA"), money("VEGA"), money("THETA"), money("RHO"), money(lang.Text("CASH DELTA")),
		textColumn(lang.Text("STATUS"), 14), textColumn(lang.Text("CODE"), 18), textColumn(lang.Text("STRUCTURE"), 32),
	}}, func(cells []string) {
		cells[side], cells[status], cells[code] = lang.Word(cells[side]), lang.Word(cells[status]), lang.Word(cells[code])
	})
}
