package cost

import (
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/internal/input/declare"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
)

// Quadratic is a cost that is given by its Hessian and its linear term.
const Quadratic = "quadratic"

var quadraticKind = declaration{
	name:  Quadratic,
	data:  declare.QuadraticForm,
	build: func(s Spec) Cost { return newQuadratic(s) },
}

// quadratic is w'Hw / 2 + b'w + r |w|^2, where Features holds H and Targets holds b.
type quadratic struct {
	// hessian includes the ridge.
	hessian, linear []float64
	spectrum        func() (float64, float64)
}

func newQuadratic(spec Spec) *quadratic {
	m := spec.Dimension
	c := &quadratic{hessian: slices.Clone(spec.Features), linear: spec.Targets}
	for i := range spec.ridged() {
		c.hessian[i*m+i] += 2 * spec.Ridge
	}
	c.spectrum = sync.OnceValues(func() (float64, float64) { return Spectrum(mat.NewSymDense(m, c.hessian)) })
	return c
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

func (c *quadratic) Gradients(dst, at lanes.Span, _ *lanes.Scratch) {
	lanes.Affine(dst, c.hessian, c.linear, at)
}

func (c *quadratic) AffineGradient() (h, b []float64) { return c.hessian, c.linear }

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
