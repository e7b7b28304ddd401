package node

import (
	"slices"

	"github.com/diffnet/diffnet/internal/language/stepper"
	"github.com/diffnet/diffnet/internal/network/down"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/msg"
)

// group runs the trials of experiments that have the same form, each in a lane of its own.
type group struct {
	// What every round touches comes first, so that it takes few lines of the cache.

	// round is the round in hand, or 0 before the first.
	round int
	// lastRound is the last round that the group has run since its lanes were brought up to date, or 0.
	// exchanges counts its exchanges since then.
	lastRound int
	exchanges int64
	// nextSampled is the leg's next round whose estimates are kept, or 0.
	nextSampled int
	// period is that of the members' cycle of links, or 1.
	period int
	// drifts says that the model of some member's costs moves.
	drifts bool
	// participation is nil if all lanes take part in every round, over every link.
	participation *participation
	// decaying is the algorithm's row of steps if any member's step decays, and otherwise nil.
	decaying lanes.Row
	// w is the estimate. sums and squares add up w and |w|^2 over all rounds.
	w, sums lanes.Block
	squares lanes.Row
	// up says, for each neighbour, in which lanes it takes part in the leg. An entry is nil if it does in all,
	// and the whole is nil while no node is down, which spares each exchange a fetch from memory.
	up []lanes.Mask
	// inlets has an entry for each neighbour, or is nil if all values pass untouched.
	inlets []inlet
	// fates is empty without inlets.
	fates fates
	steps stepper.Steps

	members []member
	lanes   int
	degree  int
	costs   *groupCosts
	// By lane: the last round that it ran, and its messages to any one neighbour.
	rounds []int
	sent   []int64
	// dropped counts the messages that a fault removed, at j*lanes + lane for neighbour j. late counts
	// those that missed the deadline, and is nil without participation.
	dropped, late []int64
	// first holds the rows of the estimate and memory before round 1, or is nil if all are zero.
	first lanes.Block
	// expanded has room for each neighbour's compressed message.
	expanded []lanes.Block
	samples  samples
	// scratch is that of a workspace.
	scratch *lanes.Scratch
	// gates is nil unless some message has any.
	gates *gateCounts
}

// member is an experiment whose trials are the lanes from first on.
type member struct {
	*recipe
	first int
}

func (m member) end() int { return m.first + m.Trials }

// newGroup returns that at a position among those of its core.
func newGroup(recipes []*recipe, space *workspace, position int) (*group, error) {
	g := &group{degree: len(recipes[0].seed.Neighbours), scratch: &space.scratch}
	for _, r := range recipes {
		g.members = append(g.members, member{r, g.lanes})
		g.lanes += r.Trials
	}
	form := recipes[0].form
	g.period = form.period
	g.drifts = slices.ContainsFunc(recipes, func(r *recipe) bool { return r.drift != nil })
	g.costs = newGroupCosts(g)
	n := &stepper.Node{
		Dimension: form.dimension, Lanes: g.lanes, Degree: g.degree,
		Compression: form.compression, Renormalize: form.renormalize, Costs: g.costs,
		WeightsVary: slices.ContainsFunc(recipes, func(r *recipe) bool { return r.Rota != nil }),
		Step:        lanes.Row(g.spread(1, func(r *recipe) []float64 { return []float64{r.Step} })),
		A1:          g.column(func(r *recipe) *msg.Column { return r.A1 }),
		A2:          g.column(func(r *recipe) *msg.Column { return r.A2 }),
		C:           g.column(func(r *recipe) *msg.Column { return &r.C }),
	}
	if form.matrices.Remote {
		n.TransposedC = g.spread(g.degree, func(r *recipe) []float64 { return r.Shares })
	}
	g.supplyOptions(n)
	g.steps = n.LayDown(recipes[0].program)
	g.w = g.steps.Estimate
	g.sums = make(lanes.Block, len(g.w))
	g.squares = make(lanes.Row, g.lanes)
	g.rounds = make([]int, g.lanes)
	g.sent = make([]int64, g.lanes)
	g.dropped = make([]int64, g.degree*g.lanes)
	if err := g.hostGuests(n); err != nil {
		return nil, err
	}
	g.gates = newGateCounts(g)
	g.start()
	return g, g.openInlets(n, space, position)
}

// spread returns a block in which each lane has its experiment's vector, or zeros where that is nil.
func (g *group) spread(rows int, vectorOf func(*recipe) []float64) lanes.Block {
	block := make(lanes.Block, rows*g.lanes)
	for _, m := range g.members {
		vector := vectorOf(m.recipe)
		for lane := m.first; lane < m.end(); lane++ {
			block.Set(vector, lane, g.lanes)
		}
	}
	return block
}

// column spreads the node's weights in one matrix over the lanes. A nil column is the identity's.
func (g *group) column(columnOf func(*recipe) *msg.Column) stepper.Column {
	of := func(r *recipe) msg.Column {
		if column := columnOf(r); column != nil {
			return *column
		}
		return msg.Column{Self: 1}
	}
	return stepper.Column{
		Self:   lanes.Row(g.spread(1, func(r *recipe) []float64 { return []float64{of(r).Self} })),
		Others: g.spread(g.degree, func(r *recipe) []float64 { return of(r).Others }),
	}
}

// allOn returns a new mask that has every lane on.
func (g *group) allOn() lanes.Mask { return slices.Repeat(lanes.Mask{lanes.On}, g.lanes) }

// markDown sets up for a leg in which some nodes are down.
func (g *group) markDown(crashed down.Nodes) {
	g.up = nil
	if len(crashed) == 0 {
		return
	}
	g.up = make([]lanes.Mask, g.degree)
	for j := range g.up {
		if !slices.ContainsFunc(g.members, func(m member) bool { return crashed.Has(m.owner(j)) }) {
			continue
		}
		g.up[j] = make(lanes.Mask, g.lanes)
		for _, m := range g.members {
			g.up[j][m.first:m.end()].Fill(lanes.OnIf(!crashed.Has(m.owner(j))))
		}
	}
}

// stage returns the steps before a slot's exchange, or none if the group's round is over by then.
func (g *group) stage(slot int) []stepper.Step {
	if slot >= len(g.steps.Stages) || g.participation != nil && g.participation.skipsAll {
		return nil
	}
	return g.steps.Stages[slot]
}

// hear ends an exchange.
func (g *group) hear(round, slot int, part part, frames [][]float64) {
	g.deliver(round, slot, part, frames)
	g.exchanges++
}

// deliver gives the algorithm its part of each neighbour's frame, as the faults leave it.
func (g *group) deliver(round, slot int, part part, frames [][]float64) {
	heard := part.message.Heard
	if g.inlets != nil {
		g.fates.decide(exchangeID{round, part.message.Number})
		if g.participation == nil {
			g.fates.countLosses(slot)
		}
	}
	for j, frame := range frames {
		var up lanes.Mask
		if g.up != nil {
			up = g.up[j]
		}
		if frame != nil {
			frame = frame[part.from:part.to]
			if part.message.Gating != nil && g.inlets != nil {
				up = g.gates.speaking(part.message, frame, up)
			}
			if part.message.Expand != nil {
				frame = g.expand(j, part.message, frame)
			}
		}
		if g.inlets != nil {
			frame, up = g.inlets[j].hear(round, slot, part.message, frame, up)
		}
		// Field by field, since a copy of the whole stalls the processor on the stores before it.
		heard[j].Values = frame
		heard[j].Present = up
	}
	for j := range part.message.Fresh {
		part.message.Fresh[j] = heard[j]
		if g.inlets != nil {
			part.message.Fresh[j].Present = g.inlets[j].withoutHeld(heard[j].Present)
		}
	}
}

// expand returns neighbour j's compressed message at its full length.
func (g *group) expand(j int, m *stepper.Message, sent lanes.Block) lanes.Block {
	if g.expanded == nil {
		g.expanded = make([]lanes.Block, g.degree)
	}
	size := m.Rows * g.lanes
	g.expanded[j] = slices.Grow(g.expanded[j][:0], size)[:size]
	m.Expand(g.expanded[j], sent)
	return g.expanded[j]
}

func (g *group) endRound(round int) {
	g.lastRound = round
	if g.participation != nil {
		g.participation.endRound()
	}
	if g.period == 1 {
		lanes.AddMoments(g.sums, g.squares, g.w)
	} else if round%g.period == 0 { // the end of a period stands for all its rounds
		for range g.period {
			lanes.AddMoments(g.sums, g.squares, g.w)
		}
	}
	if round == g.nextSampled {
		g.sample(round)
	}
}

// roundOf returns the last round that a lane has run.
func (g *group) roundOf(lane int) int {
	if g.lastRound > 0 {
		return g.lastRound
	}
	return g.rounds[lane]
}

// openInlets gives the group inlets if anything can happen to what it hears.
func (g *group) openInlets(n *stepper.Node, space *workspace, position int) error {
	freeClock := g.members[0].seed.Period > 0
	missesRounds := slices.ContainsFunc(g.members, member.mayMissRounds)
	touched := freeClock || missesRounds || slices.ContainsFunc(g.members, func(m member) bool { return len(m.Faults) > 0 })
	for _, message := range g.steps.Messages {
		held := slices.ContainsFunc(g.members, func(m member) bool { return m.holds(message) })
		touched = touched || held || message.Optional
	}
	if !touched {
		return nil
	}
	if missesRounds {
		var err error
		if g.participation, err = newParticipation(g, n); err != nil {
			return err
		}
		g.late = make([]int64, len(g.dropped))
	}
	if err := g.fates.open(g); err != nil {
		return err
	}
	g.inlets = make([]inlet, g.degree)
	for j := range g.inlets {
		if err := g.inlets[j].open(g, j, space.roomFor(inletPlace{position, j})); err != nil {
			return err
		}
	}
	return nil
}
