package matrixform

import (
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/numeric/linear"
	"github.com/diffnet/diffnet/model/fault"
)

// history works out the links of one round after another.
type history struct {
	*Form
	// index has the faults on the arcs, and all has every fault.
	index, all *fault.Index
	// starts holds the first round of each period, and periods the arcs' profiles in those that still matter.
	starts  []int
	periods map[int][]fault.Profile
	// heardIn holds the last round in which a value may have come over each arc.
	heardIn []int
}

// Follow advances a state from round 1 until the links have settled after the last of some changes,
// which are sorted. It reports whether the budget was enough. Call KeepFaultsOf afterwards.
func (f *Form) Follow(state []float64, changes []int, budget *linear.Budget) bool {
	// lookEvery is the cycles between two looks at whether the state has come to rest.
	const lookEvery = 64
	h := &history{f, f.onArcs(), f.Faults.Index(), slices.Compact(append([]int{1}, changes...)), map[int][]fault.Profile{}, make([]int, len(f.scripted))}
	for i := range f.scripted {
		f.scripted[i].usable = 0
	}
	f.forgetWeights()
	cycle := f.Period()
	last := h.starts[len(h.starts)-1] + f.longestLag + f.Overrun() + cycle
	last += (cycle - last%cycle) % cycle
	before := slices.Clone(state)
	for round := 1; round <= last; round++ {
		if !budget.Take(f.Work()/float64(cycle) + 30*float64(len(f.arcs))) {
			return false
		}
		h.enter(round)
		f.runRound((round-1)%cycle, state, rule.advance)
		if round%(lookEvery*cycle) != 0 {
			continue
		}
		period := h.periodOf(round)
		settled := round-lookEvery*cycle > h.starts[period]+f.longestLag
		if period+1 < len(h.starts) && settled && f.rests(before, state) {
			round = max(round, (h.starts[period+1]-3)/cycle*cycle)
		}
		copy(before, state)
	}
	return true
}

// Overrun returns the further rounds that Follow takes, until nearly every lossy link holds a value.
func (f *Form) Overrun() int {
	if f.holds && f.Faults.Random() {
		return 200
	}
	return 0
}

// rests reports whether two states differ by no more than rounding.
func (f *Form) rests(before, after []float64) bool {
	for i, size := range f.Sizes() {
		if !(math.Abs(after[i]-before[i]) <= 2e-15*size) {
			return false
		}
	}
	return true
}

func (h *history) periodOf(round int) int {
	after, _ := slices.BinarySearch(h.starts, round+1)
	return after - 1
}

func (h *history) profilesIn(round int) []fault.Profile {
	period := h.periodOf(round)
	if h.periods[period] == nil {
		h.periods[period] = h.profiles(h.index, h.starts[period])
		for old := range h.periods {
			if old < h.periodOf(round-2*h.longestLag) {
				delete(h.periods, old)
			}
		}
	}
	return h.periods[period]
}

// enter sets the links of a round. A message meets the losses of the round in which
// it is sent, and the delay of the round in which it is used.
func (h *history) enter(round int) {
	if h.starts[h.periodOf(round)] == round {
		holding := h.all.During(round).Schedule()
		h.down = holding.Down(round)
		h.awake = holding.Awake(h.n, round)
	}
	changed, branches := false, h.phases[(round-1)%h.Period()]
	for i, now := range h.profilesIn(round) {
		a := &h.scripted[i]
		before := *a
		a.lag, a.chance = now.Lag, now.Delivery
		if round <= a.lag || h.down.Has(a.to) {
			a.chance = 0
		} else if a.lag > 0 {
			a.chance = h.profilesIn(round - a.lag)[i].Delivery
		}
		if len(branches) == 1 && branches[0].inUse(a.from, a.to) == 0 {
			a.chance = 0
		}
		usable := a.chance
		if a.chance > 0 {
			h.heardIn[i] = round
		}
		if h.holds && h.heardIn[i] >= round-h.HoldRounds {
			usable += float64((1 - a.chance) * a.usable)
		}
		a.usable = usable
		changed = changed || *a != before
	}
	if changed {
		h.forgetWeights()
	}
}
