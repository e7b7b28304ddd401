package coordinator

import (
	"math"
	"slices"

	"github.com/diffnet/diffnet/coordinator/internal/converge"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/msg"
)

// This file turns the nodes' states into vectors and counts, and back.

// live yields the states of all trials at the nodes that are not down.
func (t *track) live(down []int) func(yield func(*msg.State) bool) {
	return func(yield func(*msg.State) bool) {
		for k, trials := range t.Nodes {
			if _, isDown := slices.BinarySearch(down, k); isDown {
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

// sight returns the live nodes' values as vectors. Under random faults its state leaves
// out the delayed values, among which gaps come and go however well the estimates have
// settled. For an exact method it leaves out the memory too, which has other units.
func (t *track) sight(pace converge.Pace) (sight converge.Sight) {
	m := t.plan.Costs.Dimension()
	for s := range t.live(pace.Down) {
		sight.Norm = math.Hypot(sight.Norm, converge.Norm(s.Values[:m]))
		sight.Estimates, sight.Sums = append(sight.Estimates, s.Values[:m]...), append(sight.Sums, s.Sum[:m]...)
		if pace.Random || pace.Exact {
			continue
		}
		for _, span := range s.Gradients {
			sight.Gradients = append(sight.Gradients, [2]int{len(sight.State) + span[0], len(sight.State) + span[1]})
		}
		sight.State = append(sight.State, s.Values...)
	}
	if sight.State == nil {
		sight.State = sight.Estimates
	}
	sight.Step = slices.Max(t.plan.Steps)
	return sight
}

// restart gives the nodes a new state, laid out like that of a sight. A nil state changes nothing.
func (t *track) restart(state []float64, down []int) {
	if state == nil {
		return
	}
	t.stale, t.Restarted = true, true
	for s := range t.live(down) {
		state = state[copy(s.Values, state):]
	}
}

// mean returns the estimates, averaged over trials.
func (t *track) mean() []float64 {
	m := t.plan.Costs.Dimension()
	mean := make([]float64, len(t.Nodes)*m)
	for k, trials := range t.Nodes {
		for _, s := range trials {
			for i, x := range s.Values[:min(m, len(s.Values))] {
				mean[k*m+i] += x / float64(len(trials))
			}
		}
	}
	return mean
}

// mark returns the nodes' sums, which for each are those of w and then of |w|^2.
func (t *track) mark() converge.Mark {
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

// store takes a node's states at the end of a leg. What it sent to neighbours
// that were down counts as dropped, since they could not count it.
func (t *track) store(snapshot msg.Snapshot, down []int) {
	g, k := t.plan.Graph, snapshot.Node
	for _, l := range g.Neighbours(k) {
		if _, isDown := slices.BinarySearch(down, l); !isDown {
			continue
		}
		if t.Nodes[l] == nil {
			t.Nodes[l] = make([]msg.State, t.plan.Trials)
		}
		deaf := &t.Nodes[l][0]
		if deaf.Dropped == nil {
			deaf.Dropped = make([]int64, len(g.Neighbours(l)))
		}
		j, _ := g.Position(l, k)
		deaf.Dropped[j] += t.plan.Dynamics(nil).Needed(sent(snapshot.Trials)-sent(t.Nodes[k]), k, l)
		t.stale = true
	}
	t.Nodes[k] = snapshot.Trials
}

func sent(trials []msg.State) (total int64) {
	for _, s := range trials {
		total += s.Sent
	}
	return total
}

// lose counts a frame that was really lost: one message for each trial.
func (t *track) lose(arc fault.Arc) {
	i := slices.IndexFunc(t.Lost, func(c record.ArcCount) bool { return c.Arc == arc })
	if i < 0 {
		i, t.Lost = len(t.Lost), append(t.Lost, record.ArcCount{Arc: arc})
	}
	t.Lost[i].Count += int64(t.plan.Trials)
}

// sumUp completes the measurement from the states. It changes no state.
func (t *track) sumUp() {
	if t.Nodes == nil || t.Rounds == 0 {
		return
	}
	t.Dropped = nil
	for k, trials := range t.Nodes {
		t.Sent[k] = sent(trials)
		for j, l := range t.plan.Graph.Neighbours(k) {
			count := record.ArcCount{Arc: fault.Arc{l, k}}
			for _, s := range trials {
				if j < len(s.Dropped) {
					count.Count += s.Dropped[j]
				}
			}
			if count.Count > 0 {
				t.Dropped = append(t.Dropped, count)
			}
		}
	}
	if !t.paceAt(t.Rounds).Restless || t.Status == record.Diverged {
		return
	}
	if estimates, average := t.average(t.present()); average != nil {
		t.Estimates, t.Average = estimates, average
	}
}

// average returns the steady-state mean of the estimates so far, or nils if the stretch has only just begun.
func (t *track) average(pace converge.Pace) ([]float64, *record.Average) {
	moments, average := t.Averager.Mean(t.mark(), pace)
	if moments == nil {
		return nil, nil
	}
	m, estimates, errors := t.plan.Costs.Dimension(), t.mean(), average.StandardErrors
	average.StandardErrors = nil
	for k := range t.Nodes {
		own := moments[k*(m+1) : (k+1)*(m+1)]
		average.StandardErrors = append(average.StandardErrors, errors[k*(m+1):][:m]...)
		// A node that is down adds nothing to its sums, and keeps its estimate.
		if _, isDown := slices.BinarySearch(pace.Down, k); !isDown {
			copy(estimates[k*m:], own[:m])
			average.Variance += record.Float((own[m] - math.Pow(converge.Norm(own[:m]), 2)) / float64(len(t.Nodes)-len(pace.Down)))
		}
	}
	if average.Jumps != nil {
		average.Variance = record.Float(math.NaN())
	}
	return estimates, average
}
