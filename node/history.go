package node

import (
	"github.com/diffnet/diffnet/internal/language/stepper"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/msg"
)

// history keeps some lanes' vectors of the last few rounds, in a ring of places.
type history struct {
	places, rows, lanes int
	// stamps holds, by place and lane, the round of the vector there. Where that is 0, there is none, and the values are zeros.
	stamps []int
	// values holds a block for each place.
	values lanes.Block
	// gradients says that the vectors are gradients, not estimates.
	gradients bool
	// exchange is the number of the exchange in which they come.
	exchange int
}

func newHistory(rounds, laneCount int, m *stepper.Message) *history {
	h := &history{rows: m.Rows, lanes: laneCount, gradients: m.Answers, exchange: m.Number}
	h.resize(rounds)
	return h
}

// resize empties the history, and gives it room for that many rounds.
func (h *history) resize(rounds int) {
	h.places = rounds
	h.values = make(lanes.Block, rounds*h.rows*h.lanes)
	h.stamps = make([]int, rounds*h.lanes)
}

func (h *history) at(place int) (stamps []int, values lanes.Block) {
	size := h.rows * h.lanes
	return h.stamps[place*h.lanes:][:h.lanes], h.values[place*size:][:size]
}

// delay records a round's vectors in the lanes that have one, and returns
// those of lag rounds ago. has then says which lanes have those.
func (h *history) delay(round, lag int, vectors lanes.Block, has lanes.Mask) lanes.Block {
	stamps, values := h.at(round % h.places)
	clear(values)
	lanes.CopyWhere(values, has, vectors)
	for t := range stamps {
		stamps[t] = round & int(has[t])
	}
	sentIn := round - lag
	if sentIn < 1 {
		clear(has)
		return values
	}
	stamps, values = h.at(sentIn % h.places)
	for t, stamp := range stamps {
		has[t] = lanes.OnIf(stamp == sentIn)
	}
	return values
}

// hold records a round's vectors in the lanes in which they came, so that values has each lane's latest.
// It reports whether that is from round oldest or later in all lanes. If not, it sets has to those in which it is.
func (h *history) hold(round, oldest int, vectors lanes.Block, came, has lanes.Mask) (all bool) {
	oldest = max(oldest, 1)
	if lanes.Hold(h.values, h.stamps, came, vectors, round, oldest) {
		return true
	}
	for t, stamp := range h.stamps {
		has[t] = came[t] | lanes.OnIf(stamp >= oldest)
	}
	return false
}

// laneHistory is one lane of a history.
type laneHistory struct {
	*history
	lane int
}

// shift adds to every estimate that the lane has. Gradients stay as they are.
func (h laneHistory) shift(by []float64) {
	for place := range h.places {
		stamps, values := h.at(place)
		if stamps[h.lane] == 0 || h.gradients {
			continue
		}
		for i, x := range by {
			values[i*h.lanes+h.lane] += x
		}
	}
}

// placeOf returns that of the i-th vector in a state of some round. The order is relative
// to the round, so that the same entry of two states means the same thing.
func (h *history) placeOf(i, round int) int { return (round + i) % h.places }

// restore consumes its part of a saved state.
func (h laneHistory) restore(state *msg.State) {
	for i := range h.places {
		stamps, values := h.at(h.placeOf(i, state.Round))
		stamps[h.lane] = state.Stamps[0]
		state.Stamps = state.Stamps[1:]
		values.Set(state.Values[:h.rows], h.lane, h.lanes)
		state.Values = state.Values[h.rows:]
	}
}
