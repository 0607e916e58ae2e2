package readers

import (
	"regexp"
	"slices"
	"strings"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/readers/internal/grid"
)

// A chain has a call and a put on each row. Their own columns are told apart by
// a word in the header (call_iv, "Bid Put"), or by coming twice under or beside
// the titles Calls and Puts.

var sideWords = map[string]string{
	"call": models.Call, "calls": models.Call, "c": models.Call, "ce": models.Call,
	"put": models.Put, "puts": models.Put, "p": models.Put, "pe": models.Put,
}

var (
	leadingSide  = regexp.MustCompile(`^[\[(]?(?:((?i:calls?|puts?|[cp]e?))[^\pL\d]+(.+)|([Cc]alls?|[Pp]uts?)(\p{Lu}.+))$`)
	trailingSide = regexp.MustCompile(`^(?:(.+)[^\pL\d]((?i:calls?|puts?|[cp]e?))|(.+\p{Ll})(Calls?|Puts?))[\])]?( ?\(.*\)| ?%)?$`)
)

// splitSide reads the side from a heading's own words.
func splitSide(h heading) heading {
	var word, rest string
	if h.key == "" || !strings.ContainsAny(h.key, "cp") {
		return h
	} else if len(h.key) > 2 && sideWords[h.key] != "" {
		word, rest = h.key, models.ColSymbol.String()
	} else if m := leadingSide.FindStringSubmatch(h.text); m != nil {
		word, rest = m[1]+m[3], m[2]+m[4]
	} else if m := trailingSide.FindStringSubmatch(h.text); m != nil {
		word, rest = m[2]+m[4], m[1]+m[3]+m[5]
	} else {
		return h
	}
	inner := newHeading(rest)
	h.side, h.stem, h.percent = sideWords[fold(word)], inner.stem, inner.percent
	return h
}

// withSides gives a chain's headings their sides. Any other table's come back as they are.
func (m *matcher) withSides(headings []heading, above []grid.Cell) []heading {
	sided, places := make([]heading, len(headings)), map[string][]int{}
	for at, h := range headings {
		isType := false
		m.claims(headings, at, func(field, _ int) { isType = isType || models.Column(field) == models.ColType })
		if isType {
			return headings
		}
		sided[at], places[h.key] = splitSide(h), append(places[h.key], at)
	}
	if order := sideOrder(slices.Concat(headings, headingsOf(above))); len(order) == 2 {
		for _, twice := range places {
			if len(twice) == 2 && sided[twice[0]].side == "" {
				sided[twice[0]].side, sided[twice[1]].side = order[0], order[1]
			}
		}
	}
	sides := map[int]string{}
	isChain := false
	for at := range sided {
		if h := &sided[at]; h.side != "" {
			if slices.Contains(priceWords, h.stem) {
				h.stem = fold(models.ColMarketPrice.String())
			}
			m.claims(sided, at, func(field, _ int) {
				isChain = isChain || sides[field] != "" && sides[field] != h.side
				sides[field] = h.side
			})
		}
	}
	if !isChain && len(sideOrder(headingsOf(above))) != 2 {
		return headings
	}
	return sided
}

// priceWords mean the option's price once they have a side.
var priceWords = []string{"price", "precio", "premium", "prima", "mid", "settle", "settlement"}

// sideOrder lists the sides as the titles Calls and Puts come, from the left.
func sideOrder(headings []heading) (order []string) {
	for _, h := range headings {
		if side := sideWords[h.key]; side != "" && len(h.key) > 2 && !slices.Contains(order, side) {
			order = append(order, side)
		}
	}
	return order
}

// priceTitles turns columns headed only Call and Put from symbols into prices, if they hold no letter.
func priceTitles(headings []heading, rows [][]grid.Cell) {
	for at := range headings {
		h := &headings[at]
		lettered := func(row []grid.Cell) bool { return at < len(row) && symbolLike.MatchString(row[at].Text) }
		if h.side != "" && sideWords[h.key] != "" && !slices.ContainsFunc(rows, lettered) {
			h.stem = fold(models.ColMarketPrice.String())
		}
	}
}

var symbolLike = regexp.MustCompile(`\d.*[A-Za-z]\d|^[A-Za-z].*\d[A-Za-z]{1,2}$`)

// settleLeg mends the bindings of one side: a symbol that both share is the
// underlying's, and the side's own symbol is its id if it has no other.
func settleLeg(bindings []binding, headings []heading, o *Options) []binding {
	at := indexOfColumn(bindings, models.ColSymbol)
	if at < 0 {
		return bindings
	}
	symbol, role := bindings[at], models.ColID
	if headings[symbol.at].side == "" {
		bindings, role = slices.Delete(bindings, at, at+1), models.ColUnderlying
	}
	if indexOfColumn(bindings, role) < 0 {
		bindings = append(bindings, seriesWords.bind(int(role), o).under(headings[symbol.at], symbol.at))
	}
	return bindings
}

func indexOfColumn(bindings []binding, c models.Column) int {
	return slices.IndexFunc(bindings, func(b binding) bool { return b.column == c })
}
