package coordinator

import (
	"errors"
	"slices"

	"github.com/diffnet/diffnet/coordinator/internal/converge"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/msg"
)

// A node keeps only as many of a link's last messages as its delays need. So a delay that is injected
// must wait until the nodes have kept enough, and their states need room for that.

// roundsBeforeEffect returns how long a command must wait. One that lifts a delay waits for any that has yet to begin.
func roundsBeforeEffect(command Command, running []*track) (wait int, err error) {
	for _, t := range running {
		if !slices.Contains(command.liftedKinds(t.plan.Faults), fault.Delay) {
			continue
		}
		now := t.measured.Rounds + 1
		for _, f := range t.measured.Faults.Only(fault.Delay) {
			if !slices.ContainsFunc(t.plan.Faults, func(planned fault.Fault) bool { return planned.From == f.From && planned.Kind == f.Kind }) {
				wait = max(wait, f.From-now)
			}
		}
		if command.Verb != Verb(fault.Delay) {
			continue
		}
		amended, err := amendedSchedule(t.plan, t.measured.Faults, command, now)
		if err != nil || len(amended.Only(fault.Delay)) == 0 || amended[len(amended)-1].From != now {
			continue // inject says what is wrong, or it only lifts
		}
		if t.plan.Accelerate || t.plan.PlainWhenRandom {
			return 0, errors.New("a run that is accelerated, or of the first edition, could not be replayed with a delay that is added later; " +
				"put the delay in the scenario")
		}
		wait = max(wait, amended.Lag())
	}
	return wait, nil
}

// makeRoomForDelays lays out a track's states, and those of any twin, for new faults.
func (c *cohort) makeRoomForDelays(t *track, faults fault.Schedule) {
	if t.measured.Faults.Only(fault.Delay).Equal(faults.Only(fault.Delay)) || t.plan.PlainWhenRandom {
		return
	}
	tracks := []*track{t}
	if g, hostsGuest := c.network.(*guestNetwork); hostsGuest {
		tracks = g.running
	}
	for _, each := range tracks {
		each.states.changeDelays(t.measured.Faults.Index(), faults.Index())
	}
	t.saved.Monitor = converge.Monitor{Round: t.measured.Rounds} // it has seen states of another length
}

// changeDelays lengthens or shortens each state's rings of delayed values.
func (n *nodeStates) changeDelays(before, after *fault.Index) {
	setting, m := n.plan.Dynamics(nil), n.plan.Costs.Dimension()
	messages, exchanges := setting.Traffic().Messages, setting.Program().Exchanges
	places := func(faults *fault.Index, l, k int) int {
		if lag := faults.Covering(fault.Arc{l, k}).On(fault.Arc{l, k}).Lag(); lag > 0 {
			return lag + 1
		}
		return 0
	}
	for k, trials := range n.byNode {
		neighbours := n.plan.Graph.Neighbours(k)
		// rings is in the order of a state: for each neighbour what is delayed, and then what is held.
		var rings []ring
		for _, l := range neighbours {
			for _, message := range messages {
				rings = append(rings, ring{message.Rows, places(before, l, k), places(after, l, k)})
			}
			for x, message := range messages {
				if setting.OnMissing == fault.Hold && exchanges[x].Holds {
					rings = append(rings, ring{message.Rows, 1, 1})
				}
			}
		}
		for trial := range trials {
			if trials[trial].Values != nil {
				resizeRings(&trials[trial], m+setting.Program().MemoryRows(m, len(neighbours)), rings)
			}
		}
	}
}

// ring holds vectors of some rows, the newest first and then the others from the oldest on.
type ring struct{ rows, places, newPlaces int }

// resizeRings adds empty places as the oldest, or drops the oldest.
func resizeRings(state *msg.State, ownRows int, rings []ring) {
	oldValues, oldStamps := state.Values[ownRows:], state.Stamps
	state.Values = slices.Clone(state.Values[:ownRows])
	state.Stamps, state.Gradients = nil, nil
	for _, r := range rings {
		values, stamps := make([]float64, r.newPlaces*r.rows), make([]int, r.newPlaces)
		for age := range min(r.places, r.newPlaces) {
			from, to := (r.places-age)%r.places, (r.newPlaces-age)%r.newPlaces
			copy(values[to*r.rows:][:r.rows], oldValues[from*r.rows:])
			stamps[to] = oldStamps[from]
		}
		state.Values = append(state.Values, values...)
		state.Stamps = append(state.Stamps, stamps...)
		oldValues = oldValues[r.places*r.rows:]
		oldStamps = oldStamps[r.places:]
	}
}
