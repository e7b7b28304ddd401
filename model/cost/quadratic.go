package cost

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// quadratic is w'Hw / 2 + b'w + r |w|^2, where Features holds H and Targets holds b.
type quadratic struct {
	// hessian includes the ridge.
	hessian, linear []float64
	spectrum        func() (float64, float64)
}

func newQuadratic(spec Spec) *quadratic {
	m := spec.Dimension
	c := &quadratic{hessian: slices.Clone(spec.Features), linear: spec.Targets}
	for i := range m {
		c.hessian[i*m+i] += 2 * spec.Ridge
	}
	c.spectrum = sync.OnceValues(func() (float64, float64) { return Spectrum(mat.NewSymDense(m, c.hessian)) })
	return c
}

// Eigenvalues returns a symmetric matrix's in ascending order, or nil if they cannot be found.
// It scales the matrix first, since gonum panics where it would have to.
func Eigenvalues(h *mat.SymDense) []float64 {
	size := mat.Norm(h, 1)
	if size < 1e-300 {
		return make([]float64, h.SymmetricDim())
	}
	var scaled mat.SymDense
	var eigen mat.EigenSym
	if scaled.ScaleSym(1/size, h); !(size < math.MaxFloat64) || !eigen.Factorize(&scaled, false) {
		return nil
	}
	values := eigen.Values(nil)
	floats.Scale(size, values)
	return values
}

// Spectrum returns a symmetric matrix's extreme eigenvalues. A lowest one that is only rounding is 0.
func Spectrum(h *mat.SymDense) (lowest, highest float64) {
	values := Eigenvalues(h)
	if values == nil {
		return 0, mat.Norm(h, 1)
	}
	if lowest, highest = values[0], values[len(values)-1]; math.Abs(lowest) < 1e-14*highest {
		lowest = 0
	}
	return lowest, highest
}

func (c *quadratic) Value(w []float64) float64 {
	gradient := make([]float64, len(w))
	c.Gradient(gradient, w)
	return (dot(gradient, w) + dot(c.linear, w)) / 2
}

func (c *quadratic) Gradient(dst, w []float64) {
	m := len(w)
	for i, b := range c.linear {
		dst[i] = dot(c.hessian[i*m:(i+1)*m], w) + b
	}
}

func (c *quadratic) AddHessian(dst *mat.SymDense, weight float64, _ []float64) {
	m := len(c.linear)
	for i := range m {
		for j := i; j < m; j++ {
			dst.SetSym(i, j, dst.At(i, j)+float64(weight*c.hessian[i*m+j]))
		}
	}
}

func (c *quadratic) AddProduct(dst []float64, weight float64, _, v []float64) {
	for i := range dst {
		dst[i] += float64(weight * dot(c.hessian[i*len(v):(i+1)*len(v)], v))
	}
}

func (c *quadratic) Curvature() (lowest, highest float64) { return c.spectrum() }

func (c *quadratic) Quadratic() bool { return true }
