package header

import (
	"regexp"
	"strings"

	"github.com/valuador/valuador/readers/internal/names"
)

var (
	// termStems make a title a term wherever they stand in it, and termWords only as whole words: cap is also in capital.
	termStems = regexp.MustCompile(`kick(in|out)|autocall|autocancel|callable|leverage|gearing|apalanca|participa[ct]ion|` +
		`coupon|cupon|rebate|lookback|cliquet|ratchet|payout|(one|no)touch|averaging|accumulator|acumulador|retornable|capitalgarantizado|` +
		`max(imum)?(return|payoff|gain)|(rendimiento|pago|ganancia)maxim|^(cap|floor|ko|ki)(level|rate|strike|price)|` +
		`(upper|lower|second)strike|(strike|ejercicio)(superior|inferior|[2-4]$)`)
	termWords = regexp.MustCompile(` (caps?|capped|floor(ed)?|tope|techo|piso|suelo|target|objetivo|meta|[er]?k[io]|kiko|tarf|tarn|trigger|gatillo|` +
		`touch|toque|prote(ct|cc)ion|pivot|pivote|quanto|digital|binary|binaria|asian|asiatica|desactivante|activante) `)
	// otherWords show that the title is about the share, the trading or the file: Market Cap, Target price, Floor broker.
	otherWords = regexp.MustCompile(` (market|mkt|mercado|bursatil|large|mid|small|float|analysts?|analistas?|consensus|consenso|est|estimate|` +
		`broker|trader|volume|volumen|remates|portfolio|cartera|weight|effective|efectivo|financial|financiero|system|sistema|data|datos) |` +
		`target (\w+ )?(price|delta|vol)|price target|precio (objetivo|meta)|payout ratio|dividend payout`)
	wordBreaks = regexp.MustCompile(`(\p{Ll})(\p{Lu})|(\pL)(\pN)|[^\pL\pN\pM]+`)
)

// LooksLikeTerm reports whether a title names a term of a payoff, as Knock Out, Tope and Apalancamiento do.
func LooksLikeTerm(title string) bool {
	if len(title) > LongestName {
		return false
	}
	words := " " + strings.Join(names.Of(strings.Fields(wordBreaks.ReplaceAllString(title, "$1$3 $2$4")), names.Fold), " ") + " "
	key := strings.Trim(names.Fold(title), "%")
	if isBarrier := strings.Contains(key, "knock") || strings.Contains(key, "barrier") || strings.Contains(key, "barrera"); isBarrier {
		return true
	}
	return (termStems.MatchString(key) || termWords.MatchString(strings.ReplaceAll(words, "%", " "))) && !otherWords.MatchString(words)
}
