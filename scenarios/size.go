package scenarios

import (
	"slices"

	"github.com/diffnet/diffnet/internal/algorithm"
	"github.com/diffnet/diffnet/model/fault"
)

// checkSize refuses a plan before its states are allocated.
func checkSize(scenario value, e *Experiment) {
	nodes, arcs := float64(e.Graph.Len()), 0.0
	for k := range e.Graph.Len() {
		arcs += float64(len(e.Graph.Neighbours(k)))
	}
	vectors := nodes
	if len(e.Faults) > 0 || e.OnMissing == fault.Hold || e.Periods != nil {
		vectors += arcs + delayedVectors(e)
	}
	scenario.numbers += float64(3*arcs) + float64(vectors*float64(e.Trials*e.MessageSize()))
	scenario.numbers += float64(float64(e.Trials) * workingNumbers(e, nodes, arcs))
	if scenario.numbers > maxState {
		scenario.fail("the experiments need over %d numbers in memory; use fewer experiments, trials, nodes or dimensions, or a shorter delay", maxState)
	}
}

// workingNumbers counts what a derived algorithm keeps and works with at all nodes, in one trial.
func workingNumbers(e *Experiment, nodes, arcs float64) float64 {
	a, m := e.algorithm(), e.Costs.Dimension()
	code := algorithm.CodeOf(a)
	switch {
	case !algorithm.IsDerived(a):
		return 0
	case code == nil:
		return 2 * arcs * float64(m)
	}
	// A step's code weighs about as much as a few dozen numbers, whatever the trials.
	steps := float64(len(code.Round.Ops)+len(code.Start.Ops)) * (32/float64(e.Trials) + 1)
	return nodes * (float64(algorithm.MemoryRows(a, m, 0)) + float64(steps))
}

// delayedVectors counts the vectors that are under way on all links, each at its longest delay.
func delayedVectors(e *Experiment) (vectors float64) {
	setting := e.Dynamics(nil)
	delays := slices.DeleteFunc(slices.Clone(e.Faults), func(f fault.Fault) bool { return f.Profile().Lag == 0 })
	var listed []fault.Arc
	for _, f := range delays {
		listed = append(listed, f.Arcs...)
		if len(f.Arcs) == 0 {
			setting.Faults = append(setting.Faults, f)
		}
	}
	listed = fault.SortArcs(listed)
	vectors = float64((2*len(e.Graph.Edges()) - len(listed)) * setting.Lag())
	index := delays.Index()
	for _, arc := range listed {
		setting.Faults = index.Covering(arc).On(arc)
		vectors += float64(setting.Lag())
	}
	return vectors
}
