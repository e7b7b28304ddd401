package coordinator

import (
	"fmt"

	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/msg"
)

// mostListedFaults bounds the faults on listed links that get an event each, among those of
// one kind that begin or end together. A table of measured links may give thousands.
const mostListedFaults = 8

// recordFaultEvents puts the faults that began or ended in a leg among the run's events, once
// however many experiments share them. Legs are cut at every change, so only
// the first round can have any.
func (c *cohort) recordFaultEvents(leg msg.Leg) {
	type entry struct {
		kind record.EventKind
		text string
	}
	recorded := map[entry]bool{}
	for _, i := range leg.Experiments {
		t, round := c.tracks[i], leg.After+1
		changing := t.pacer.stretches().ByBoundary[round]
		crowds := countListedFaults(changing, round)
		for _, f := range changing {
			subject := f.Describe(c.graph)
			if all := crowds[changeIn(f, round)]; len(f.Arcs) > 0 && all.faults > mostListedFaults {
				subject = fmt.Sprintf("%s on %d directions", f.Kind, len(all.arcs))
			}
			var e entry
			switch round {
			case f.From:
				e = entry{record.FaultStart, subject + " begins"}
			case f.Until:
				e = entry{record.FaultEnd, subject + " ends"}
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

// faultChange is what faults must share to be told as one event.
type faultChange struct {
	kind   fault.Kind
	begins bool
}

func changeIn(f fault.Fault, round int) faultChange { return faultChange{f.Kind, f.From == round} }

type faultCount struct {
	faults int
	arcs   []fault.Arc
}

// countListedFaults counts the faults that list their links, by what they do in a round.
func countListedFaults(changing fault.Schedule, round int) map[faultChange]faultCount {
	counts := map[faultChange]faultCount{}
	for _, f := range changing {
		if change := changeIn(f, round); len(f.Arcs) > 0 {
			counts[change] = faultCount{counts[change].faults + 1, append(counts[change].arcs, f.Arcs...)}
		}
	}
	for change, count := range counts {
		counts[change] = faultCount{count.faults, fault.SortArcs(count.arcs)}
	}
	return counts
}
