// Package cost holds the nodes' convex cost functions J_k.
package cost

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"
)

// Spec describes one node's cost. It is what travels in a seed.
type Spec struct {
	Kind      string
	Dimension int
	// Features holds one row of Dimension values for each target.
	Features []float64
	Targets  []float64
	// Ridge adds Ridge |w|^2.
	Ridge float64
	// Delta is the error at which a pseudo-Huber cost turns from quadratic to linear.
	Delta float64
	// A user's own cost is told its Node. If it is a program, that is Command, which has Timeout to answer.
	Node    string        `cbor:",omitempty"`
	Command []string      `cbor:",omitempty"`
	Timeout time.Duration `cbor:",omitempty"`
}

// Row returns the i-th row of features.
func (s Spec) Row(i int) []float64 { return s.Features[i*s.Dimension : (i+1)*s.Dimension] }

// Rows returns a copy of the features, row by row.
func (s Spec) Rows() [][]float64 {
	return slices.AppendSeq([][]float64{}, slices.Chunk(slices.Clone(s.Features), s.Dimension))
}

// Builtin reports whether a kind is one of this package's own.
func Builtin(kind string) bool {
	return kind == LeastSquares || kind == Quadratic || kind == Logistic || kind == PseudoHuber
}

// Cost is a convex, twice differentiable function. It is safe for concurrent use.
type Cost interface {
	// Value returns J(w), or NaN if only the gradient is known.
	Value(w []float64) float64
	// Gradient sets dst to the gradient at w, without allocating.
	Gradient(dst, w []float64)
	// AddHessian adds weight times the Hessian at w to dst.
	AddHessian(dst *mat.SymDense, weight float64, w []float64)
	// AddProduct adds weight times the Hessian at w times v to dst, without forming the Hessian.
	AddProduct(dst []float64, weight float64, w, v []float64)
	// Curvature returns the bounds of (5) on the Hessian's eigenvalues.
	Curvature() (lowest, highest float64)
	// Quadratic reports whether the Hessian is the same everywhere.
	Quadratic() bool
}

// The kinds of cost.
const (
	LeastSquares = "least-squares"
	Quadratic    = "quadratic"
	Logistic     = "logistic"
	PseudoHuber  = "pseudo-huber"
)

var kinds = map[string]func(Spec) Cost{
	LeastSquares: newLeastSquares,
	Quadratic:    func(s Spec) Cost { return newQuadratic(s) },
	Logistic:     func(s Spec) Cost { return newRowwise(s, logistic{}) },
	PseudoHuber:  func(s Spec) Cost { return newRowwise(s, pseudoHuber(s.Delta)) },
}

// Kinds returns the names of all costs, sorted.
func Kinds() []string { return slices.Sorted(maps.Keys(kinds)) }

// New returns the cost that spec describes.
func New(spec Spec) (Cost, error) {
	build, ok := kinds[spec.Kind]
	if !ok {
		return nil, fmt.Errorf("unknown cost %q", spec.Kind)
	}
	if spec.Dimension < 1 || len(spec.Features) != spec.Dimension*len(spec.Targets) || spec.Kind == Quadratic && len(spec.Targets) != spec.Dimension {
		return nil, fmt.Errorf("%d features do not make %d rows of dimension %d", len(spec.Features), len(spec.Targets), spec.Dimension)
	}
	f := build(spec)
	return f, Err([]Cost{f})
}

// dot sums in index order. The conversion forbids a fused multiply-add, so
// that every processor gives the same bits.
func dot(a, b []float64) float64 {
	b = b[:len(a)]
	var sum float64
	for i, x := range a {
		sum += float64(x * b[i])
	}
	return sum
}
