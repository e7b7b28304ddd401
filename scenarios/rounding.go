package scenarios

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/numeric/linear"
	"github.com/diffnet/diffnet/model/topology"
	"github.com/diffnet/diffnet/model/weights"
)

// This file undoes what writing weights to a few digits does to their sums and symmetry.

// absorbSlack returns the matrix with the given entries off the diagonal, and a diagonal
// that makes each column sum to 1. That keeps a symmetric matrix symmetric. Where the
// diagonal would be negative, all the other entries shrink alike.
func absorbSlack(g *topology.Graph, entry func(l, k int) float64) weights.Matrix {
	m := weights.Fill(g, entry)
	least := slices.Min(m.Self)
	if least >= 0 {
		return m
	}
	m = weights.Fill(g, func(l, k int) float64 { return entry(l, k) / (1 - least) })
	for k, self := range m.Self {
		m.Self[k] = max(self, 0)
	}
	return m
}

// undoRounding returns weights that meet an algorithm's conditions, and that differ
// from the experiment's by no more than rounding. ok is false if it finds none.
func undoRounding(e *Experiment, steps []float64) (_ weights.Matrix, ok bool) {
	a := e.A1
	// Averaging the two directions of each link gives a_lk / mu_k = a_kl / mu_l.
	reversible := absorbSlack(e.Graph, func(l, k int) float64 { return (a.At(l, k) + a.At(k, l)*steps[k]/steps[l]) / 2 })
	// Scaling column k by theta_k makes each row sum to what its column does.
	theta := perronVector(e)
	doublyStochastic := absorbSlack(e.Graph, func(l, k int) float64 { return a.At(l, k) * theta[k] * float64(len(theta)) })

	for _, mended := range []weights.Matrix{reversible, doublyStochastic} {
		var moved float64
		for k, column := range a.Others {
			moved = max(moved, floats.Distance(column, mended.Others[k], math.Inf(1)))
		}
		if moved > sumSlack || !keepsToDirections(mended) {
			continue
		}
		if e.Algorithm().Theorem.CheckWeights(mended, steps) == nil {
			return mended, true
		}
	}
	return a, false
}

// perronVector returns theta in the order of the nodes, which is not that of a chain.
func perronVector(e *Experiment) []float64 {
	chain := e.Dynamics(nil).At(1).Chains[0]
	chain.Solve(linear.DenseLimit)
	theta := make([]float64, e.Graph.Len())
	for i, k := range chain.Nodes {
		theta[k] = chain.Classes[0].Theta[i]
	}
	return theta
}
