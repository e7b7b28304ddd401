package converge

import (
	"slices"

	"github.com/diffnet/diffnet/internal/network/down"
	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/model/fault"
)

// Timeline cuts an experiment's rounds into stretches. A schedule has about as many
// stretches as faults, so going through all the faults for each stretch would take quadratic time.
type Timeline struct {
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

// NewTimeline returns the timeline of a setting whose network changes in these rounds, which are sorted.
func NewTimeline(setting theory.Setting, changes []int) *Timeline {
	t := &Timeline{
		Course: setting.Course(), setting: setting, changes: changes, lag: setting.Lag(),
		byBoundary: map[int]fault.Schedule{}, crashes: setting.Faults.Only(fault.Crash).Index(),
	}
	t.paced = t.Course
	t.random = setting.Faults.Random()
	t.timed = len(setting.Faults.Timed()) > 0
	for _, f := range setting.Faults {
		t.byBoundary[f.From] = append(t.byBoundary[f.From], f)
		if f.Until > 0 {
			t.byBoundary[f.Until] = append(t.byBoundary[f.Until], f)
		}
	}
	return t
}

// Around returns the last change at or before a round or else 1, and the next after it or else 0.
func (t *Timeline) Around(round int) (last, next int) {
	i, _ := slices.BinarySearch(t.changes, round+1)
	last = 1
	if i > 0 {
		last = t.changes[i-1]
	}
	if i < len(t.changes) {
		next = t.changes[i]
	}
	return last, next
}

// Changes returns the rounds of all changes, which must not be altered.
func (t *Timeline) Changes() []int { return t.changes }

// Since returns the first round in which no value from before a change is in use.
func (t *Timeline) Since(changed int) int { return changed + t.lag }

// Delays reports whether any link delays in any round.
func (t *Timeline) Delays() bool { return t.lag > 0 }

// Random reports whether chance acts on the messages of any round.
func (t *Timeline) Random() bool { return t.random }

// Timed reports whether a fault takes wall-clock time in any round.
func (t *Timeline) Timed() bool { return t.timed }

// BeginningOrEnding returns the faults that begin or end in a round, in their order.
func (t *Timeline) BeginningOrEnding(round int) fault.Schedule { return t.byBoundary[round] }

// Down returns the nodes that are crashed in a round.
func (t *Timeline) Down(round int) down.Nodes { return t.crashes.During(round).Schedule().Down(round) }

// ExpectLateMessages begins a stretch in a round, from which on the run is paced as if links lost half their messages.
// How many will really be late is not known, and the pace must not depend on how legs were cut.
func (t *Timeline) ExpectLateMessages(from int) {
	lossy := t.setting
	lossy.Faults = slices.Concat(lossy.Faults, fault.Schedule{{Kind: fault.Loss, From: from, Probability: 0.5}})
	t.paced = lossy.Course()
	t.random = true
	t.changes = slices.Compact(slices.Sorted(slices.Values(slices.Concat(t.changes, []int{from}))))
}
