package theory

import (
	"slices"

	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/model/fault"
)

// Proven reports whether a theorem says that a run cannot diverge or cycle,
// whichever of the setting's faults hold and however they fall.
func (s Setting) Proven() bool { return s.Batch == 0 && s.Contracts() }

// Contracts reports whether the mean round is proven not to enlarge the largest
// error at any node. Combining never does, however stale the values. Adapting does
// not within the algorithm's proven limit, provided that the gradients are fresh.
func (s Setting) Contracts() bool {
	limit := s.Algorithm.Theorem.ProvenLimit
	if limit == nil || !cost.Builtin(s.Specs[0].Kind) || s.StaleGradients() || s.EverLies(anyLie) {
		return false
	}
	substitutes := s.Remote && s.losesMessages()
	if substitutes && s.Rota != nil {
		return false
	}
	highest := func(k int) float64 {
		_, lambda := s.Costs[k].Curvature()
		return lambda
	}
	inSomeRound, ownWeights := s.GreatestCurvatures(), s.leastOwnWeights()
	for k, step := range s.Steps {
		curvature := s.C.Self[k] * highest(k)
		for j, l := range s.C.Graph.Neighbours(k) {
			term := s.C.Others[k][j] * highest(l)
			if substitutes { // the node's own gradient may stand in for l's
				term = max(term, s.C.At(k, l)*highest(k))
			}
			curvature += term
		}
		if inSomeRound != nil {
			curvature = max(curvature, inSomeRound[k])
		}
		if !(step*curvature < limit(ownWeights[k])) {
			return false
		}
	}
	return true
}

// leastOwnWeights returns each node's least weight on itself in A1, in any turn.
func (s Setting) leastOwnWeights() []float64 {
	if s.Rota == nil {
		return s.A1.Self
	}
	least := slices.Clone(s.A1.Self)
	for _, turn := range s.Rota.Turns {
		own := 1.0
		for i, u := range turn {
			if i > 0 && u.To != turn[i-1].To {
				own = 1
			}
			own -= u.A1
			least[u.To] = min(least[u.To], own)
		}
	}
	return least
}

// StaleGradients reports whether a node may use a gradient that was taken in an earlier round.
func (s Setting) StaleGradients() bool {
	return s.Remote && (s.FreeClock || s.usesOldValues())
}

// usesOldValues reports whether any value is delayed or held.
func (s Setting) usesOldValues() bool {
	delays := slices.ContainsFunc(s.Faults, func(f fault.Fault) bool { return f.Rounds > 0 })
	return delays || s.OnMissing == fault.Hold && s.losesMessages()
}

func (s Setting) losesMessages() bool {
	return slices.ContainsFunc(s.Faults, func(f fault.Fault) bool { return f.Profile().Delivery < 1 })
}
