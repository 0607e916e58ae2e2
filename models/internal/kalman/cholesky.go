package kalman

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// cholesky is the factor of a covariance or of its inverse. It calls LAPACK itself, since mat.Cholesky also
// estimates the condition number, which takes longer than factorising at these sizes.
type cholesky struct{ blas64.Triangular }

// factorise leaves m as it is. If rounding has left it not quite positive, the factor is of a slightly larger diagonal.
func (c *cholesky) factorise(m *mat.SymDense) {
	raw := m.RawSymmetric()
	own := raw
	for more, ok := 0.0, false; !ok; more = max(100*more, 1e-9) {
		own.Data = append(c.Data[:0], raw.Data...)
		if more > 1e3 { // only numbers that are not finite come to this
			clear(own.Data)
		}
		for i := range raw.N {
			own.Data[i*raw.Stride+i] = cmp.Or(own.Data[i*raw.Stride+i], 1) * (1 + more)
		}
		c.Triangular, ok = lapack64.Potrf(own)
	}
}

func (c *cholesky) logDet() (sum float64) {
	for i := range c.N {
		sum += 2 * math.Log(c.Data[i*c.Stride+i])
	}
	return sum
}

// solve replaces x with the matrix's inverse times x.
func (c *cholesky) solve(x *mat.VecDense) {
	blas64.Trsv(blas.Trans, c.Triangular, x.RawVector())
	blas64.Trsv(blas.NoTrans, c.Triangular, x.RawVector())
}

func (c *cholesky) inverse() *mat.SymDense {
	own := c.Triangular
	own.Data = slices.Clone(c.Data)
	lapack64.Potri(own)
	return mat.NewSymDense(c.N, own.Data)
}
