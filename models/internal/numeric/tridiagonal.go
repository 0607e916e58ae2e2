package numeric

// Row is the left side of equation i: Own·x[i] − Below·x[i−1] − Above·x[i+1].
type Row struct {
	Below, Own, Above float64

	known float64
}

// Diffuse makes it the row of an implicit step in which a node moves towards its neighbours with these weights.
func (r *Row) Diffuse(below, above float64) { r.Below, r.Own, r.Above = below, 1+below+above, above }

// Tridiagonal solves equations that need no pivoting. Fill in its Rows, Factor them once, and Solve
// or Step for each right side. It keeps its memory from one set of equations to the next.
type Tridiagonal struct {
	// Factor overwrites each row, so that with i−by the node eliminated before i,
	// known[i] = Own·given[i] + Below·known[i−by], and x[i] = known[i] + Above·x[i+by].
	rows            []Row
	first, last, by int
	// scheme is the last one used. Each factored Own includes it, which spares a sweep one product a node.
	scheme Scheme
}

// Rows starts n equations, all of which the caller must set. Weights beyond the two ends are ignored.
func (t *Tridiagonal) Rows(n int) []Row {
	t.rows = Resize(t.rows, n)
	return t.rows
}

// Factor eliminates towards the side where a [Floor] may bind: the last node if side is positive, or else the first.
func (t *Tridiagonal) Factor(side float64) {
	t.scheme = max(t.scheme, Implicit)
	t.factor(side, nil)
}

// FactorAndStep is Factor and Step in one pass less, for equations that serve one right side.
func (t *Tridiagonal) FactorAndStep(side float64, values []float64, scheme Scheme, floor Floor) {
	t.scheme = scheme
	t.factor(side, values[:len(t.rows)])
	t.substitute(values, float64(scheme)-1, floor)
}

// factor also sweeps forward over the right side, unless that is nil.
func (t *Tridiagonal) factor(side float64, given []float64) {
	rows, stride := t.rows, float64(t.scheme)
	first, last, by := len(rows)-1, 0, -1
	if side > 0 {
		first, last, by = last, first, 1
	}
	t.first, t.last, t.by = first, last, by
	// A pivot is the ratio of two leading determinants, whose recurrence need not wait for a division.
	carried, determinant, known := 0.0, 1.0, 0.0
	for i := first; uint(i) < uint(len(rows)); i += by {
		r := &rows[i]
		behind, ahead := r.Below, r.Above
		if by < 0 {
			behind, ahead = ahead, behind
		}
		next := r.Own*determinant - behind*carried
		pivot := determinant / next
		r.Below, r.Own, r.Above = behind*pivot, stride*pivot, ahead*pivot
		if uint(i) < uint(len(given)) {
			known = r.Own*given[i] + r.Below*known
			r.known = known
		}
		carried, determinant = ahead*determinant, next
		if square := next * next; square > 0x1p800 || square < 0x1p-800 { // rescale, before it overflows or vanishes
			carried, determinant = r.Above, 1
		}
	}
}

// Floor is the least value of node i, Scale·Shape[i] + Shift. The zero Floor sets no limit.
type Floor struct {
	Shape        []float64
	Scale, Shift float64
}

// AtLeast is the floor with these values, or none for nil.
func AtLeast(values []float64) Floor { return Floor{Shape: values, Scale: 1} }

// Scheme is how far Step goes from the right side v, as a multiple of the way to the solution x.
type Scheme float64

const (
	// Implicit gives x.
	Implicit Scheme = 1
	// CrankNicolson gives 2x − v. If the rows are an implicit step, that is the Crank-Nicolson step of twice the length.
	CrankNicolson Scheme = 2
)

// Solve replaces the right side with the solution.
func (t *Tridiagonal) Solve(values []float64) { t.Step(values, Implicit, Floor{}) }

// Step replaces the right side with the scheme's values, kept at or above the floor. That is exact
// if the floor binds only on a run of nodes at the factored side (Brennan and Schwartz 1977).
func (t *Tridiagonal) Step(values []float64, scheme Scheme, floor Floor) {
	rows, by := t.rows, t.by
	n := uint(len(rows))
	values = values[:n]
	if ratio := float64(scheme / t.scheme); ratio != 1 {
		for i := range rows {
			rows[i].Own *= ratio
		}
		t.scheme = scheme
	}
	// Each sweep waits on the value that it carries, so it goes two nodes at a time, with one wait for both.
	carried, i := 0.0, t.first
	for k := i + by; uint(i) < n && uint(k) < n; i, k = k+by, k+2*by {
		r, s := &rows[i], &rows[k]
		one, two := r.Own*values[i], s.Own*values[k]
		r.known, carried = one+r.Below*carried, (two+s.Below*one)+s.Below*r.Below*carried
		s.known = carried
	}
	if uint(i) < n {
		rows[i].known = rows[i].Own*values[i] + rows[i].Below*carried
	}
	t.substitute(values, float64(scheme)-1, floor)
}

// substitute is the sweep back. It takes a share of the right side off each result.
func (t *Tridiagonal) substitute(values []float64, share float64, floor Floor) {
	if floor.Shape != nil {
		t.substituteAbove(values, share, floor)
		return
	}
	rows, by, n := t.rows, t.by, uint(len(t.rows))
	values = values[:n]
	carried, i := 0.0, t.last
	for k := i - by; uint(i) < n && uint(k) < n; i, k = k-by, k-2*by {
		r, s := &rows[i], &rows[k]
		values[i] = r.known + r.Above*carried - share*values[i]
		carried = (s.known + s.Above*r.known) + s.Above*r.Above*carried
		values[k] = carried - share*values[k]
	}
	if uint(i) < n {
		values[i] = rows[i].known + rows[i].Above*carried - share*values[i]
	}
}

// substituteAbove pairs two nodes only where the floor binds on neither.
func (t *Tridiagonal) substituteAbove(values []float64, share float64, floor Floor) {
	rows, by, n := t.rows, t.by, uint(len(t.rows))
	values, shape, scale, shift := values[:n], floor.Shape[:n], floor.Scale, floor.Shift
	carried := 0.0
	for i := t.last; uint(i) < n; {
		for ; uint(i) < n; i -= by { // up to and including the first node that is above the floor
			overshoot, free := share*values[i], rows[i].known+rows[i].Above*carried
			least := scale*shape[i] + shift
			if !(free-overshoot < least) {
				values[i], carried, i = free-overshoot, free, i-by
				break
			}
			values[i], carried = least, least+overshoot
		}
		for k := i - by; uint(i) < n && uint(k) < n; i, k = k-by, k-2*by {
			r, s := &rows[i], &rows[k]
			next := (s.known + s.Above*r.known) + s.Above*r.Above*carried
			one, two := r.known+r.Above*carried-share*values[i], next-share*values[k]
			if one < scale*shape[i]+shift || two < scale*shape[k]+shift {
				break
			}
			values[i], values[k], carried = one, two, next
		}
	}
}

// Resize returns n elements of no particular value, in the buffer if they fit.
func Resize[T any](buffer []T, n int) []T {
	if n > cap(buffer) {
		return make([]T, n, max(n, 2*cap(buffer)))
	}
	return buffer[:n]
}
