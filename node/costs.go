package node

import (
	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/language/stepper"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/internal/numeric/proximal"
	"github.com/diffnet/diffnet/internal/numeric/random"
	"github.com/diffnet/diffnet/model/cost"
)

// groupCosts takes gradients for a group's lanes.
type groupCosts struct {
	group *group
	// held has the node's own cost, and then each neighbour's.
	held []heldCost
	// point and gradient hold one lane's vectors.
	point, gradient []float64
	// solvers has an entry for each member, once one is needed.
	solvers []*proximal.Solver
	// offsets holds how far each lane's model has drifted, and moved a point less that. Both are nil if no model drifts.
	offsets, moved lanes.Block
	// features holds one lane's, once a gradient from a row has been needed.
	features []float64
	counts   gradientCounts
}

// heldCost is one node's cost in all the lanes.
type heldCost struct {
	spans []costSpan
	// affine stands in for the spans, unless it is nil.
	affine *affineLanes
	// single stands in for them in a group of one lane that draws no mini-batches.
	single cost.Cost
}

// costSpan is the cost of lanes from <= t < to.
type costSpan struct {
	cost     cost.Cost
	from, to int
	// together and sampledTogether are the cost, if it can take many lanes at once. Otherwise they are nil.
	together        lanes.Cost
	sampledTogether lanes.SampledCost
	// streamed says that the cost draws from a stream, which needs working space even for one lane.
	streamed bool
	// private says that no other node uses the cost's gradient.
	private bool
	// batch is the number of rows drawn for each gradient, or 0. If anything is drawn, streams has an entry for
	// each lane. A mini-batch belongs to the cost's node and the round, whoever evaluates it.
	batch   int
	streams lanes.Keys
	// keys holds the streams' keys for the round in hand.
	keys lanes.Keys
}

func newGroupCosts(g *group) *groupCosts {
	dimension := g.members[0].form.dimension
	c := &groupCosts{group: g, held: make([]heldCost, 1+g.degree), point: make([]float64, dimension), gradient: make([]float64, dimension)}
	for i := range c.held {
		var spans []costSpan
		for _, m := range g.members {
			if i < len(m.costs) {
				spans = extend(spans, m, m.costs[i], m.owner(i+stepper.Own))
			}
		}
		c.held[i] = heldCost{spans: spans, affine: newAffineLanes(spans, dimension, g.lanes)}
		if g.lanes == 1 && len(spans) == 1 && spans[0].batch == 0 {
			c.held[i].single = spans[0].cost
		}
	}
	c.counts = newGradientCounts(g)
	if g.drifts {
		c.offsets = make(lanes.Block, dimension*g.lanes)
		c.moved = make(lanes.Block, dimension*g.lanes)
	}
	return c
}

// moveModels brings the models that drift to a round.
func (c *groupCosts) moveModels(round int) {
	g := c.group
	for _, m := range g.members {
		if m.drift == nil {
			continue
		}
		offsets := m.drift.At(round)
		for i := range c.point {
			copy(c.offsets.Row(i, g.lanes)[m.first:], offsets.Row(i, m.Trials))
		}
	}
}

// extend adds a member's lanes to the last span if they have the same cost, and otherwise to a new one.
func extend(spans []costSpan, m member, f cost.Cost, owner int) []costSpan {
	last, private := len(spans)-1, owner == m.seed.Node && m.C.Self == 1
	if last < 0 || spans[last].cost != f || spans[last].private != private || spans[last].batch != m.Batch || spans[last].to != m.first {
		together, _ := f.(lanes.Cost)
		sampledTogether, _ := f.(lanes.SampledCost)
		streamed := m.seed.Costs[m.Cost].Kind == cost.LMS
		spans = append(spans, costSpan{cost: f, together: together, sampledTogether: sampledTogether, streamed: streamed, private: private, from: m.first, batch: m.Batch})
	}
	span := &spans[len(spans)-1]
	span.to = m.end()
	if m.Batch > 0 || m.program.Uses(language.Sample) {
		streams := random.Named(m.Seed, "batch")
		for trial := range m.Trials {
			span.streams = append(span.streams, streams.At(m.FirstTrial+trial).At(owner))
		}
		span.keys = append(span.keys, make(lanes.Keys, m.Trials)...)
	}
	return spans
}

// fewestTogether is the fewest lanes for which it pays to take their gradients in one call.
const fewestTogether = 4

// Gradient implements stepper.Costs.
func (c *groupCosts) Gradient(dst lanes.Block, whose int, at lanes.Partial, draw int) {
	if at.Values == nil {
		return
	}
	c.counts.of(whose, draw != language.WholeCost).count(c.group, at.Present)
	if c.offsets != nil { // moving the model is the same as moving the point back
		copy(c.moved, at.Values)
		lanes.AddScaled(c.moved, -1, c.offsets)
		at.Values = c.moved
	}
	switch held := &c.held[whose-stepper.Own]; {
	case held.affine != nil:
		held.affine.gradients(dst, at.Values)
	case held.single == nil:
		c.takeBySpans(held.spans, dst, at, draw)
	case at.Has(0): // the blocks are plain vectors
		held.single.Gradient(dst, at.Values)
	}
}

// Descends implements stepper.Costs.
func (c *groupCosts) Descends() bool {
	affine := c.held[0].affine
	return affine != nil && affine.shared && c.offsets == nil
}

// Descent implements stepper.Costs.
func (c *groupCosts) Descent(dst, x lanes.Block, steps lanes.Row, draw int) func() {
	g, tally := c.group, c.counts.of(stepper.Own, draw != language.WholeCost)
	h, b := c.held[0].affine.h, c.held[0].affine.b
	return func() {
		tally.count(g, nil)
		lanes.Descend(dst, x, steps, h, b)
	}
}

// Solve implements stepper.Costs.
func (c *groupCosts) Solve(dst, linear lanes.Block, pull lanes.Row) {
	g := c.group
	for i, m := range g.members {
		if i == len(c.solvers) {
			c.solvers = append(c.solvers, proximal.NewSolver(m.costs[0], len(c.point)))
		}
		for lane := m.first; lane < m.end(); lane++ {
			linear.Get(c.gradient, lane, g.lanes)
			c.solvers[i].Solve(c.point, c.gradient, pull[lane])
			dst.Set(c.point, lane, g.lanes)
		}
	}
}

func (c *groupCosts) takeBySpans(spans []costSpan, dst lanes.Block, at lanes.Partial, draw int) {
	for i := range spans {
		span := &spans[i]
		if draw == language.WholeCost {
			whole := *span
			whole.batch = 0
			span = &whole
		}
		if span.batch > 0 {
			span.drawKeys(c.group, draw)
		}
		if span.paysTogether(at) {
			c.takeTogether(span, dst, at.Values)
		} else {
			c.takeInTurn(span, dst, at)
		}
	}
}

// drawKeys sets the keys to those of a draw in the round in hand, on which all who use a cost's sample must agree. A private
// cost goes by each lane's own next round, as stored runs do. That is another only when a node comes back from a crash.
func (s *costSpan) drawKeys(g *group, draw int) {
	if g.lastRound > 0 || !s.private {
		lanes.Children(s.keys, s.streams, max(g.round, 1))
	} else {
		for t, stream := range s.streams {
			s.keys[t] = stream.At(g.rounds[s.from+t] + 1)
		}
	}
	if draw > 0 { // the rows come from the children from 0 up
		lanes.Children(s.keys, s.keys, -draw)
	}
}

// paysTogether reports whether one call should take all the span's lanes, even those without
// a point. Only a quadratic cost is cheap enough for that waste.
func (s *costSpan) paysTogether(at lanes.Partial) bool {
	able := s.batch == 0 && s.together != nil || s.batch > 0 && s.sampledTogether != nil
	many := s.to-s.from >= fewestTogether || s.streamed
	return able && many && (at.Present == nil || s.cost.Quadratic())
}

func (c *groupCosts) takeTogether(span *costSpan, dst, at lanes.Block) {
	of := func(block lanes.Block) lanes.Span {
		return lanes.Span{Values: block[span.from:], Rows: len(c.point), Lanes: span.to - span.from, Stride: c.group.lanes}
	}
	if span.batch == 0 {
		span.together.Gradients(of(dst), of(at), c.group.scratch)
	} else {
		span.sampledTogether.BatchGradients(of(dst), of(at), span.batch, span.keys, c.group.scratch)
	}
}

func (c *groupCosts) takeInTurn(span *costSpan, dst lanes.Block, at lanes.Partial) {
	for lane := span.from; lane < span.to; lane++ {
		if at.Has(lane) {
			at.Values.Get(c.point, lane, c.group.lanes)
			span.gradient(c.gradient, c.point, lane)
			dst.Set(c.gradient, lane, c.group.lanes)
		}
	}
}

func (s *costSpan) gradient(dst, point []float64, lane int) {
	if s.batch == 0 {
		s.cost.Gradient(dst, point)
	} else {
		s.cost.(cost.Sampler).BatchGradient(dst, point, s.batch, s.keys[lane-s.from])
	}
}
