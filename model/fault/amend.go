package fault

import (
	"fmt"
	"slices"

	"github.com/diffnet/diffnet/model/topology"
)

// AppendLink appends the arc between two nodes. Unless oneway is true, it appends the reverse too.
func AppendLink(arcs []Arc, g *topology.Graph, from, to int, oneway bool) ([]Arc, error) {
	if _, linked := g.Position(from, to); !linked {
		return arcs, fmt.Errorf("there is no link between %q and %q", g.Names()[from], g.Names()[to])
	}
	arcs = append(arcs, Arc{from, to})
	if !oneway {
		arcs = append(arcs, Arc{to, from})
	}
	return arcs, nil
}

// Lift returns the schedule in which faults of the given kinds that hold in a
// round no longer touch the arcs, from that round on. If no arc is given, all are meant.
// Earlier rounds stay as they were, to the bit.
func (s Schedule) Lift(g *topology.Graph, arcs []Arc, round int, kinds ...Kind) (Schedule, bool) {
	lifted := Fault{Arcs: arcs}
	return s.split(round, func(f Fault) (Fault, bool, bool) {
		if !slices.Contains(kinds, f.Kind) || !f.Holds(round) {
			return f, false, false
		}
		rest, touched := f, false
		if len(f.Arcs) > 0 { // a table of links gives thousands of these, so the graph is not walked for each
			rest.Arcs = slices.DeleteFunc(slices.Clone(f.Arcs), lifted.Covers)
			return rest, len(rest.Arcs) < len(f.Arcs), len(rest.Arcs) > 0
		}
		rest.Arcs, rest.Nodes = nil, nil
		if f.Kind == Partition {
			rest.Kind = Cut
		}
		for k := range g.Len() {
			for _, l := range g.Neighbours(k) {
				if arc := (Arc{k, l}); f.Covers(arc) && lifted.Covers(arc) {
					touched = true
				} else if f.Covers(arc) {
					rest.Arcs = append(rest.Arcs, arc)
				}
			}
		}
		return rest, touched, rest.Arcs != nil
	})
}

// Revive returns the schedule in which some nodes are up from a round on. If nodes is nil, all are meant.
func (s Schedule) Revive(nodes []int, round int) (Schedule, bool) {
	return s.LiftFromNodes(nodes, round, Crash)
}

// LiftFromNodes is Lift for a kind of fault that lists nodes. If nodes is nil, all are meant.
func (s Schedule) LiftFromNodes(nodes []int, round int, kind Kind) (Schedule, bool) {
	return s.split(round, func(f Fault) (Fault, bool, bool) {
		rest := f
		rest.Nodes = slices.DeleteFunc(slices.Clone(f.Nodes), func(k int) bool { return nodes == nil || slices.Contains(nodes, k) })
		return rest, f.Kind == kind && len(rest.Nodes) < len(f.Nodes), len(rest.Nodes) > 0
	})
}

// split ends, in a round, each fault that holds then and that divide says is touched. If a part of
// such a fault remains, it becomes a new fault from that round on. split reports whether any was touched.
func (s Schedule) split(round int, divide func(Fault) (rest Fault, touched, remains bool)) (Schedule, bool) {
	var kept, added Schedule
	changed := false
	for _, f := range s {
		if rest, touched, remains := divide(f); touched && f.Holds(round) {
			if remains {
				rest.From = round
				added = append(added, rest)
			}
			f.Until = round
			changed = true
		}
		if f.Until != f.From {
			kept = append(kept, f)
		}
	}
	return append(kept, added...), changed
}
