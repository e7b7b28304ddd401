package stepper

import (
	"math"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
)

// mix lays down sum_l a_lk x_l, or its change from x. dst must be another block than x.
//
// The sum is written as x_k + sum_l a_lk (x_l - x_k). In that form the weights sum to
// exactly 1 whatever the rounding, and leaving out a missing neighbour moves its weight to a_kk.
func (n *Node) mix(op language.Op, dst, x block, heard []lanes.Partial) {
	column := map[language.Matrix]Column{language.A1: n.A1, language.A2: n.A2, language.Push: n.Push}[op.Matrix]
	weights := n.weightsFor(column, heard)
	switch {
	case op.Matrix == language.Push:
		excess := n.excessOverOne(column)
		n.do(func() {
			lanes.Differences(dst, x, weights, heard)
			lanes.AddProduct(dst, excess, lanes.Partial{Values: x})
			if op.Kind == language.Mix {
				lanes.Add(dst, x, dst)
			}
		})
	case op.Kind == language.Mix:
		n.do(func() { lanes.Combine(dst, x, weights, heard) })
	default:
		n.do(func() { lanes.Differences(dst, x, weights, heard) })
	}
}

// excessOverOne returns the sum of a node's weights, minus 1. Differences takes that sum to be 1.
func (n *Node) excessOverOne(a Column) lanes.Row {
	excess := n.newRow()
	set := func() {
		for t, self := range a.Self {
			excess[t] = self - 1
			for j := range n.Degree {
				excess[t] += a.Others.Row(j, n.Lanes)[t]
			}
		}
	}
	if n.WeightsVary {
		n.do(set)
	} else {
		set()
	}
	return excess
}

// weightsFor returns the neighbours' weights as on_missing leaves them. If they depend
// on what was heard, it adds the step that works them out.
func (n *Node) weightsFor(a Column, heard []lanes.Partial) lanes.Block {
	if !n.Renormalize {
		return a.Others
	}
	weights, factors, gaps := n.newBlock(n.Degree), n.newRow(), make(lanes.Mask, n.Lanes)
	n.do(func() {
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
