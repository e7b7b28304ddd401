package fault

import (
	"github.com/diffnet/diffnet/internal/input/declare"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
)

// Sleep makes some nodes miss rounds by chance. In such a round a node does nothing, sends nothing and hears nothing.
const Sleep Kind = "sleep"

var sleepProbability = &declare.Key{
	Name: "probability", Form: declare.Number, High: 1, Required: true,
	Called: "a number between 0 and 1", Meaning: "The chance that a node sleeps through a round.",
}

// A sleep covers the arcs from its nodes, so an arc's profile is that of the rounds in which its receiver is awake.
var sleepKind = &declaration{
	name: Sleep,
	nodes: &nodeRule{
		meaning: "The nodes that may sleep. Default: all.",
		all:     true,
		covers:  func(sender, _ bool) bool { return sender },
	},
	keys:      []*declare.Key{sleepProbability},
	check:     checkSleep,
	idle:      func(f Fault) bool { return f.value(sleepProbability) == 0 },
	effect:    newSleep,
	summarise: func(f Fault, p *Profile) { p.Delivery *= 1 - f.value(sleepProbability) },
}

func checkSleep(f Fault, in declare.Experiment) declare.Finding {
	switch {
	case in.FreeClock:
		return declare.Refuse("", "a sleep counts lockstep rounds; under clock: free give the node a longer period")
	case f.value(sleepProbability) == 1:
		return declare.Refuse(sleepProbability.Name, "a node that never wakes is down; use kind: crash")
	}
	return declare.Finding{}
}

// newSleep draws once for a whole round. Its trials must have the arc from the sleeper to itself, so that all who ask get the same answer.
func newSleep(f Fault, keys lanes.Keys) effect {
	p := f.value(sleepProbability)
	return effect{decide: func(m *message) { lanes.ClearWithChance(m.arrives, keys, m.round, 0, p) }}
}

// Awake returns each of n nodes' chance of being awake in a round, or nil if none may sleep then.
func (s Schedule) Awake(n, round int) (chances []float64) {
	for _, f := range s {
		if f.Kind != Sleep || !f.Holds(round) {
			continue
		}
		for len(chances) < n {
			chances = append(chances, 1)
		}
		for _, k := range f.Nodes {
			chances[k] *= 1 - f.value(sleepProbability)
		}
	}
	return chances
}
