package theory

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/model/cost"
)

const (
	// tinyShare is the share of the natural size below which estimates count as tiny.
	tinyShare = 1e-3
	// tellingErrors is how many standard errors must fit into a problem's size for a mean to say anything.
	tellingErrors = 8
)

// Size gives a problem a scale that does not vanish when its optimum does.
// Both fields are norms over all nodes, and follow from the costs at zero.
type Size struct {
	// Natural is how far from zero the nodes' own data would take them. If that is nowhere, it is the size of the start.
	Natural float64
	// Update is the size of the terms in one round's update, however they cancel.
	Update float64
}

// Size returns the setting's.
func (s Setting) Size() Size {
	zero, gradient := make([]float64, s.Dimension()), make([]float64, s.Dimension())
	var slope, value, curvature float64
	for _, f := range s.Costs {
		f.Gradient(gradient, zero)
		_, highest := f.Curvature()
		slope += floats.Norm(gradient, 2)
		value += f.Value(zero)
		curvature += highest
	}
	start := floats.Norm(s.Initial, 2)
	if !(curvature > 0) {
		return Size{start, start}
	}
	distance := slope / curvature
	if !cost.Builtin(s.Specs[0].Kind) {
		distance = s.withinReach(distance)
	}
	// A node's rows may cancel in its gradient, but not in its value, if that is known.
	if value > 0 && !math.IsInf(value, 0) {
		distance = max(distance, math.Sqrt(value/curvature))
	}
	n := float64(len(s.Costs))
	natural := cmp.Or(distance*math.Sqrt(n), start)
	return Size{natural, natural * min(1, slices.Max(s.Steps)*curvature/n)}
}

// withinReach shortens a distance a hundredfold for as long as the costs then still rise at its end.
// One that is all but flat at zero would otherwise seem to lead very far.
func (s Setting) withinReach(distance float64) float64 {
	const ratio = 100
	falls := func(f cost.Cost) bool {
		downhill, there := make([]float64, s.Dimension()), make([]float64, s.Dimension())
		f.Gradient(downhill, there)
		if length := floats.Norm(downhill, 2); length > 0 {
			floats.Scale(-distance/ratio/length, downhill)
		}
		f.Gradient(there, downhill)
		return !(floats.Dot(there, downhill) >= 0)
	}
	for distance > 0 && distance < math.MaxFloat64 && !slices.ContainsFunc(s.Costs, falls) {
		distance /= ratio
	}
	return distance
}

// Scale returns what a tolerance is relative to, given the norm of the estimates.
func (s Size) Scale(norm float64) float64 { return max(norm, tinyShare*s.Natural) }

// Tolerable returns the norm of standard errors beyond which a mean of that norm says nothing.
// Costs that all rest at zero have no scale, and there any uncertainty will do.
func (s Size) Tolerable(norm float64) float64 {
	if s.Natural == 0 {
		return math.Inf(1)
	}
	return max(norm, s.Natural) / tellingErrors
}

// Rounding returns the error that rounding makes in a round, given the norm of the estimates.
func (s Size) Rounding(norm float64) float64 { return epsilon * max(norm, s.Update) }
