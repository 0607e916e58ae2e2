package language

import (
	_ "embed"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/valuador/valuador/internal/message"
)

//go:embed es/explain/lines.txt
var explainLines string

// retelling matches one line of an explanation. Nested says which of its values are lines too, as those under %v are.
type retelling struct {
	english *regexp.Regexp
	nested  []bool
	spanish string
	// letters is how much of the English is fixed. The entry with the most is tried first.
	letters int
}

var retellings = sync.OnceValue(func() (all []retelling) {
	for english, spanish := range entriesOf(explainLines) {
		r, pattern := retelling{spanish: spanish}, "(?s)^"
		for english != "" {
			var words, verb string
			words, verb, english = message.CutVerb(english)
			if pattern, r.letters = pattern+regexp.QuoteMeta(words), r.letters+len(words); verb == "%s" || verb == "%v" {
				pattern, r.nested = pattern+"(.+?)", append(r.nested, verb == "%v")
			} else if verb != "" {
				pattern, r.nested = pattern+`([-+.\de]+)`, append(r.nested, false)
			}
		}
		r.english = regexp.MustCompile(pattern + "$")
		all = append(all, r)
	}
	slices.SortStableFunc(all, func(a, b retelling) int { return b.letters - a.letters })
	return all
})

// Retell translates a finished line of an explanation. Much of one is stored in a folder or a market as English
// alone, so it is matched against the templates of es/explain. What fits none stays as it is.
func (l Language) Retell(english string) string {
	if !l.spanish {
		return english
	}
	for _, r := range retellings() {
		if values := r.english.FindStringSubmatch(english); values != nil {
			for i, nested := range r.nested {
				if nested {
					values[i+1] = l.Retell(values[i+1])
				}
			}
			var text strings.Builder
			fillEntry(&text, r.spanish, values[1:])
			return text.String()
		}
	}
	return l.Text(english)
}
