package pde

import (
	"math"

	"github.com/valuador/valuador/models/internal/option"
)

// The coarsest grid. Standard deviations are those of the spot's logarithm.
const (
	// coreStdDevs is the half width of the zone of close nodes, and spacing their distance as a share of it.
	coreStdDevs, spacing = 0.7, 0.05
	// The chance that the spot reaches an edge is below e^−tail.
	tail = 13
	// minStdDev keeps the nodes far enough apart for gamma to stand above rounding.
	minStdDev = 1e-4
	// lifeSteps is the number of steps with no event before expiry, and blockSteps how many share a length.
	lifeSteps, blockSteps = 24, 3
)

// plan is the coarsest grid for a contract. Finer grids divide its cells and
// steps, and bumped terms keep it, so that their errors cancel.
type plan struct {
	// Node k lies at core·sinh(k·spacing) in the logarithm of spot ÷ centre.
	core, spacing float64
	// side is the number of nodes on each side of the centre.
	side int
	// drift is the centre's rate of growth between ex-dates.
	drift float64
	// periods and blocks are in date order.
	periods []period
	blocks  []block
}

// period is the time from one event to the next.
type period struct {
	start, end float64
	// dividend goes ex at the end, and exercisable says that the holder may exercise once it has.
	dividend    float64
	exercisable bool
	// american says that the holder may exercise at any moment of it.
	american bool
	// kept is the share of the centre that earlier dividends have left, when they drop the spot.
	kept float64
	// Its blocks are plan.blocks[first:last].
	first, last int
}

// block is a run of equal steps, which share one factorisation.
type block struct {
	start, end float64
	steps      int
}

// lay returns the refinement that the request starts from.
func (p *plan) lay(t *option.Terms, r Request) (refinement int) {
	refinement, density := r.Accuracy.refinement, 1.0
	if r.Size != (Size{}) {
		// The given size is the second grid's, and a part not given keeps its default.
		refinement, density = 2, float64(refinement)/2
	}
	p.drift = t.Rate - t.Yield
	p.layPeriods(t, r)
	p.layNodes(t, r.Size.Nodes, density)
	p.layBlocks(t, r.Size.Steps, density)
	for refinement > 2 && p.size(refinement).work() > maxDefaultWork {
		refinement /= 2
	}
	return refinement
}

func (p *plan) size(refinement int) Size {
	steps := 0
	for _, b := range p.blocks {
		steps += b.steps
	}
	return Size{steps * refinement, 2 * p.side * refinement}
}

// layPeriods cuts the option's life at every ex-date and exercise date.
func (p *plan) layPeriods(t *option.Terms, r Request) {
	const sameTime = 1e-10
	exercise := r.Exercise
	if r.Start > 0 {
		exercise = []float64{r.Start}
	}
	p.periods = p.periods[:0]
	dividends, kept := t.Dividends, 1.0
	for start := 0.0; start < t.Years; {
		for len(exercise) > 0 && exercise[0] <= start+sameTime {
			exercise = exercise[1:]
		}
		next := period{start: start, end: t.Years, kept: kept, american: t.American && start >= r.Start-sameTime}
		if len(exercise) > 0 {
			next.end = min(next.end, exercise[0])
		}
		if len(dividends) > 0 && dividends[0].Years <= next.end+sameTime {
			next.end, next.dividend = dividends[0].Years, dividends[0].Amount
			dividends = dividends[1:]
		}
		if next.end >= t.Years-sameTime {
			next.end = t.Years
		}
		next.exercisable = next.end == t.Years || len(exercise) > 0 && exercise[0] <= next.end+sameTime
		if t.Treatment == option.SpotDrop {
			const minKept = 0.02
			kept = max(kept-next.dividend*math.Exp((t.Yield-t.Rate)*next.end)/t.Spot, minKept)
		}
		p.periods, start = append(p.periods, next), next.end
	}
}

// layerYears is how long the spot takes to get clear of an exercise boundary
// that it starts on, by drift or by diffusion.
func layerYears(t *option.Terms, vol float64) float64 {
	carry := t.Rate - t.Yield
	return 1 / (carry*carry/(vol*vol) + vol*vol/4)
}

// layNodes crowds the nodes on the shortest scale that matters around today's spot.
func (p *plan) layNodes(t *option.Terms, nodes int, density float64) {
	_, vol := t.Lognormal()
	// A spot that has dropped moves by more, in proportion, than it did before.
	stdDev := max(vol*math.Sqrt(t.Years)/p.periods[len(p.periods)-1].kept, minStdDev)
	// The root of reach²/(2·stdDev²) + reach/2 = tail.
	reach := 4 * tail / (1 + math.Sqrt(1+8*tail/(stdDev*stdDev)))
	if t.Treatment == option.SpotDrop && len(t.Dividends) > 0 {
		reach = p.reachZeroSpot(t, reach)
	}

	years := min(t.Years, 4*p.periods[0].end, 4/(vol*vol))
	if t.American {
		// Gamma jumps at the boundary in proportion to the rates, and a cell errs by that jump times its square.
		years = min(years, layerYears(t, vol), 0.1/max(math.Abs(t.Rate), math.Abs(t.Yield)))
	}
	p.core = coreStdDevs * max(vol*math.Sqrt(years), minStdDev)
	span := math.Asinh(reach / p.core)
	if nodes > 0 {
		p.side = max((nodes+2)/4, 2)
		p.spacing = span / float64(p.side)
		return
	}
	// A fixed spacing keeps the price smooth in the terms: nodes come and go only at the edges.
	p.spacing = spacing / density
	p.side = int(math.Ceil(span / p.spacing))
}

// reachZeroSpot widens the grid where dividends can drop the spot to zero. The value
// bends there, so the edge, at which it is taken to be linear, must lie well below a dividend.
func (p *plan) reachZeroSpot(t *option.Terms, reach float64) float64 {
	paid, growth := 0.0, math.Exp(p.drift*t.Years)
	for _, d := range t.Dividends {
		paid += d.Amount
	}
	if t.Spot*min(growth, 1)*math.Exp(-reach) > 2*paid {
		return reach
	}
	edge := paid / float64(len(t.Dividends)) / 20
	return max(reach, min(math.Log(t.Spot*max(growth, 1)/edge), 2*tail))
}

// layBlocks shares out the steps by the square root of each period's length.
func (p *plan) layBlocks(t *option.Terms, steps int, density float64) {
	_, vol := t.Lognormal()
	perRoot, shortest := lifeSteps*density/math.Sqrt(t.Years), math.Inf(1)
	if t.American {
		// Between steps the gain from exercise bends at the pace of the rates.
		perRoot *= min(max(2*(math.Abs(t.Rate)+math.Abs(t.Yield))*t.Years, 1), 10)
		shortest = max(layerYears(t, vol), 1e-6)
	}
	if steps > 0 {
		roots := 0.0
		for _, period := range p.periods {
			roots += math.Sqrt(period.end - period.start)
		}
		perRoot = float64(steps) / 2 / roots
	}
	p.blocks = p.blocks[:0]
	for i := range p.periods {
		period := &p.periods[i]
		period.first = len(p.blocks)
		p.divide(period, perRoot*math.Sqrt(period.end-period.start), shortest)
		period.last = len(p.blocks)
	}
}

// divide makes steps short at a period's end, where the value has a kink, and at
// its start, where blocks halve until the first is no longer than shortest.
func (p *plan) divide(period *period, steps, shortest float64) {
	blocks := max(math.Round(steps/blockSteps), 1)
	each := max(int(math.Round(steps/blocks)), 1)
	start := period.start
	add := func(end float64) { p.blocks, start = append(p.blocks, block{start, end, each}), end }
	for k := blocks - 1; k >= 0; k-- {
		left := k / blocks
		end := period.end - (period.end-period.start)*left*left*left*(3.5-2.5*left)
		if k == blocks-1 {
			first := end - start
			for halvings := math.Ceil(math.Log2(first / shortest)); halvings > 0; halvings-- {
				add(period.start + first*math.Exp2(-halvings))
			}
		}
		add(end)
	}
}
