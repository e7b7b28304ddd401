package converge

import (
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/network/meanmatrix"
	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/model/weights"
)

// Curvature holds, for each group of nodes that mix, the step-weighted cost
// sum_k theta_k mu_k sum_l c_lk J_l.
//
// Changes alone cannot stand in for it, because a direction that is slow enough
// moves less in a round than the rounding of the others.
type Curvature struct {
	classes  [][]int
	blends   []*cost.Blend
	slowdown float64
}

// NewCurvature returns the curvature of a regime.
func NewCurvature(r meanmatrix.Regime, costs []cost.Cost, steps []float64) Curvature {
	c := Curvature{slowdown: r.Slowdown}
	theta := roughTheta(r)
	for _, class := range weights.Classes(r.A1, r.A2) {
		if r.Down.Has(class[0]) {
			continue
		}
		var mass float64
		for _, k := range class {
			mass += theta[k]
		}
		share := map[int]float64{}
		for _, k := range class {
			for l, weight := range r.C.Column(k) {
				share[l] += float64(theta[k] / mass * steps[k] * weight)
			}
		}
		c.classes = append(c.classes, class)
		c.blends = append(c.blends, cost.Weigh(costs, share))
	}
	return c
}

// Rate returns the least eigenvalue of any group's Hessian, at the mean of its
// measured estimates, each of dimension m.
func (c Curvature) Rate(estimates []float64, m int) float64 {
	rate := 1.0
	for i, class := range c.classes {
		w := make([]float64, m)
		for _, k := range class {
			addScaled(w, 1/float64(len(class)), estimates[k*m:(k+1)*m])
		}
		if !(Norm(w) < math.MaxFloat64) {
			continue
		}
		if rates := theory.Rates(c.blends[i].Hessian(w)); len(rates) > 0 {
			rate = min(rate, rates[0])
		}
	}
	return truncateRate(rate / c.slowdown)
}

// leastRate stands in for Rate without a Hessian. It goes by the node that is sure of the least curvature.
func leastRate(r meanmatrix.Regime, costs []cost.Cost, steps []float64) float64 {
	rate := 1.0
	for k, f := range costs {
		lowest, _ := f.Curvature()
		rate = min(rate, steps[k]*max(lowest, 0))
	}
	return truncateRate(rate / r.Slowdown)
}

// roughTheta returns A2 theta to the accuracy that a rate needs.
func roughTheta(r meanmatrix.Regime) []float64 {
	theta := slices.Repeat([]float64{1}, len(r.A1.Self))
	for range 100 {
		theta = r.A2.Times(r.A1.Times(theta))
	}
	return theta
}
