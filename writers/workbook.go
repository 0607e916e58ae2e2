package writers

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"strings"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/writers/internal/field"
	"github.com/valuador/valuador/writers/internal/language"
	"github.com/valuador/valuador/writers/internal/xlsx"
)

type workbookVector struct {
	book    *xlsx.Writer
	options Options
	lang    language.Language
	// translated is nil unless the language is Spanish.
	translated *translations
}

func newWorkbook(w io.Writer, o *Options, fields []*field.Field, sheetRows int) (_ Writer, err error) {
	v := &workbookVector{options: *o}
	if v.lang, err = language.Named(o.Language); err != nil {
		return nil, err
	}
	if v.book, err = xlsx.NewWriter(w, fields, sheetRows, v.lang, o.Lean); err != nil {
		return nil, err
	}
	if o.Language == "es" {
		if v.translated, err = newTranslations(o); err != nil {
			return nil, err
		}
	}
	return v, nil
}

func (v *workbookVector) Encode(rows []models.Row) (Block, error) {
	out := workbookBlocks.get()
	if v.translated != nil {
		out.messages = translateMessages(rows, v.lang)
	}
	return encodeValued(out, rows, func(b *block, r *models.Row) (err error) {
		b.bytes, err = v.book.AppendCells(b.bytes, r, v.options.Date)
		b.ends = append(b.ends, len(b.bytes))
		return err
	})
}

func (v *workbookVector) Write(b Block) error {
	defer workbookBlocks.put(b)
	start := 0
	for _, end := range b.ends {
		if err := v.book.WriteRow(b.bytes[start:end]); err != nil {
			return err
		}
		start = end
	}
	return v.translated.add(b.messages)
}

// Close adds no sheet but the marks unless a language was asked for, since a client's program may take every sheet for the vector.
func (v *workbookVector) Close() error {
	defer v.Discard()
	if err := v.addMarks(); err != nil {
		return err
	}
	if v.options.Language != "" {
		if err := errors.Join(v.addRejections(), v.addCorrections()); err != nil {
			return err
		}
	}
	return v.book.Close()
}

func (v *workbookVector) Discard() { v.translated.discard() }

func textColumn(title string, width float64) xlsx.Column {
	return xlsx.Column{Title: title, Display: "@", Width: width}
}

func priceColumn(title string) xlsx.Column {
	return xlsx.Column{Title: title, Display: "#,##0.000000", Width: 18, Numeric: true}
}

func (v *workbookVector) addRejections() error {
	lang := v.lang
	next, err := v.translated.rejections()
	if err != nil {
		return err
	}
	return v.addTable(v.options.Rejected, &xlsx.Table{Name: lang.Text("Rejections"), Columns: []xlsx.Column{
		textColumn(lang.Text("SERIES"), 32), textColumn(lang.Text("FILE"), 24), {Title: lang.Text("ROW"), Display: "0", Width: 10, Numeric: true},
		textColumn(lang.Text("CODE"), 18), textColumn(lang.Text("MESSAGE"), 140),
	}}, func(cells []string) {
		cells[3], cells[4] = lang.Word(cells[3]), cmp.Or(next(cells[4]), lang.Text(cells[4]))
	})
}

func (v *workbookVector) addCorrections() error {
	lang := v.lang
	return v.addTable(v.options.Corrections, &xlsx.Table{Name: lang.Text("Corrections"), Columns: []xlsx.Column{
		textColumn(lang.Text("SERIES"), 32), textColumn(lang.Text("CHANGE"), 14), priceColumn(lang.Text("OLD PRICE")), priceColumn(lang.Text("NEW PRICE")),
		textColumn(lang.Text("REASON"), 90),
	}}, func(cells []string) { cells[1], cells[4] = lang.Word(cells[1]), v.translated.reason(cells[4]) })
}

// addTable copies one of the folder's CSV files, whose columns are the table's.
func (v *workbookVector) addTable(path string, t *xlsx.Table, translate func(cells []string)) error {
	if err := v.book.Start(t); err != nil {
		return err
	}
	err := EachRecord(path, func(cells []string) error {
		if len(cells) == len(t.Columns)+1 { // the last cell is the id's client
			cells[0], cells = strings.TrimPrefix(cells[len(t.Columns)]+"/", "/")+cells[0], cells[:len(t.Columns)]
		}
		if len(cells) != len(t.Columns) {
			return errors.New("its columns are not those of the sheet " + t.Name)
		}
		translate(cells)
		return v.book.WriteTexts(cells)
	})
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}
