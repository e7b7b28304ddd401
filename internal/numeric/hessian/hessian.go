// Package hessian multiplies by a Hessian many times, and forms it only where that pays.
package hessian

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/model/cost"
)

// MaxStoredDimension is the dimension up to which it always pays to form a Hessian.
const MaxStoredDimension = 64

// largestStored is the dimension up to which one is formed for costs whose own product is slow.
const largestStored = 1000

// Matrix is the Hessian of a blend of costs at a point.
type Matrix struct {
	blend *cost.Blend
	point []float64
	// rows is nil if the dimension is too large.
	rows []float64
}

// At returns a blend's Hessian at a point.
func At(blend *cost.Blend, point []float64) Matrix {
	if m := len(point); m > MaxStoredDimension && (m > largestStored || blend.ProductWork() < float64(m*m)/4) {
		return Matrix{blend: blend, point: point}
	}
	return Formed(blend, point)
}

// Formed is At for a caller that will take at least as many products as there are coordinates.
func Formed(blend *cost.Blend, point []float64) Matrix {
	h, m := Matrix{blend: blend, point: point}, len(point)
	formed := blend.Hessian(point)
	h.rows = make([]float64, m*m)
	for i := range h.rows {
		h.rows[i] = formed.At(i/m, i%m)
	}
	return h
}

// AddTo adds weight times the Hessian to a matrix of the same size.
func (h *Matrix) AddTo(dst *mat.SymDense, weight float64) {
	if h.rows != nil {
		floats.AddScaled(dst.RawSymmetric().Data, weight, h.rows)
	} else if weight != 0 {
		h.blend.AddHessian(dst, weight, h.point)
	}
}

// AddProduct adds scale times the Hessian times x to dst.
func (h *Matrix) AddProduct(dst []float64, scale float64, x []float64) {
	if h.rows == nil {
		h.blend.AddProduct(dst, scale, h.point, x)
		return
	}
	if len(x) > MaxStoredDimension {
		for i := range x {
			dst[i] += scale * floats.Dot(h.rows[i*len(x):][:len(x)], x)
		}
		return
	}
	for i := range x {
		var sum float64
		for j, entry := range h.rows[i*len(x):][:len(x)] {
			sum += entry * x[j]
		}
		dst[i] += scale * sum
	}
}

// GradientAtZero returns the value at zero of the gradient, linearised at the point.
func (h *Matrix) GradientAtZero() []float64 {
	gradient, _ := h.blend.Gradient(h.point)
	h.AddProduct(gradient, -1, h.point)
	return gradient
}
