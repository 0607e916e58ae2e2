package localgrid

import (
	"math"
	"slices"

	"github.com/valuador/valuador/models/internal/localvol"
	"github.com/valuador/valuador/models/internal/smile"
)

// mesh is the nodes and times of a claim's grids. A bumped market reuses them, so that differences of prices are smooth.
type mesh struct {
	// market is the unbumped market that the mesh was laid for.
	market *localvol.Market
	// nodes rise. They are spots if fixed is set, so that a barrier stays on one, and otherwise values of that market's
	// martingale, which has no drift. Every second and every fourth form the coarser grids.
	nodes, logs []float64
	fixed       bool
	// low and high are the first and last nodes that a continuous barrier leaves to the claim.
	low, high int
	// forPrice and forBumps are the coarse and fine steps. The bumps' are laid at the first bump, on the blurred surface.
	forPrice, forBumps [2]steps
	surface            *smile.Surface
	plan               *plan
}

// steps are the times of a grid, and its mesh's market at them.
type steps struct {
	times  []float64
	frames []localvol.Moment
}

const (
	// reach is how many standard deviations the nodes cover.
	reach = 5.2
	// leastStdDev keeps the nodes apart when there is no volatility.
	leastStdDev = 1e-7
	// mostDrift is the standard deviations by which the forward may move across fixed nodes. Past it the nodes
	// follow the forward, and a continuous barrier is monitored at each of many steps.
	mostDrift = 16
	// Such steps would miss the touches of a barrier right beside the spot, which come at once or never. It is worth a larger grid.
	mostDriftBesideBarrier = 128
)

// plan is what a mesh is laid from.
type plan struct {
	*Claim
	market *localvol.Market
	// dates must each end a step. Kinks are those among them that leave the values rough, the expiry last.
	dates, kinks []float64
	moments      []localvol.Moment
	// stdDev is that of the spot's logarithm at expiry, and drift how many of them the forward moves, at most.
	stdDev, drift float64
	size          Size
}

func newMesh(c *Claim, m *localvol.Market, size Size) *mesh {
	p := &plan{Claim: c, market: m, size: size, kinks: c.kinks(m)}
	p.dates = localvol.Dates([]float64{0}, p.kinks, m.ExDates(c.Years), c.Tally.dates(c))
	p.moments = m.Timeline(nil, localvol.Dates(p.dates, []float64{c.Years / 4, c.Years / 2}))
	p.stdDev = p.stdDevAt(&p.moments[len(p.moments)-1])
	for i := range p.moments {
		p.drift = max(p.drift, math.Abs(math.Log(p.moments[i].Spot(1)/m.Spot))/p.stdDev)
	}
	g := &mesh{market: m, plan: p, fixed: p.fixesNodes()}
	if !g.fixed {
		p.drift = 0
	}
	p.layNodes(g)
	g.forPrice = g.laySteps(m, 2)
	return g
}

func (p *plan) fixesNodes() bool {
	if p.Barrier == nil {
		return false
	}
	// The chance of a touch against the drift is exp(−2 · drift · distance).
	beside := p.Barrier.Closes == nil && p.drift*p.barrierDistance() < 8
	return p.drift <= mostDrift || beside && p.drift <= mostDriftBesideBarrier
}

// barrierDistance is the standard deviations from the spot to the nearer level.
func (p *plan) barrierDistance() float64 {
	return min(math.Log(p.market.Spot/p.Barrier.Low), math.Log(p.Barrier.High/p.market.Spot)) / p.stdDev
}

// laySteps gives the steps of a coarse grid, and of a fine one that halves them. A price has a fineness of 2, and a bump of 1.
func (g *mesh) laySteps(m *localvol.Market, fineness float64) [2]steps {
	coarse := g.plan.times(m, fineness, g.plan.Barrier != nil && !g.fixed)
	fine := localvol.Halved(coarse)
	return [2]steps{{coarse, m.Timeline(nil, coarse)}, {fine, m.Timeline(nil, fine)}}
}

func (g *mesh) layForBumps() {
	if g.forBumps[0].times == nil {
		g.surface = g.market.Blurred(g.plan.sharpest(), g.plan.Years)
		g.forBumps = g.laySteps(g.market.On(g.surface), 1)
	}
}

// sharpest is the time of the shortest smile that the nodes resolve.
func (p *plan) sharpest() float64 {
	if p.Barrier == nil {
		return min(p.Years/8, p.kinks[0]/2)
	}
	distance := p.barrierDistance()
	return p.Years * min(max(distance*distance/4, 1.0/128), 1.0/8)
}

func (p *plan) stdDevAt(at *localvol.Moment) float64 {
	return max(math.Sqrt(p.market.Variance(at)), leastStdDev)
}

func (c *Claim) isAmerican() bool { return c.Exercise != nil && c.Exercise.Dates == nil }

func (c *Claim) kinks(m *localvol.Market) []float64 {
	kinks := []float64{c.Years}
	for _, e := range c.Events {
		kinks = append(kinks, e.Years)
	}
	if c.Exercise != nil {
		kinks = append(kinks, c.Exercise.Dates...)
	}
	if c.Barrier != nil {
		kinks = append(kinks, c.Barrier.Closes...)
	}
	if c.isAmerican() || c.Barrier != nil {
		kinks = append(kinks, m.ExDates(c.Years)...)
	}
	return slices.DeleteFunc(localvol.Dates(kinks), func(at float64) bool { return at < localvol.Instant && c.Years > 0 })
}

// times gives each stretch between two dates its share of the steps, by time or by variance. A kink
// is treated as an expiry, so that one which is near gets as many steps as a far one.
func (p *plan) times(m *localvol.Market, fineness float64, drifting bool) []float64 {
	steps := fineness / 2 * float64(p.size.steps(p.Claim)) * max(1, p.drift/2, p.stdDev)
	if drifting {
		steps = 500
	}
	dates := localvol.Dates(p.dates, m.Expiries(p.Years))
	times, last := []float64{0}, m.At(0)
	for _, date := range dates[1:] {
		next, _ := slices.BinarySearch(p.kinks, date-localvol.Instant)
		kink, at := m.At(p.kinks[next]), m.At(date)
		share := (date - last.Years) / kink.Years
		if total := m.Variance(&kink); total > 0 {
			share = max(share, (m.Variance(&at)-m.Variance(&last))/total)
		}
		count, atKink := max(math.Ceil(steps*min(share, 1)-1e-6), 1), kink.Years-date < localvol.Instant
		if atKink {
			count = max(count, fineness)
		}
		for i := count - 1; i > 0; i-- {
			left := i / count
			if atKink && p.isAmerican() {
				left *= math.Sqrt(left)
			}
			times = append(times, date-(date-last.Years)*left)
		}
		times, last = append(times, date), at
	}
	return times
}

// focus is a logarithm near which nodes crowd, within about width.
type focus struct{ at, width, weight float64 }

// ranking numbers logarithms so that equal steps of rank are short near each focus.
type ranking []focus

func (r ranking) of(x float64) (rank, slope float64) {
	for _, f := range r {
		y := (x - f.at) / f.width
		root := math.Sqrt(1 + y*y)
		rank += f.weight * math.Copysign(math.Log(math.Abs(y)+root), y)
		slope += f.weight / (f.width * root)
	}
	return rank, slope
}

// fill appends nodes up to end, a multiple of four of them and at least the given number, with about density to each unit of rank.
func (r ranking) fill(logs []float64, end, density float64, least int) []float64 {
	x := logs[len(logs)-1]
	first, slope := r.of(x)
	last, _ := r.of(end)
	count := max(4*int(math.Ceil((last-first)*density/4)), least)
	step := (last - first) / float64(count)
	logs = slices.Grow(logs, count)
	for i, slopeBefore := 1, slope; i < count; i++ {
		// The last two slopes predict the node so well that one step of Newton's method is mostly enough.
		x, slopeBefore = x+step/slope*math.Sqrt(slopeBefore/slope), slope
		for tries, miss := 0, math.Inf(1); math.Abs(miss) > 1e-2*step && tries < 20; tries++ {
			var rank float64
			rank, slope = r.of(x)
			miss = first + step*float64(i) - rank
			x += miss / slope
		}
		logs = append(logs, x)
	}
	return append(logs, end)
}

func (p *plan) layNodes(g *mesh) {
	low, high := p.market.Reach(&p.moments[len(p.moments)-1], reach)
	low, high = min(low, -reach*leastStdDev), max(high, reach*leastStdDev)
	today, width := 0.0, min(p.stdDev, 1)
	if g.fixed {
		today = math.Log(p.market.Spot)
		xLow, xHigh := math.Exp(low), math.Exp(high)
		low, high = today, today
		for i := range p.moments {
			low, high = min(low, math.Log(p.moments[i].Spot(xLow))), max(high, math.Log(p.moments[i].Spot(xHigh)))
		}
	}
	foci := ranking{{today, width * max(1, p.drift), 1}}
	near := p.stdDevAt(new(p.market.At(p.kinks[0])))
	if near < width/2 || p.isAmerican() || p.market.HasSmile() {
		foci = append(foci, focus{today, min(near, width*math.Sqrt(p.sharpest()/2/max(p.Years, localvol.Instant))+leastStdDev/16), 0.3})
	}
	ends, density := []float64{low, high}, p.size.density(p.Claim)*max(1, p.drift, math.Sqrt(p.stdDev))
	var touchLow, touchHigh bool
	if b := p.Barrier; b != nil && g.fixed {
		sharp := width / 2
		if n := len(b.Closes); n > 1 {
			sharp = width / math.Sqrt(float64(n))
		}
		for side, level := range [...]float64{math.Log(b.Low), math.Log(b.High)} {
			if level <= low || level >= high {
				continue
			}
			foci = append(foci, focus{level, sharp, 0.5})
			if b.Closes == nil {
				ends, touchLow, touchHigh = append(ends, level), touchLow || side == 0, touchHigh || side == 1
			}
		}
	}
	slices.Sort(ends)
	if keepsBeyond := p.Barrier != nil && p.Barrier.In; !keepsBeyond {
		ends, touchLow = ends[count(touchLow):len(ends)-count(touchHigh)], false
	}
	g.logs = []float64{ends[0]}
	for i, end := range ends[1:] {
		if g.logs = foci.fill(g.logs, end, density, 32); i == 0 && touchLow {
			g.low = len(g.logs) - 1
		} else if i == count(touchLow) {
			g.high = len(g.logs) - 1
		}
	}
	g.nodes = make([]float64, len(g.logs))
	for i, x := range g.logs {
		g.nodes[i] = math.Exp(x)
	}
}

func count(one bool) int {
	if one {
		return 1
	}
	return 0
}
