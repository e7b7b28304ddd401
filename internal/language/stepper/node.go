// Package stepper turns a program into the steps that one node takes in a round, for many lanes at once.
// It gives each operation a block, reusing those whose values are no longer needed, and a call of a kernel
// from package lanes, so that a round allocates nothing. The theory never runs this code.
package stepper

import (
	"slices"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/language/compression"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/internal/numeric/proximal"
)

// Own stands for the node itself among the positions of its neighbours.
const Own = -1

// Column holds the weights that a node gives itself and its neighbours.
type Column struct {
	Self lanes.Row
	// Others has a row for each neighbour.
	Others lanes.Block
}

// Costs evaluates the costs that a node holds.
type Costs interface {
	// Gradient sets dst to the gradient at a point, of the cost of the neighbour at a position or of the node's
	// Own, in the lanes that have the point. Under mini-batches, each number of a draw has rows of its own in a round,
	// apart from language.WholeCost.
	Gradient(dst lanes.Block, whose int, at lanes.Partial, draw int)
	// Descent returns the work of dst = x - steps Gradient(x) for the node's own cost, if Descends says that this takes one pass.
	Descends() bool
	Descent(dst, x lanes.Block, steps lanes.Row, draw int) func()
	// Sample draws the first row of such a mini-batch of the node's own.
	Sample(features lanes.Block, targets lanes.Row, draw int)
	// RowGradient sets dst to the estimate of the node's own gradient from one row, in the lanes that have the point.
	RowGradient(dst lanes.Block, at lanes.Partial, features lanes.Block, targets lanes.Row)
	// Solve sets dst to the minimiser over v of J(v) + pull |v|^2 / 2 - linear'v, for the node's own cost.
	Solve(dst, linear lanes.Block, pull lanes.Row)
}

// Node is one network node as a program sees it, in all the lanes that run the program side by side.
type Node struct {
	Dimension, Lanes, Degree int
	// Nodes counts those of the network.
	Nodes       int
	Compression compression.Scheme
	// Step holds mu_k for the round in hand.
	Step      lanes.Row
	A1, A2, C Column
	// Push holds the shares that the node gets of what is pushed.
	Push Column
	// TransposedC has a row of c_kl for each neighbour l, if the program gathers gradients.
	TransposedC lanes.Block
	// WeightsVary says that the weights change from round to round. When the round is laid down, they are their means.
	WeightsVary bool
	// Renormalize says that the weights of what arrived are scaled to sum to 1.
	Renormalize bool
	// Parameters has a block for each of the algorithm's.
	Parameters []lanes.Block
	// Draws is needed only by a program that makes some of its own.
	Draws Draws
	// Penalties and Streams have an entry for each lane. The streams are for compression.
	Penalties []proximal.Penalty
	Streams   lanes.Keys
	// Now returns the round in hand, or 0 before the first.
	Now   func() int
	Costs Costs

	steps Steps
}

// Steps is a program as it is laid down at a node.
type Steps struct {
	// Estimate is w, and Memory what else the node keeps from round to round, in the order of a checkpoint.
	Estimate lanes.Block
	Memory   []lanes.Block
	// Start runs once, before the first round.
	Start []Step
	// Stages[i] runs before Messages[i] is sent, and the last stage ends the round.
	// So there is one more stage than there are messages.
	Stages   [][]Step
	Messages []*Message
	// Rows counts those of the blocks that the round keeps or works with.
	Rows int
}

// Step is a piece of a round's arithmetic.
type Step struct {
	Run func()
	// Announce, unless it is nil, names the gradients that Run will take. A cost that is
	// a separate program is then asked for those of all experiments at once.
	Announce func(gradient func(whose int, at lanes.Partial))
}

// LayDown returns a program's steps at the node.
func (n *Node) LayDown(p *language.Program) Steps {
	n.steps = Steps{Stages: make([][]Step, 1)}
	var kept []block
	for _, v := range p.Kept {
		kept = append(kept, n.newBlock(n.rowsOf(v.Type)))
	}
	n.steps.Estimate = kept[0]
	n.steps.Memory = kept[1:]
	newLayout(n, p.Start, nil, kept).layDown()
	n.steps.Start = n.steps.Stages[0]
	n.steps.Stages[0] = nil
	newLayout(n, p.Round, p.Exchanges, kept).layDown()
	return n.steps
}

// Outline returns a program's steps in one lane, at a node of some degree. They are there to be measured, not run.
func Outline(p *language.Program, dimension, degree int, scheme compression.Scheme) Steps {
	n := Node{Dimension: dimension, Lanes: 1, Degree: degree, Compression: scheme, Step: lanes.Row{0}}
	for _, op := range slices.Concat(p.Start.Ops, p.Round.Ops) {
		if op.Kind == language.Given {
			n.Parameters = append(n.Parameters, make([]block, max(0, op.Index+1-len(n.Parameters)))...)
			n.Parameters[op.Index] = make(block, op.Rows(dimension))
		}
	}
	for _, column := range []*Column{&n.A1, &n.A2, &n.C, &n.Push} {
		*column = Column{Self: lanes.Row{1}, Others: make(block, degree)}
	}
	return n.LayDown(p)
}

// rowsOf returns the rows of a value's block, in which the links come one after another.
func (n *Node) rowsOf(t language.Type) int {
	if t.OnLinks {
		return n.Degree * t.Rows(n.Dimension)
	}
	return t.Rows(n.Dimension)
}

func (n *Node) newBlock(rows int) block {
	n.steps.Rows += rows
	return make(block, rows*n.Lanes)
}

func (n *Node) newRow() lanes.Row { return lanes.Row(n.newBlock(1)) }

// do adds arithmetic to the round.
func (n *Node) do(run func()) { n.add(Step{Run: run}) }

func (n *Node) add(step Step) {
	stage := &n.steps.Stages[len(n.steps.Stages)-1]
	*stage = append(*stage, step)
}
