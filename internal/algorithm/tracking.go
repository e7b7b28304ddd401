package algorithm

import (
	"github.com/diffnet/diffnet/internal/lanes"
	"github.com/diffnet/diffnet/model/weights"
)

// gradientTracking is Nedić, Olshevsky and Shi's DIGing, in which y starts as the gradient:
//
//	w' = W w - mu y;  y' = W y + grad J(w') - grad J(w)
//
// The memory is y - grad J(w), and the message is w and y.
type gradientTracking struct{ conservesSum }

func (gradientTracking) Weights() Weights { return Weights{A1: "a"} }

func (gradientTracking) Round(n *Node) {
	memory, message := n.Remember(n.Dimension), n.Rows(2*n.Dimension)
	w, y := message[:len(n.W)], message[len(n.W):]
	gradient := n.Gradient(n.W)
	n.Do(func() {
		copy(w, n.W)
		lanes.Add(y, gradient, memory)
	})
	differences := n.Differences(message)
	ofW, ofY := differences[:len(w)], differences[len(w):]
	n.Do(func() {
		lanes.SubtractProduct(ofW, ofW, n.Step, y)
		lanes.Add(n.W, n.W, ofW)
		lanes.Add(memory, memory, ofY)
	})
}

func (gradientTracking) Check(a weights.Matrix, _ []float64) error { return checkDoublyStochastic(a) }

func (gradientTracking) StepLimit(margin float64) float64 { return margin * margin / 2 }

// MatrixForm is y = z + H x;  x' = W x - M y;  z' = z + (W - I) y.
func (gradientTracking) MatrixForm() MatrixForm {
	advance := func(d *Disturbance) {
		x, y := d.Scratch[0], d.trackedGradient()
		copy(x, d.X)
		d.WithA1[0].AddDifferences(d.X, x)
		for i, share := range d.StepShares {
			d.X[i] -= float64(share * y[i])
		}
		d.WithA1[1].AddDifferences(d.Z, y)
	}
	return MatrixForm{Advance: advance, Combinations: 2, CancelGradients: negateGradients}
}
