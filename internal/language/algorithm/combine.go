package algorithm

import (
	"math"

	"github.com/diffnet/diffnet/internal/numeric/lanes"
)

// Combine adds an exchange of x, and then sets dst = sum_l a_lk x_l. dst must be another block than x.
//
// The sum is written as x_k + sum_l a_lk (x_l - x_k). In that form the weights sum to
// exactly 1 whatever the rounding, and leaving out a missing neighbour moves its weight to a_kk.
func (n *Node) Combine(dst lanes.Block, exchange Exchange, a Column, x lanes.Block) {
	heard := n.Broadcast(exchange, x)
	weights := n.weightsFor(a, heard)
	n.Do(func() { lanes.Combine(dst, x, weights, heard) })
}

// weightsFor returns the neighbours' weights as on_missing leaves them. If they depend
// on what was heard, it adds the step that works them out.
func (n *Node) weightsFor(a Column, heard []lanes.Partial) lanes.Block {
	if !n.Renormalize {
		return a.Others
	}
	weights, factors, gaps := n.Rows(n.Degree), lanes.Row(n.Rows(1)), make(lanes.Mask, n.Lanes)
	n.Do(func() {
		setRenormalizingFactors(factors, gaps, a, heard)
		lanes.Multiply(weights, factors, a.Others)
	})
	return weights
}

// setRenormalizingFactors works out what makes the weights of all that reached a lane sum to 1.
// That is exactly 1 if nothing with a weight is missing. gaps is working space.
//
// Losses are random, so masks take the place of branches, which the processor would guess wrong.
func setRenormalizingFactors(factors lanes.Row, gaps lanes.Mask, a Column, heard []lanes.Partial) {
	arrived := factors
	copy(arrived, a.Self)
	clear(gaps)
	for j, x := range heard {
		everywhere := lanes.OnIf(x.Values != nil)
		for t, weight := range a.Others.Row(j, len(factors)) {
			has := everywhere
			if x.Present != nil {
				has &= x.Present[t]
			}
			arrived[t] += math.Float64frombits(math.Float64bits(weight) & has)
			gaps[t] |= lanes.OnIf(weight != 0) &^ has
		}
	}
	for t, sum := range arrived {
		scales := gaps[t] & lanes.OnIf(sum > 0)
		factors[t] = math.Float64frombits(math.Float64bits(1/sum)&scales | math.Float64bits(1)&^scales)
	}
}
