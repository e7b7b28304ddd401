package coordinator

import (
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/network/down"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/msg"
)

// This file keeps the estimates that nodes sample, for a scenario that asks for them.

// extendTrajectory adds a leg's kept rounds, whose samples must have been unpacked.
func (s *scorer) extendTrajectory(leg msg.Leg) {
	if s.plan.Keep.Every == 0 {
		return
	}
	m, width := s.plan.Costs.Dimension(), len(s.states.byNode)*s.plan.Costs.Dimension()
	if leg.After == 0 {
		initial := make([]float64, width)
		copy(initial, s.plan.Setup.Initial)
		s.keep(0, initial, initial)
	}
	for _, round := range s.plan.Keep.Between(leg.After, leg.Through) {
		lane, _ := slices.BinarySearch(leg.Sampled, round)
		first := slices.Repeat([]float64{math.NaN()}, width)
		mean := slices.Clone(first)
		for k, trials := range s.states.byNode {
			if !down.Nodes(leg.Down).Has(k) {
				lanes.Block(trials[0].Samples).Get(first[k*m:][:m], lane, len(leg.Sampled))
				setMeanOfTrials(mean[k*m:][:m], trials, lane, len(leg.Sampled))
			}
		}
		s.keep(round, first, mean)
	}
}

func (s *scorer) keep(round int, first, mean []float64) {
	if s.plan.Trials == 1 {
		mean = nil
	}
	s.measured.Trajectory.Add(s.plan.Keep, round, first, mean)
}

// setMeanOfTrials gives a node's in one of so many sampled rounds. Many trials are reported only as their moments.
func setMeanOfTrials(mean []float64, trials []msg.State, lane, rounds int) {
	clear(mean)
	count, own := float64(len(trials)), make([]float64, len(mean))
	for i := range trials {
		switch state := &trials[i]; {
		case !record.Abridged(len(trials)):
			lanes.Block(state.Samples).Get(own, lane, rounds)
			lanes.AddScaled(mean, 1/count, own)
		case len(state.Moments) > 0:
			moments := record.Moments{Dimension: len(mean), Numbers: state.Moments}
			means, _ := moments.At(lane)
			lanes.AddScaled(mean, moments.Trials()/count, means)
		}
	}
}
