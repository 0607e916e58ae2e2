// Package xlsx reads the raw values of Excel workbooks.
//
// It does not use excelize, whose row iterator gives neither a cell's type nor
// its format, reads a formula with no result as empty, and takes a sheet that is
// cut short for a whole one.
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

	"golang.org/x/net/html/charset"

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
	var book structure
	if err := w.decode(main, &book); err != nil {
		return nil, err
	}
	w.uncalculated, w.formats.Epoch = book.Calculation.OnOpening, grid.Epoch1900
	if book.Properties.Date1904 {
		w.formats.Epoch = grid.Epoch1904
	}
	if name := links.ofType("styles"); name != "" {
		if err := w.readStyles(name); err != nil {
			return nil, err
		}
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
	return w.sheets(&book, links)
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

// decode reads a part's XML. An empty part says nothing.
func (w *workbook) decode(name string, into any) error {
	data, err := w.readWhole(name)
	if err != nil {
		return err
	}
	decoder := xml.NewDecoder(bytes.NewReader(data))
	decoder.CharsetReader = charset.NewReaderLabel
	if err := decoder.Decode(into); !errors.Is(err, io.EOF) {
		return err
	}
	return nil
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
	var list struct {
		Links links `xml:"Relationship"`
	}
	err := w.decode(folder+"_rels/"+base+".rels", &list)
	for i, link := range list.Links {
		if !path.IsAbs(link.Target) {
			link.Target = path.Join(folder, link.Target)
		}
		list.Links[i].Target = strings.ToLower(strings.TrimPrefix(link.Target, "/"))
	}
	return list.Links, err
}

// structure is the workbook's main part. Elements are matched whatever their namespace, which differs in a strict workbook.
type structure struct {
	Properties struct {
		Date1904 bool `xml:"date1904,attr"`
	} `xml:"workbookPr"`
	Calculation struct {
		OnOpening bool `xml:"fullCalcOnLoad,attr"`
	} `xml:"calcPr"`
	Sheets []struct {
		Name  string `xml:"name,attr"`
		State string `xml:"state,attr"`
		ID    string `xml:"id,attr"`
	} `xml:"sheets>sheet"`
}

func (w *workbook) readStyles(name string) error {
	type format struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Custom  []format `xml:"numFmts>numFmt"`
		OfCells []format `xml:"cellXfs>xf"`
	}
	err := w.decode(name, &styles)
	custom := map[int]grid.Kind{}
	for _, f := range styles.Custom {
		custom[f.ID] = grid.FormatKind(f.Code)
	}
	for _, f := range styles.OfCells {
		w.formats.AddStyle(f.ID, custom)
	}
	return err
}

func (w *workbook) sheets(book *structure, all links) (sheets []grid.Sheet, err error) {
	byID := map[string]link{}
	for _, link := range all {
		byID[link.ID] = link
	}
	for _, sheet := range book.Sheets {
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
