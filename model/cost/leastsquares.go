package cost

import (
	"sync"

	"gonum.org/v1/gonum/mat"
)

// leastSquares is |Xw - y|^2 + r |w|^2, with no factor 1/2.
type leastSquares struct {
	Spec
	// The gradient is hessian w - offset. Both are nil when there are so few
	// rows that going through them is cheaper.
	hessian, offset []float64
	spectrum        func() (float64, float64)
}

func newLeastSquares(spec Spec) Cost {
	c := &leastSquares{Spec: spec, spectrum: sync.OnceValues(spec.gramSpectrum)}
	m := spec.Dimension
	if 2*len(spec.Targets) < m {
		return c
	}
	c.hessian, c.offset = make([]float64, m*m), make([]float64, m)
	for r, y := range spec.Targets {
		row := spec.Row(r)
		for i, xi := range row {
			c.offset[i] += float64(2 * xi * y)
			for j, xj := range row {
				c.hessian[i*m+j] += float64(2 * xi * xj)
			}
		}
	}
	for i := range m {
		c.hessian[i*m+i] += 2 * spec.Ridge
	}
	return c
}

func (c *leastSquares) Value(w []float64) float64 {
	sum := c.Ridge * dot(w, w)
	for r, y := range c.Targets {
		e := dot(c.Row(r), w) - y
		sum += e * e
	}
	return sum
}

func (c *leastSquares) Gradient(dst, w []float64) {
	if c.hessian != nil {
		m := len(w)
		for i, b := range c.offset {
			dst[i] = dot(c.hessian[i*m:(i+1)*m], w) - b
		}
		return
	}
	for i, x := range w {
		dst[i] = 2 * c.Ridge * x
	}
	for r, y := range c.Targets {
		row := c.Row(r)
		e := 2 * (dot(row, w) - y)
		for i, x := range row {
			dst[i] += float64(e * x)
		}
	}
}

func (c *leastSquares) AddHessian(dst *mat.SymDense, weight float64, _ []float64) {
	m := c.Dimension
	if c.hessian != nil {
		for i := range m {
			for j := i; j < m; j++ {
				dst.SetSym(i, j, dst.At(i, j)+weight*c.hessian[i*m+j])
			}
		}
		return
	}
	for r := range c.Targets {
		dst.SymRankOne(dst, 2*weight, mat.NewVecDense(m, c.Row(r)))
	}
	for i := range m {
		dst.SetSym(i, i, dst.At(i, i)+2*weight*c.Ridge)
	}
}

func (c *leastSquares) Curvature() (lowest, highest float64) {
	lowest, highest = c.spectrum()
	return 2 * (lowest + c.Ridge), 2 * (highest + c.Ridge)
}

func (c *leastSquares) Quadratic() bool { return true }
