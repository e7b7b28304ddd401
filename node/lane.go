package node

import (
	"errors"
	"slices"

	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/msg"
)

// lane is one trial of one experiment at one node: a slice of every frame.
type lane struct {
	*recipe
	w, phi, psi []float64
	scratch     []float64
	// inlets has one entry per neighbour, or is nil if values pass untouched.
	inlets []inlet
	// memories lists the inlets' histories in the order in which they are saved.
	memories []*history

	round   int
	sum     []float64
	sent    int64
	dropped []int64
}

func newLane(r *recipe, seed *msg.Seed, trial int) (*lane, error) {
	m := r.dimension
	block := make([]float64, 5*m)
	next := func() []float64 {
		part := block[:m:m]
		block = block[m:]
		return part
	}
	l := &lane{recipe: r, w: next(), phi: next(), psi: next(), scratch: next(), sum: next()}
	free := seed.Period > 0
	if len(r.Faults) == 0 && r.OnMissing != fault.Hold && !free {
		return l, nil
	}
	l.inlets, l.dropped = make([]inlet, len(seed.Neighbours)), make([]int64, len(seed.Neighbours))
	for j, from := range seed.Neighbours {
		in := &l.inlets[j]
		var faults fault.Schedule
		if len(r.Faults) > 0 {
			faults = r.Faults[j]
		}
		if err := in.open(r, faults, trial, fault.Arc{from, seed.Node}, free); err != nil {
			return nil, err
		}
		for _, h := range slices.Concat(in.delayed[:], in.held[:]) {
			if h != nil {
				l.memories = append(l.memories, h)
			}
		}
	}
	return l, nil
}

// endRound records that a round is over.
func (l *lane) endRound(round int) {
	l.round = round
	for i, x := range l.w {
		l.sum[i] += x
	}
}

func (l *lane) save() msg.State {
	state := msg.State{Round: l.round, Values: slices.Clone(l.w), Sum: slices.Clone(l.sum), Sent: l.sent}
	if slices.ContainsFunc(l.dropped, func(n int64) bool { return n > 0 }) {
		state.Dropped = slices.Clone(l.dropped)
	}
	for _, h := range l.memories {
		h.save(&state)
	}
	return state
}

var errState = errors.New("the saved state does not fit the experiment")

// restore is the inverse of save. The zero State is the one before round 1.
func (l *lane) restore(state msg.State) error {
	vectors := 0
	for _, h := range l.memories {
		vectors += len(h.stamps)
	}
	m := l.dimension
	if state.Values == nil {
		state.Values, state.Stamps, state.Sum = make([]float64, m*(1+vectors)), make([]int, vectors), make([]float64, m)
	}
	if len(state.Values) != m*(1+vectors) || len(state.Stamps) != vectors || len(state.Sum) != m {
		return errState
	}
	l.round, l.sent = state.Round, state.Sent
	copy(l.sum, state.Sum)
	copy(l.w, state.Values)
	l.dropped = append(slices.Clone(state.Dropped), make([]int64, max(0, len(l.inlets)-len(state.Dropped)))...)
	state.Values = state.Values[m:]
	for _, h := range l.memories {
		h.restore(&state)
	}
	return nil
}
