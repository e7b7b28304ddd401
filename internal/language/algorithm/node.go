package algorithm

import (
	"github.com/diffnet/diffnet/internal/language/compression"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/internal/numeric/proximal"
)

// Own stands for the node itself among the positions of its neighbours.
const Own = -1

// Shape is what decides a round's steps and messages. It is the same at every node.
type Shape struct {
	Dimension int
	// UsesA1 and UsesA2 say that the matrix is not the identity.
	UsesA1, UsesA2 bool
	// Remote says that a node asks its neighbours for their gradients, and does not hold their costs.
	Remote      bool
	Compression compression.Scheme
}

// Column holds the weights that a node gives itself and its neighbours.
type Column struct {
	Self lanes.Row
	// Others has a row for each neighbour.
	Others lanes.Block
}

// Costs evaluates the costs that a node holds.
type Costs interface {
	// Gradient sets dst to the gradient at a point, of the cost of the neighbour
	// at a position or of the node's Own, in the lanes that have the point.
	Gradient(dst lanes.Block, whose int, at lanes.Partial)
	// Sample is Gradient of the node's own cost. Under mini-batches, each number of a draw
	// has rows of its own in a round, and draw 0 has those of Gradient.
	Sample(dst, at lanes.Block, draw int)
	// Solve sets dst to the minimiser over v of J(v) + pull |v|^2 / 2 - linear'v, for the node's own cost.
	Solve(dst, linear lanes.Block, pull lanes.Row)
}

// Node is one network node as an algorithm sees it, in all the lanes that run the algorithm side by side.
type Node struct {
	Shape
	Lanes, Degree int
	// Step holds mu_k for the round in hand.
	Step      lanes.Row
	A1, A2, C Column
	// Push holds the shares that the node gets of what is pushed.
	Push Column
	// WeightsVary says that the weights change from round to round. When the round is laid down, they are their means.
	WeightsVary bool
	// Parameters has a row for each of those in the algorithm's Description.
	Parameters lanes.Block
	// Penalties and Streams have an entry for each lane. The streams are for compression.
	Penalties []proximal.Penalty
	Streams   lanes.Keys
	// Now returns the round in hand, or 0 before the first.
	Now func() int
	// TransposedC has a row of c_kl for each neighbour l. It is given with Remote.
	TransposedC lanes.Block
	// Renormalize says that the weights of what arrived are scaled to sum to 1.
	Renormalize bool
	Costs       Costs
	// W is the estimate. It begins at the scenario's initial value.
	W lanes.Block

	program Program
}

// Program is a round, as an algorithm has laid it down.
type Program struct {
	// Rows counts those of the blocks that the round keeps or works with.
	Rows int
	// Start runs once, before the first round.
	Start []Step
	// Stages[i] runs before Messages[i] is sent, and the last stage ends the round.
	// So there is one more stage than there are messages.
	Stages   [][]Step
	Messages []*Message
	// Memory holds what the node keeps from round to round beside W, in the order of a checkpoint.
	Memory []lanes.Block
}

// Step is a piece of a round's arithmetic.
type Step struct {
	Run func()
	// Announce, unless it is nil, names the gradients that Run will take. A cost that is
	// a separate program is then asked for those of all experiments at once.
	Announce func(gradient func(whose int, at lanes.Partial))
}

// Compile gives the node its estimate, and returns the algorithm's round at it.
func (n *Node) Compile(a Algorithm) Program {
	n.W = n.Vector()
	n.program = Program{Stages: make([][]Step, 1)}
	a.Round(n)
	return n.program
}

// Outline returns a round in one lane at a node with one neighbour. It is there to be measured, and cannot be run.
func Outline(a Algorithm, shape Shape) Program {
	n := Node{Shape: shape, Lanes: 1, Degree: 1, Step: lanes.Row{0}}
	n.Parameters = n.Rows(len(Describe(a).Parameters))
	for _, column := range []*Column{&n.A1, &n.A2, &n.C, &n.Push} {
		*column = Column{Self: lanes.Row{0}, Others: lanes.Block{0}}
	}
	return n.Compile(a)
}

// Rows returns a new block of zeros for the values of one round.
func (n *Node) Rows(rows int) lanes.Block {
	n.program.Rows += rows
	return make(lanes.Block, rows*n.Lanes)
}

// Vector is Rows for a vector like W.
func (n *Node) Vector() lanes.Block { return n.Rows(n.Dimension) }

// Remember returns a block that begins at zero and is kept from round to round, also
// through a checkpoint. The state of each link takes one call for each neighbour.
func (n *Node) Remember(rows int) lanes.Block {
	block := n.Rows(rows)
	n.program.Memory = append(n.program.Memory, block)
	return block
}

// Do adds arithmetic to the round.
func (n *Node) Do(run func()) { n.Add(Step{Run: run}) }

// Add adds a step to the round.
func (n *Node) Add(step Step) {
	stage := &n.program.Stages[len(n.program.Stages)-1]
	*stage = append(*stage, step)
}

// EndStart makes the steps so far those that run once, before the first round. They must have no exchange.
func (n *Node) EndStart() {
	n.program.Start = n.program.Stages[0]
	n.program.Stages[0] = nil
}

// Gradient adds a step that takes the gradient of the node's own cost, and returns the block that receives it.
func (n *Node) Gradient(at lanes.Block) lanes.Block {
	dst := n.Vector()
	n.Sample(dst, at, 0)
	return dst
}

// Sample is Gradient into a given block, with the mini-batch of a numbered draw.
func (n *Node) Sample(dst, at lanes.Block, draw int) {
	n.Add(Step{
		Run:      func() { n.Costs.Sample(dst, at, draw) },
		Announce: func(gradient func(int, lanes.Partial)) { gradient(Own, lanes.Partial{Values: at}) },
	})
}

// Broadcast adds an exchange in which all neighbours get the same values. The steps after it find theirs in the result.
func (n *Node) Broadcast(x Exchange, values lanes.Block) (heard []lanes.Partial) {
	return n.exchange(&Message{Exchange: x, Rows: len(values) / n.Lanes, Sent: []lanes.Block{values}})
}

// SendEach is Broadcast with a block of that many rows for each neighbour.
func (n *Node) SendEach(x Exchange, rows int, values []lanes.Block) (heard []lanes.Partial) {
	return n.exchange(&Message{Exchange: x, Rows: rows, Sent: values, PerNeighbour: true})
}

func (n *Node) exchange(m *Message) []lanes.Partial {
	m.Heard = make([]lanes.Partial, n.Degree)
	n.program.Messages = append(n.program.Messages, m)
	n.program.Stages = append(n.program.Stages, nil)
	return m.Heard
}
