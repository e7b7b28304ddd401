package fault

import "github.com/diffnet/diffnet/internal/random"

// cut lets nothing pass.
type cut struct{}

func newCut(Fault, random.Key) effect { return cut{} }

func (cut) apply(m *message) { m.Lost = true }

func summariseCut(_ Fault, p *Profile) { p.Delivery = 0 }
