package cost

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Eigenvalues returns a symmetric matrix's eigenvalues in ascending order, or nil if they cannot be found.
// It scales the matrix first, because gonum panics on a matrix that it would have to scale itself.
func Eigenvalues(h *mat.SymDense) []float64 {
	size := mat.Norm(h, 1)
	if size < 1e-300 {
		return make([]float64, h.SymmetricDim())
	}
	var scaled mat.SymDense
	var eigen mat.EigenSym
	scaled.ScaleSym(1/size, h)
	if !(size < math.MaxFloat64) || !eigen.Factorize(&scaled, false) {
		return nil
	}
	values := eigen.Values(nil)
	floats.Scale(size, values)
	return values
}

// Spectrum returns a symmetric matrix's extreme eigenvalues. If the lowest is within rounding of 0, it is 0.
func Spectrum(h *mat.SymDense) (lowest, highest float64) {
	values := Eigenvalues(h)
	if values == nil {
		return 0, mat.Norm(h, 1)
	}
	lowest, highest = values[0], values[len(values)-1]
	if math.Abs(lowest) < 1e-14*highest {
		lowest = 0
	}
	return lowest, highest
}
