package american

import (
	"math"
	"sync"

	"github.com/valuador/valuador/models/internal/analytic"
	"github.com/valuador/valuador/models/internal/vec"
)

// scheme is a way to represent a boundary, and the tables that follow from it.
//
// With τ the time to expiry, the depth ln(limit/B) is √τ times a polynomial in
// τ^warp. The small power bends it to the √(τ·ln τ) with which a boundary
// starts. Andersen, Lake and Offengenden (2016) interpolate the depth's square;
// this keeps the depth linear in its values at the nodes, for Newton's method.
type scheme struct {
	// roots is √τ at the nodes, rising to 1, and knots is τ^warp.
	roots, knots []float64
	// scales are the barycentric weights, each over its root.
	scales []float64
	// tolerance is the relative Newton step after which the next would not matter.
	tolerance   float64
	collocation vec.Collocation
	// far and near are the premium's rules for a spot far from the boundary and near it.
	far, near rule
	// fromSmall takes the small scheme's depths to this one's, by vec.Combine.
	fromSmall []float64
}

const warp = 1.0 / 3

// design is the size of a scheme.
type design struct {
	// nodes crowd towards expiry as crowding rises above 1.
	nodes    int
	crowding float64
	// rows and points are the sizes of the boundary's integrals, and of the premium's.
	rows, points int
	tolerance    float64
}

var (
	small  = sync.OnceValue(design{nodes: 8, crowding: 1.15, rows: 8, points: 32, tolerance: 3e-3}.build)
	medium = sync.OnceValue(design{nodes: 16, crowding: 1.5, rows: 16, points: 64, tolerance: 3e-4}.buildFine)
	large  = sync.OnceValue(design{nodes: 32, crowding: 1.7, rows: 48, points: 128, tolerance: 1e-4}.buildFine)
)

func (d design) build() *scheme {
	s := &scheme{tolerance: d.tolerance}
	for i := range d.nodes {
		knot := math.Pow(math.Sin(math.Pi/2*float64(i+1)/float64(d.nodes)), d.crowding)
		s.knots, s.roots = append(s.knots, knot), append(s.roots, math.Pow(knot, 0.5/warp))
	}
	for i, knot := range s.knots {
		product := s.roots[i]
		for j, other := range s.knots {
			if j != i {
				product *= knot - other
			}
		}
		s.scales = append(s.scales, 1/product)
	}
	s.collocate(d.rows)
	s.far.addPanel(0, math.Pi/2, analytic.Legendre(d.points))
	s.far.interpolate(s, 1)
	edge := 0.0
	for next := 0x1p-14; next < 0.2; edge, next = next, 4*next {
		s.near.addPanel(edge, next, panelGauss())
	}
	s.near.addPanel(edge, math.Pi/2, analytic.Legendre(d.points))
	s.near.interpolate(s, 1)
	return s
}

// buildFine is build for a scheme that starts from the small one's boundary.
func (d design) buildFine() *scheme {
	s := d.build()
	s.fromSmall = make([]float64, d.nodes*len(small().roots))
	for i, root := range s.roots {
		small().fillBasis(s.fromSmall[i:], d.nodes, root)
	}
	return s
}

// collocate shrinks one rule to the time to expiry of each node.
func (s *scheme) collocate(rows int) {
	var r rule
	r.addPanel(0, math.Pi/2, analytic.Legendre(rows))
	n := len(s.roots)
	inner, points := rows*n, (rows+1)*n
	grid, basis := vec.Sized(nil, 3*points), vec.Sized(nil, inner*n)
	for p := range points {
		root, weight := s.roots[p%n], 1.0
		if row := p / n; row < rows {
			s.fillBasis(basis[p:], inner, root*r.rootsLeft[row])
			root, weight = root*r.roots[row], root*root*r.weights[row]
		}
		grid[p], grid[points+p], grid[2*points+p] = root, 1/root, weight
	}
	s.collocation = vec.Collocation{Grid: grid, Basis: basis}
}

// fillBasis writes, a stride apart, each node's share in the depth at √τ = root. Past the last node the depth stays level.
func (s *scheme) fillBasis(shares []float64, stride int, root float64) {
	root = min(root, 1)
	at := math.Pow(root, 2*warp)
	product := root
	for i, knot := range s.knots {
		shares[i*stride] = product * s.scales[i]
		product *= at - knot
	}
	product = 1
	for i := len(s.knots) - 1; i >= 0; i-- {
		shares[i*stride] *= product
		product *= at - s.knots[i]
	}
}

// rule is a quadrature over the time t in (0, 1). It is Gauss-Legendre in the
// angle θ, t = sin²θ, which smooths the square roots at both ends.
type rule struct {
	// roots is √t, and rootsLeft √(1 − t).
	roots, rootsLeft, weights []float64
	// basis takes a scheme's depths to those at the points, by vec.Combine.
	basis []float64
}

var panelGauss = sync.OnceValue(func() analytic.Rule { return analytic.Legendre(vec.Lanes) })

// addPanel covers the angles from low to high.
func (r *rule) addPanel(low, high float64, g analytic.Rule) {
	for i, x := range g.Points {
		sin, cos := math.Sincos(low + x*(high-low))
		r.roots, r.rootsLeft = append(r.roots, sin), append(r.rootsLeft, cos)
		r.weights = append(r.weights, 2*sin*cos*(high-low)*g.Weights[i])
	}
}

// interpolate sets the basis for a boundary whose last node is at the horizon.
func (r *rule) interpolate(s *scheme, horizon float64) {
	points := len(r.roots)
	r.basis = vec.Sized(r.basis, points*len(s.roots))
	for p, root := range r.rootsLeft {
		s.fillBasis(r.basis[p:], points, root/math.Sqrt(horizon))
	}
}
