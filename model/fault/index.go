package fault

import (
	"slices"
	"sync"
)

// Index answers questions about one round or one arc of a schedule. An answer takes time in
// proportion to the faults of that round or arc, not of the whole schedule. It is safe for concurrent use.
type Index struct {
	schedule Schedule
	// narrowed says that During made this index, for the given round, from a schedule that has faults.
	narrowed bool
	round    int
	// windows finds faults by round, and places finds them by arc. Each is built on first use.
	windows func() windows
	places  func() places
}

// places holds, in rising order, the positions of the faults that may cover an arc.
type places struct {
	everywhere []int
	byArc      map[Arc][]int
	byNode     map[int][]int
}

// Index returns the schedule's index. The schedule must not change afterwards.
func (s Schedule) Index() *Index {
	return &Index{
		schedule: s,
		windows:  sync.OnceValue(func() windows { return newWindows(s) }),
		places:   sync.OnceValue(func() places { return newPlaces(s) }),
	}
}

// Schedule returns the faults that are indexed. The caller must not change them.
func (x *Index) Schedule() Schedule { return x.schedule }

func newPlaces(s Schedule) places {
	p := places{byArc: map[Arc][]int{}, byNode: map[int][]int{}}
	for i, f := range s {
		if len(f.Arcs) == 0 && len(f.Nodes) == 0 {
			p.everywhere = append(p.everywhere, i)
		}
		for _, arc := range f.Arcs {
			p.byArc[arc] = append(p.byArc[arc], i)
		}
		for _, k := range f.Nodes {
			p.byNode[k] = append(p.byNode[k], i)
		}
	}
	return p
}

// near returns, sorted, the positions of the faults that may cover an arc. The caller must not change them.
func (p places) near(arc Arc) []int {
	listed, from, to := p.byArc[arc], p.byNode[arc[0]], p.byNode[arc[1]]
	switch len(p.everywhere) + len(listed) + len(from) + len(to) {
	case len(p.everywhere):
		return p.everywhere
	case len(listed):
		return listed
	}
	positions := slices.Concat(p.everywhere, listed, from, to)
	slices.Sort(positions)
	return slices.Compact(positions)
}

// During returns the index of the faults that hold in a round, in their order.
func (x *Index) During(round int) *Index {
	if len(x.schedule) == 0 || x.narrowed && x.round == round {
		return x
	}
	positions := x.windows().holding(round, nil)
	holding := make(Schedule, len(positions))
	for i, position := range positions {
		holding[i] = x.schedule[position]
	}
	during := holding.Index()
	during.narrowed = true
	during.round = round
	return during
}

// Covering returns the faults that cover an arc, in their order.
func (x *Index) Covering(arc Arc) Schedule {
	positions := x.places().near(arc)
	covering := make(Schedule, 0, len(positions))
	for _, position := range positions {
		if f := &x.schedule[position]; f.Covers(arc) {
			covering = append(covering, *f)
		}
	}
	return covering
}

// At returns what a node needs to know of itself: the faults that make it sleep or slow, without the other nodes that they name.
func (x *Index) At(node int) (local Schedule) {
	for _, position := range x.places().byNode[node] {
		if f := x.schedule[position]; f.Kind == Sleep || f.Kind == Slow {
			f.Nodes = nil
			local = append(local, f)
		}
	}
	return local
}

// Profile returns the same as Schedule.Profile.
func (x *Index) Profile(arc Arc, round int) Profile {
	p := Profile{Delivery: 1}
	for _, position := range x.places().near(arc) {
		if f := &x.schedule[position]; f.Holds(round) && f.Covers(arc) {
			f.addTo(&p)
		}
	}
	return p
}
