package node

import (
	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/algorithm"
	"github.com/diffnet/diffnet/msg"
)

// history keeps the vectors of the last few rounds in a ring.
type history struct {
	// stamps holds the round of each place's vector, or 0 if it has none.
	stamps []int
	values []float64
	// gradients says that the vectors are gradients, not estimates.
	gradients bool
}

func newHistory(rounds int, m *algorithm.Message) *history {
	return &history{stamps: make([]int, rounds), values: make([]float64, rounds*m.Rows), gradients: m.Gradients}
}

// resize empties the history, and gives it room for that many rounds.
func (h *history) resize(rounds int) {
	rows := len(h.vector(0))
	h.values = make([]float64, rounds*rows)
	h.stamps = make([]int, rounds)
}

func (h *history) vector(place int) []float64 {
	m := len(h.values) / len(h.stamps)
	return h.values[place*m : (place+1)*m]
}

// put records a round's vector, or with nil that it had none.
func (h *history) put(round int, x []float64) {
	place := round % len(h.stamps)
	if x == nil {
		round = 0
		clear(h.vector(place))
	}
	h.stamps[place] = round
	copy(h.vector(place), x)
}

// get returns a round's vector, or nil.
func (h *history) get(round int) []float64 {
	if round < 1 || h.stamps[round%len(h.stamps)] != round {
		return nil
	}
	return h.vector(round % len(h.stamps))
}

// shift adds to every estimate that the history has. Gradients stay as they are.
func (h *history) shift(by []float64) {
	for place, round := range h.stamps {
		if round > 0 && !h.gradients {
			floats.Add(h.vector(place), by)
		}
	}
}

// save appends the ring in an order relative to the state's round, so that the
// same entry of two states means the same thing.
func (h *history) save(state *msg.State) {
	if start := len(state.Values); h.gradients {
		state.Gradients = append(state.Gradients, [2]int{start, start + len(h.values)})
	}
	for i := range h.stamps {
		place := (state.Round + i) % len(h.stamps)
		state.Stamps = append(state.Stamps, h.stamps[place])
		state.Values = append(state.Values, h.vector(place)...)
	}
}

// restore consumes what save appended.
func (h *history) restore(state *msg.State) {
	for i := range h.stamps {
		place := (state.Round + i) % len(h.stamps)
		h.stamps[place] = state.Stamps[0]
		state.Stamps = state.Stamps[1:]
		vector := h.vector(place)
		copy(vector, state.Values)
		state.Values = state.Values[len(vector):]
	}
}
