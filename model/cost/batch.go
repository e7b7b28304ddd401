package cost

import (
	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/internal/numeric/lanes"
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
	data Spec
	// A row has so many features, and the ridge acts on so many leading coordinates.
	rowLength, penalised int
	// addRow adds weight times one row's gradient to dst.
	addRow func(dst, w, row []float64, target, weight float64)
}

func (s *rowSum) Gradient(dst, w []float64) {
	s.setRidgeGradient(dst, w)
	for r, target := range s.data.Targets {
		s.addRow(dst, w, s.row(r), target, 1)
	}
}

// row is Spec.Row without a copy of the spec.
func (s *rowSum) row(r int) []float64 { return s.data.Features[r*s.rowLength:][:s.rowLength] }

func (s *rowSum) setRidgeGradient(dst, w []float64) {
	lanes.Scale(dst[:len(w)], 2*s.data.Ridge, w)
	clear(dst[s.penalised:len(w)])
}

func (s *rowSum) BatchGradient(dst, w []float64, batch int, key random.Key) {
	s.setRidgeGradient(dst, w)
	rows := float64(len(s.data.Targets))
	for b := 0; b < batch && rows > 0; b++ {
		r := s.drawnRow(key, b)
		s.addRow(dst, w, s.row(r), s.data.Targets[r], rows/float64(batch))
	}
}

// drawnRow returns the number of the b-th row of a mini-batch.
func (s *rowSum) drawnRow(key random.Key, b int) int {
	return int(key.At(b).Uniform() * float64(len(s.data.Targets)))
}

// DrawSamples gives zeros if there are no rows.
func (s *rowSum) DrawSamples(features lanes.Span, targets lanes.Row, keys lanes.Keys, scratch *lanes.Scratch) {
	for i := range features.Rows {
		clear(features.Row(i))
	}
	clear(targets)
	if len(s.data.Targets) == 0 {
		return
	}
	draws := scratch.Keys(len(targets))
	features.Rows = s.rowLength
	lanes.Children(draws, keys, 0)
	lanes.DrawRows(features, s.data.Features, draws)
	lanes.DrawRows(lanes.Block(targets).Span(0, len(targets), len(targets)), s.data.Targets, draws)
}

func (s *rowSum) RowGradient(dst, w, features []float64, target float64) {
	s.setRidgeGradient(dst, w)
	s.addRow(dst, w, features[:s.rowLength], target, float64(len(s.data.Targets)))
}

// With n rows whose gradients g sum to G, the covariance is (n sum g g' - G G') / batch.
func (s *rowSum) AddNoise(dst *mat.SymDense, weight float64, w []float64, batch int) {
	sum, g := make([]float64, len(w)), make([]float64, len(w))
	for r, target := range s.data.Targets {
		clear(g)
		s.addRow(g, w, s.row(r), target, 1)
		s.addRow(sum, w, s.row(r), target, 1)
		dst.SymRankOne(dst, weight*float64(len(s.data.Targets))/float64(batch), mat.NewVecDense(len(g), g))
	}
	dst.SymRankOne(dst, -weight/float64(batch), mat.NewVecDense(len(sum), sum))
}
