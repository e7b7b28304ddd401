package stress

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/scenarios"
)

// This file makes a schedule that fails smaller and milder, for as long as it still fails.

// shrink returns the smallest breakage that it finds by a deadline, and whether it has tried all that is smaller.
func shrink(ctx context.Context, t trial, b *breakage, deadline time.Time, tell func(done, total int)) (_ *breakage, smallest bool, err error) {
	passed := map[string]bool{}
	for tries := 0; ; {
		var smaller *breakage
		for faults := range milder(t.experiment, b) {
			key := fmt.Sprint(faults)
			if passed[key] {
				continue
			}
			if time.Now().After(deadline) {
				return b, false, nil
			}
			tries++
			tell(tries, 0)
			if smaller, err = t.under(ctx, faults); err != nil {
				return b, false, err
			}
			if smaller != nil {
				break
			}
			passed[key] = true
		}
		if smaller == nil {
			return b, true, nil
		}
		b = smaller
	}
}

// milder yields the schedules that are one step down from a breakage's, the longest steps first.
func milder(e *scenarios.Experiment, b *breakage) iter.Seq[fault.Schedule] {
	return func(yield func(fault.Schedule) bool) {
		for i := range b.faults {
			if len(b.faults) > 1 && !yield(slices.Delete(slices.Clone(b.faults), i, i+1)) {
				return
			}
		}
		for i, f := range b.faults {
			for _, other := range slices.Concat(singleLosses(e, f, b), simplerKinds(e, f), fewerPlaces(e, f), shorter(f, b), weaker(e, f)) {
				if !yield(slices.Replace(slices.Clone(b.faults), i, i+1, other)) {
					return
				}
			}
		}
	}
}

// arcsUnder returns those that a fault covers.
func arcsUnder(e *scenarios.Experiment, f fault.Fault) (arcs []fault.Arc) {
	for _, link := range e.Graph.Edges() {
		arcs = append(arcs, link, fault.Arc{link[1], link[0]})
	}
	return fault.SortArcs(slices.DeleteFunc(arcs, func(arc fault.Arc) bool { return !f.Covers(arc) }))
}

// singleLosses returns a few lost messages among those that a fault touches. Any clue to where it broke comes first.
func singleLosses(e *scenarios.Experiment, f fault.Fault, b *breakage) (losses fault.Schedule) {
	const mostArcs = 3
	if isLostMessage(f) {
		return nil
	}
	arcs := arcsUnder(e, f)
	suspects := slices.DeleteFunc(slices.Clone(arcs), func(arc fault.Arc) bool { return arc[1] != b.node || !f.Holds(b.round) })
	for _, arc := range suspects[:min(len(suspects), mostArcs)] {
		losses = append(losses, lostMessage(arc, b.round))
	}
	for _, arc := range arcs[:min(len(arcs), mostArcs)] {
		for round := f.From; round <= f.From+1 && f.Holds(round); round++ {
			losses = append(losses, lostMessage(arc, round))
		}
	}
	return losses
}

// simplerKinds returns a cut of the same links, for a fault that takes whole nodes away.
func simplerKinds(e *scenarios.Experiment, f fault.Fault) fault.Schedule {
	if arcs := arcsUnder(e, f); (f.Kind == fault.Crash || f.Kind == fault.Partition) && len(arcs) > 0 {
		return fault.Schedule{{Kind: fault.Cut, Arcs: arcs, From: f.From, Until: f.Until}}
	}
	return nil
}

// fewerPlaces returns the fault on each half of its links or nodes, without each one, and then without each direction.
func fewerPlaces(e *scenarios.Experiment, f fault.Fault) (fewer fault.Schedule) {
	for _, nodes := range subsets(f.Nodes) {
		fewer = append(fewer, f)
		fewer[len(fewer)-1].Nodes = nodes
	}
	if f.Nodes != nil {
		return fewer
	}
	f.Arcs = arcsUnder(e, f)
	var choices [][]fault.Arc
	for _, links := range subsets(f.Links()) {
		var arcs []fault.Arc
		for _, link := range links {
			arcs, _ = fault.AppendLink(arcs, e.Graph, link[0], link[1], !f.TwoWay()) // it is one of the graph's
		}
		choices = append(choices, fault.SortArcs(arcs))
	}
	if f.TwoWay() {
		choices = append(choices, subsets(f.Arcs)...)
	}
	for _, f.Arcs = range choices {
		fewer = append(fewer, f)
	}
	return fewer
}

// subsets returns the two halves of a list, and then the list without each entry. None is empty.
func subsets[T any](list []T) (all [][]T) {
	if len(list) > 2 {
		all = append(all, list[:len(list)/2], list[len(list)/2:])
	}
	for i := 0; i < len(list) && len(list) > 1; i++ {
		all = append(all, slices.Delete(slices.Clone(list), i, i+1))
	}
	return all
}

// shorter returns the fault in parts of its rounds. One that never ends is given some ends.
func shorter(f fault.Fault, b *breakage) (all fault.Schedule) {
	var windows [][2]int
	if f.Holds(b.round) {
		windows = append(windows, [2]int{b.round, b.round + 1}, [2]int{f.From, b.round + 1})
	}
	if middle := (f.From + f.Until) / 2; f.Until > 0 {
		windows = append(windows, [2]int{f.From, middle}, [2]int{middle, f.Until}, [2]int{f.From, f.Until - 1}, [2]int{f.From + 1, f.Until})
	} else {
		windows = append(windows, [2]int{f.From, f.From + 1}, [2]int{f.From, f.From + lastStart})
	}
	for _, window := range windows {
		if window[0] < window[1] && window != [2]int{f.From, f.Until} {
			all = append(all, f)
			all[len(all)-1].From, all[len(all)-1].Until = window[0], window[1]
		}
	}
	return all
}

// weaker returns the fault with the settings of its variety that come before its own. One that the
// scenario has set otherwise has no such settings.
func weaker(e *scenarios.Experiment, f fault.Fault) (all fault.Schedule) {
	at := slices.IndexFunc(varieties, func(v variety) bool { return v.kind == f.Kind })
	if at < 0 || isLostMessage(f) {
		return nil
	}
	bare := fault.Fault{Kind: f.Kind, Arcs: f.Arcs, Nodes: f.Nodes, From: f.From, Until: f.Until}
	for _, settings := range varieties[at].settings {
		other, err := e.Completed(bare, settings)
		if err == nil && other.Equal(fault.Schedule{f}) {
			return all
		}
		all = append(all, other...)
	}
	return nil
}
