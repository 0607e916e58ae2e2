package readers

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/valuador/valuador/models"
)

// notTables are the endings of unfinished uploads, and of what people keep beside their tables.
var notTables = []string{
	".part", ".partial", ".filepart", ".crdownload", ".tmp", ".bak", ".lock",
	".md", ".pdf", ".png", ".svg", ".html", ".json", ".toml", ".yaml", ".yml", ".log", ".db", ".ini", ".doc", ".docx",
}

// MarketFiles lists the files of a market folder that may hold tables, sorted. Given a file, it lists that.
func MarketFiles(folder string) ([]string, error) {
	if info, err := os.Stat(folder); err != nil {
		return nil, fmt.Errorf("--market: %w", err)
	} else if !info.IsDir() {
		return []string{folder}, nil
	}
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, fmt.Errorf("--market: %w", err)
	}
	var files []string
	for _, entry := range entries {
		name := entry.Name()
		if name[0] == '.' || name[0] == '~' || strings.HasSuffix(name, "~") || slices.Contains(notTables, strings.ToLower(filepath.Ext(name))) {
			continue
		}
		file := filepath.Join(folder, name)
		if info, err := os.Stat(file); err != nil {
			return nil, fmt.Errorf("--market: %w", err)
		} else if info.Mode().IsRegular() {
			files = append(files, file)
		}
	}
	if files == nil {
		return nil, fmt.Errorf("--market: %s holds no tables. %s", folder, howToName())
	}
	return files, nil
}

func tableNames(tables []*marketTable) string {
	names := make([]string, len(tables))
	for i, t := range tables {
		names[i] = t.spec.Name
	}
	return strings.Join(names, ", ")
}

func howToName() string {
	return "Name each file or sheet after its table (" + tableNames(marketTables) + "), or pass --table TABLE=NAME"
}

// marketSource is where one table lies. An empty sheet leaves the choice to ReadTable.
type marketSource struct {
	table *marketTable
	in    Input
	sheet string
	// underlying is for a table that has no such column, and renames says that --table gave it.
	underlying string
	renames    bool
}

func (s marketSource) String() string {
	if s.sheet == "" {
		return s.in.Name
	}
	return s.in.Name + ", sheet " + s.sheet
}

func (s marketSource) fileName() string { return filepath.Base(s.in.Name) }

var (
	yearFirst = regexp.MustCompile(`(?:^|\D)(20\d\d)[-_. ]?(\d\d)[-_. ]?(\d\d)(?:\D|$)`)
	yearLast  = regexp.MustCompile(`(?:^|\D)(\d\d)[-_. ]?(\d\d)[-_. ]?(20\d\d)(?:\D|$)`)
)

// date is the day in the sheet's or file's name, as in spots_20260302.csv, or zero.
// A name that can be read as today is; otherwise it is stale however it is read.
func (s marketSource) date(today models.Date) (found models.Date) {
	name := s.sheet + "/" + s.fileName()
	var readings []string
	if m := yearFirst.FindStringSubmatch(name); m != nil {
		readings = append(readings, m[1]+"-"+m[2]+"-"+m[3])
	}
	if m := yearLast.FindStringSubmatch(name); m != nil {
		readings = append(readings, m[3]+"-"+m[2]+"-"+m[1], m[3]+"-"+m[1]+"-"+m[2])
	}
	for _, text := range readings {
		if d, err := models.ParseDate(text); err == nil && (found == 0 || d == today) {
			found = d
		}
	}
	return found
}

// tableCalled matches a name whatever its digits and punctuation, so that it may bear a date.
func tableCalled(name string) *marketTable {
	name = strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) {
			return r
		}
		return -1
	}, name)
	for _, t := range marketTables {
		if SameName(t.spec.Name, name) || slices.ContainsFunc(t.spec.Aliases, func(alias string) bool { return SameName(alias, name) }) {
			return t
		}
	}
	return nil
}

// tableNaming is one --table pair.
type tableNaming struct {
	pair, pattern, underlying string
	table                     *marketTable
	used                      bool
}

func parseNamings(pairs []string) ([]*tableNaming, error) {
	var namings []*tableNaming
	for _, pair := range pairs {
		key, pattern, _ := strings.Cut(pair, "=")
		name, underlying, _ := strings.Cut(key, ":")
		n := &tableNaming{pair: pair, pattern: filepath.Base(pattern), underlying: strings.ToUpper(underlying), table: tableCalled(name)}
		if n.table == nil || pattern == "" {
			return nil, fmt.Errorf("--table %s: write TABLE=NAME, where TABLE is one of %s", pair, tableNames(marketTables))
		}
		namings = append(namings, n)
	}
	return namings, nil
}

// claim gives the source the table that --table has for a name, else the one called by the name's stem.
func (s *marketSource) claim(namings []*tableNaming, name, stem string) bool {
	for _, n := range namings {
		if matched, _ := path.Match(n.pattern, name); matched || n.pattern == name {
			s.table, s.underlying, s.renames, n.used = n.table, n.underlying, n.underlying != "", true
			return true
		}
	}
	s.table = tableCalled(stem)
	return s.table != nil
}

func (r *marketReader) findTables(files []Input, named []string) ([]marketSource, error) {
	namings, err := parseNamings(named)
	if err != nil {
		return nil, err
	}
	var sources []marketSource
	for _, in := range files {
		found, err := r.tablesIn(in, namings)
		if err == nil && found == nil && len(files) == 1 && namings == nil {
			found, err = r.tableByHeaders(in)
		}
		if err != nil {
			return nil, err
		}
		if sources = append(sources, found...); found == nil {
			r.notef("%s: ignored, as it is no market table. %s", in.Name, howToName())
		}
	}
	for _, n := range namings {
		if !n.used {
			return nil, fmt.Errorf("--table %s: no file or sheet of --market has that name", n.pair)
		}
	}
	if sources == nil && len(files) > 0 {
		return nil, fmt.Errorf("--market: no table found in %s. %s", files[0].Name, howToName())
	}
	return sources, nil
}

// tablesIn lists a workbook's sheets that are named as tables or, if it has none, the file itself if it is.
func (r *marketReader) tablesIn(in Input, namings []*tableNaming) (found []marketSource, err error) {
	sheets, err := Sheets(in)
	if err != nil {
		return nil, err
	}
	var others []string
	for _, sheet := range sheets {
		if source := (marketSource{in: in, sheet: sheet}); source.claim(namings, path.Base(sheet), memberDressing.ReplaceAllString(sheet, "")) {
			found = append(found, source)
		} else {
			others = append(others, sheet)
		}
	}
	if found != nil {
		if others != nil {
			r.notef("%s: ignored sheets: %s", in.Name, strings.Join(others, ", "))
		}
		return found, nil
	}
	source := marketSource{in: in}
	stem, _, _ := strings.Cut(source.fileName(), ".")
	if source.claim(namings, source.fileName(), stem) {
		found = append(found, source)
	}
	return found, nil
}

// tableByHeaders finds the one table that a lone file can be, whatever it is called.
func (r *marketReader) tableByHeaders(in Input) ([]marketSource, error) {
	var fitting []*marketTable
	for _, table := range marketTables {
		switch s, err := r.open(marketSource{table: table, in: in}); {
		case errors.Is(err, ErrNoTable):
		case err != nil:
			return nil, err
		case table != historyTable || s.Has(historyClose) || isBanxico(s.Table):
			fitting = append(fitting, table)
		}
	}
	if len(fitting) != 1 {
		return nil, fmt.Errorf("%s: its headers do not say which table it is (%s). %s", in.Name, cmp.Or(tableNames(fitting), "none fits"), howToName())
	}
	r.notef("%s: read as the %s table", in.Name, fitting[0].spec.Name)
	return []marketSource{{table: fitting[0], in: in}}, nil
}
