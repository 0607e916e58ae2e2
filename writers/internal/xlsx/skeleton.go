package xlsx

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io/fs"
	"regexp"

	"github.com/xuri/excelize/v2"
)

// properties has the prefixes that Excel writes. Excelize's SetDocProps drops "cp:", and ExcelJS then refuses the workbook.
const properties = xml.Header +
	`<cp:coreProperties xmlns:cp="http://schemas.openxmlformats.org/package/2006/metadata/core-properties" xmlns:dc="http://purl.org/dc/elements/1.1/">` +
	`<dc:title>Vector de precios</dc:title><dc:creator>valuador</dc:creator><cp:lastModifiedBy>valuador</cp:lastModifiedBy></cp:coreProperties>`

// skeleton is the workbook less its rows.
type skeleton struct {
	parts *zip.Reader
	// cellTags opens a cell of each column of the last sheet.
	cellTags []string
	// before and after are the XML of the last sheet on each side of its rows.
	before, after []byte
}

// newSkeleton makes a workbook of the sheets. It holds the headers, and filters that reach as far as the rows will.
func newSkeleton(sheets []sheet) (s skeleton, err error) {
	book := excelize.NewFile()
	defer func() { err = errors.Join(err, book.Close()) }()
	if err := book.SetSheetName("Sheet1", sheets[0].name()); err != nil {
		return s, err
	}
	for _, sheet := range sheets {
		if s.cellTags, err = addSheet(book, sheet); err != nil {
			return s, err
		}
	}
	book.Pkg.Store("docProps/core.xml", []byte(properties))
	packed, err := book.WriteToBuffer()
	if err != nil {
		return s, err
	}
	if s.parts, err = zip.NewReader(bytes.NewReader(packed.Bytes()), int64(packed.Len())); err != nil {
		return s, err
	}
	last, err := fs.ReadFile(s.parts, sheetPart(len(sheets)-1))
	last = dimension.ReplaceAll(last, nil)
	at := bytes.Index(last, []byte("</sheetData>"))
	if at < 0 {
		return s, cmp.Or(err, errors.New("the workbook's skeleton has no place for rows"))
	}
	s.before, s.after = last[:at], last[at:]
	return s, err
}

func sheetPart(index int) string { return fmt.Sprintf("xl/worksheets/sheet%d.xml", index+1) }

// addColumn gives a column its width and its header, and returns the style of its cells.
func addColumn(book *excelize.File, sheet, letters string, c Column) (style int, err error) {
	align := excelize.Alignment{Horizontal: "left", Indent: 1}
	if c.Numeric {
		align.Horizontal = "right"
	}
	style, cellErr := book.NewStyle(&excelize.Style{CustomNumFmt: &c.Display, Alignment: new(align)})
	align.Vertical, align.WrapText = "top", true // above the filter's button
	header, headerErr := book.NewStyle(&excelize.Style{
		Font:      &excelize.Font{Bold: true, Color: "FFFFFF", Family: "Calibri", Size: 10},
		Fill:      excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{"1F3A5F"}},
		Alignment: &align,
	})
	title := letters + "1"
	return style, errors.Join(cellErr, headerErr,
		book.SetColWidth(sheet, letters, letters, c.Width),
		book.SetCellStr(sheet, title, c.Title),
		book.SetCellStyle(sheet, title, title, header),
	)
}

// columnsAPage is about how many fit across a printed page.
const columnsAPage = 14

func addSheet(book *excelize.File, s sheet) (cellTags []string, err error) {
	name, letters := s.name(), ""
	if _, err := book.NewSheet(name); err != nil {
		return nil, err
	}
	for i, c := range s.Columns {
		if letters, err = excelize.ColumnNumberToName(i + 1); err != nil {
			return nil, err
		}
		style, err := addColumn(book, name, letters, c)
		if err != nil {
			return nil, err
		}
		cellTags = append(cellTags, fmt.Sprintf(`<c r="%s%s" s="%d"`, letters, rowMark, style))
	}
	return cellTags, errors.Join(
		book.SetRowHeight(name, 1, 42),
		book.SetPanes(name, &excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}),
		book.AutoFilter(name, fmt.Sprintf("A1:%s%d", letters, s.rows+1), nil),
		book.SetSheetProps(name, &excelize.SheetPropsOptions{FitToPage: new(true)}),
		book.SetPageLayout(name, &excelize.PageLayoutOptions{Orientation: new("landscape"), FitToWidth: new(1 + len(s.Columns)/columnsAPage), FitToHeight: new(0)}),
		book.SetDefinedName(&excelize.DefinedName{Name: "_xlnm.Print_Titles", RefersTo: "'" + name + "'!$1:$1", Scope: name}),
	)
}

// dimension is optional, and comes before the rows that it counts. A wrong one would make some readers stop early.
var dimension = regexp.MustCompile(`<dimension [^>]*(/>|></dimension>)`)
