package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/numeric/linear"
)

// This file is about an affine round without a fixed point. A sum that T keeps may still gain a constant in
// every round, so that the state ends by moving along a line, or ever faster along a curve.

// drift says what keeps moving for ever.
type drift int

const (
	noDriftFound drift = iota
	// memoryDrifts is that of running sums, of which the estimates only see differences.
	memoryDrifts
	estimatesDrift
)

// findDrift looks for the part of a round's change that never dies away. If that leaves the estimates
// alone, it also returns it.
func (s search) findDrift(origin []float64) (found drift, perPeriod []float64) {
	const highestOrder = 3
	state := slices.Clone(origin)
	if !s.budget.Take(100*s.form.Work()) || !s.advance(state, 8) {
		return noDriftFound, nil
	}
	change, sizes := s.defect(state)
	// decrease multiplies by I - T, in units of the sizes.
	decrease := func(dst, x []float64) {
		floats.MulTo(dst, x, sizes)
		s.form.Disturb(dst)
		floats.Div(dst, sizes)
		floats.SubTo(dst, x, dst)
	}
	for order := 1; order <= highestOrder; order++ {
		lasting := s.lastingPart(change, decrease)
		switch {
		case lasting == nil:
			decrease(change, slices.Clone(change))
		case norm(s.form.Estimates(lasting)) > 1e-6*norm(lasting):
			return estimatesDrift, nil
		case order > 1:
			return noDriftFound, nil
		default:
			floats.Mul(lasting, sizes)
			clear(s.form.Estimates(lasting))
			return memoryDrifts, lasting
		}
	}
	return noDriftFound, nil
}

// lastingPart returns the part of a change that T keeps as it is, or nil if none was shown.
func (s search) lastingPart(change []float64, decrease linear.Operator) []float64 {
	lasting, fading := slices.Clone(change), make([]float64, len(change))
	decrease(fading, lasting)
	for range 3 { // later passes take out what rounding left
		if norm(fading) > 4*epsilon*norm(lasting) {
			system := linear.System{Apply: decrease, Target: fading, Work: s.form.Work(), Null: 1e-13}
			floats.Sub(lasting, system.LeastResidual(epsilon*norm(lasting), s.budget))
			decrease(fading, lasting)
		}
	}
	overRounding := norm(lasting) > 1e3*epsilon*math.Sqrt(float64(len(change)))/s.gradientRate
	if !overRounding || !(norm(fading) <= min(1e-3*s.gradientRate, 1e-13)*norm(lasting)) {
		return nil
	}
	return lasting
}
