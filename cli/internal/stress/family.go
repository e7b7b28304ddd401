package stress

import (
	"cmp"
	"encoding/binary"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/diffnet/diffnet/internal/network/down"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/topology"
	"github.com/diffnet/diffnet/scenarios"
)

// part is a link by its ends, the lower first, or a node twice over.
type part [2]int

// set is some parts that fail together, sorted.
type set []part

func compareParts(a, b part) int { return slices.Compare(a[:], b[:]) }

// with returns a new set that also has a part, or nil if it has that already.
func (s set) with(p part) set {
	at, has := slices.BinarySearchFunc(s, p, compareParts)
	if has {
		return nil
	}
	return slices.Insert(slices.Clone(s), at, p)
}

func (s set) key() string {
	var key []byte
	for _, p := range s {
		key = binary.AppendUvarint(binary.AppendUvarint(key, uint64(p[0])), uint64(p[1]))
	}
	return string(key)
}

// faults returns one that makes the set fail from round 1.
func (s set) faults() fault.Schedule {
	f := fault.Fault{Kind: fault.Cut, From: 1}
	for _, p := range s {
		if p[0] == p[1] {
			f.Kind = fault.Crash
			f.Nodes = append(f.Nodes, p[0])
		} else {
			f.Arcs = append(f.Arcs, fault.Arc(p), fault.Arc{p[1], p[0]})
		}
	}
	f.Arcs = fault.SortArcs(f.Arcs)
	return fault.Schedule{f}
}

// family is all the links of a graph, or all its nodes.
type family struct {
	parts []part
	// border returns the part whose failure closes the way from a node to its neighbour.
	border func(inside, outside int) part
}

func cutsOf(g *topology.Graph) (f family) {
	for _, edge := range g.Edges() {
		f.parts = append(f.parts, edge)
	}
	f.border = func(inside, outside int) part { return part{min(inside, outside), max(inside, outside)} }
	return f
}

func crashesOf(g *topology.Graph) (f family) {
	for k := 0; k < g.Len() && g.Len() > 1; k++ {
		f.parts = append(f.parts, part{k, k})
	}
	f.border = func(_, outside int) part { return part{outside, outside} }
	return f
}

// count returns how many sets of a size there are.
func (f family) count(size int) float64 {
	count := 1.0
	for i := range size {
		count = count * float64(len(f.parts)-i) / float64(i+1)
	}
	return math.Round(math.Abs(count))
}

// all returns every set of a size.
func (f family) all(size int) (sets []set) {
	for each := combin.NewCombinationGenerator(len(f.parts), size); each.Next(); {
		var s set
		for _, i := range each.Combination(nil) {
			s = append(s, f.parts[i])
		}
		sets = append(sets, s)
	}
	return sets
}

// separators returns small sets that cut a few nodes off from the rest. No part of one need do any harm alone, so
// a search that adds one part at a time would miss them. From each node it grows a group whose border stays short.
func (f family) separators(g *topology.Graph, mostParts int) (sets []set) {
	const largestGroup, mostGroups = 12, 60
	seen := map[string]bool{}
	for root := range g.Len() {
		groups := [][]int{{root}}
		for i := 0; i < len(groups) && i < mostGroups; i++ {
			border, outside := f.borderOf(g, groups[i])
			if len(border) > 0 && len(border) <= mostParts && !seen[border.key()] {
				seen[border.key()] = true
				sets = append(sets, border)
			}
			if len(groups[i]) < largestGroup {
				groups = f.appendGrown(groups, g, groups[i], outside, mostParts)
			}
		}
	}
	return sets
}

// appendGrown adds the group with one more node, for the two that leave its border shortest, unless that is far too long.
func (f family) appendGrown(groups [][]int, g *topology.Graph, group, outside []int, mostParts int) [][]int {
	const choices, slack = 2, 4
	lengths := map[int]int{}
	for _, k := range outside[:min(len(outside), 4*(mostParts+slack))] {
		border, _ := f.borderOf(g, append(slices.Clip(group), k))
		lengths[k] = len(border)
	}
	for _, k := range slices.SortedFunc(maps.Keys(lengths), func(k, l int) int { return cmp.Or(lengths[k]-lengths[l], k-l) })[:min(len(lengths), choices)] {
		grown := slices.Sorted(slices.Values(append(slices.Clip(group), k)))
		if lengths[k] <= mostParts+slack && !slices.ContainsFunc(groups, func(known []int) bool { return slices.Equal(known, grown) }) {
			groups = append(groups, grown)
		}
	}
	return groups
}

// borderOf returns the parts around a group of nodes, and the nodes just outside it.
func (f family) borderOf(g *topology.Graph, group []int) (border set, outside []int) {
	for _, k := range group {
		for _, l := range g.Neighbours(k) {
			if !slices.Contains(group, l) {
				border = append(border, f.border(k, l))
				outside = append(outside, l)
			}
		}
	}
	slices.SortFunc(border, compareParts)
	slices.Sort(outside)
	return slices.Compact(border), slices.Compact(outside)
}

// partsOf returns the connected parts of the running nodes in the end, under more faults. The largest is first.
// In a directed graph they are strongly connected.
func partsOf(e *scenarios.Experiment, more fault.Schedule) [][]int {
	faults, round := slices.Concat(e.Faults, more).Index(), e.Stop.Horizon()
	crashed := down.Nodes(faults.Schedule().Down(round))
	working := slices.DeleteFunc(e.Graph.Links(), func(link [2]int) bool {
		worksBack := !e.Graph.Directed() && faults.Profile(fault.Arc{link[1], link[0]}, round).Delivery > 0
		return faults.Profile(link, round).Delivery == 0 && !worksBack
	})
	return slices.DeleteFunc(e.Graph.Remade(e.Graph.Names(), working).StrongComponents(), func(nodes []int) bool { return crashed.Has(nodes[0]) })
}
