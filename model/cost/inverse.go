package cost

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Inverse applies the inverse of a positive definite matrix.
type Inverse struct {
	cholesky mat.Cholesky
	// scale makes the diagonal 1, so that a badly scaled matrix is not taken for a singular one.
	scale []float64
}

// Invert factorises a Hessian, or returns ErrNoMinimum if it is singular.
func Invert(h *mat.SymDense) (*Inverse, error) {
	scaled, scale := Equilibrate(h)
	v := &Inverse{scale: scale}
	if !v.cholesky.Factorize(scaled) || !(v.cholesky.Cond() < 1e14) {
		return nil, ErrNoMinimum
	}
	return v, nil
}

// Equilibrate returns S H S and the diagonal S that makes its diagonal 1. Where H's diagonal is 0, so is S.
func Equilibrate(h *mat.SymDense) (*mat.SymDense, []float64) {
	m := h.SymmetricDim()
	scaled, scale := mat.NewSymDense(m, nil), make([]float64, m)
	for i := range m {
		if h.At(i, i) > 0 {
			scale[i] = 1 / math.Sqrt(h.At(i, i))
		}
		for j := range i + 1 {
			scaled.SetSym(j, i, h.At(j, i)*scale[i]*scale[j])
		}
	}
	return scaled, scale
}

// Times returns H^-1 x.
func (v *Inverse) Times(x []float64) []float64 {
	y := mat.NewVecDense(len(x), floats.MulTo(make([]float64, len(x)), x, v.scale))
	_ = v.cholesky.SolveVecTo(y, y) // it fails only on a condition number that Invert has refused
	floats.Mul(y.RawVector().Data, v.scale)
	return y.RawVector().Data
}
