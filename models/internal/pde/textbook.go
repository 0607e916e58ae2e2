package pde

import (
	"math"

	"github.com/valuador/valuador/internal/message"
	"github.com/valuador/valuador/models/internal/analytic"
	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/internal/fault"
	"github.com/valuador/valuador/models/internal/numeric"
	"github.com/valuador/valuador/models/internal/option"
)

// Scheme is a textbook grid (Brennan and Schwartz 1978): equal steps, equal
// cells on [0, 2·spot], and the payoff as a floor after each step of an American.
type Scheme uint8

// The textbook schemes.
const (
	Explicit Scheme = iota
	Implicit
)

// Size fills in the parts of a size that were not given: ten cells or more to a
// standard deviation, and steps enough to be stable with room for a bump.
func (scheme Scheme) Size(t *option.Terms, size Size) Size {
	if size.Nodes == 0 {
		size.Nodes = 2 * int(min(max(10/(t.Vol*math.Sqrt(t.Years)), 50), 500))
	}
	if size.Steps == 0 {
		size.Steps = 100
		if scheme == Explicit {
			size.Steps = int(min(max(1.05*stableSteps(t, size.Nodes), 100), maxWork/float64(size.Nodes)))
		}
	}
	return size
}

// stableSteps is the fewest with which an explicit step amplifies no error.
func stableSteps(t *option.Terms, cells int) float64 {
	diffusion, drift := t.Vol*float64(cells-1), (t.Rate-t.Yield)/t.Vol
	return math.Ceil(t.Years * max(diffusion*diffusion, drift*drift))
}

// Textbook values an option with no cash dividends. Size.Nodes counts the cells.
func (s *Solver) Textbook(scheme Scheme, t *option.Terms, size Size) (option.Quote, error) {
	if err := size.check(); err != nil {
		return option.Quote{}, err
	}
	dt := t.Years / float64(size.Steps)
	if t.Rate*dt <= -0.5 {
		return option.Quote{}, fault.New(fault.Unstable, col.Steps, "%d are too few to discount at this rate. Use at least %.0f.", size.Steps, 1-2*t.Rate*t.Years)
	}
	at, later := s.marchEvenly(scheme, t, size, dt)
	warning := scheme.warning(t, size)
	// Delta turns by about one over the whole grid, so more than two at one node is a sawtooth.
	if turn := at.Gamma * 2 * t.Spot / float64(size.Nodes); !warning.IsZero() && !(math.Abs(turn) <= 2*math.Exp(math.Abs(t.Yield)*t.Years)) {
		return option.Quote{}, fault.New(fault.Unstable, col.Steps, "the grid blew up: %s", warning)
	}
	return option.Quote{
		Price: at.Value, Delta: at.Delta, Gamma: at.Gamma, Theta: (later.Value - at.Value) / dt,
		Known: option.DeltaGamma | option.Theta, Warning: warning,
	}, nil
}

// marchEvenly gives the readings today and one step later.
func (s *Solver) marchEvenly(scheme Scheme, t *option.Terms, size Size, dt float64) (at, later reading) {
	grid := &s.meshes[0]
	grid.nodes, s.values, s.spare = numeric.Resize(grid.nodes, size.Nodes+1), numeric.Resize(s.values, size.Nodes+1), numeric.Resize(s.spare, size.Nodes+1)
	for i := range grid.nodes {
		grid.nodes[i] = 2 * float64(i) / float64(size.Nodes)
		s.values[i] = t.Payoff(t.Spot*grid.nodes[i]) + worthless
	}
	grid.weigh()
	discount := 1 / (1 + t.Rate*dt)
	variance, drift := t.Vol*t.Vol*dt, (t.Rate-t.Yield)*dt
	if scheme == Implicit {
		grid.factor(&s.system, variance*discount, drift*discount, -1)
	}
	for step := 1; step <= size.Steps; step++ {
		if step == size.Steps {
			later = grid.readMiddle(s.values, t.Spot)
		}
		if scheme == Explicit {
			s.diffuse(grid.rows, variance, drift)
		}
		for i := range s.values {
			s.values[i] *= discount
		}
		s.values[0], s.values[size.Nodes] = edge(t, 0, float64(step)*dt), edge(t, 2*t.Spot, float64(step)*dt)
		if scheme == Implicit {
			s.system.Solve(s.values)
		}
		if t.American {
			for i, node := range grid.nodes {
				s.values[i] = max(s.values[i], t.Payoff(t.Spot*node))
			}
		}
	}
	return grid.readMiddle(s.values, t.Spot), later
}

// diffuse is the explicit step, before discounting.
func (s *Solver) diffuse(rows []stencil, variance, drift float64) {
	v := s.values
	for i := 1; i < len(v)-1; i++ {
		before, after := rows[i].weights(variance, drift)
		s.spare[i] = v[i] + before*(v[i-1]-v[i]) + after*(v[i+1]-v[i])
	}
	copy(v[1:len(v)-1], s.spare[1:])
}

// edge is the value at an end of the grid, where it is taken to have no time value.
func edge(t *option.Terms, spot, left float64) float64 {
	value := max(t.Sign*(spot*math.Exp(-t.Yield*left)-t.Strike*math.Exp(-t.Rate*left)), 0)
	if t.American {
		return max(value, t.Payoff(spot))
	}
	return value
}

// readMiddle reads an even grid at the spot, which an odd number of cells leaves between two nodes.
func (m *mesh) readMiddle(values []float64, spot float64) reading {
	cells := len(m.nodes) - 1
	low, high := m.read(values, cells/2, spot), m.read(values, (cells+1)/2, spot)
	return reading{Reading: option.Reading{Value: (low.Value + high.Value) / 2, Delta: (low.Delta + high.Delta) / 2, Gamma: (low.Gamma + high.Gamma) / 2}}
}

func (scheme Scheme) warning(t *option.Terms, size Size) message.Text {
	if needed := stableSteps(t, size.Nodes); scheme == Explicit && float64(size.Steps) < needed {
		return message.New("%d steps are outside the explicit grid's stability limit for %d nodes. Use at least %.0f steps, fewer nodes, or model pde.", size.Steps, size.Nodes, needed)
	}
	// The grid's top leaves out the time value there, which counts if the spot may get that far.
	stdDev := t.Vol * math.Sqrt(t.Years)
	chance := min(2*analytic.CDF((max(t.Rate-t.Yield, 0)*t.Years-math.Ln2)/stdDev), 1)
	asset, cash := 2*t.Spot*math.Exp(-t.Yield*t.Years/2), t.Strike*math.Exp(-t.Rate*t.Years/2)
	if chance*analytic.Black(math.Copysign(1, cash-asset), asset, cash, stdDev/math.Sqrt2) > 1e-3*t.Strike {
		return message.New("the grid ends at twice the spot, which is too near for this volatility and term, so the price is too low. Use model pde.")
	}
	return message.Text{}
}
