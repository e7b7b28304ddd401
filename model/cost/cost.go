// Package cost holds the nodes' convex cost functions J_k.
//
// Each built-in kind of cost is declared in a file of its own, and listed in kinds.go.
//
// Most programs want the root package, diffnet, which is built on this one.
package cost

import "gonum.org/v1/gonum/mat"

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
