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
	"calloptions": models.Call, "opcionescall": models.Call, "putoptions": models.Put, "opcionesput": models.Put,
}

var (
	spanishCall = regexp.MustCompile(`(?i)(opci[oó]n(es)?[ _])?(de[ _])?compras?`)
	spanishPut  = regexp.MustCompile(`(?i)(opci[oó]n(es)?[ _])?(de[ _])?ventas?`)
	// repeatMark is what pandas, DuckDB, polars and R add to a header that comes twice.
	repeatMark = regexp.MustCompile(`(\.1|[_:]1|_duplicated_0)$`)
)

// inEnglish respells Compra and Venta as sides, in the headings that mean nothing as they stand.
func (m *matcher) inEnglish(headings []heading) []heading {
	english := slices.Clone(headings)
	for at, h := range headings {
		if _, known := m.find(h); !known && (strings.Contains(h.key, "compra") || strings.Contains(h.key, "venta")) {
			english[at] = newHeading(spanishPut.ReplaceAllString(spanishCall.ReplaceAllString(h.text, "Call"), "Put"))
		}
	}
	return english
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
	has := map[models.Column]bool{}
	for at := range headings {
		m.claims(headings, at, func(field, _ int) { has[models.Column(field)] = true })
	}
	if has[models.ColType] {
		return headings
	}
	spelt, titles := headings, headingsOf(above)
	// Where anything else may give the type, Compra and Venta are the bid and the ask.
	if !has[models.ColID] && !has[models.ColSymbol] && !has[models.ColSerie] && pairValue(m.options.Set, "type") == "" {
		titles = m.inEnglish(titles)
		if len(sideOrder(titles)) < 2 && !slices.ContainsFunc(headings, func(h heading) bool { return splitSide(h).side != "" }) {
			spelt = m.inEnglish(headings)
		}
	}
	sided := make([]heading, len(headings))
	for at, h := range spelt {
		sided[at] = splitSide(h)
		sided[at].text = headings[at].text
	}
	if order := sideOrder(slices.Concat(spelt, titles)); len(order) == 2 {
		sideRepeats(sided, order)
		m.sideQuotes(sided, titles)
	}
	sides := map[int]string{}
	isChain := false
	for at := range sided {
		if h := &sided[at]; h.side != "" {
			if c, ok := sidedWords[h.stem]; ok {
				h.stem = fold(c.String())
			}
			m.claims(sided, at, func(field, _ int) {
				isChain = isChain || sides[field] != "" && sides[field] != h.side
				sides[field] = h.side
			})
		}
	}
	if !isChain && len(sideOrder(titles)) != 2 {
		return headings
	}
	return sided
}

// sideRepeats gives the headings that come twice the sides, in their order.
func sideRepeats(headings []heading, order []string) {
	places := map[string][]int{}
	for at, h := range headings {
		key := fold(repeatMark.ReplaceAllString(h.text, ""))
		places[key] = append(places[key], at)
	}
	for _, twice := range places {
		if first := &headings[twice[0]]; len(twice) == 2 && first.side == "" && first.text != "" {
			second := &headings[twice[1]]
			first.side, second.side, second.stem, second.percent = order[0], order[1], first.stem, first.percent
		}
	}
}

// sideQuotes keeps a quote that comes once to the side whose title it stands under.
func (m *matcher) sideQuotes(headings, titles []heading) {
	quotes := []models.Column{models.ColVol, models.ColMarketPrice, models.ColQuoteBid, models.ColQuoteAsk}
	for at, title := range titles[:min(len(titles), len(headings))] {
		if field, known := m.find(headings[at]); known && headings[at].side == "" && slices.Contains(quotes, models.Column(field)) {
			headings[at].side = sideWords[title.key]
		}
	}
}

// sidedWords mean a column only once they have a side.
var sidedWords = map[string]models.Column{
	"price": models.ColMarketPrice, "precio": models.ColMarketPrice, "premium": models.ColMarketPrice, "prima": models.ColMarketPrice,
	"mid": models.ColMarketPrice, "settle": models.ColMarketPrice, "settlement": models.ColMarketPrice,
	"compra": models.ColQuoteBid, "preciocompra": models.ColQuoteBid, "venta": models.ColQuoteAsk, "precioventa": models.ColQuoteAsk,
}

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
