package analytic

import (
	"math"

	"github.com/valuador/valuador/models/internal/option"
)

// Black values the exchange of cash for a lognormal asset. Both are present
// values, and width is the standard deviation of the asset's logarithm.
func Black(sign, asset, cash, width float64) float64 {
	if width <= 0 || cash <= 0 || asset <= 0 {
		return max(sign*(asset-cash), 0)
	}
	d1 := math.Log(asset/cash)/width + width/2
	return sign * (asset*CDF(sign*d1) - cash*CDF(sign*(d1-width)))
}

// European is the Black-Scholes-Merton price, with any dividends escrowed.
func European(t *option.Terms) float64 {
	spot, vol := t.Risky()
	return Black(t.Sign, spot*math.Exp(-t.Yield*t.Years), t.Strike*math.Exp(-t.Rate*t.Years), vol*math.Sqrt(t.Years))
}

// BlackScholes is European with its Greeks (Merton 1973; Garman and Kohlhagen
// 1983 for currencies). With cash dividends it gives the price alone.
func BlackScholes(t *option.Terms) option.Quote {
	if len(t.Dividends) > 0 {
		return option.Quote{Price: European(t)}
	}
	root := math.Sqrt(t.Years)
	width := t.Vol * root
	asset, cash := t.Spot*math.Exp(-t.Yield*t.Years), t.Strike*math.Exp(-t.Rate*t.Years)
	d1 := math.Log(asset/cash)/width + width/2
	assetLeg, cashLeg := t.Sign*asset*CDF(t.Sign*d1), t.Sign*cash*CDF(t.Sign*(d1-width))
	density := asset * PDF(d1)
	return option.Quote{
		Price:    assetLeg - cashLeg,
		Delta:    assetLeg / t.Spot,
		Gamma:    density / (t.Spot * t.Spot * width),
		Vega:     density * root,
		Theta:    t.Yield*assetLeg - t.Rate*cashLeg - density*width/(2*t.Years),
		Rho:      t.Years * cashLeg,
		RhoYield: -t.Years * assetLeg,
		Known:    option.AllGreeks,
	}
}

// Bachelier values a European option on a normally distributed future, whose
// price is t.Spot (Bachelier 1900). t.Vol is in price units a √year.
func Bachelier(t *option.Terms) option.Quote {
	root, discount := math.Sqrt(t.Years), math.Exp(-t.Rate*t.Years)
	width, moneyness := t.Vol*root, t.Sign*(t.Spot-t.Strike)
	exercised, density := discount*CDF(moneyness/width), discount*PDF(moneyness/width)
	price := moneyness*exercised + width*density
	return option.Quote{
		Price: price,
		Delta: t.Sign * exercised,
		Gamma: density / width,
		Vega:  density * root,
		Theta: t.Rate*price - density*width/(2*t.Years),
		Rho:   -t.Years * price,
		Known: option.AllGreeks,
	}
}
