package cost

import (
	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/internal/random"
)

// Sampler is a cost that is a sum over rows.
type Sampler interface {
	// BatchGradient is an unbiased estimate of the gradient, from that many rows drawn with replacement.
	BatchGradient(dst, w []float64, batch int, key random.Key)
	// AddNoise adds weight times that estimate's covariance at w to dst.
	AddNoise(dst *mat.SymDense, weight float64, w []float64, batch int)
}

func (c *rowwise) BatchGradient(dst, w []float64, batch int, key random.Key) {
	for i, x := range w {
		dst[i] = 2 * c.Ridge * x
	}
	rows := float64(len(c.Targets))
	for b := 0; b < batch && rows > 0; b++ {
		c.addRow(dst, w, int(key.At(b).Uniform()*rows), rows/float64(batch))
	}
}

// With n rows whose gradients g sum to G, the covariance is (n sum g g' - G G') / batch.
func (c *rowwise) AddNoise(dst *mat.SymDense, weight float64, w []float64, batch int) {
	sum, g := make([]float64, len(w)), make([]float64, len(w))
	for r := range c.Targets {
		clear(g)
		c.addRow(g, w, r, 1)
		c.addRow(sum, w, r, 1)
		dst.SymRankOne(dst, weight*float64(len(c.Targets))/float64(batch), mat.NewVecDense(len(g), g))
	}
	dst.SymRankOne(dst, -weight/float64(batch), mat.NewVecDense(len(sum), sum))
}
