package localgrid

import (
	"math"

	"github.com/valuador/valuador/models/internal/localvol"
	"github.com/valuador/valuador/models/internal/numeric"
)

// Tally is a weighted sum of future spots, or of their logarithms, that a payoff reads. The claim has a column
// for each of a range of its levels, and a fixing moves values between them (Zvan, Forsyth and Vetzal 1999).
type Tally struct {
	Log bool
	// Dates are the rising times of the fixings, each with its weight. With none, a
	// weight of Rate a year runs continuously from the time From.
	Dates, Weights []float64
	From, Rate     float64
	// Youngest is the least share of the weight, above zero, from which an American holder may exercise.
	Youngest float64
	// Strike is the final level at which the payoff has a kink, or NaN.
	Strike float64
}

// dates are those on which a step must end. If the fixings are many, each is instead shared between the two ends of its step.
func (t *Tally) dates(c *Claim) []float64 {
	if t == nil {
		return nil
	}
	dates := []float64{t.From}
	switch n := len(t.Dates); {
	case n > 2000 || n > 32 && !c.isAmerican():
		dates = []float64{t.Dates[0], t.Dates[n-1]}
	case n > 0:
		return t.Dates
	}
	// Exercise reads a young average, which one long step would outweigh.
	for start, share := dates[0], t.Youngest; c.isAmerican() && share < 0.05; share *= 1.3 {
		dates = append(dates, start+share*(c.Years-start))
	}
	return dates
}

const (
	// tallyLevels is the number of columns, and tallyReach the standard deviations that they cover.
	tallyLevels, tallyReach = 32, 4.5
)

// lump is the weight that the spot at one moment is given: for a fixing then, and for its share of those in the steps on each side.
type lump struct {
	behind, own, ahead float64
	// These describe the tally before this moment. The standard deviation takes all its fixings to move together.
	weight, low, high, mean, stdDev float64
}

func (l *lump) all() float64 { return l.behind + l.own + l.ahead }

// tallyState is a tally on one grid.
type tallyState struct {
	*Tally
	// lumps has one more than the moments, for the final tally.
	lumps []lump
	// levels are the columns' tallies, which include the moments before the one numbered next.
	levels []float64
	next   int
	// pending is the weight of the present spot that the true tally has and the levels lack. Weight is that tally's own.
	pending, weight float64
	earlier, row    []float64
	spline          numeric.Spline
}

func (t *tallyState) term(spot float64) float64 {
	if t.Log {
		return math.Log(max(spot, math.SmallestNonzeroFloat64))
	}
	return spot
}

func (t *tallyState) begin(tally *Tally, laid *localvol.Market, moments, frames []localvol.Moment) *tallyState {
	t.Tally, t.lumps = tally, append(t.lumps[:0], make([]lump, len(moments)+1)...)
	t.share(moments)
	// The first moments' range is kept to a fair part of the final range, since the nodes are no closer than that.
	last := &frames[len(frames)-1]
	lowest, highest := laid.Reach(last, tallyReach)
	final := math.Sqrt(laid.Variance(last))
	for i := range frames {
		at, before, after := &frames[i], &t.lumps[i], &t.lumps[i+1]
		part := math.Sqrt(min(0.02+laid.Variance(at)/max(final*final, math.SmallestNonzeroFloat64), 1))
		term := func(k float64) float64 { return before.all() * t.term(at.Spot(math.Exp(k))) }
		low, high := term(min(part*lowest, -leastStdDev)), term(max(part*highest, leastStdDev))
		after.weight, after.mean = before.weight+before.all(), before.mean+term(0)
		after.low, after.high = before.low+min(low, high), before.high+max(low, high)
		after.stdDev = before.stdDev + math.Abs(term(0)-term(-part*max(final, leastStdDev)))
	}
	return t
}

// share finds the lumps' weights.
func (t *tallyState) share(moments []localvol.Moment) {
	for i := 1; i < len(moments) && len(t.Dates) == 0; i++ {
		if from, to := moments[i-1].Years, moments[i].Years; from > t.From-localvol.Instant {
			t.lumps[i-1].ahead, t.lumps[i].behind = t.Rate*(to-from)/2, t.Rate*(to-from)/2
		}
	}
	i := 0
	for k, date := range t.Dates {
		for i+1 < len(moments) && moments[i+1].Years <= date+localvol.Instant {
			i++
		}
		if late := date - moments[i].Years; late < localvol.Instant || i+1 == len(moments) {
			t.lumps[i].own += t.Weights[k]
		} else {
			late /= moments[i+1].Years - moments[i].Years
			t.lumps[i].ahead += (1 - late) * t.Weights[k]
			t.lumps[i+1].behind += late * t.Weights[k]
		}
	}
}

// layLevels covers the tally before a moment. They crowd at the level from which the strike is expected to be met.
func (t *tallyState) layLevels(moment int) {
	before, final := &t.lumps[moment], &t.lumps[len(t.lumps)-1]
	if t.levels = t.levels[:0]; !(before.high > before.low) {
		t.levels = append(t.levels, before.mean)
		return
	}
	centre, width := before.mean, before.stdDev
	if !math.IsNaN(t.Strike) {
		centre = min(max(t.Strike-(final.mean-before.mean), before.low), before.high)
		width = max(final.stdDev-before.stdDev, final.stdDev/16)
	}
	first, last := math.Asinh((before.low-centre)/width), math.Asinh((before.high-centre)/width)
	for j := range tallyLevels {
		t.levels = append(t.levels, centre+width*math.Sinh(first+(last-first)*float64(j)/(tallyLevels-1)))
	}
}

// atExpiry lets the payoff take in the last moment's spot itself.
func (t *tallyState) atExpiry(moment int) {
	t.layLevels(moment)
	t.next, t.pending, t.weight = moment, t.lumps[moment].all(), t.lumps[moment+1].weight
}

// beforeFixing moves to the instant before a moment's own fixing, and reports whether it has one.
func (t *tallyState) beforeFixing(moment int) bool {
	l := &t.lumps[moment]
	t.next, t.pending, t.weight = moment, l.behind, l.weight+l.behind
	return l.own != 0
}

// afterFixing moves to the start of the step before the moment numbered next.
func (t *tallyState) afterFixing() {
	ahead := t.lumps[t.next-1].ahead
	t.pending, t.weight = -ahead, t.lumps[t.next].weight-ahead
}

// shift takes the columns from the tally that includes a moment to the one that does not.
func (t *tallyState) shift(l *Layer, moment int) {
	weight := t.lumps[moment].all()
	if weight == 0 {
		return
	}
	t.earlier, t.row = append(t.earlier[:0], t.levels...), numeric.Resize(t.row, len(t.levels))
	t.layLevels(moment)
	t.spline.SetKnots(t.earlier)
	for i, spot := range l.Spots {
		for j, column := range l.Values {
			t.row[j] = column[i]
		}
		t.spline.Fit(t.row)
		added := weight * t.term(spot)
		for j, level := range t.levels {
			l.Values[j][i] = t.spline.Next(level + added)
		}
	}
	l.Values = l.Values[:len(t.levels)]
}

// Tallies is the number of columns that a payoff on a tally must add.
func (l *Layer) Tallies() int { return len(l.tally.levels) }

// Tally is the sum so far at a node of a column, and the weight of the fixings in it.
func (l *Layer) Tally(column, node int) (sum, weight float64) {
	t := l.tally
	return t.levels[column] + t.pending*t.term(l.Spots[node]), t.weight
}
