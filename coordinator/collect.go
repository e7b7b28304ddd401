package coordinator

import (
	"iter"
	"math"
	"slices"

	"github.com/diffnet/diffnet/coordinator/internal/converge"
	"github.com/diffnet/diffnet/internal/language/algorithm"
	"github.com/diffnet/diffnet/internal/network/down"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/msg"
)

// This file turns the nodes' states into vectors, and back.

// liveStates yields the states of all trials at the nodes that are not down.
func (t *track) liveStates(crashed down.Nodes) iter.Seq[*msg.State] {
	return func(yield func(*msg.State) bool) {
		for k, trials := range t.Nodes {
			if crashed.Has(k) {
				continue
			}
			for i := range trials {
				if !yield(&trials[i]) {
					return
				}
			}
		}
	}
}

// observe returns the live nodes' values as vectors. In two cases its State holds the estimates
// alone. Under random faults, gaps come and go among the delayed values, however well the
// estimates have settled. And a hidden memory has other units than they have.
func (t *track) observe(pace converge.Pace) (observed converge.Observation) {
	m := t.plan.Costs.Dimension()
	size := (len(t.Nodes) - len(pace.Down)) * t.plan.Trials * m
	observed.Estimates = make([]float64, 0, size)
	observed.Sums = make([]float64, 0, size)
	estimatesAlone := pace.Random || pace.HidesMemory
	if !estimatesAlone {
		observed.State = make([]float64, 0, size)
	}
	for s := range t.liveStates(pace.Down) {
		observed.Norm = math.Hypot(observed.Norm, converge.Norm(s.Values[:m]))
		observed.Estimates = append(observed.Estimates, s.Values[:m]...)
		observed.Sums = append(observed.Sums, s.Sum[:m]...)
		if estimatesAlone {
			continue
		}
		for _, span := range s.Gradients {
			observed.Gradients = append(observed.Gradients, [2]int{len(observed.State) + span[0], len(observed.State) + span[1]})
		}
		observed.State = append(observed.State, s.Values...)
	}
	if estimatesAlone {
		observed.State = observed.Estimates
	}
	observed.Step = slices.Max(t.plan.Steps)
	return observed
}

// restart gives the nodes a new state, laid out like that of an observation. A nil state changes nothing.
func (t *track) restart(state []float64, crashed down.Nodes) {
	if state == nil {
		return
	}
	t.stale = true
	t.Restarted = true
	for s := range t.liveStates(crashed) {
		state = state[copy(s.Values, state):]
	}
}

// mean returns the estimates, averaged over trials.
func (t *track) mean() []float64 {
	m := t.plan.Costs.Dimension()
	mean := make([]float64, len(t.Nodes)*m)
	initial := t.plan.Dynamics(nil).Initial
	for k, trials := range t.Nodes {
		if initial != nil && (len(trials) == 0 || trials[0].Values == nil) { // it has been down from the start
			copy(mean[k*m:][:m], initial[k*m:])
		}
		for trial := range trials {
			values := trials[trial].Values
			for i, x := range values[:min(m, len(values))] {
				mean[k*m+i] += x / float64(len(trials))
			}
		}
	}
	return mean
}

// meanMemory returns what each node keeps beside its estimate, averaged over trials.
func (t *track) meanMemory() (all []float64) {
	m, setting := t.plan.Costs.Dimension(), t.plan.Dynamics(nil)
	for k, trials := range t.Nodes {
		memory := make([]float64, algorithm.MemoryRows(setting.Algorithm, m, len(t.plan.Graph.Neighbours(k))))
		for _, s := range trials {
			for i := 0; i < len(memory) && s.Values != nil; i++ {
				memory[i] += s.Values[m+i] / float64(len(trials))
			}
		}
		all = append(all, memory...)
	}
	return all
}

// runningSums returns, for each trial and node, the sum of w over all rounds and then that of |w|^2.
func (t *track) runningSums() converge.Mark {
	m := t.plan.Costs.Dimension() + 1
	mark := converge.Mark{Round: t.Rounds, Sums: make([][]float64, t.plan.Trials)}
	for trial := range mark.Sums {
		mark.Sums[trial] = make([]float64, len(t.Nodes)*m)
		for k, trials := range t.Nodes {
			if trial < len(trials) {
				copy(mark.Sums[trial][k*m:], trials[trial].Sum)
			}
		}
	}
	return mark
}

// completeMeasurement fills in the last scores, the counts of messages and any steady-state mean. It changes no state.
func (t *track) completeMeasurement() {
	if t.Nodes == nil || t.Rounds == 0 {
		return
	}
	t.scoreEnd()
	t.countMessages()
	if !t.paceAt(t.Rounds).Fluctuating || t.Status == record.Diverged {
		return
	}
	if estimates, average := t.average(t.currentPace()); average != nil {
		t.Estimates, t.Average = estimates, average
	}
}

// average returns the steady-state mean of the estimates so far, or nils if the stretch has only just begun.
func (t *track) average(pace converge.Pace) ([]float64, *record.Average) {
	moments, average := t.Averager.Mean(t.runningSums(), pace)
	if moments == nil {
		return nil, nil
	}
	m := t.plan.Costs.Dimension()
	estimates := t.mean()
	errors := average.StandardErrors
	average.StandardErrors = nil
	for k := range t.Nodes {
		own := moments[k*(m+1) : (k+1)*(m+1)]
		average.StandardErrors = append(average.StandardErrors, errors[k*(m+1):][:m]...)
		// A node that is down adds nothing to its sums, and keeps its estimate.
		if !pace.Down.Has(k) {
			copy(estimates[k*m:], own[:m])
			average.Variance += record.Float((own[m] - math.Pow(converge.Norm(own[:m]), 2)) / float64(len(t.Nodes)-len(pace.Down)))
		}
	}
	if average.Jumps != nil {
		average.Variance = record.Float(math.NaN())
	}
	return estimates, average
}
