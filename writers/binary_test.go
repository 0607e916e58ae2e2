package writers

import (
	"archive/zip"
	"bytes"
	"cmp"
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/apache/arrow/go/v17/parquet/file"
	"github.com/apache/arrow/go/v17/parquet/metadata"
	"github.com/apache/arrow/go/v17/parquet/pqarrow"
	"github.com/xuri/excelize/v2"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/writers/internal/field"
)

// readParquet gives the named columns, or all, as text under their headers.
func readParquet(t *testing.T, content []byte, columns ...int) [][]string {
	parquet, err := file.NewParquetReader(bytes.NewReader(content))
	must(t, err)
	reader, err := pqarrow.NewFileReader(parquet, pqarrow.ArrowReadProperties{BatchSize: 4096}, memory.DefaultAllocator)
	must(t, err)
	records, err := reader.GetRecordReader(context.Background(), columns, nil)
	must(t, err)
	table := [][]string{nil}
	for _, f := range records.Schema().Fields() {
		table[0] = append(table[0], f.Name)
	}
	for records.Next() {
		for row := range int(records.Record().NumRows()) {
			cells := make([]string, len(table[0]))
			for i, column := range records.Record().Columns() {
				if column.IsNull(row) {
					continue
				}
				switch column := column.(type) {
				case *array.Date32:
					cells[i] = column.Value(row).ToTime().Format("20060102")
				case *array.Float64:
					cells[i] = strconv.FormatFloat(column.Value(row), 'g', -1, 64)
				case *array.String:
					cells[i] = strings.Clone(column.Value(row))
				}
			}
			table = append(table, cells)
		}
	}
	return table
}

func TestParquetRowGroups(t *testing.T) {
	rows := book(1009)
	write := func(size int) []byte {
		var out bytes.Buffer
		w, err := NewVector("parquet", &out, &Options{Date: today})
		must(t, err)
		for range 70 {
			for batch := range slices.Chunk(rows, size) {
				encodeAndWrite(t, w, batch)
			}
		}
		must(t, w.Close())
		return out.Bytes()
	}
	content := write(len(rows))
	if !bytes.Equal(content, write(37)) {
		t.Error("the row groups depend on the batches")
	}
	reader, err := file.NewParquetReader(bytes.NewReader(content))
	must(t, err)
	if reader.NumRowGroups() != 5 {
		t.Errorf("%d row groups, want 5", reader.NumRowGroups())
	}
	columns := []int{7, 8, 14, 21} // id, and a text, a date and a number with nulls
	once := readParquet(t, vectorOf(t, "parquet", Options{}, rows...), columns...)[1:]
	if !slices.EqualFunc(readParquet(t, content, columns...)[1:], slices.Repeat(once, 70), slices.Equal) {
		t.Error("values are lost or shifted between row groups")
	}
}

func openWorkbook(t *testing.T, content []byte) *excelize.File {
	workbook, err := excelize.OpenReader(bytes.NewReader(content))
	must(t, err)
	return workbook
}

// readSheet gives the raw cells, with serial dates as YYYYMMDD.
func readSheet(t *testing.T, workbook *excelize.File, sheet string) [][]string {
	table, err := workbook.GetRows(sheet, excelize.Options{RawCellValue: true})
	must(t, err)
	for _, cells := range table[1:] {
		for i, cell := range cells {
			if i < len(field.Standard) && field.Standard[i].Date != nil && cell != "" {
				serial, err := strconv.ParseFloat(cell, 64)
				must(t, err)
				day, err := excelize.ExcelDateToTime(serial, false)
				must(t, err)
				cells[i] = day.Format("20060102")
			}
		}
	}
	return table
}

func TestWorkbookSpillsOntoFurtherSheets(t *testing.T) {
	for ids, want := range map[string][]string{"ABCD": {"AB", "CD"}, "ABCDE": {"AB", "CD", "E"}} {
		var out bytes.Buffer
		w, err := newWorkbook(&out, &Options{Date: today}, field.Standard, 2)
		must(t, err)
		must(t, feed(w, rowsNamed(strings.Split(ids, "")), 3))
		workbook := openWorkbook(t, out.Bytes())
		parts, err := zip.NewReader(bytes.NewReader(out.Bytes()), int64(out.Len()))
		must(t, err)
		var got []string
		for i, sheet := range workbook.GetSheetList() {
			table, ids := readSheet(t, workbook, sheet), ""
			wantText(t, strings.Join(table[0], ",")+"\n", standardHeader)
			for _, cells := range table[1:] {
				ids += cells[7]
			}
			got = append(got, ids)
			xml, err := fs.ReadFile(parts, "xl/worksheets/sheet"+strconv.Itoa(i+1)+".xml")
			must(t, err)
			wantParts(t, string(xml), `state="frozen"`, `<autoFilter ref="$A$1:$AA$`+strconv.Itoa(len(table))+`"`)
		}
		if !slices.Equal(got, want) {
			t.Errorf("the sheets hold %q, want %q", got, want)
		}
	}
}

func rowsNamed(ids []string) (rows []models.Row) {
	for _, id := range ids {
		rows = append(rows, indexCall(id))
	}
	return rows
}

var awkwardIDs = []string{"=1+1", "007", "-1", "<script>&amp;", "../x", " a  b ", "_x0041_", "_x005F_x0041_", "a\x01b", "a\nb", "PEÑOLES 😀"}

func TestTextStaysText(t *testing.T) {
	ids := append([]string{"_x0041\x01", "a\r\tb\x00\uffff"}, awkwardIDs...)
	rows := rowsNamed(ids)
	sheet := readSheet(t, openWorkbook(t, vectorOf(t, "xlsx", Options{}, rows...)), "Vector")
	parquet := readParquet(t, vectorOf(t, "parquet", Options{}, rows...))
	for i, id := range ids {
		wantText(t, sheet[i+1][7], id)
		wantText(t, parquet[i+1][7], id)
	}
	wantError(t, writeVector(io.Discard, "xlsx", Options{}, rowsNamed([]string{strings.Repeat("😀", 16384)}), 1), "id:", "32767")
	for _, format := range []string{"xlsx", "parquet"} {
		wantError(t, writeVector(io.Discard, format, Options{}, rowsNamed([]string{"a\xff"}), 1), "id:", "UTF-8")
	}
}

func TestLibreOfficeShowsTheWorkbook(t *testing.T) {
	office, err := exec.LookPath("soffice")
	if err != nil && os.Getenv("CI") != "true" {
		t.Skip("LibreOffice is not installed")
	}
	must(t, err)
	dir := t.TempDir()
	path := filepath.Join(dir, "vector.xlsx")
	must(t, os.WriteFile(path, vectorOf(t, "xlsx", Options{}, rowsNamed(awkwardIDs)...), 0o600))
	convert := exec.Command(office, "-env:UserInstallation=file:///"+strings.TrimPrefix(filepath.ToSlash(dir), "/"), "--headless",
		"--convert-to", "csv:Text - txt - csv (StarCalc):44,34,76", "--outdir", dir, path)
	convert.Env = append(os.Environ(), "LC_ALL=C.UTF-8")
	must(t, convert.Run())
	shown, err := os.ReadFile(filepath.Join(dir, "vector.csv"))
	must(t, err)
	table, err := csv.NewReader(bytes.NewReader(shown)).ReadAll()
	must(t, err)
	for i, id := range awkwardIDs {
		cells := table[i+1]
		wantText(t, strings.Join([]string{cells[0], cells[4], cells[7], cells[24]}, "|"), "2026-03-02|2,512.345679|"+id+"|-10.987654")
	}
}

// ExcelJS is stricter than the spreadsheets: it needs each cell's reference, and the usual prefixes in the properties.
func TestExcelJSReadsTheWorkbook(t *testing.T) {
	if _, err := os.Stat("testdata/exceljs/node_modules"); err != nil && os.Getenv("CI") != "true" {
		t.Skip("ExcelJS is not installed")
	}
	var content bytes.Buffer
	w, err := newWorkbook(&content, &Options{Date: today}, field.Standard, 11)
	must(t, err)
	rows := append(rowsNamed(strings.Split("ABCDEFGHIJK", "")), overridden("=1+1"))
	must(t, feed(w, rows, 5))
	node := exec.Command("node", "testdata/exceljs/cells.js", "Vector!A2", "Vector!E2", "Vector!H12", "Vector!AA12", "Vector 2!B2", "Vector 2!E2", "Vector 2!H2")
	node.Stdin, node.Stderr = &content, t.Output()
	cells, err := node.Output()
	must(t, err)
	wantText(t, string(cells), `["2026-03-02T00:00:00.000Z",2512.345679,"K","ok",null,1.5,"=1+1"]`+"\n")
}

func TestParquetStatisticsBoundEachRowGroup(t *testing.T) {
	rows := slices.Repeat(book(1009), 17)
	// The extremes lie on either side of the first group's end, within one batch.
	rows = slices.DeleteFunc(rows, func(r models.Row) bool { return r.Valuation.Rejected() })
	rows = append(rows, rows[:1000]...)
	rows[1<<14-1], rows[1<<14] = pricedAt("Ñ", 1e9), pricedAt("A", 0)
	content := vectorOf(t, "parquet", Options{}, rows...)
	reader, err := file.NewParquetReader(bytes.NewReader(content))
	must(t, err)
	for group, table := range slices.Collect(slices.Chunk(readParquet(t, content)[1:], 1<<14)) {
		for i, f := range field.Standard {
			var cells []string
			for _, row := range table {
				if row[i] != "" {
					cells = append(cells, row[i])
				}
			}
			chunk, err := reader.MetaData().RowGroup(group).ColumnChunk(i)
			must(t, err)
			stats, err := chunk.Statistics()
			if stats == nil || stats.NullCount() != int64(len(table)-len(cells)) || stats.HasMinMax() != (len(cells) > 0) {
				t.Fatalf("%s in group %d: got %v, %v", f.Name, group, stats, err)
			}
			order, low, high := strings.Compare, string(stats.EncodeMin()), string(stats.EncodeMax())
			switch stats := stats.(type) {
			case *metadata.Float64Statistics:
				number := func(cell string) float64 { x, _ := strconv.ParseFloat(cell, 64); return x }
				order, low, high = func(a, b string) int { return cmp.Compare(number(a), number(b)) }, fmt.Sprint(stats.Min()), fmt.Sprint(stats.Max())
			case *metadata.Int32Statistics:
				low, high = arrow.Date32(stats.Min()).ToTime().Format("20060102"), arrow.Date32(stats.Max()).ToTime().Format("20060102")
			}
			if slices.SortFunc(cells, order); len(cells) > 0 && (order(low, cells[0]) != 0 || order(high, cells[len(cells)-1]) != 0) {
				t.Errorf("%s in group %d: got %s to %s, want %s to %s", f.Name, group, low, high, cells[0], cells[len(cells)-1])
			}
		}
	}
}
