package fault

import "github.com/diffnet/diffnet/internal/numeric/lanes"

// Cut lets nothing pass over some links.
const Cut Kind = "cut"

var cutKind = &declaration{name: Cut, effect: newCut, summarise: summariseCut}

func newCut(Fault, lanes.Keys) effect {
	return effect{decide: func(m *message) { clear(m.arrives) }}
}

func summariseCut(_ Fault, p *Profile) { p.Delivery = 0 }
