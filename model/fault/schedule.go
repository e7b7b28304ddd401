package fault

import (
	"reflect"
	"slices"

	"github.com/diffnet/diffnet/model/topology"
)

// Schedule is the list of an experiment's faults. They may overlap.
type Schedule []Fault

// Equal reports whether two schedules have the same faults in the same order.
func (s Schedule) Equal(other Schedule) bool {
	return slices.EqualFunc(s, other, func(f, g Fault) bool { return reflect.DeepEqual(f, g) })
}

// Only returns the faults of one kind.
func (s Schedule) Only(kind Kind) Schedule {
	var only Schedule
	for _, f := range s {
		if f.Kind == kind {
			only = append(only, f)
		}
	}
	return only
}

// Without returns the faults of all other kinds.
func (s Schedule) Without(kind Kind) Schedule {
	isKind := func(f Fault) bool { return f.Kind == kind }
	if !slices.ContainsFunc(s, isKind) {
		return s
	}
	return slices.DeleteFunc(slices.Clone(s), isKind)
}

// On returns what the receiver of an arc needs to know: the faults that cover
// it, without the other links and nodes that they name. Crashes are left out,
// since the coordinator carries those out.
func (s Schedule) On(arc Arc) Schedule {
	var local Schedule
	for _, f := range s {
		if f.Kind != Crash && f.Covers(arc) {
			f.Arcs, f.Nodes = nil, nil
			local = append(local, f)
		}
	}
	return local
}

// Profile sums up an arc as if the faults of one round lasted for ever.
func (s Schedule) Profile(arc Arc, round int) Profile {
	p := Profile{Delivery: 1}
	for _, f := range s {
		if f.Holds(round) && f.Covers(arc) {
			f.addTo(&p)
		}
	}
	return p
}

// Down returns the nodes that are crashed in a round, sorted.
func (s Schedule) Down(round int) []int { return s.nodesUnder(Crash, round) }

// nodesUnder returns, sorted, the nodes that faults of a kind list in a round.
func (s Schedule) nodesUnder(kind Kind, round int) []int {
	return s.nodesOf(func(f Fault) bool { return f.Kind == kind && f.Holds(round) })
}

// nodesOf returns, sorted, the nodes that some of the faults list.
func (s Schedule) nodesOf(chosen func(Fault) bool) (nodes []int) {
	for _, f := range s {
		if chosen(f) {
			nodes = append(nodes, f.Nodes...)
		}
	}
	slices.Sort(nodes)
	return slices.Compact(nodes)
}

// Random reports whether two trials could differ.
func (s Schedule) Random() bool {
	return slices.ContainsFunc(s, func(f Fault) bool {
		p := f.Profile()
		return f.Kind.declared().randomValues || p.lossy() || p.Lies && p.Distortion > 0
	})
}

// Changes returns, sorted, the rounds that behave unlike the round before. Under Hold, a link that
// delivers nothing changes again when its held value expires, after holdRounds. Under other policies, pass 0.
func (s Schedule) Changes(holdRounds int) []int {
	var rounds []int
	for _, f := range s {
		rounds = append(rounds, f.From)
		if f.Until > 0 {
			rounds = append(rounds, f.Until)
		}
		if expiry := f.From + holdRounds; holdRounds > 0 && f.Holds(expiry) && f.Profile().Delivery == 0 {
			rounds = append(rounds, expiry)
		}
	}
	slices.Sort(rounds)
	return slices.Compact(rounds)
}

// Fits reports whether a stored schedule has only known kinds, and nodes of the graph.
func (s Schedule) Fits(g *topology.Graph) bool {
	outside := func(k int) bool { return k < 0 || k >= g.Len() }
	return !slices.ContainsFunc(s, func(f Fault) bool {
		_, known := kinds[f.Kind]
		return !known || !f.wellFormed() || slices.ContainsFunc(f.Nodes, outside) ||
			slices.ContainsFunc(f.Arcs, func(a Arc) bool { return outside(a[0]) || outside(a[1]) })
	})
}
