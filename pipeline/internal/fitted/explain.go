package fitted

import (
	"cmp"
	"fmt"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/pipeline/internal/tabulate"
)

// shownEachSide is how many quotes an explanation shows below the strike, and how many from it up.
const shownEachSide = 5

// Explain prints the quotes behind a price, if it comes from a fit.
func Explain(p *tabulate.Printer, m *market.Snapshot, row *models.Row) {
	s, v := &row.Series, &row.Valuation
	if !v.Fitted {
		return
	}
	at := standingOf(m, s, v)
	p.Line()
	if f := at.fit; f.Spot != f.GivenSpot {
		p.Line("Fitted spot", fmt.Sprintf("%.7g, as the quotes imply; the given one is %.7g", f.Spot, f.GivenSpot))
	}
	if at.expiry == nil {
		return
	}
	p.Line("Fitted forward", describeForward(at.expiry))
	p.Line("Smile's shape", string(at.shape))
	p.Line("Own quote", cmp.Or(describeUse(at.use, at.evidence), "none"))
	if v.AsQuoted {
		p.Line("Published", "its own market_price, as publish_quote asks; the fit gives the Greeks")
	}
	if at.nearest == nil {
		p.Line("Nearest quote", "none today")
		return
	}
	p.Line("Nearest quote", fmt.Sprintf("strike %g of %s, %.2f standard deviations away", at.nearest.Strike, dateAfter(m, at.nearestExpiry.Days), at.distance))
	p.Line()
	p.Line("Quote", "Bid", "Ask", "Bid's vol", "Ask's vol", "Fitted vol", "In the fit")
	quotes := at.nearestExpiry.Quotes
	middle := firstFrom(quotes, at.nearest.Strike)
	for _, q := range quotes[max(middle-shownEachSide+1, 0):min(middle+shownEachSide+1, len(quotes))] {
		side := models.Call
		if q.Put {
			side = models.Put
		}
		p.Line(fmt.Sprint(side, " ", q.Strike), shown("%g", q.Bid), shown("%g", q.Ask), percent(q.BidVol), percent(q.AskVol), percent(q.Vol), describeUse(q.Use.String(), evidenceOf(&q)))
	}
}

func describeForward(e *market.FittedExpiry) string {
	switch {
	case e.Pairs < 0:
		return "as the folder published it"
	case e.Pairs == 0:
		return "no call and put imply one, so it follows the given inputs and the neighbouring expiries"
	case e.ImpliedRate:
		return fmt.Sprintf("by put-call parity at %d strikes, which also settle the rate", e.Pairs)
	}
	return fmt.Sprintf("by put-call parity at %d strikes", e.Pairs)
}

func shown(format string, x float64) string {
	if x == 0 {
		return "-"
	}
	return fmt.Sprintf(format, x)
}

func percent(vol float32) string { return shown("%.2f%%", 100*float64(vol)) }
