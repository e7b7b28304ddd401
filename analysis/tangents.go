package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/internal/theory/moments"
	"github.com/diffnet/diffnet/model/cost"
)

// tangentsHold checks a steady state that comes from the costs' tangents. It goes along each axis to twice
// the distance at which the estimates typically are from the predicted point. There neither the Hessian of the
// costs' sum nor the noise of their gradients may have changed by more than a share.
func (e question) tangentsHold(p *Prediction, steady moments.Steady) bool {
	const mostChange, largestDimension = 0.2, 32
	m, points := len(e.optimum), p.linearisationPoint()
	if m > largestDimension {
		return false
	}
	// A node's gradient may be taken at a mix of estimates, so their disagreement counts too.
	reach := 2 * math.Sqrt(steady.Variance+steady.Disagreement)
	hessian, noise := e.curvatureAndNoise(points, 0, 0)
	inverse, err := cost.Invert(hessian)
	if err != nil {
		return false
	}
	for axis := range m {
		for _, move := range []float64{-reach, reach} {
			movedHessian, movedNoise := e.curvatureAndNoise(points, axis, move)
			for i := range m {
				ratios := inverse.Times(mat.Col(nil, i, movedHessian))
				ratios[i]--
				if !(norm(ratios) <= mostChange && math.Abs(movedNoise-noise) <= mostChange*noise) {
					return false
				}
			}
		}
	}
	return true
}

// curvatureAndNoise returns the sum of the nodes' Hessians, and of their gradients' variances,
// at points that are moved along an axis.
func (e question) curvatureAndNoise(points []float64, axis int, move float64) (*mat.SymDense, float64) {
	m := len(e.optimum)
	hessian, noise := mat.NewSymDense(m, nil), mat.NewSymDense(m, nil)
	for k, f := range e.Costs.Functions {
		w := slices.Clone(points[k*m:][:m])
		w[axis] += move
		f.AddHessian(hessian, 1, w)
		if e.Batch > 0 {
			f.(cost.Sampler).AddNoise(noise, 1, w, e.Batch)
		}
	}
	return hessian, mat.Trace(noise)
}
