package analysis

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/model/cost"
)

// limit is one class's bias as the steps shrink.
type limit struct {
	// written is (24). exact is the bias of the minimiser of sum_l q_l J_l, towards
	// which (24) is one Newton step. For quadratic costs they are the same.
	written, exact []float64
	// scale is the bias that the gradients would cause if none cancelled.
	scale float64
}

// smallStepBias gives (24), where q is the blend with weights C z:
//
//	(sum_l q_l Hessian J_l(w°))^-1 (sum_l q_l grad J_l(w°))
func smallStepBias(q *cost.Blend, optimum []float64, quadratic bool) (limit, error) {
	hessian := q.Hessian(optimum)
	d, err := cost.Invert(hessian)
	if err != nil {
		return limit{}, err
	}
	gradient, size := q.Gradient(optimum)
	l := limit{written: d.Times(gradient), scale: size * float64(len(optimum)) / mat.Trace(hessian)}
	l.exact = l.written
	if !quadratic {
		if l.exact, err = q.Minimise(optimum); err == nil {
			floats.SubTo(l.exact, optimum, l.exact)
		}
	}
	return l, err
}
