package algorithm

import "github.com/diffnet/diffnet/internal/lanes"

// Combine adds an exchange of x, and then sets dst = sum_l a_lk x_l. dst must be another block than x.
//
// The sum is written as x_k + sum_l a_lk (x_l - x_k). In that form the weights sum to
// exactly 1 whatever the rounding, and leaving out a missing neighbour moves its weight to a_kk.
func (n *Node) Combine(dst lanes.Block, exchange Exchange, a Column, x lanes.Block) {
	heard := n.Broadcast(exchange, x)
	weights := n.weightsFor(a, heard)
	n.Do(func() { lanes.Combine(dst, x, weights, heard) })
}

// Differences adds the round's first exchange, of x, and returns a block that then
// holds sum_l a_lk (x_l - x_k) by A1. In matrix form that is (W - I) x, where W = A1'.
func (n *Node) Differences(x lanes.Block) lanes.Block {
	heard := n.Broadcast(Exchange{Role: ForA1}, x)
	dst, weights := make(lanes.Block, len(x)), n.weightsFor(n.A1, heard)
	n.Do(func() { lanes.Differences(dst, x, weights, heard) })
	return dst
}

// weightsFor returns the neighbours' weights as on_missing leaves them. If they depend
// on what was heard, it adds the step that works them out.
func (n *Node) weightsFor(a Column, heard []lanes.Partial) lanes.Block {
	if !n.Renormalize {
		return a.Others
	}
	weights, factors := n.Rows(n.Degree), lanes.Row(n.Rows(1))
	n.Do(func() {
		for t := range factors {
			factors[t] = renormalizingFactor(a, heard, t)
		}
		lanes.Multiply(weights, factors, a.Others)
	})
	return weights
}

// renormalizingFactor returns what makes the weights of all that reached a lane sum to 1.
// It is exactly 1 if nothing with a weight is missing.
func renormalizingFactor(a Column, heard []lanes.Partial, lane int) float64 {
	arrived, whole := a.Self[lane], true
	for j, x := range heard {
		weight := a.Others[j*len(a.Self)+lane]
		if x.Has(lane) {
			arrived += weight
		} else if weight != 0 {
			whole = false
		}
	}
	if whole || arrived <= 0 {
		return 1
	}
	return 1 / arrived
}
