package cost

import (
	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/internal/numeric/random"
)

// Sampler is a cost whose gradient can be estimated from a few rows, or from a few samples of a stream.
type Sampler interface {
	// BatchGradient is an unbiased estimate of the gradient, from that many rows drawn with replacement.
	BatchGradient(dst, w []float64, batch int, key random.Key)
	// AddNoise adds weight times that estimate's covariance at w to dst.
	AddNoise(dst *mat.SymDense, weight float64, w []float64, batch int)
}

// rowSum is the Sampler of a cost that is a sum over rows, plus ridge |w|^2.
type rowSum struct {
	rows  int
	ridge float64
	// The ridge acts on so many leading coordinates.
	penalised int
	// addRow adds weight times one row's gradient to dst.
	addRow func(dst, w []float64, row int, weight float64)
}

func (s rowSum) Gradient(dst, w []float64) {
	s.setRidgeGradient(dst, w)
	for r := range s.rows {
		s.addRow(dst, w, r, 1)
	}
}

func (s rowSum) setRidgeGradient(dst, w []float64) {
	for i, x := range w {
		dst[i] = 2 * s.ridge * x
	}
	clear(dst[s.penalised:len(w)])
}

func (s rowSum) BatchGradient(dst, w []float64, batch int, key random.Key) {
	s.setRidgeGradient(dst, w)
	rows := float64(s.rows)
	for b := 0; b < batch && rows > 0; b++ {
		s.addRow(dst, w, int(key.At(b).Uniform()*rows), rows/float64(batch))
	}
}

// With n rows whose gradients g sum to G, the covariance is (n sum g g' - G G') / batch.
func (s rowSum) AddNoise(dst *mat.SymDense, weight float64, w []float64, batch int) {
	sum, g := make([]float64, len(w)), make([]float64, len(w))
	for r := range s.rows {
		clear(g)
		s.addRow(g, w, r, 1)
		s.addRow(sum, w, r, 1)
		dst.SymRankOne(dst, weight*float64(s.rows)/float64(batch), mat.NewVecDense(len(g), g))
	}
	dst.SymRankOne(dst, -weight/float64(batch), mat.NewVecDense(len(sum), sum))
}
