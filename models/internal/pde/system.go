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
	// A pivot is the ratio of two trailing determinants, whose recurrence need not wait for a division.
	carried, determinant := 0.0, 1.0
	for i := n - 1; i >= 0; i-- {
		before, after := rows[i].weights(variance, drift)
		if mirrored {
			after, before = rows[n-1-i].weights(variance, drift)
		}
		next := (1+before+after)*determinant - after*carried
		pivot := determinant / next
		s.pivot[i], s.after[i], s.before[i] = pivot, after*pivot, before*pivot
		if carried, determinant = before*determinant, next; determinant > 0x1p500 {
			carried, determinant = carried*0x1p-500, determinant*0x1p-500
		}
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
	// Each sweep waits on the value that it carries, so it goes two nodes at a time, with one wait for both.
	carried, i := 0.0, n-1
	for ; i > 0; i -= 2 {
		first, second := stride*pivot[i]*values[i], stride*pivot[i-1]*values[i-1]
		y[i], carried = first+after[i]*carried, (second+after[i-1]*first)+after[i-1]*after[i]*carried
		y[i-1] = carried
	}
	if i == 0 {
		y[0] = stride*pivot[0]*values[0] + after[0]*carried
	}
	carried = 0
	for i := 0; i < n; i++ {
		overshoot, free := (stride-1)*values[i], y[i]+before[i]*carried
		if least := floor.at(nodes[i]); free-overshoot < least {
			values[i], carried = least, least+overshoot
			continue
		}
		values[i] = free - overshoot
		if k := i + 1; k < n {
			next := (y[k] + before[k]*y[i]) + before[k]*before[i]*carried
			if v := next - (stride-1)*values[k]; v >= floor.at(nodes[k]) {
				values[k], free, i = v, next, k
			}
		}
		carried = free
	}
}
