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
	setting theory.Setting
	// paced is the course by which stretches are studied.
	paced   *theory.Course
	changes []int
	lag     int
	// byBoundary holds, by round, the faults that begin or end in it.
	byBoundary map[int]fault.Schedule
	crashes    *fault.Index
	// random and timed are asked for at every change or leg, so the faults are searched only once.
	random, timed bool
}

// NewStretches returns those of a setting whose network changes in these rounds, which are sorted.
func NewStretches(setting theory.Setting, changes []int) *Stretches {
	all := &Stretches{
		Course: setting.Course(), setting: setting, changes: changes, lag: setting.Lag(),
		byBoundary: map[int]fault.Schedule{}, crashes: setting.Faults.Only(fault.Crash).Index(),
	}
	all.paced = all.Course
	all.random = setting.Faults.Random()
	all.timed = len(setting.Faults.Timed()) > 0
	for _, f := range setting.Faults {
		all.byBoundary[f.From] = append(all.byBoundary[f.From], f)
		if f.Until > 0 {
			all.byBoundary[f.Until] = append(all.byBoundary[f.Until], f)
		}
	}
	return all
}

// Around returns the last change at or before a round or else 1, and the next after it or else 0.
func (all *Stretches) Around(round int) (last, next int) {
	i, _ := slices.BinarySearch(all.changes, round+1)
	last = 1
	if i > 0 {
		last = all.changes[i-1]
	}
	if i < len(all.changes) {
		next = all.changes[i]
	}
	return last, next
}

// Changes returns the rounds of all changes, which must not be altered.
func (all *Stretches) Changes() []int { return all.changes }

// Since returns the first round in which no value from before a change is in use.
func (all *Stretches) Since(changed int) int { return changed + all.lag }

// Delays reports whether any link delays in any round.
func (all *Stretches) Delays() bool { return all.lag > 0 }

// Random reports whether chance acts on the messages of any round.
func (all *Stretches) Random() bool { return all.random }

// Timed reports whether a fault takes wall-clock time in any round.
func (all *Stretches) Timed() bool { return all.timed }

// BeginningOrEnding returns the faults that begin or end in a round, in their order.
func (all *Stretches) BeginningOrEnding(round int) fault.Schedule { return all.byBoundary[round] }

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
	all.random = true
	all.changes = slices.Compact(slices.Sorted(slices.Values(slices.Concat(all.changes, []int{from}))))
}
