package coordinator

import (
	"slices"
	"sync"

	"github.com/diffnet/diffnet/coordinator/internal/gauge"
	"github.com/diffnet/diffnet/internal/network/down"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/msg"
	"github.com/diffnet/diffnet/scenarios"
)

// This file has the estimates that nodes sample scored, and puts the scores into the record.

// mostSampled bounds the numbers that all nodes keep for their reports of one leg.
const mostSampled = 4_000_000

// chooseSamples gives a leg the rounds that are on any of its experiments' curves. If they are too many, it shortens the leg.
func (c *cohort) chooseSamples(leg *msg.Leg) {
	// perRound counts the numbers of each sampled round, and perFullRound those that a full one has besides.
	perRound, perFullRound := 0, 0
	for _, i := range leg.Experiments {
		t := c.tracks[i]
		leading := t.plan.Trials
		if record.Abridged(leading) {
			leading = record.LeadingTrials
		}
		perRound += leading * len(t.Estimates)
		perFullRound += (t.plan.Trials - leading) * len(t.Estimates)
		if rounds := t.curveRounds(*leg); !slices.Equal(rounds, leg.Sampled) {
			leg.Sampled = slices.Compact(slices.Sorted(slices.Values(slices.Concat(leg.Sampled, rounds))))
		}
	}
	for i, round := range leg.Sampled {
		if record.InFull(round) {
			leg.Full = append(leg.Full, round)
		}
		if (i+1)*perRound+len(leg.Full)*perFullRound >= mostSampled {
			leg.Through = round
			leg.Sampled = leg.Sampled[:i+1]
			return
		}
	}
}

// samplesFit reports whether a process has reported what a leg asks of one trial.
func samplesFit(state msg.State, trial int, e *scenarios.Experiment, leg msg.Leg) bool {
	m, rounds, moments := e.Costs.Dimension(), len(leg.Sampled), 0
	if record.Abridged(e.Trials) && trial == 0 {
		moments = 1 + rounds*record.Moments{Dimension: m}.PerRound()
	}
	if record.Abridged(e.Trials) && trial >= record.LeadingTrials {
		rounds = len(leg.Full)
	}
	return state.SampleCount() == m*rounds && len(state.Moments) == moments
}

func (t *track) curveRounds(leg msg.Leg) []int {
	return record.Schedule{Stride: t.plan.CurveStride, Changes: t.stretches().Changes()}.Between(leg.After, leg.Through)
}

func (t *track) gauge() *gauge.Gauge {
	if t.cachedGauge == nil {
		t.cachedGauge = gauge.New(t.plan, &t.Curve)
	}
	return t.cachedGauge
}

// runningStates returns the states of the nodes that are not down.
func (t *track) runningStates(crashed down.Nodes) (states [][]msg.State) {
	for k, trials := range t.Nodes {
		if !crashed.Has(k) {
			states = append(states, trials)
		}
	}
	return states
}

// sampleRoom lends storage for one experiment's samples while they are scored.
var sampleRoom = sync.Pool{New: func() any { return new([]float64) }}

// unpackSamples puts those that came packed into room, which it enlarges as needed.
func (t *track) unpackSamples(crashed down.Nodes, room *[]float64) {
	size := 0
	for s := range t.liveStates(crashed) {
		size += s.SampleCount() - len(s.Samples)
	}
	*room = slices.Grow((*room)[:0], size)
	free := (*room)[:size]
	for s := range t.liveStates(crashed) {
		count := s.SampleCount() - len(s.Samples)
		s.UnpackSamples(free[:count])
		free = free[count:]
	}
}

// extendCurve scores the samples of a leg, and drops them from the states.
func (t *track) extendCurve(leg msg.Leg) {
	if leg.After == 0 {
		t.gauge().Begin(&t.Curve, len(t.Nodes), t.plan.Dynamics(nil).Initial)
	}
	room, _ := sampleRoom.Get().(*[]float64)
	defer sampleRoom.Put(room)
	t.unpackSamples(leg.Down, room)
	states := t.runningStates(leg.Down)
	if wanted := t.curveRounds(leg); len(wanted) > 0 && len(states) > 0 {
		t.gauge().Extend(&t.Curve, leg, states, wanted)
	}
	for s := range t.liveStates(leg.Down) {
		s.Samples, s.Moments = nil, nil
	}
}

// scoreEnd scores each node's last estimates.
func (t *track) scoreEnd() {
	crashed := t.stretches().Down(t.Rounds)
	if states := t.runningStates(crashed); len(states) > 0 {
		t.End = t.gauge().End(t.Rounds, states, crashed)
	}
}
