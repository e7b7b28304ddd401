package coordinator

import (
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/msg"
)

// share is some adjacent trials of one experiment.
type share struct{ experiment, first, trials int }

// of returns the share's part of a node's states, which are nil before its first round.
func (s share) of(states []msg.State) []msg.State {
	if len(states) == 0 {
		return nil
	}
	return states[s.first : s.first+s.trials]
}

const (
	// mostLanes is how many trials a copy of the network should hold, to stay in one core's cache.
	mostLanes = 128
	// trialsPerPiece is the unit in which an experiment is split. It fills one vector register.
	trialsPerPiece = 4
)

// shareOut divides experiments with so many trials among copies of the network, and returns each copy's shares.
// Every experiment is spread over as many copies as it has pieces for, so that all stay busy as experiments end.
func shareOut(trials []int, cores int) (copies [][]share) {
	copiesFor := func(lanes int) int { return cores * divideUp(lanes, cores*mostLanes) }
	// The moments of an abridged experiment are rounded share by share, so it is split as it would be alone.
	mostParts := func(n int) int {
		if record.Abridged(n) {
			return min(divideUp(n, trialsPerPiece), copiesFor(n))
		}
		return divideUp(n, trialsPerPiece)
	}
	lanes, allParts := 0, 0
	for _, n := range trials {
		lanes += n
		allParts += mostParts(n)
	}
	copies = make([][]share, min(copiesFor(lanes), allParts))
	next := 0
	for experiment, n := range trials {
		pieces := divideUp(n, trialsPerPiece)
		parts := min(mostParts(n), len(copies))
		for part := range parts {
			first := part * pieces / parts * trialsPerPiece
			end := min((part+1)*pieces/parts*trialsPerPiece, n)
			copies[next] = append(copies[next], share{experiment, first, end - first})
			next = (next + 1) % len(copies)
		}
	}
	return copies
}

func divideUp(a, b int) int { return (a + b - 1) / b }
