package fault

import "github.com/diffnet/diffnet/internal/random"

// Cut lets nothing pass over some links.
const Cut Kind = "cut"

var cutKind = &declaration{name: Cut, effect: newCut, summarise: summariseCut}

type cut struct{}

func newCut(Fault, random.Key) effect { return cut{} }

func (cut) apply(m *message) { m.Lost = true }

func summariseCut(_ Fault, p *Profile) { p.Delivery = 0 }
