package readers

import (
	"strings"
	"testing"
)

// These check that nothing panics or hangs, and that the size of the batches changes nothing.

func FuzzText(f *testing.F) {
	f.Add(cleanBook + "Total,,1\n")
	f.Add("sep=;\r\nCalls;IV (%);strike;Puts;IV;dividends\r\n;%\r\n\"a\"\"\n\";1,5;1.250;'=b;-;06/07/26:1|3 mar 2026:2\r\nNota: fin")
	f.Fuzz(func(t *testing.T, content string) { readContent(t, content, Options{Empty: []string{"vol=0"}}) })
}

func FuzzSheetXML(f *testing.F) {
	f.Add(`<w><row r="1"><c r="A1" t="inlineStr"><is><t>id</t></is></c><c t="s"><v>5</v></c></row><row><c s="1"><f/><v>1</v></c><c t="b"><v>1</v></c></row></w>`)
	f.Fuzz(func(t *testing.T, xml string) {
		readContent(t, withSeriesXML(t, func(string) string { return xml }), Options{})
	})
}

// FuzzBinary overwrites part of a real file, as random bytes would seldom get past its first check.
func FuzzBinary(f *testing.F) {
	var files []string
	for i, name := range []string{"libreoffice1904.xls", "duckdb.parquet", "polars.parquet", "lists.parquet", "duckdb2.parquet", "merged.xls"} {
		files = append(files, fixtureContent(f, name))
		f.Add(uint8(i), uint16(600), "\xff\xff")
	}
	f.Add(uint8(3), uint16(68), "\x05") // a list that runs past its values
	for at := range 40 {                // arrow's own reader of this schema would ask for hundreds of gigabytes
		f.Add(uint8(2), uint16(2420+at), "E")
	}
	f.Fuzz(func(t *testing.T, which uint8, at uint16, patch string) {
		content := []byte(files[int(which)%len(files)])
		copy(content[int(at)%len(content):], patch)
		if err := readContent(t, string(content), Options{}).err; err != nil && !strings.HasPrefix(err.Error(), "book") {
			t.Errorf("the error does not name the file: %v", err)
		}
	})
}
