package fault

import (
	"time"

	"github.com/diffnet/diffnet/internal/input/declare"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
)

// Slow makes each round's work take some nodes more wall-clock time.
const Slow Kind = "slow"

var slowTime = &declare.Key{
	Name: "time", Form: declare.Time, High: float64(time.Minute), Required: true,
	Meaning: "The time that each round's work takes.",
}

var slowKind = &declaration{
	name: Slow,
	nodes: &nodeRule{
		meaning: "The slow nodes. Default: all.",
		all:     true,
		covers:  func(_, _ bool) bool { return false },
	},
	keys:    []*declare.Key{slowTime},
	check:   checkSlow,
	idle:    func(f Fault) bool { return f.value(slowTime) == 0 },
	effect:  newSlow,
	longest: func(f Fault, _ int) time.Duration { return f.duration(slowTime) },
}

func checkSlow(_ Fault, in declare.Experiment) declare.Finding {
	if in.FreeClock {
		return declare.Refuse("", "under clock: free, a slow node is one with a longer period")
	}
	return declare.Finding{}
}

func newSlow(f Fault, _ lanes.Keys) effect {
	work := f.duration(slowTime)
	return effect{decide: func(m *message) { m.wait += work }}
}
