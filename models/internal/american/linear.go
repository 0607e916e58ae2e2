package american

// factor overwrites a matrix of n columns with its LU factors, keeping the
// inverse of each pivot. A node depends mostly on itself and on those nearer
// expiry, so the Jacobian is almost triangular and needs no pivoting. At these
// sizes a library call would cost more than the arithmetic.
func factor(matrix []float64, n int) {
	for c := range n {
		column := matrix[c*n:][:n]
		eliminate(matrix, column, c)
		inverse := 1 / column[c]
		column[c] = inverse
		for i := c + 1; i < len(column); i++ {
			column[i] *= inverse
		}
	}
}

// eliminate applies the first columns of the lower factor to x.
func eliminate(factors, x []float64, columns int) {
	for c := range columns {
		column, by := factors[c*len(x):][:len(x)], x[c]
		for i := c + 1; i < len(x); i++ {
			x[i] -= by * column[i]
		}
	}
}

// solveFactored overwrites the right-hand side x with the solution.
func solveFactored(factors, x []float64) {
	eliminate(factors, x, len(x)-1)
	for c := len(x) - 1; c >= 0; c-- {
		column := factors[c*len(x):][:len(x)]
		by := x[c] * column[c]
		x[c] = by
		for i := range c {
			x[i] -= by * column[i]
		}
	}
}
