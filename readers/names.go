package readers

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/readers/internal/grid"
	"github.com/valuador/valuador/readers/internal/notation"
)

// SameName reports whether two names differ only in case, accents, spacing or punctuation.
func SameName(a, b string) bool { return fold(a) == fold(b) }

// fold keeps a name's letters, digits and percent signs, in lower case and without accents.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '%' {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFKD.String(name))
}

var connectives = regexp.MustCompile(`(?i)(?:[ _](?:del?|la|el|al|of|the))+[ _]`)

// stemOf folds a header without its connectives, so that "Tasa de interés" is "Tasa interés".
func stemOf(name string) string {
	if strings.ContainsAny(name, " _") {
		name = connectives.ReplaceAllString(name, " ")
	}
	return fold(name)
}

// heading is a column's title.
type heading struct {
	text string
	// key is the folded text, and stem is that without its connectives, its unit or its side of a chain.
	key, stem string
	percent   bool
	// side is models.Call or models.Put in a chain's own columns.
	side string
}

var (
	bracketed = regexp.MustCompile(`[(\[][^()\[\]]*[)\]]\s*$`)
	// plainUnit is a remark that leaves a column's meaning alone, as "bp" or "daily" would not.
	plainUnit   = regexp.MustCompile(`^(|ann?ual|annuali[sz]ed|anualizada|pa|decimal|[dmay]{6,8}|iso)$`)
	percentUnit = regexp.MustCompile(`(en|in)?%|(en|in)?(pct|percent|percentage|porcentaje|porciento)$`)
)

func newHeading(text string) heading {
	h := heading{text: text, key: fold(text), stem: stemOf(text)}
	if !strings.ContainsAny(text, "([（") && !strings.ContainsAny(h.key, "%p") {
		return h
	}
	name := norm.NFKC.String(text)
	remark := bracketed.FindString(name)
	unit := percentUnit.ReplaceAllString(fold(remark), "")
	if name = strings.TrimSuffix(name, remark); name == "" || !plainUnit.MatchString(unit) && !notation.Currency(unit) {
		name = text
	}
	h.stem, h.percent = percentUnit.ReplaceAllString(stemOf(name), ""), percentUnit.MatchString(h.key) || unit != fold(remark)
	if h.percent {
		h.stem = strings.TrimSuffix(h.stem, "anual")
	}
	return h
}

// longestTitle spares prose the work of matching.
const longestTitle = 400

func headingsOf(cells []grid.Cell) []heading {
	headings := make([]heading, len(cells))
	for i := range cells {
		if headings[i].text = cells[i].String(); len(headings[i].text) <= longestTitle {
			headings[i] = newHeading(headings[i].text)
		}
	}
	return headings
}

// vocabulary finds fields by their headers.
type vocabulary struct {
	fields []Field
	byKey  map[string]int
	// series says that a field's index is a models.Column.
	series bool
}

func newVocabulary(fields []Field) *vocabulary {
	v := &vocabulary{fields: fields, byKey: map[string]int{}}
	for i, field := range slices.Backward(fields) {
		for _, alias := range field.Aliases {
			v.byKey[fold(alias)], v.byKey[stemOf(alias)] = i, i
		}
	}
	for i, field := range fields {
		v.byKey[fold(field.Name)] = i
	}
	delete(v.byKey, "")
	return v
}

var seriesWords = func() *vocabulary {
	fields := make([]Field, models.ColumnLimit)
	for c := range models.Columns() {
		fields[c] = Field{Name: c.String(), Aliases: c.Spec().Aliases, Kind: c.Spec().Kind}
	}
	v := newVocabulary(fields)
	v.series = true
	return v
}()

// find is the field that a heading stands for. "Strike (%)" is no strike.
func (v *vocabulary) find(h heading) (field int, ok bool) {
	if field, ok = v.byKey[h.key]; ok && h.side == "" {
		return field, true
	}
	field, ok = v.byKey[h.stem]
	return field, ok && (!h.percent || v.fields[field].Kind == models.KindFraction)
}

// valuesFor picks the values that "column=value" pairs give a field.
func (v *vocabulary) valuesFor(field int, pairs []string) (values []string) {
	for _, pair := range pairs {
		name, value, _ := strings.Cut(pair, "=")
		if named, ok := v.byKey[fold(name)]; ok && named == field {
			values = append(values, grid.Clean(value))
		}
	}
	return values
}
