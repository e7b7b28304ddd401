package fault

import (
	"cmp"
	"math"
	"slices"
)

// windows finds the faults that hold in a round without looking at all of them. It is an
// interval tree. The slice is sorted by first round, and the root of each subtree is its middle entry.
type windows []window

type window struct {
	// The fault at this position of the schedule holds in rounds from <= i < until.
	position, from, until int
	// latest is the largest until in the subtree of which this is the root.
	latest int
}

func newWindows(s Schedule) windows {
	w := make(windows, len(s))
	for i, f := range s {
		w[i] = window{position: i, from: f.From, until: f.end()}
	}
	slices.SortFunc(w, func(a, b window) int { return cmp.Compare(a.from, b.from) })
	w.fillLatest()
	return w
}

// end returns the first round in which the fault no longer holds.
func (f Fault) end() int { return cmp.Or(f.Until, math.MaxInt) }

func (w windows) fillLatest() int {
	if len(w) == 0 {
		return 0
	}
	root := len(w) / 2
	w[root].latest = max(w[root].until, w[:root].fillLatest(), w[root+1:].fillLatest())
	return w[root].latest
}

// holding returns, sorted and in buffer's storage, the positions of the faults that hold in a round.
func (w windows) holding(round int, buffer []int) []int {
	positions := w.appendHolding(buffer[:0], round)
	slices.Sort(positions)
	return positions
}

func (w windows) appendHolding(positions []int, round int) []int {
	root := len(w) / 2
	if len(w) == 0 || w[root].latest <= round || w[0].from > round {
		return positions
	}
	positions = w[:root].appendHolding(positions, round)
	if w[root].from <= round && round < w[root].until {
		positions = append(positions, w[root].position)
	}
	return w[root+1:].appendHolding(positions, round)
}

// nextStart returns the first round after this one in which a fault begins, or math.MaxInt.
func (w windows) nextStart(round int) int {
	i, _ := slices.BinarySearchFunc(w, round+1, func(w window, round int) int { return cmp.Compare(w.from, round) })
	if i == len(w) {
		return math.MaxInt
	}
	return w[i].from
}
