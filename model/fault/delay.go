package fault

import (
	"github.com/diffnet/diffnet/internal/input/declare"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
)

// Delay makes the receiver use what was sent some rounds ago.
const Delay Kind = "delay"

var delayRounds = &declare.Key{
	Name: "rounds", Form: declare.Integer, High: 10_000, Required: true,
	Called: "a number of rounds", Meaning: "The delay.",
}

var delayKind = &declaration{
	name:      Delay,
	keys:      []*declare.Key{delayRounds},
	check:     checkDelay,
	idle:      func(f Fault) bool { return f.value(delayRounds) == 0 },
	effect:    newDelay,
	summarise: func(f Fault, p *Profile) { p.Lag += int(f.value(delayRounds)) },
}

func checkDelay(_ Fault, in declare.Experiment) declare.Finding {
	if in.FreeClock {
		return declare.Refuse("", "a delay counts lockstep rounds; under clock: free use latency")
	}
	return declare.Finding{}
}

func newDelay(f Fault, _ lanes.Keys) effect {
	rounds := int(f.value(delayRounds))
	return effect{decide: func(m *message) { m.lag += rounds }}
}
