package strategy

import (
	"fmt"
	"math"
	"slices"

	"github.com/diffnet/diffnet/model/weights"
)

// gradientTracking is Nedić, Olshevsky and Shi's DIGing, in which y starts as the gradient:
//
//	w' = W w - mu y;  y' = W y + grad J(w') - grad J(w)
//
// The memory is y - grad J(w), and the message is w and y.
var gradientTracking = Method{
	Sizes: func(m int) (int, int) { return m, 2 * m },
	Offer: func(n *Node) {
		y := n.Message[copy(n.Message, n.W):]
		for i, g := range n.Gradient {
			y[i] = g + n.Memory[i]
		}
	},
	Update: func(n *Node, pull []float64) {
		m := len(n.W)
		for i := range n.W {
			n.W[i] += pull[i] - float64(n.Step*n.Message[m+i])
			n.Memory[i] += pull[m+i]
		}
	},
	Check: doublyStochastic,
	Bound: func(margin float64) float64 { return margin * margin / 2 },
	Exact: true,
}

func doublyStochastic(a weights.Matrix, _ []float64) error {
	for l, sum := range a.Times(slices.Repeat([]float64{1}, len(a.Self))) {
		if math.Abs(sum-1) > 1e-12 {
			return fmt.Errorf("it tracks the mean gradient only with doubly stochastic weights, and the row of node %q sums to %.6g; "+
				"use metropolis weights, or push-diging", a.Graph.Names()[l], sum)
		}
	}
	return nil
}
