package simulate

import (
	"math"

	"github.com/valuador/valuador/models/internal/analytic"
	"github.com/valuador/valuador/models/internal/option"
)

// reach is how many standard deviations are sampled; 1e-15 of the law lies beyond.
const reach = 8

// Lognormal values a European call or put (Boyle 1977), with cash dividends in any treatment.
//
// The final normal draw is stratified into strips of equal width, with two
// paths in each, weighted by the density. Strips of equal chance would leave
// nearly all the error in the last one, whose two paths could not measure it.
// In the money, the forward contract is the control variate.
func (s Source) Lognormal(t *option.Terms, paths int) option.Quote {
	law := lognormalOf(t)
	control := 0.0
	if t.Sign*(law.forward-t.Strike) > 0 {
		control = t.Sign
	}
	sample := func(z float64) float64 {
		spot, mirror := law.weightedSpots(s, z)
		strike := t.Strike * analytic.PDF(z)
		payoff := func(spot float64) float64 { return max(t.Sign*(max(spot, 0)-strike), 0) - control*(spot-strike) }
		return (payoff(spot) + payoff(mirror)) / 2
	}
	strips := (paths + 1) / 2
	strip := (2*reach + law.width) / float64(strips)
	var sum, squares float64
	for i := range strips {
		edge := float64(i)*strip - reach
		first, second := sample(edge+strip*s.Uniform()), sample(edge+strip*s.Uniform())
		sum += first + second
		squares += (first - second) * (first - second)
	}
	discount := math.Exp(-t.Rate * t.Years)
	return option.Quote{
		Price:  discount * (control*(law.forward-t.Strike) + sum*strip/2),
		StdErr: discount * math.Sqrt(squares) * strip / 2,
	}
}

// lognormal is the final spot: a lognormal asset, less what each dividend that it dropped by would have grown to.
type lognormal struct {
	// asset is the mean before the drops and forward the mean after them; width is the volatility × √years.
	asset, forward, width float64
	drops                 []drop
}

// drop is a dividend, and the step of the Brownian bridge that reaches its ex-date.
type drop struct {
	// grown is its mean at expiry, and left the share of the time that is still to run.
	grown, left float64
	// The bridge keeps pull of its last value, and adds a normal of standard deviation noise.
	pull, noise float64
}

func lognormalOf(t *option.Terms) lognormal {
	spot, vol := t.Risky()
	var dropped []option.Dividend
	if t.Treatment == option.SpotDrop {
		spot, dropped = t.Spot, t.Dividends
	}
	carry := (t.Rate - t.Yield) * t.Years
	law := lognormal{asset: spot * math.Exp(carry), width: vol * math.Sqrt(t.Years)}
	law.forward = law.asset
	before := 1.0
	for _, d := range dropped {
		left := max(1-d.Years/t.Years, 0)
		next := drop{grown: d.Amount * math.Exp(carry*left), left: left, pull: left / before, noise: math.Sqrt((before - left) * left / before)}
		law.drops, law.forward, before = append(law.drops, next), law.forward-next.grown, left
	}
	return law
}

// weightedSpots is the final spot at draw z times the density of z, which stays
// finite where the spot alone would not, for a bridge and for its mirror image.
// A spot below zero is a share that could not pay its dividends.
func (l *lognormal) weightedSpots(s Source, z float64) (spot, mirror float64) {
	spot = l.asset * analytic.PDF(z-l.width)
	mirror = spot
	bridge := 0.0
	for _, d := range l.drops {
		bridge = d.pull*bridge + d.noise*s.Normal()
		exponent := l.width*d.left*(z-l.width/2) - z*z/2
		spot -= d.grown * math.Exp(exponent-l.width*bridge) / (math.Sqrt2 * math.SqrtPi)
		mirror -= d.grown * math.Exp(exponent+l.width*bridge) / (math.Sqrt2 * math.SqrtPi)
	}
	return spot, mirror
}
