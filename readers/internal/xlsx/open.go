// Package xlsx reads the raw values of Excel workbooks.
//
// excelize reads the workbook's structure: its sheets, date system and styles.
// The cells are streamed here, because excelize's row iterator gives neither a
// cell's type nor its format, reads a formula with no result as empty, and takes
// a sheet that is cut short for a whole one.
package xlsx

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"strings"
	"sync"

	"github.com/xuri/excelize/v2"

	"github.com/valuador/valuador/readers/internal/grid"
)

// maxStructure bounds each part that is read whole.
const maxStructure = 64 << 20

type workbook struct {
	// parts are by lower-case name.
	parts        map[string]*zip.File
	formats      grid.Formats
	shared       sharedStrings
	uncalculated bool
}

const damaged grid.Damage = "the workbook is damaged"

var mainType = regexp.MustCompile(`(spreadsheetml|ms-excel)\.[a-zA-Z.]+\.main\+xml`)

// Marks reports whether a member of a zip archive shows it to be a workbook: the main part
// under its usual name, or a list of content types that has such a part, wherever it lies.
func Marks(member *zip.File) bool {
	name := strings.ToLower(member.Name)
	if name != "[content_types].xml" {
		return strings.HasPrefix(name, "xl") && strings.Contains(name, "workbook") && strings.HasSuffix(name, ".xml")
	}
	types, _ := (&workbook{parts: map[string]*zip.File{name: member}}).readWhole(name) // a damaged list shows nothing
	return mainType.Match(types)
}

// Open lists the worksheets of a workbook.
func Open(archive *zip.Reader) (sheets []grid.Sheet, err error) {
	defer damaged.Recover(&err)
	defer func() {
		if err != nil {
			sheets, err = nil, damaged.By(err)
		}
	}()
	w := &workbook{parts: map[string]*zip.File{}}
	for _, part := range archive.File {
		w.parts[strings.ToLower(strings.ReplaceAll(part.Name, `\`, "/"))] = part
	}
	root, err := w.links("")
	if err != nil {
		return nil, err
	}
	main := root.ofType("officeDocument")
	links, err := w.links(main)
	if err != nil {
		return nil, err
	}
	structure, err := w.structure(main, links.ofType("styles"))
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, structure.Close()) }()
	if err := w.readFormats(structure); err != nil {
		return nil, err
	}
	if name := links.ofType("sharedStrings"); w.parts[name] != nil {
		part, err := w.open(name)
		if err != nil {
			return nil, err
		}
		if w.shared, err = readSharedStrings(part); err != nil {
			return nil, fmt.Errorf("in its table of texts, %w", err)
		}
	}
	return w.sheets(structure, links)
}

// open returns a part. Its reader holds nothing that needs closing.
func (w *workbook) open(name string) (io.Reader, error) {
	if w.parts[name] == nil {
		return nil, fmt.Errorf("it lacks the part %q", name)
	}
	return w.parts[name].Open()
}

func (w *workbook) readWhole(name string) ([]byte, error) {
	part, err := w.open(name)
	if err != nil {
		return nil, err
	}
	if w.parts[name].UncompressedSize64 > maxStructure {
		return nil, fmt.Errorf("its part %q exceeds the limit of 64 MiB", name)
	}
	return io.ReadAll(part)
}

type link struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:"Type,attr"`
	Target string `xml:"Target,attr"`
}

type links []link

func (l links) ofType(kind string) string {
	for _, link := range l {
		if path.Base(link.Type) == kind {
			return link.Target
		}
	}
	return ""
}

// links reads the relationships of a part, with their targets as keys of w.parts.
func (w *workbook) links(from string) (links, error) {
	folder, base := path.Split(from)
	data, err := w.readWhole(folder + "_rels/" + base + ".rels")
	if err != nil {
		return nil, err
	}
	var list struct {
		Links links `xml:"Relationship"`
	}
	err = xml.Unmarshal(data, &list)
	for i, link := range list.Links {
		if !path.IsAbs(link.Target) {
			link.Target = path.Join(folder, link.Target)
		}
		list.Links[i].Target = strings.ToLower(strings.TrimPrefix(link.Target, "/"))
	}
	return list.Links, err
}

// usualRoot leads to a workbook's main part by its usual name.
const usualRoot = `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">` +
	`<Relationship Id="main" Target="xl/workbook.xml" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"/></Relationships>`

// structure opens a copy of the workbook without its cells, which excelize would unpack to disk, and with its parts where excelize seeks them.
func (w *workbook) structure(main, styles string) (*excelize.File, error) {
	var slim bytes.Buffer
	archive := zip.NewWriter(&slim)
	add := func(name string, data []byte) error {
		part, err := archive.CreateHeader(&zip.FileHeader{Name: name})
		if err == nil {
			_, err = part.Write(data)
		}
		return err
	}
	names := [][2]string{{main, "xl/workbook.xml"}}
	if styles != "" {
		names = append(names, [2]string{styles, "xl/styles.xml"})
	}
	for _, name := range names {
		data, err := w.readWhole(name[0])
		if err := errors.Join(err, add(name[1], data)); err != nil {
			return nil, err
		}
	}
	if err := errors.Join(add("_rels/.rels", []byte(usualRoot)), archive.Close()); err != nil {
		return nil, err
	}
	return excelize.OpenReader(&slim)
}

func (w *workbook) readFormats(structure *excelize.File) error {
	properties, err := structure.GetWorkbookProps()
	if err != nil {
		return err
	}
	if w.formats.Epoch = grid.Epoch1900; properties.Date1904 != nil && *properties.Date1904 {
		w.formats.Epoch = grid.Epoch1904
	}
	if calculation := structure.WorkBook.CalcPr; calculation != nil && calculation.FullCalcOnLoad != nil {
		w.uncalculated = *calculation.FullCalcOnLoad
	}
	styles, custom := structure.Styles, map[int]grid.Kind{}
	if styles.NumFmts != nil {
		for _, format := range styles.NumFmts.NumFmt {
			custom[format.NumFmtID] = grid.FormatKind(format.FormatCode)
		}
	}
	if styles.CellXfs != nil {
		for _, style := range styles.CellXfs.Xf {
			id := 0
			if style.NumFmtID != nil {
				id = *style.NumFmtID
			}
			w.formats.AddStyle(id, custom)
		}
	}
	return nil
}

func (w *workbook) sheets(structure *excelize.File, all links) (sheets []grid.Sheet, err error) {
	byID := map[string]link{}
	for _, link := range all {
		byID[link.ID] = link
	}
	for _, sheet := range structure.WorkBook.Sheets.Sheet {
		link := byID[sheet.ID]
		if w.parts[link.Target] == nil {
			return nil, fmt.Errorf("it lacks the cells of sheet %s", sheet.Name)
		}
		if path.Base(link.Type) != "worksheet" {
			continue
		}
		merges := sync.OnceValue(func() []grid.Merge { return w.merges(link.Target) })
		open := func(wanted []int) (grid.Cursor, error) {
			part, err := w.open(link.Target)
			if err != nil {
				return nil, damaged.By(err)
			}
			return &cursor{book: w, xml: scanner{source: part}, size: int64(w.parts[link.Target].UncompressedSize64), reach: reach(wanted), rows: grid.NewSparse(merges())}, nil
		}
		hidden := strings.HasSuffix(strings.ToLower(sheet.State), "hidden")
		sheets = append(sheets, grid.Sheet{Name: sheet.Name, Hidden: hidden, Epoch: w.formats.Epoch, Open: open})
	}
	return sheets, nil
}
