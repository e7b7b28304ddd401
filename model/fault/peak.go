package fault

import (
	"cmp"
	"slices"
)

// Lag returns the longest delay, in rounds, that any link has in any round.
func (s Schedule) Lag() int {
	return int(s.Peak(func(f Fault) int64 { return int64(f.Profile().Lag) }))
}

// SummedLag returns the sum of all delays, wherever and whenever they hold. Runs
// of the first edition wait that long after a change, and keep that much history.
func (s Schedule) SummedLag() int {
	lag := 0
	for _, f := range s {
		lag += f.Rounds
	}
	return lag
}

// Peak returns the largest sum of an amount over the faults that act on one arc in one round.
// The amount must not be negative, and a fault on nodes counts on every arc.
func (s Schedule) Peak(amount func(Fault) int64) int64 {
	type step struct {
		round int
		by    int64
		arcs  []Arc
	}
	var steps []step
	places := map[Arc]int{}
	for _, f := range s {
		by := amount(f)
		if by == 0 {
			continue
		}
		steps = append(steps, step{f.From, by, f.Arcs})
		if f.Until > 0 {
			steps = append(steps, step{f.Until, -by, f.Arcs})
		}
		for _, arc := range f.Arcs {
			if _, seen := places[arc]; !seen {
				places[arc] = len(places)
			}
		}
	}
	// Within one round, the faults that end are taken before those that begin.
	slices.SortFunc(steps, func(a, b step) int { return cmp.Or(cmp.Compare(a.round, b.round), cmp.Compare(a.by, b.by)) })
	var everywhere, peak int64
	listed := newMaxTree(len(places))
	for _, step := range steps {
		if len(step.arcs) == 0 {
			everywhere += step.by
		}
		for _, arc := range step.arcs {
			listed.add(places[arc], step.by)
		}
		peak = max(peak, everywhere+listed.largest())
	}
	return peak
}

// maxTree keeps the largest of some numbers while they change. The numbers fill its second
// half. Each entry i of the first half is the larger of entries 2i and 2i+1.
type maxTree []int64

func newMaxTree(numbers int) maxTree { return make(maxTree, 2*max(numbers, 1)) }

func (t maxTree) largest() int64 { return t[1] }

func (t maxTree) add(number int, by int64) {
	at := len(t)/2 + number
	t[at] += by
	for at /= 2; at > 0; at /= 2 {
		t[at] = max(t[2*at], t[2*at+1])
	}
}
