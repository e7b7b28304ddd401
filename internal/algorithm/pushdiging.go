package algorithm

import (
	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/lanes"
	"github.com/diffnet/diffnet/model/fault"
)

// pushDIGing is Nedić, Olshevsky and Shi's gradient tracking for directed networks.
// The columns of W sum to 1, v starts at 1, and y as the gradient:
//
//	u' = W (u - mu y);  v' = W v;  w' = u' / v';  y' = W y + grad J(w') - grad J(w)
//
// The memory is y - grad J(w) and v - 1. The message is u - mu y, y and v.
type pushDIGing struct{}

func (pushDIGing) Weights() Weights { return Weights{A1: "a", Pushes: true} }

func (pushDIGing) Round(n *Node) {
	size := len(n.W)
	memory, message := n.Remember(n.Dimension+1), n.Rows(2*n.Dimension+1)
	u, y, v := message[:size], message[size:2*size], lanes.Row(message[2*size:])
	takeV := func() {
		for t, offset := range memory[size:] {
			v[t] = 1 + offset
		}
	}
	gradient := n.Gradient(n.W)
	n.Do(func() {
		takeV()
		lanes.Add(y, gradient, memory[:size])
		lanes.Multiply(u, v, n.W)
		lanes.SubtractProduct(u, u, n.Step, y)
	})
	change, excess := n.Differences(message), excessOverOne(n, n.A1)
	n.Do(func() {
		lanes.AddProduct(change, excess, lanes.Partial{Values: message})
		lanes.Add(memory, memory, change[size:])
		lanes.Add(n.W, u, change[:size])
		takeV()
		lanes.Divide(n.W, n.W, v)
	})
}

// excessOverOne returns the sum of a node's weights, minus 1. Differences takes that sum to be 1.
func excessOverOne(n *Node, a Column) lanes.Row {
	excess := lanes.Row(n.Rows(1))
	for t, self := range a.Self {
		excess[t] = self - 1
		for j := range n.Degree {
			excess[t] += a.Others.Row(j, n.Lanes)[t]
		}
	}
	return excess
}

// Survives is never so: a node that misses a message cannot give the sender its share back.
func (pushDIGing) Survives(fault.Fault, fault.Policy) bool { return false }

// StepLimit is gradient tracking's, since no sharp bound is known. A plan scales it by the least v.
func (pushDIGing) StepLimit(margin float64) float64 { return gradientTracking{}.StepLimit(margin) }

// MatrixForm is y = z + H x;  x' = W (v x - M y) / v;  z' = z + (W - I) y, where v has settled at W v = v.
func (pushDIGing) MatrixForm() MatrixForm {
	advance := func(d *Disturbance) {
		u, y := d.Scratch[0], d.trackedGradient()
		for i, share := range d.StepShares {
			u[i] = float64(d.PushShares[i]*d.X[i]) - float64(share*y[i])
		}
		copy(d.X, u)
		d.WithA1[0].AddDifferences(d.X, u)
		floats.Div(d.X, d.PushShares)
		d.WithA1[1].AddDifferences(d.Z, y)
	}
	return MatrixForm{Advance: advance, Combinations: 2, CancelGradients: negateGradients}
}
