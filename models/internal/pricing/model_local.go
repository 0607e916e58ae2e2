package pricing

import (
	"math"

	"github.com/valuador/valuador/models/contract"
	"github.com/valuador/valuador/models/internal/col"
	"github.com/valuador/valuador/models/internal/fault"
	"github.com/valuador/valuador/models/internal/localgrid"
	"github.com/valuador/valuador/models/internal/option"
)

// gridPrice values a contract through claims on the local grid. For a bump of t it must value as many, in the same order.
type gridPrice func(p *pricing, t *option.Terms, g *localgrid.Solver) float64

// localGridModel is a product's model pde.
func localGridModel(styles []string, price gridPrice) *Model {
	m := asLocalGrid(exoticModel(byGrid, "Grid on the curves, the local volatility and the cash dividends", "Dupire 1994", onLocalGrid(price)))
	m.Styles = styles
	return m
}

func asLocalGrid(m *Model) *Model {
	m.Takes, m.volModel, m.noisy, m.errorShare, m.check = col.SetOf(col.Dividends, col.Steps, col.Nodes), local, true, localGridError, checkLocalGrid
	return m
}

func checkLocalGrid(p *pricing) error {
	if p.payoff == nil && p.volModel == flat {
		return nil // a flat vanilla takes the grid of package pde
	}
	const mostSteps, mostNodes = 4000, 2000
	if size := p.gridSize(); size.Steps > mostSteps {
		return fault.New(fault.OutOfRange, col.Steps, "%d is above %d, the most that pde takes for this contract. Use fewer.", size.Steps, mostSteps)
	} else if size.Nodes > mostNodes {
		return fault.New(fault.OutOfRange, col.Nodes, "%d is above %d, the most that pde takes for this contract. Use fewer.", size.Nodes, mostNodes)
	}
	return p.checkStdDev(p.Terms.Vol*math.Sqrt(p.Horizon().Years/max(p.Term.Years, 1e-9)), 5)
}

func onLocalGrid(price gridPrice) exoticPrice {
	return func(p *pricing, t *option.Terms, greeks bool) option.Quote {
		size := p.gridSize()
		p.local.Begin(localgrid.Size{Steps: size.Steps, Nodes: size.Nodes})
		q := option.Quote{Price: price(p, t, &p.local)}
		if greeks {
			p.bumpOnGrid(&q, t, price)
		}
		return q
	}
}

// bumpOnGrid finds the Greeks. On meshes that are held still a price is smooth, so the bumps can be tiny, and most one-sided.
func (p *pricing) bumpOnGrid(q *option.Quote, t *option.Terms, price gridPrice) {
	after := func(move func(*option.Terms)) float64 {
		moved := *t
		move(&moved)
		p.local.Bump()
		return price(p, &moved, &p.local)
	}
	const share = 1e-4
	stdDev, base := min(t.Vol*math.Sqrt(t.Years), 1), after(func(*option.Terms) {})
	spot := t.Spot * max(20*share*stdDev, min(stdDev/10, 1e-5)) // rounding would swamp the square of a smaller one
	vol, rate, years := share*t.Vol, share*stdDev/t.Years, share*min(t.Years, 1.0/365)
	up, down := after(func(t *option.Terms) { t.Spot += spot }), after(func(t *option.Terms) { t.Spot -= spot })
	q.Delta, q.Gamma = (up-down)/(2*spot), (up-2*base+down)/(spot*spot)
	q.Vega = (after(func(t *option.Terms) { t.Vol += vol }) - base) / vol
	q.Rho = (after(func(t *option.Terms) { t.Rate += rate }) - base) / rate
	q.RhoYield = (after(func(t *option.Terms) { t.Yield += rate }) - base) / rate
	q.Theta = (after(func(t *option.Terms) { *t = t.After(years) }) - base) / years
	q.Known = option.AllGreeks
}

// vanillaClaim is the contract's own call or put, in its style.
func (p *pricing) vanillaClaim(t *option.Terms) *localgrid.Claim {
	c := localgrid.Option(t.Sign, t.Strike, t.Years)
	switch p.Style {
	case contract.American:
		c.Exercise = localgrid.ExerciseAt(t.Sign, t.Strike, nil)
	case contract.Bermudan:
		c.Exercise = localgrid.ExerciseAt(t.Sign, t.Strike, append(p.exerciseTimes(t), t.Years))
	}
	return c
}

func vanillaOnGrid(p *pricing, t *option.Terms, g *localgrid.Solver) float64 {
	return g.Value(p.vanillaClaim(t), p.marketOf(t))
}

// european is a call or put in the contract's market, which takes a grid only if the spot drops.
func (p *pricing) european(t *option.Terms, g *localgrid.Solver, strike float64) float64 {
	m := p.marketOf(t)
	if m.Drops() {
		return g.Value(localgrid.Option(t.Sign, strike, t.Years), m)
	}
	return m.Expiry().Vanilla(t.Sign, strike)
}
