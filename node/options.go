package node

import (
	"cmp"
	"slices"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/language/algorithm"
	"github.com/diffnet/diffnet/internal/language/stepper"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/internal/numeric/random"
	"github.com/diffnet/diffnet/msg"
)

// This file gives a group's lanes what their experiments set beside weights: parameters, a start and a decaying step.

func (g *group) supplyOptions(n *stepper.Node) {
	first := g.members[0]
	n.Now = func() int { return g.round }
	n.Nodes = first.Options.Nodes
	for i := range first.parameters() {
		valueOf := func(r *recipe) []float64 { return r.parameters()[i].At(0, n.Dimension) }
		n.Parameters = append(n.Parameters, g.spread(len(valueOf(first.recipe)), valueOf))
	}
	if first.program.Has(func(op language.Op) bool { return op.Kind.Draws() }) {
		n.Draws = g.draws()
	}
	if first.program.MixesBy(language.Push) || first.Guest != nil {
		n.Push = g.column(func(r *recipe) *msg.Column { return cmp.Or(r.Push, r.A1) })
	}
	proximal := first.program.Uses(language.Prox)
	for _, m := range g.members {
		if m.Options.Decay.Power != 0 {
			g.decaying = n.Step
		}
		for trial := range m.Trials {
			if proximal {
				n.Penalties = append(n.Penalties, m.Options.Penalty)
			}
			if n.Compression.Kind != "" {
				n.Streams = append(n.Streams, random.Named(m.Seed, "compression").At(m.FirstTrial+trial).At(m.seed.Node))
			}
		}
	}
}

// draws returns the streams for those that a text makes.
func (g *group) draws() stepper.Draws {
	const allNodes, onLinks = -1, -2
	d := stepper.Draws{Links: make([]lanes.Keys, g.degree)}
	for _, m := range g.members {
		for trial := range m.Trials {
			stream := random.Named(m.Seed, "draws").At(m.FirstTrial + trial)
			d.Own = append(d.Own, stream.At(m.seed.Node))
			d.Shared = append(d.Shared, stream.At(allNodes))
			for j, l := range m.seed.Neighbours {
				d.Links[j] = append(d.Links[j], stream.At(onLinks).At(min(l, m.seed.Node)).At(max(l, m.seed.Node)))
			}
		}
	}
	return d
}

// start brings all lanes to their state before round 1, and keeps a copy of it.
func (g *group) start() {
	if g.steps.Start == nil && !slices.ContainsFunc(g.members, func(m member) bool { return len(m.Initial) > 0 }) {
		return
	}
	copy(g.w, g.spread(len(g.w)/g.lanes, func(r *recipe) []float64 { return r.Initial }))
	for _, step := range g.steps.Start {
		step.Run()
	}
	g.costs.counts.endStart()
	g.first = slices.Concat(append([]lanes.Block{g.w}, g.steps.Memory...)...)
}

// beginRound sets the round, its links, its models and its steps.
func (g *group) beginRound(round int) {
	g.round = round
	if g.participation != nil {
		g.participation.beginRound(round)
	}
	if g.drifts {
		g.costs.moveModels(round)
	}
	if g.decaying == nil {
		return
	}
	decay, factor := algorithm.Decay{}, 1.0
	for _, m := range g.members {
		if m.Options.Decay != decay {
			decay = m.Options.Decay
			factor = decay.Factor(round)
		}
		for lane := m.first; lane < m.end(); lane++ {
			g.decaying[lane] = m.Step * factor
		}
	}
}
