package pde

import (
	"math"

	"github.com/valuador/valuador/models/internal/option"
)

var (
	Spacing  = 0.05
	Core     = 0.7
	Tail     = 11.0
	Steps    = 24.0
	PerBlock = 4.0
	Beta     = 1.5
	Static   = 0.0
	LayerX   = 1.0
	LayerT   = 1.0
	EndDamp  = true
	FirstX   = 2.0
)

const leastWidth = 1e-4

// plan is the coarsest grid for a contract. Finer grids divide its cells and
// steps, and bumped terms keep it, so that their errors cancel.
type plan struct {
	// Node k lies at core·sinh(k·spacing) in the logarithm of spot ÷ centre.
	core, spacing float64
	below, above  int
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

func (p *plan) lay(t *option.Terms, exercise []float64, size Size) {
	p.drift = t.Rate - t.Yield
	_, vol := lognormal(t)
	lim := Static * vol / math.Sqrt(t.Years)
	resid := 0.0
	if t.American {
		resid = min(max(p.drift, -lim), lim)
	}
	p.drift -= resid
	p.layPeriods(t, exercise)
	p.layNodes(t, size.Nodes, resid)
	p.layBlocks(t, size.Steps)
}

func (p *plan) size(refinement int) Size {
	steps := 0
	for _, b := range p.blocks {
		steps += b.steps
	}
	return Size{steps * refinement, (p.below + p.above) * refinement}
}

func (p *plan) work(refinement int) float64 {
	size := p.size(refinement)
	return float64(size.Steps) * float64(size.Nodes)
}

// layPeriods cuts the option's life at every ex-date and exercise date.
func (p *plan) layPeriods(t *option.Terms, exercise []float64) {
	const sameTime = 1e-10
	p.periods = p.periods[:0]
	dividends, kept := t.Dividends, 1.0
	for start := 0.0; start < t.Years; {
		for len(exercise) > 0 && exercise[0] <= start+sameTime {
			exercise = exercise[1:]
		}
		next := period{start: start, end: t.Years, kept: kept}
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
			const leastKept = 0.02
			kept = max(kept-next.dividend*math.Exp((t.Yield-t.Rate)*next.end)/t.Spot, leastKept)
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

func (p *plan) layNodes(t *option.Terms, nodes int, resid float64) {
	_, vol := lognormal(t)
	// A spot that has dropped moves by more, in proportion, than it did before.
	width := max(vol*math.Sqrt(t.Years)/p.periods[len(p.periods)-1].kept, leastWidth)
	// The reach solves reach²/(2·width²) + reach/2 = Tail: a bound on the log of the chance of getting there.
	reach := 4 * Tail / (1 + math.Sqrt(1+8*Tail/(width*width)))

	years := min(t.Years, FirstX*FirstX*p.periods[0].end, 4/(vol*vol))
	if t.American {
		years = min(years, LayerX*layerYears(t, vol))
	}
	p.core = Core * max(vol*math.Sqrt(years), leastWidth)
	up := math.Asinh((reach + max(resid*t.Years, 0)) / p.core)
	down := math.Asinh((reach + max(-resid*t.Years, 0)) / p.core)
	p.spacing = Spacing
	if nodes > 0 {
		p.spacing = 2 * (up + down) / float64(nodes)
	}
	p.below, p.above = max(int(math.Ceil(down/p.spacing)), 2), max(int(math.Ceil(up/p.spacing)), 2)
}

// layBlocks shares out the steps by the square root of each period's length.
func (p *plan) layBlocks(t *option.Terms, steps int) {
	_, vol := lognormal(t)
	perRoot := Steps / math.Sqrt(t.Years)
	settled := math.Inf(1)
	if t.American {
		perRoot *= min(max(2*(math.Abs(t.Rate)+math.Abs(t.Yield))*t.Years, 1), 10)
		settled = max(LayerT*layerYears(t, vol), 1e-6)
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
		p.layPeriod(period, perRoot*math.Sqrt(period.end-period.start), settled)
		period.last = len(p.blocks)
	}
}

// layPeriod makes steps short at the period's end, where the value has a kink,
// and at its start, where the spot is known and the fine detail matters.
func (p *plan) layPeriod(period *period, steps, settled float64) {
	blocks := max(math.Round(steps/PerBlock), 1)
	each := max(int(math.Round(steps/blocks)), 1)
	start := period.start
	for k := blocks - 1; k >= 0; k-- {
		left := k / blocks
		end := period.end - (period.end-period.start)*left*left*(1+Beta*(1-left))
		if start == period.start {
			for cut := math.Ceil(math.Log((end-start)/settled) / math.Ln2); cut > 0; cut-- {
				next := period.start + (end-period.start)*math.Exp2(-cut)
				p.blocks, start = append(p.blocks, block{start, next, each}), next
			}
		}
		p.blocks, start = append(p.blocks, block{start, end, each}), end
	}
}
