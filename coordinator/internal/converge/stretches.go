package converge

import (
	"slices"

	"github.com/diffnet/diffnet/internal/network/down"
	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/model/fault"
)

// Stretches cuts an experiment's rounds into stretches. A schedule has about as many
// stretches as faults, so going through all the faults for each stretch would take quadratic time.
type Stretches struct {
	*theory.Course
	// Changes holds the rounds of all changes, and ByBoundary the faults that begin or end in each round.
	Changes    []int
	ByBoundary map[int]fault.Schedule
	// Lies holds the faults of that kind.
	Lies fault.Schedule
	// Random says that in some round chance acts on the messages, and Timed that a fault takes wall-clock time.
	Random, Timed bool

	setting theory.Setting
	// paced is the course by which stretches are studied.
	paced   *theory.Course
	lag     int
	crashes *fault.Index
}

// NewStretches returns those of a setting whose network changes in these rounds, which are sorted.
func NewStretches(setting theory.Setting, changes []int) *Stretches {
	all := &Stretches{
		Course: setting.Course(), setting: setting, Changes: changes, lag: setting.Lag(),
		ByBoundary: map[int]fault.Schedule{}, crashes: setting.Faults.Only(fault.Crash).Index(),
	}
	all.paced = all.Course
	all.Lies = setting.Faults.Only(fault.Lie)
	all.Random = setting.Faults.Random()
	all.Timed = len(setting.Faults.Timed()) > 0
	for _, f := range setting.Faults {
		all.ByBoundary[f.From] = append(all.ByBoundary[f.From], f)
		if f.Until > 0 {
			all.ByBoundary[f.Until] = append(all.ByBoundary[f.Until], f)
		}
	}
	return all
}

// Around returns the last change at or before a round or else 1, and the next after it or else 0.
func (all *Stretches) Around(round int) (last, next int) {
	i, _ := slices.BinarySearch(all.Changes, round+1)
	last = 1
	if i > 0 {
		last = all.Changes[i-1]
	}
	if i < len(all.Changes) {
		next = all.Changes[i]
	}
	return last, next
}

// Since returns the first round in which no value from before a change is in use.
func (all *Stretches) Since(changed int) int { return changed + all.lag }

// Delays reports whether any link delays in any round.
func (all *Stretches) Delays() bool { return all.lag > 0 }

// Down returns the nodes that are crashed in a round.
func (all *Stretches) Down(round int) down.Nodes {
	return all.crashes.During(round).Schedule().Down(round)
}

// ExpectLateMessages begins a stretch in a round, from which on the run is paced as if links lost half their messages.
// How many will really be late is not known, and the pace must not depend on how legs were cut.
func (all *Stretches) ExpectLateMessages(from int) {
	lossy := all.setting
	lossy.Faults = slices.Concat(lossy.Faults, fault.Schedule{{Kind: fault.Loss, From: from, Probability: 0.5}})
	all.paced = lossy.Course()
	all.Random = true
	all.Changes = slices.Compact(slices.Sorted(slices.Values(slices.Concat(all.Changes, []int{from}))))
}
