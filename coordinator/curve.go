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

// scorer has the estimates that nodes sample scored, and writes the curves of the record. It steers nothing.
type scorer struct {
	plan     *scenarios.Experiment
	measured *record.Measurement
	states   *nodeStates
	pacer    *pacer
	// gauge has to find the optimum, so it is built only when it is needed.
	gauge func() *gauge.Gauge
	// cutShort says that the last leg ended before the experiment itself would have ended it.
	cutShort bool
}

// mostSampled bounds the numbers that all nodes keep for their reports of one leg.
const mostSampled = 4_000_000

// chooseSamples gives a leg the rounds that are on any of its experiments' curves, or are to be kept. If they are too many, it shortens the leg.
func (c *cohort) chooseSamples(leg *msg.Leg) {
	// perRound counts the numbers of each sampled round, and perFullRound those that a full one has besides.
	perRound, perFullRound := 0, 0
	for _, i := range leg.Experiments {
		t := c.tracks[i]
		leading := t.plan.Trials
		if record.Abridged(leading) {
			leading = record.LeadingTrials
		}
		perRound += leading * len(t.measured.Estimates)
		perFullRound += (t.plan.Trials - leading) * len(t.measured.Estimates)
		rounds := append(t.scorer.curveRounds(*leg), t.plan.Keep.Between(leg.After, leg.Through)...)
		if !slices.Equal(rounds, leg.Sampled) {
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
	first, all := e.TrialsAmong()
	if record.Abridged(all) && (trial == 0 || len(state.Moments) > 0) {
		moments = 1 + rounds*record.Moments{Dimension: m}.PerRound()
	}
	if record.Abridged(all) && first+trial >= record.LeadingTrials {
		rounds = len(leg.Full)
	}
	return state.SampleCount() == m*rounds && len(state.Moments) == moments
}

func (s *scorer) curveRounds(leg msg.Leg) []int {
	return record.Schedule{Stride: s.plan.CurveStride, Changes: s.pacer.stretches().Changes}.Between(leg.After, leg.Through)
}

// sampleRoom lends storage for one experiment's samples while they are scored.
var sampleRoom = sync.Pool{New: func() any { return new([]float64) }}

// unpackSamples puts those that came packed into room, which it enlarges as needed.
func (n *nodeStates) unpackSamples(crashed down.Nodes, room *[]float64) {
	size := 0
	for s := range n.live(crashed) {
		size += s.SampleCount() - len(s.Samples)
	}
	*room = slices.Grow((*room)[:0], size)
	free := (*room)[:size]
	for s := range n.live(crashed) {
		count := s.SampleCount() - len(s.Samples)
		s.UnpackSamples(free[:count])
		free = free[count:]
	}
}

// prepare returns the work of adding a leg to the curves. Of the states it touches only
// the samples, so it may run beside the stopping rule, which must therefore copy no state whole.
func (s *scorer) prepare(leg msg.Leg, outcome *msg.Outcome) func() {
	wanted, nodes := s.curveRounds(leg), s.nodesIn(leg.Through)
	return func() {
		s.extendCurve(leg, wanted, nodes)
		s.recordTimes(leg, outcome)
	}
}

// extendCurve scores the samples of a leg's wanted rounds, and drops all from the states.
func (s *scorer) extendCurve(leg msg.Leg, wanted []int, nodes gauge.Nodes) {
	if leg.After == 0 {
		s.gauge().Begin(&s.measured.Curve, len(s.states.byNode), s.plan.Setup.Initial)
	}
	room, _ := sampleRoom.Get().(*[]float64)
	defer sampleRoom.Put(room)
	s.states.unpackSamples(leg.Down, room)
	if len(wanted) > 0 && s.gauge().Scores(nodes) {
		s.gauge().Extend(&s.measured.Curve, leg, nodes, wanted)
	}
	s.extendTrajectory(leg)
	for state := range s.states.live(leg.Down) {
		state.Samples, state.Moments = nil, nil
	}
}

// scoreEnd scores each node's last estimates.
func (s *scorer) scoreEnd() {
	if nodes := s.nodesIn(s.measured.Rounds); s.gauge().Scores(nodes) {
		s.measured.End = s.gauge().End(s.measured.Rounds, nodes)
	}
}

// nodesIn returns the nodes as they are after a round that has just been run.
func (s *scorer) nodesIn(round int) gauge.Nodes {
	all := s.pacer.stretches()
	return gauge.Nodes{States: s.states.byNode, Down: all.Down(round), Lying: all.Lies.Lying(round)}
}
