package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/internal/proximal"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/scenarios"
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

// minimise returns w°, the minimiser of (1) with any penalty. It is NaN for costs that are not convex or not smooth.
func minimise(e *scenarios.Experiment) (optimum []float64) {
	costs, setting, err := e.Costs, e.Dynamics(nil), cost.ErrNoMinimum
	switch penalty := setting.Options.Penalty; {
	case setting.Irregular:
	case penalty.Acts():
		optimum, err = proximal.Optimum(costs.Functions, penalty, costs.Dimension())
	case costs.Specs[0].Kind == cost.LeastSquares:
		return cost.Stack(costs.Specs).Solve()
	default:
		optimum, err = cost.Sum(costs.Functions).Minimise(make([]float64, costs.Dimension()))
	}
	if err != nil {
		return slices.Repeat([]float64{math.NaN()}, costs.Dimension())
	}
	return optimum
}
