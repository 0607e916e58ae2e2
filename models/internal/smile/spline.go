package smile

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// spline is one slice being fitted. Its unknowns are the logarithms of the coefficients, which keeps
// the variance positive. Its cost is the sum of the quotes' misses, of its departure from the shape of a
// prior slice, and of penalties for arbitrage.
type spline struct {
	years float64
	basis *basis
	scale scale
	// logs are the unknowns, and prior those of the prior slice.
	logs, prior []float64

	quotes    []quoteTerm
	roughness []aim
	// rises are the outward slopes of the wings beyond the quotes, in the logarithm and on the scale.
	rises []aim
	// holdsBands adds the cost of leaving a quote's band to that of missing its middle.
	holdsBands bool

	// The terms against arbitrage are empty until forbidArbitrage.
	floor     *Slice
	margins   margins
	guards    []guard
	wings     []wing
	stiffness float64

	// The normal equations of a step: a band matrix, by rows from the diagonal, and its right-hand side.
	normal, descent []float64
	coefficients    []float64
}

// aim is a linear function of the unknowns, with the value that costs nothing.
type aim struct {
	row
	value float64
}

// blur averages each aim with its neighbours. On the third derivatives, it takes a prior's finest wiggles
// away where the quotes do not ask for them; otherwise each day's noise would stay in the smile for good.
func blur(aims []aim) {
	values := make([]float64, len(aims))
	for i := range aims {
		for j, weight := range [...]float64{1, 2, 2, 2, 1} {
			values[i] += weight / 8 * aims[min(max(i+j-2, 0), len(aims)-1)].value
		}
	}
	for i := range aims {
		aims[i].value = values[i]
	}
}

type quoteTerm struct {
	*Quote
	value row
}

// guard is a point at which the density and the floor are enforced.
type guard struct {
	k, least, most          float64
	value, slope, curvature row
}

// wing keeps the outward slope at one end above least.
type wing struct {
	k, least     float64
	value, slope row
}

// margins are what a penalty aims at beyond the true limit, which it would otherwise pass by a little.
type margins struct {
	// density is the least, as a multiple of the lognormal's. Growth is the least rise over the floor, as a share of it.
	density, growth float64
	// mostVol, if it is not 0, caps the volatility at the knots.
	mostVol float64
}

// flexibility is how large a smile's departure from its prior usually is, in the
// logarithm of the variance: the departure itself, and its first three derivatives.
type flexibility struct {
	of [band]float64
	// keepsWings lets the wings rise as the prior's do, and blurs lets its finest wiggles fade.
	keepsWings, blurs bool
}

// newSpline lays knots over the quotes, and over the range of k in reach.
func newSpline(prior *Slice, flexible flexibility, quotes []*Quote, reach [2]float64, fixedKnots []float64) *spline {
	s := &spline{years: prior.Years, scale: scale{prior.StdDev()}}
	low, high := reach[0], reach[1]
	for _, q := range quotes {
		low, high = min(low, q.K), max(high, q.K)
	}
	s.basis = newBasis(s.scale.knots(low, high, fixedKnots))
	n := len(s.basis.knots)
	places := make([]float64, n)
	for j := range n {
		centre := s.basis.centre(j)
		places[j] = s.scale.of(centre)
		// A coefficient is the value less a part of the curvature, which makes the prior's own cost nearly nothing.
		v, t := prior.At(centre), s.basis.padded[j+1:]
		if edge := prior.At(min(max(centre, prior.K[0]), prior.K[len(prior.K)-1])); edge.W > v.W {
			v = edge // a wing does not go on falling
		}
		spread := (t[0]-centre)*(t[0]-centre) + (t[1]-centre)*(t[1]-centre) + (t[2]-centre)*(t[2]-centre)
		s.prior = append(s.prior, math.Log(max(v.W-v.Curvature*spread/12, v.W/2, 1e-3*prior.At(0).W)))
	}
	middle, _ := slices.BinarySearch(places, 0)
	atTheMoney := row{min(middle, n-band), [band]float64{1 / flexible.of[0]}}
	s.roughness = []aim{{atTheMoney, atTheMoney.of(s.prior)}}
	for order := 1; order < band; order++ {
		for first := range n - order {
			r := difference(places, first, order)
			for j := range r.weights {
				r.weights[j] /= flexible.of[order]
			}
			s.roughness = append(s.roughness, aim{r, r.of(s.prior)})
		}
	}
	if flexible.blurs {
		blur(s.roughness[len(s.roughness)-(n-band+1):])
	}
	s.addQuotes(quotes)
	s.tameWings(places, quotes, flexible.keepsWings)
	s.logs, s.coefficients = slices.Clone(s.prior), make([]float64, n)
	s.normal, s.descent = make([]float64, n*band), make([]float64, n)
	return s
}

// tameWings keeps the variance from growing faster than k where nothing asks for that. A steep
// wing would be a floor for every later expiry, and in the end lift them off their quotes.
func (s *spline) tameWings(places []float64, quotes []*Quote, keepsWings bool) {
	low, high := -1.0, 1.0
	for _, q := range quotes {
		if !math.IsInf(q.Low, 0) {
			low, high = min(low, s.scale.of(q.K)), max(high, s.scale.of(q.K))
		}
	}
	for j := range len(places) - 1 {
		if places[j] > high+wingStart || places[j+1] < low-wingStart {
			r := row{first: min(j, len(places)-band)}
			outward := math.Copysign(1/(places[j+1]-places[j]), places[j])
			r.weights[j-r.first], r.weights[j-r.first+1] = -outward, outward
			most := 1.0
			if keepsWings {
				most = min(max(r.of(s.prior), most), steepestKept)
			}
			s.rises = append(s.rises, aim{r, most})
		}
	}
}

// steepestKept is the fastest rise that a wing inherits from its prior.
const steepestKept = 1.3

// A wing starts this far beyond the last bid, and pays this much for a rise of 2.
const wingStart, wingWeight = 0.25, 25

func (s *spline) addQuotes(quotes []*Quote) {
	for _, q := range quotes {
		value, _, _ := s.basis.at(q.K)
		s.quotes = append(s.quotes, quoteTerm{q, value})
	}
}

// add takes a term of the cost into the normal equations. Its residual has the given gradient in the unknowns.
func (s *spline) add(gradient *row, residual, weight float64) {
	g := &gradient.weights
	for i, own := range g {
		s.descent[gradient.first+i] -= weight * own * residual
		line := s.normal[(gradient.first+i)*band:]
		for j, other := range g[i:] {
			line[j] += weight * own * other
		}
	}
}

// chained turns a gradient in the coefficients, times factor, into one in their logarithms.
func (s *spline) chained(r *row, factor float64) *row {
	gradient := row{first: r.first}
	for j, c := range s.coefficients[r.first:][:band] {
		gradient.weights[j] = r.weights[j] * c * factor
	}
	return &gradient
}

// leastVariance stands for one that a falling wing has taken below zero.
const leastVariance = 1e-300

// cost is that of the given unknowns. With linearise, it also sets up the normal equations there.
func (s *spline) cost(logs []float64, linearise bool) (total float64) {
	if linearise {
		clear(s.normal)
		clear(s.descent)
	}
	for i := range s.roughness {
		r := &s.roughness[i]
		residual := r.of(logs) - r.value
		if total += residual * residual; linearise {
			s.add(&r.row, residual, 1)
		}
	}
	for i := range s.rises {
		if excess := s.rises[i].of(logs) - s.rises[i].value; excess > 0 {
			if total += wingWeight * excess * excess; linearise {
				s.add(&s.rises[i].row, excess, wingWeight)
			}
		}
	}
	for j, x := range logs {
		s.coefficients[j] = math.Exp(x)
	}
	for i := range s.quotes {
		q := &s.quotes[i]
		if q.LeftOut {
			continue
		}
		w := max(q.value.of(s.coefficients), leastVariance)
		cost, pull, weight := q.loss(math.Log(w), s.holdsBands)
		if total += cost; linearise && weight > 0 {
			s.add(s.chained(&q.value, 1/w), pull/weight, weight)
		}
	}
	return total + s.arbitrageCost(linearise)
}

// The shortfalls that cost as much as a quote missed by its width, before any stiffening.
const densityUnit, floorUnit, wingUnit = 3e-3, 3e-4, 1e-3

func (s *spline) arbitrageCost(linearise bool) (total float64) {
	penalise := func(r *row, excess, unit float64) {
		weight := s.stiffness / (unit * unit)
		if total += weight * excess * excess; linearise {
			s.add(s.chained(r, 1), excess, weight)
		}
	}
	for i := range s.guards {
		g := &s.guards[i]
		v := Variance{K: g.k, W: g.value.of(s.coefficients), Slope: g.slope.of(s.coefficients), Curvature: g.curvature.of(s.coefficients)}
		if v.W < g.least {
			penalise(&g.value, v.W-g.least, floorUnit*g.least)
		} else if g.most > 0 && v.W > g.most {
			penalise(&g.value, v.W-g.most, 10*floorUnit*g.most)
		}
		if excess := v.Density() - s.margins.density; excess < 0 && v.W > 0 {
			skew := 1 - v.K*v.Slope/(2*v.W)
			byValue, bySlope := (skew*v.K*v.Slope+v.Slope*v.Slope/4)/(v.W*v.W), -skew*v.K/v.W-v.Slope/2*(1/v.W+0.25)
			r := row{first: g.value.first}
			for j := range band {
				r.weights[j] = byValue*g.value.weights[j] + bySlope*g.slope.weights[j] + g.curvature.weights[j]/2
			}
			penalise(&r, excess, densityUnit)
		}
	}
	for i := range s.wings {
		// The slope is taken as a share of the variance, or shrinking the whole wing would pass for mending it.
		w := &s.wings[i]
		value := w.value.of(s.coefficients)
		rise := (w.k*w.slope.of(s.coefficients) - math.Abs(w.k)*w.least) / value
		if rise < wingUnit {
			r := row{first: w.value.first}
			for j := range band {
				r.weights[j] = (w.k*w.slope.weights[j] - rise*w.value.weights[j]) / value
			}
			penalise(&r, rise-wingUnit, wingUnit)
		}
	}
	return total
}

// factorise replaces the normal matrix with its Cholesky factor.
func (s *spline) factorise() (blas64.TriangularBand, bool) {
	return lapack64.Pbtrf(blas64.SymmetricBand{Uplo: blas.Upper, N: len(s.logs), K: band - 1, Stride: band, Data: s.normal})
}

// minimise takes Gauss-Newton steps, each cut short until it lowers the cost.
func (s *spline) minimise() {
	const mostSteps, longestStep = 60, 1.0
	trial := make([]float64, len(s.logs))
	for range mostSteps {
		before := s.cost(s.logs, true)
		factor, ok := s.factorise()
		if !ok {
			return
		}
		lapack64.Pbtrs(factor, blas64.General{Rows: len(s.logs), Cols: 1, Stride: 1, Data: s.descent})
		length := max(slices.Max(s.descent), -slices.Min(s.descent))
		share, after := min(longestStep/length, 1), math.Inf(1)
		for ; share*length > 1e-9; share /= 3 {
			for j := range trial {
				trial[j] = s.logs[j] + share*s.descent[j]
			}
			if after = s.cost(trial, false); after < before {
				break
			}
		}
		if !(after < before) {
			return
		}
		if copy(s.logs, trial); share > 0.3 && before-after < 1e-3*(1+min(after, 100)) {
			return
		}
	}
}

// slice is the spline as it stands.
func (s *spline) slice() *Slice {
	for j, x := range s.logs {
		s.coefficients[j] = math.Exp(x)
	}
	w := make([]float64, len(s.logs))
	for j, k := range s.basis.knots {
		value, _, _ := s.basis.at(k)
		w[j] = value.of(s.coefficients)
	}
	return NewSlice(s.years, s.basis.knots, w)
}

// forbidArbitrage adds the penalties that keep the density positive, and the slice above floor, which may be nil.
func (s *spline) forbidArbitrage(floor *Slice, m margins) {
	knots := s.basis.knots
	s.floor, s.margins = floor, m
	if s.addGuards(probes(knots, 3, s.scale.stdDev)); floor != nil {
		s.addGuards(floor.K)
	}
	for side, k := range [2]float64{knots[0], knots[len(knots)-1]} {
		w := wing{k: k, least: floor.wingSlopes()[side]}
		w.value, w.slope, _ = s.basis.at(k)
		s.wings = append(s.wings, w)
	}
}

func (s *spline) addGuards(points []float64) {
	for _, k := range points {
		g := guard{k: k, least: 1e-3 * s.scale.stdDev * s.scale.stdDev}
		if g.value, g.slope, g.curvature = s.basis.at(k); s.floor != nil {
			g.least = max(g.least, s.floor.At(k).W*(1+s.margins.growth))
		}
		if _, isKnot := slices.BinarySearch(s.basis.knots, k); isKnot {
			g.most = s.margins.mostVol * s.margins.mostVol * s.years
		}
		s.guards = append(s.guards, g)
	}
}

// soundSlice stiffens the penalties until the slice is sound. It is nil if that fails.
func (s *spline) soundSlice() *Slice {
	for s.stiffness = 1e-4; s.stiffness < 1e9; s.stiffness *= 30 {
		s.minimise()
		slice := s.slice()
		if unpenalised := s.arbitrageCost(false) == 0; (unpenalised || s.stiffness > 1) && slice.isSound(s.floor) {
			return slice
		} else if unpenalised || s.stiffness > 1 {
			s.addGuards(slice.faults(s.floor))
		}
	}
	return nil
}
