// Package converge decides from measured estimates when an experiment has
// settled, extrapolates them, and averages them. It never sees a predicted point.
//
// Its arithmetic is plain loops in a fixed order, so that a run gives the same
// bits however it is carried out.
package converge

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/weights"
)

// block is K: the rounds between two extrapolations. Every check falls on a
// multiple of it, so experiments that share processes also share their pauses.
const block = 25

// Pace describes a stretch of rounds in which the network does not change.
type Pace struct {
	fault.Regime
	// Since is the stretch's first round.
	Since int
	// Rate is step-size times curvature: the share of the slowest error that a round removes.
	Rate float64
	// Accelerate allows extrapolation.
	Accelerate bool
	// Free says that nodes do not keep step.
	Free   bool
	Trials int
}

// interval returns the rounds between checks at a round. It grows with the
// stretch, so that checks cost little and a run overshoots by at most 1/16.
func (p Pace) interval(round int) int {
	checks := 16
	if p.Restless {
		checks = min(max(64/p.Trials, 8), 64)
	}
	interval := block
	for !p.Accelerate && 2*interval*checks <= round-p.Since {
		interval *= 2
	}
	return interval
}

// Due reports whether the estimates are checked at the end of a round.
func (p Pace) Due(round int) bool { return round%p.interval(round) == 0 }

// Next returns the first round after this one that is due.
func (p Pace) Next(round int) int {
	for {
		interval := p.interval(round + 1)
		if round += interval - round%interval; p.Due(round) {
			return round
		}
	}
}

// Rate returns the smallest curvature of the step-weighted cost, at w, over the
// groups of nodes that mix: the least eigenvalue of sum_k theta_k mu_k sum_l c_lk H_l.
//
// Changes alone cannot stand in for it, because a direction that is slow enough
// moves less in a round than the rounding of the others.
func Rate(r fault.Regime, costs []cost.Cost, steps, w []float64) float64 {
	theta := roughTheta(r)
	rate := 1.0
	for _, class := range weights.Classes(r.A1, r.A2) {
		if len(class) == 1 && slices.Contains(r.Down, class[0]) {
			continue
		}
		var mass float64
		share := map[int]float64{}
		for _, k := range class {
			mass += theta[k]
			for l, c := range r.C.Column(k) {
				share[l] += theta[k] * steps[k] * c
			}
		}
		hessian := mat.NewSymDense(len(w), nil)
		for _, l := range slices.Sorted(maps.Keys(share)) {
			costs[l].AddHessian(hessian, share[l]/mass, w)
		}
		rate = min(rate, leastCurvature(hessian))
	}
	// Rounded, since an eigenvalue's last bits vary from machine to machine.
	fraction, exponent := math.Frexp(rate / r.Slowdown)
	return math.Ldexp(math.Floor(fraction*1024)/1024, exponent)
}

// roughTheta returns A2 theta to the accuracy that a rate needs.
func roughTheta(r fault.Regime) []float64 {
	theta := slices.Repeat([]float64{1}, len(r.A1.Self))
	for range 100 {
		theta = r.A2.Times(r.A1.Times(theta))
	}
	return theta
}

// leastCurvature ignores directions that are flat to working precision: nothing
// moves along them, so there is nothing to wait for.
func leastCurvature(hessian *mat.SymDense) float64 {
	var eigen mat.EigenSym
	if eigen.Factorize(hessian, false) {
		values := eigen.Values(nil)
		// Scaling the diagonal to 1 tells a flat direction from a badly scaled one.
		flat := flatDirections(hessian)
		if top := values[len(values)-1]; flat < len(values) {
			return max(values[flat], epsilon*top)
		}
	}
	return 1
}

func flatDirections(hessian *mat.SymDense) int {
	m := hessian.SymmetricDim()
	scaled := mat.NewSymDense(m, nil)
	for i := range m {
		for j := i; j < m; j++ {
			if scale := math.Sqrt(hessian.At(i, i)) * math.Sqrt(hessian.At(j, j)); scale > 0 {
				scaled.SetSym(i, j, hessian.At(i, j)/scale)
			}
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(scaled, false) {
		return 0
	}
	flat, _ := slices.BinarySearch(eigen.Values(nil), 64*epsilon*float64(m))
	return flat
}
