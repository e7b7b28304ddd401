package coordinator

import (
	"iter"
	"math"
	"slices"

	"github.com/diffnet/diffnet/coordinator/internal/converge"
	"github.com/diffnet/diffnet/internal/network/down"
	"github.com/diffnet/diffnet/msg"
	"github.com/diffnet/diffnet/scenarios"
)

// nodeStates holds what an experiment's nodes last reported. It turns that into vectors, and back.
type nodeStates struct {
	plan *scenarios.Experiment
	// byNode is the resumeState's Nodes, and shares its storage.
	byNode [][]msg.State
	// stale says that byNode differs from the states that the nodes hold, so the next leg must send it.
	stale bool
}

// live yields the states of all trials at the nodes that are not down.
func (n *nodeStates) live(crashed down.Nodes) iter.Seq[*msg.State] {
	return func(yield func(*msg.State) bool) {
		for _, trials := range n.running(crashed) {
			for i := range trials {
				if !yield(&trials[i]) {
					return
				}
			}
		}
	}
}

// running returns the trials of each node that is not down. The caller must not change the list.
func (n *nodeStates) running(crashed down.Nodes) (states [][]msg.State) {
	if len(crashed) == 0 {
		return n.byNode
	}
	for k, trials := range n.byNode {
		if !crashed.Has(k) {
			states = append(states, trials)
		}
	}
	return states
}

// norm returns that of the live nodes' estimates in all trials.
func (n *nodeStates) norm(crashed down.Nodes) (norm float64) {
	m := n.plan.Costs.Dimension()
	for s := range n.live(crashed) {
		norm = math.Hypot(norm, converge.Norm(s.Values[:m]))
	}
	return norm
}

// observe returns the live nodes' values as vectors. In two cases its State leaves out all but the
// estimates. Under random faults, gaps come and go among the delayed values, however well the
// estimates have settled. And a hidden memory has other units than they have.
func (n *nodeStates) observe(pace converge.Pace, norm float64) (observed converge.Observation) {
	m := n.plan.Costs.Dimension()
	size := (len(n.byNode) - len(pace.Down)) * n.plan.Trials * m
	observed.Estimates = converge.EmptyVector(size)
	observed.Sums = converge.EmptyVector(size)
	estimatesAlone := pace.Random || pace.HidesMemory || !n.keepMoreThanEstimates(pace.Down)
	if !estimatesAlone {
		observed.State = converge.EmptyVector(size)
	}
	for s := range n.live(pace.Down) {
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
	observed.Norm = norm
	observed.Step = slices.Max(n.plan.Steps)
	return observed
}

func (n *nodeStates) keepMoreThanEstimates(crashed down.Nodes) bool {
	m := n.plan.Costs.Dimension()
	return slices.ContainsFunc(n.running(crashed), func(trials []msg.State) bool { return len(trials) > 0 && len(trials[0].Values) > m })
}

// restart gives the nodes a new state, laid out like that of an observation.
func (n *nodeStates) restart(state []float64, crashed down.Nodes) {
	n.stale = true
	for s := range n.live(crashed) {
		state = state[copy(s.Values, state):]
	}
}

// forget has some nodes go back to the start, when they next run.
func (n *nodeStates) forget(nodes down.Nodes) {
	for _, k := range nodes {
		n.stale = true
		for trial := range n.byNode[k] {
			n.byNode[k][trial].Forgets = true
		}
	}
}

// mean returns the estimates, averaged over trials.
func (n *nodeStates) mean() []float64 {
	m := n.plan.Costs.Dimension()
	mean := make([]float64, len(n.byNode)*m)
	initial := n.plan.Setup.Initial
	for k, trials := range n.byNode {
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
func (n *nodeStates) meanMemory() (all []float64) {
	m, program := n.plan.Costs.Dimension(), n.plan.Dynamics(n.plan.Faults).Program()
	for k, trials := range n.byNode {
		memory := make([]float64, program.MemoryRows(m, len(n.plan.Graph.Neighbours(k))))
		for trial := range trials {
			values := trials[trial].Values
			for i := 0; i < len(memory) && values != nil; i++ {
				memory[i] += values[m+i] / float64(len(trials))
			}
		}
		all = append(all, memory...)
	}
	return all
}

// runningSums returns, for each trial and node, the sum of w over all rounds and then that of |w|^2.
func (n *nodeStates) runningSums(round int) converge.Mark {
	m := n.plan.Costs.Dimension() + 1
	mark := converge.Mark{Round: round, Sums: make([][]float64, n.plan.Trials)}
	for trial := range mark.Sums {
		mark.Sums[trial] = make([]float64, len(n.byNode)*m)
		for k, trials := range n.byNode {
			if trial < len(trials) {
				copy(mark.Sums[trial][k*m:], trials[trial].Sum)
			}
		}
	}
	return mark
}

// estimatesOf returns one trial's estimates. Those of a node that has never run are zero.
func (n *nodeStates) estimatesOf(trial int) []float64 {
	m := n.plan.Costs.Dimension()
	estimates := make([]float64, len(n.byNode)*m)
	for k, trials := range n.byNode {
		if trial < len(trials) {
			copy(estimates[k*m:][:m], trials[trial].Values)
		}
	}
	return estimates
}
