package node

import (
	"slices"

	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/model/fault"
)

// fates works out what the faults do to the messages from all of a group's neighbours at once.
// Neighbour j's message in a lane is at position j*lanes + lane.
type fates struct {
	// decided is the exchange that the rest is about.
	decided exchangeID
	// allPass says that no fault decides anything in it, and distorts that some fault changes values.
	allPass, distorts bool
	// passes says which messages no fault removes.
	passes lanes.Mask
	// bundles holds the messages that have faults, in order.
	bundles []laneBundle
	// losses counts, by slot, the messages that faults have removed since the group's lanes were brought up to date.
	losses [][]int64
}

// laneBundle holds the faults of the positions from <= i < to. lag is theirs in the exchange decided.
type laneBundle struct {
	*fault.Bundle
	from, to, lag int
}

// exchangeID names an exchange of a run. The zero value names none, since rounds count from 1.
type exchangeID struct{ round, number int }

func (f *fates) open(g *group) (err error) {
	f.passes = make(lanes.Mask, g.degree*g.lanes)
	for range g.steps.Messages {
		f.losses = append(f.losses, make([]int64, len(f.passes)))
	}
	f.bundles, err = newBundles(g.members, g.degree, func(m member, j int) (fault.Schedule, fault.Arc) {
		return m.faultsFrom(j).Without(fault.Sleep), fault.Arc{m.owner(j), m.seed.Node}
	})
	return err
}

// newBundles goes through all members for each of some arcs, and makes one bundle of all adjacent trials that have the same faults.
func newBundles(members []member, arcs int, faultsOf func(m member, j int) (fault.Schedule, fault.Arc)) ([]laneBundle, error) {
	type alike struct {
		faults fault.Schedule
		trials []fault.Trial
	}
	var all []alike
	for j := range arcs {
		for _, m := range members {
			faults, arc := faultsOf(m, j)
			if len(all) == 0 || !faults.Equal(all[len(all)-1].faults) {
				all = append(all, alike{faults: faults})
			}
			last := &all[len(all)-1]
			for t := range m.Trials {
				last.trials = append(last.trials, fault.Trial{Seed: m.Seed, Number: m.FirstTrial + t, Arc: arc})
			}
		}
	}
	var bundles []laneBundle
	end := 0
	for _, each := range all {
		end += len(each.trials)
		if len(each.faults) == 0 {
			continue
		}
		bundle, err := fault.NewBundle(each.faults, each.trials)
		if err != nil {
			return nil, err
		}
		bundles = append(bundles, laneBundle{Bundle: bundle, from: end - len(each.trials), to: end})
	}
	return bundles, nil
}

// decide works out an exchange, unless that was the last one asked about.
func (f *fates) decide(id exchangeID) {
	if id == f.decided {
		return
	}
	f.decided = id
	if !f.allPass {
		f.passes.Fill(lanes.On)
	}
	f.allPass = true
	f.distorts = false
	for i := range f.bundles {
		b := &f.bundles[i]
		f.allPass = f.allPass && !b.Decides(id.round)
		f.distorts = f.distorts || b.Distorts(id.round)
		b.lag, _ = b.Decide(id.round, id.number, f.passes[b.from:b.to])
	}
}

// countLosses counts every message that is removed in the exchange decided, as if it had been sent.
func (f *fates) countLosses(slot int) {
	if !f.allPass {
		lanes.CountOff(f.losses[slot], f.passes)
	}
}

// within returns the bundles that have any of the positions from <= i < to.
func (f *fates) within(from, to int) []laneBundle {
	first, _ := slices.BinarySearchFunc(f.bundles, from, func(b laneBundle, at int) int { return b.to - 1 - at })
	end, _ := slices.BinarySearchFunc(f.bundles, to, func(b laneBundle, at int) int { return b.from - at })
	return f.bundles[first:end]
}
