package coordinator

import (
	"slices"

	"github.com/diffnet/diffnet/coordinator/internal/gauge"
	"github.com/diffnet/diffnet/internal/down"
	"github.com/diffnet/diffnet/internal/lanes"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/msg"
)

// This file has the estimates that nodes sample scored, and puts the scores into the record.

// mostSampled bounds the numbers that all nodes keep for their reports of one leg.
const mostSampled = 8_000_000

// chooseSamples gives a leg the rounds that are on any of its experiments' curves. If they are too many, it shortens the leg.
func (c *cohort) chooseSamples(leg *msg.Leg) {
	perRound := 0
	for _, i := range leg.Experiments {
		t := c.tracks[i]
		perRound += t.plan.Trials * len(t.Estimates)
		if rounds := t.curveRounds(*leg); !slices.Equal(rounds, leg.Sampled) {
			leg.Sampled = slices.Compact(slices.Sorted(slices.Values(slices.Concat(leg.Sampled, rounds))))
		}
	}
	if most := max(1, mostSampled/perRound); len(leg.Sampled) > most {
		leg.Through = leg.Sampled[most-1]
		leg.Sampled = leg.Sampled[:most]
	}
}

func (t *track) curveRounds(leg msg.Leg) []int {
	return record.Schedule{Stride: t.plan.CurveStride, Changes: t.timeline().Changes()}.Between(leg.After, leg.Through)
}

func (t *track) gauge() *gauge.Gauge {
	if t.cachedGauge == nil {
		t.cachedGauge = gauge.New(t.plan)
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

// extendCurve scores the samples of a leg, and drops them from the states.
func (t *track) extendCurve(leg msg.Leg) {
	if leg.After == 0 {
		t.beginCurve()
	}
	states := t.runningStates(leg.Down)
	if wanted := t.curveRounds(leg); len(wanted) > 0 && len(states) > 0 {
		samples := gauge.Samples{Rounds: leg.Sampled, Nodes: len(states), Of: func(i, trial int) lanes.Block { return states[i][trial].Samples }}
		t.gauge().Extend(&t.Curve, samples, wanted)
	}
	for s := range t.liveStates(leg.Down) {
		s.Samples = nil
	}
}

func (t *track) beginCurve() {
	m := t.plan.Costs.Dimension()
	initial := make(lanes.Block, len(t.Estimates))
	copy(initial, t.plan.Dynamics(nil).Initial)
	samples := gauge.Samples{Rounds: []int{0}, Nodes: len(t.Nodes), Of: func(k, _ int) lanes.Block { return initial[k*m:][:m] }}
	t.gauge().Extend(&t.Curve, samples, samples.Rounds)
}

// scoreEnd scores each node's last estimates.
func (t *track) scoreEnd() {
	m, crashed := t.plan.Costs.Dimension(), t.timeline().Down(t.Rounds)
	states, running := t.runningStates(crashed), make([]bool, len(t.Nodes))
	for k := range running {
		running[k] = !crashed.Has(k)
	}
	if len(states) > 0 {
		samples := gauge.Samples{Rounds: []int{t.Rounds}, Nodes: len(states), Of: func(i, trial int) lanes.Block { return states[i][trial].Values[:m] }}
		t.End = t.gauge().End(samples, running)
	}
}
