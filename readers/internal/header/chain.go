package header

import (
	"regexp"
	"slices"
	"strings"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/readers/internal/grid"
	"github.com/valuador/valuador/readers/internal/names"
)

// AssignSides gives a chain's headings their sides, given its first rows. A chain has a call and a put
// on each row. A column's side is a word in its heading (call_iv, "Bid Put"), or follows from the
// heading coming twice, under or beside the titles Calls and Puts.
func (m *Matcher) AssignSides(h *Header, rows [][]grid.Cell) {
	var above []grid.Cell
	if len(h.Above) > 0 {
		above = h.Above[len(h.Above)-1]
	}
	h.Headings = m.withSides(h.Headings, above)
	// A column headed only Call or Put holds prices, unless some cell of it looks like a symbol.
	for at, heading := range h.Headings {
		hasSymbol := func(row []grid.Cell) bool { return symbolLike.MatchString(grid.At(row, at).Text) }
		if heading.Side != "" && sideWords[heading.Key] != "" && !slices.ContainsFunc(rows, hasSymbol) {
			h.Headings[at].stem = names.Fold(models.ColMarketPrice.String())
		}
	}
}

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
	symbolLike = regexp.MustCompile(`\d.*[A-Za-z]\d|^[A-Za-z].*\d[A-Za-z]{1,2}$`)
)

// inEnglish rewrites Compra and Venta as Call and Put, in the headings that name no field as they are.
func (m *Matcher) inEnglish(headings []Heading) []Heading {
	english := slices.Clone(headings)
	for at, h := range headings {
		if _, known := m.Find(h); !known && (strings.Contains(h.Key, "compra") || strings.Contains(h.Key, "venta")) {
			english[at] = NewHeading(spanishPut.ReplaceAllString(spanishCall.ReplaceAllString(h.Text, "Call"), "Put"))
		}
	}
	return english
}

var (
	leadingSide  = regexp.MustCompile(`^[\[(]?(?:((?i:calls?|puts?|[cp]e?))[^\pL\d]+(.+)|([Cc]alls?|[Pp]uts?)(\p{Lu}.+))$`)
	trailingSide = regexp.MustCompile(`^(?:(.+)[^\pL\d]((?i:calls?|puts?|[cp]e?))|(.+\p{Ll})(Calls?|Puts?))[\])]?( ?\(.*\)| ?%)?$`)
)

// splitSide reads the side from a heading's own words.
func splitSide(h Heading) Heading {
	var word, rest string
	if h.Key == "" || !strings.ContainsAny(h.Key, "cp") {
		return h
	} else if len(h.Key) > 2 && sideWords[h.Key] != "" {
		word, rest = h.Key, models.ColSymbol.String()
	} else if m := leadingSide.FindStringSubmatch(h.Text); m != nil {
		word, rest = m[1]+m[3], m[2]+m[4]
	} else if m := trailingSide.FindStringSubmatch(h.Text); m != nil {
		word, rest = m[2]+m[4], m[1]+m[3]+m[5]
	} else {
		return h
	}
	inner := NewHeading(rest)
	h.Side, h.stem, h.Percent = sideWords[names.Fold(word)], inner.stem, inner.Percent
	return h
}

// withSides returns the headings with their sides, or unchanged if they are not a chain's.
func (m *Matcher) withSides(headings []Heading, above []grid.Cell) []Heading {
	has := map[models.Column]bool{}
	for at := range headings {
		m.claims(headings, at, func(field, _ int) { has[models.Column(field)] = true })
	}
	if has[models.ColType] || has[models.ColCallCurrency] && has[models.ColPutCurrency] {
		return headings
	}
	spelt, titles := headings, headingsOf(above)
	// Compra and Venta are sides only if nothing else can give the type. Otherwise they are the bid and the ask.
	if !has[models.ColID] && !has[models.ColSymbol] && !has[models.ColSerie] && !m.typeIsSet {
		titles = m.inEnglish(titles)
		if len(sideOrder(titles)) < 2 && !slices.ContainsFunc(headings, func(h Heading) bool { return splitSide(h).Side != "" }) {
			spelt = m.inEnglish(headings)
		}
	}
	sided := make([]Heading, len(headings))
	for at, h := range spelt {
		sided[at] = splitSide(h)
		sided[at].Text = headings[at].Text
	}
	order := m.Sides
	if order == nil {
		order = sideOrder(slices.Concat(spelt, titles))
	}
	if len(order) == 2 {
		sideRepeats(sided, order)
		m.sideQuotes(sided, titles)
	}
	sides := map[int]string{}
	isChain := false
	for at := range sided {
		if h := &sided[at]; h.Side != "" {
			if c, ok := sidedWords[h.stem]; ok {
				h.stem = names.Fold(c.String())
			}
			m.claims(sided, at, func(field, _ int) {
				isChain = isChain || sides[field] != "" && sides[field] != h.Side
				sides[field] = h.Side
			})
		}
	}
	if !isChain && len(sideOrder(titles)) != 2 && m.Sides == nil {
		return headings
	}
	return sided
}

// sideRepeats gives each heading that comes twice both sides, in the given order.
func sideRepeats(headings []Heading, order []string) {
	places := map[string][]int{}
	for at, h := range headings {
		key := names.Fold(repeatMark.ReplaceAllString(h.Text, ""))
		places[key] = append(places[key], at)
	}
	for _, twice := range places {
		if first := &headings[twice[0]]; len(twice) == 2 && first.Side == "" && first.Text != "" {
			second := &headings[twice[1]]
			first.Side, second.Side, second.stem, second.Percent = order[0], order[1], first.stem, first.Percent
		}
	}
}

// sideQuotes gives a quote's heading that comes only once the side of the title above it.
func (m *Matcher) sideQuotes(headings, titles []Heading) {
	quotes := []models.Column{models.ColVol, models.ColMarketPrice, models.ColQuoteBid, models.ColQuoteAsk}
	for at, title := range titles[:min(len(titles), len(headings))] {
		if field, known := m.Find(headings[at]); known && headings[at].Side == "" && slices.Contains(quotes, models.Column(field)) {
			headings[at].Side = sideWords[title.Key]
		}
	}
}

// sidedWords name a column only in a heading that has a side, such as call_price.
var sidedWords = map[string]models.Column{
	"price": models.ColMarketPrice, "precio": models.ColMarketPrice, "premium": models.ColMarketPrice, "prima": models.ColMarketPrice,
	"mid": models.ColMarketPrice, "settle": models.ColMarketPrice, "settlement": models.ColMarketPrice,
	"buyprice": models.ColQuoteBid, "sellprice": models.ColQuoteAsk,
	"compra": models.ColQuoteBid, "preciocompra": models.ColQuoteBid, "venta": models.ColQuoteAsk, "precioventa": models.ColQuoteAsk,
}

// sideOrder lists the sides as the titles Calls and Puts come, from the left.
func sideOrder(headings []Heading) (order []string) {
	for _, h := range headings {
		if side := sideWords[h.Key]; side != "" && len(h.Key) > 2 && !slices.Contains(order, side) {
			order = append(order, side)
		}
	}
	return order
}
