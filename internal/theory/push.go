package theory

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/numeric/linear"
	"github.com/diffnet/diffnet/internal/theory/meanmatrix"
)

// This file works out the shares v of an algorithm that pushes.

// pushesEvenly reports whether the weights are doubly stochastic, so that the shares v stay at 1.
func (s Setting) pushesEvenly() bool {
	ones := slices.Repeat([]float64{1}, len(s.Steps))
	return floats.EqualApprox(s.Push.Transpose().Times(ones), ones, 1e-12)
}

// sharesKnownUntil returns the first round in which a fault disturbs the shares. With uneven
// weights, a message that is missed or late creates or destroys some, and from then on they
// follow the faults' whole history.
func (s Setting) sharesKnownUntil() int {
	even, until := s.pushesEvenly(), math.MaxInt
	for _, f := range s.Faults.Untimed() {
		if !even || f.Profile().Distortion > 0 {
			until = min(until, f.From)
		}
	}
	return until
}

// pushedShares returns where the shares settle, and whether that is known.
func (s Setting) pushedShares(undisturbed bool) (shares []float64, known bool) {
	shares = slices.Repeat([]float64{1}, len(s.Steps))
	if !undisturbed || s.pushesEvenly() {
		return shares, undisturbed
	}
	// v is the Perron vector of the transpose, scaled to keep its sum.
	transposed := meanmatrix.Regime{A1: s.Push.Transpose(), A2: s.A2}
	for _, c := range chains(transposed) {
		c.Solve(linear.DenseLimit)
		for i, k := range c.Nodes {
			shares[k] = float64(len(c.Nodes)) * c.Classes[0].Theta[i]
		}
	}
	return shares, !s.FreeClock && slices.Min(shares) > 0 && !math.IsInf(slices.Max(shares), 0)
}
