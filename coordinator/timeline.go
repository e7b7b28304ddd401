package coordinator

import (
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/msg"
)

// recordFaultEvents puts the faults that began or ended in a leg into the timeline, once
// however many experiments share them. Legs are cut at every change, so only
// the first round can have any.
func (c *cohort) recordFaultEvents(leg msg.Leg) {
	type entry struct {
		kind record.EventKind
		text string
	}
	recorded := map[entry]bool{}
	for _, i := range leg.Experiments {
		t := c.tracks[i]
		for _, f := range t.timeline().BeginningOrEnding(leg.After + 1) {
			var e entry
			switch leg.After + 1 {
			case f.From:
				e = entry{record.FaultStart, f.Describe(c.graph) + " begins"}
			case f.Until:
				e = entry{record.FaultEnd, f.Describe(c.graph) + " ends"}
			default:
				continue
			}
			if !recorded[e] {
				recorded[e] = true
				c.journal.event(e.kind, e.text, t.plan.Names(f.Nodes)...)
			}
		}
	}
}
