package pde

// system is the factorised tridiagonal matrix 1 − h·L of an implicit step of h years.
type system struct {
	// Elimination runs from the last node, y[i] = pivot[i]·v[i] + after[i]·y[i+1],
	// and substitution from the first, w[i] = y[i] + before[i]·w[i−1].
	pivot, after, before []float64
	y                    []float64
}

// factorise takes variance and drift already multiplied by h. If mirrored, it reverses the nodes.
func (s *system) factorise(rows []stencil, variance, drift float64, mirrored bool) {
	n := len(rows)
	s.pivot, s.after, s.before, s.y = resized(s.pivot, n), resized(s.after, n), resized(s.before, n), resized(s.y, n)
	carried := 0.0
	for i := n - 1; i >= 0; i-- {
		before, after := rows[i].weights(variance, drift)
		if mirrored {
			after, before = rows[n-1-i].weights(variance, drift)
		}
		pivot := 1 / (1 + before + after - after*carried)
		carried = before * pivot
		s.pivot[i], s.after[i], s.before[i] = pivot, after*pivot, carried
	}
}

// step takes the values back in time and keeps them above the floor, exactly
// so from the last node that touches it onwards (Brennan and Schwartz 1977).
//
// With a stride of 1 this is the implicit step w. With 2 it goes as far again,
// to 2w − v, which is the Crank-Nicolson step of twice the length.
func (s *system) step(values, nodes []float64, floor line, stride float64) {
	n := len(values)
	pivot, after, before, y, nodes := s.pivot[:n], s.after[:n], s.before[:n], s.y[:n], nodes[:n]
	carried := 0.0
	for i := n - 1; i >= 0; i-- {
		carried = stride*pivot[i]*values[i] + after[i]*carried
		y[i] = carried
	}
	carried = 0
	for i, v := range values {
		overshoot := (stride - 1) * v
		carried = y[i] + before[i]*carried
		v = carried - overshoot
		if least := floor.at(nodes[i]); v < least {
			v, carried = least, least+overshoot
		}
		values[i] = v
	}
}
