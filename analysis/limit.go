package analysis

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/model/cost"
)

// blend is the weighted cost sum_l q_l J_l.
type blend struct {
	costs   []cost.Cost
	weights []float64
}

func (b *blend) add(f cost.Cost, weight float64) {
	if weight != 0 {
		b.costs, b.weights = append(b.costs, f), append(b.weights, weight)
	}
}

// gradient returns the gradient at w, and the sum of its terms' norms, which sets the scale of its rounding.
func (b *blend) gradient(w []float64) (sum []float64, size float64) {
	sum = make([]float64, len(w))
	term := make([]float64, len(w))
	for l, f := range b.costs {
		f.Gradient(term, w)
		floats.AddScaled(sum, b.weights[l], term)
		size += b.weights[l] * norm(term)
	}
	return sum, size
}

func (b *blend) hessian(w []float64) *mat.SymDense {
	hessian := mat.NewSymDense(len(w), nil)
	for l, f := range b.costs {
		f.AddHessian(hessian, b.weights[l], w)
	}
	return hessian
}

// inverse applies the inverse of a positive definite matrix.
type inverse struct {
	cholesky mat.Cholesky
	// scale makes the diagonal 1, so that badly scaled is not taken for singular.
	scale []float64
}

var errSingular = errors.New("the costs that these nodes can reach do not determine a unique point")

func invert(h *mat.SymDense) (*inverse, error) {
	m := h.SymmetricDim()
	v := &inverse{scale: make([]float64, m)}
	for i := range m {
		v.scale[i] = 1 / math.Sqrt(h.At(i, i))
	}
	scaled := mat.NewSymDense(m, nil)
	for i := range m {
		for j := i; j < m; j++ {
			scaled.SetSym(i, j, h.At(i, j)*v.scale[i]*v.scale[j])
		}
	}
	if math.IsInf(floats.Sum(v.scale), 0) || !v.cholesky.Factorize(scaled) || !(v.cholesky.Cond() < 1e14) {
		return nil, errSingular
	}
	return v, nil
}

func (v *inverse) times(x []float64) []float64 {
	y := mat.NewVecDense(len(x), floats.MulTo(make([]float64, len(x)), x, v.scale))
	_ = v.cholesky.SolveVecTo(y, y) // it fails only on a condition number that invert has refused
	floats.Mul(y.RawVector().Data, v.scale)
	return y.RawVector().Data
}

// smallStepBias is (24) for one class, with q = C z:
//
//	(sum_l q_l Hessian J_l(w°))^-1 (sum_l q_l grad J_l(w°))
//
// scale is the bias that the gradients would cause if none cancelled.
func smallStepBias(q *blend, optimum []float64) (bias []float64, scale float64, err error) {
	hessian := q.hessian(optimum)
	d, err := invert(hessian)
	if err != nil {
		return nil, 0, err
	}
	gradient, size := q.gradient(optimum)
	return d.times(gradient), size * float64(len(optimum)) / mat.Trace(hessian), nil
}

// minimise returns w°, the minimiser of (1), by QR.
func minimise(specs []cost.Spec) []float64 {
	design := cost.Stack(specs)
	var qr mat.QR
	qr.Factorize(design.X)
	var w mat.VecDense
	_ = qr.SolveVecTo(&w, false, design.Y) // a plan's design is not singular
	floats.Div(w.RawVector().Data, design.Scale)
	return w.RawVector().Data
}
