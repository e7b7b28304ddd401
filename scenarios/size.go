package scenarios

import (
	"slices"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/language/stepper"
	"github.com/diffnet/diffnet/model/fault"
)

// checkSize refuses a plan before its states are allocated.
func checkSize(scenario value, e *Experiment) {
	nodes, arcs := float64(e.Graph.Len()), 0.0
	for k := range e.Graph.Len() {
		arcs += float64(len(e.Graph.Neighbours(k)))
	}
	vectors := nodes
	if len(e.Faults) > 0 || e.OnMissing == fault.Hold || e.Periods != nil || e.Setup.Rota != nil || e.Setup.Deadline > 0 {
		vectors += arcs + delayedVectors(e)
	}
	trials := scenario.heldTrials(e.Trials, e.WhyTrialsStayTogether() == "")
	scenario.numbers += float64(3*arcs) + float64(vectors*float64(trials*e.MessageSize()))
	scenario.numbers += workingNumbers(e, nodes, arcs, trials)
	checkNumbers(scenario, scenario.numbers)
}

func checkNumbers(scenario value, numbers float64) {
	if limit := maxState * float64(scenario.scope.room()); numbers > limit {
		scenario.fail("the experiments need over %.0f numbers in memory; use fewer experiments, trials, nodes or dimensions, or a shorter delay, or %s",
			limit, scenario.scope.shardAdvice())
	}
}

// workingNumbers counts what a derived algorithm keeps and works with, at all nodes and in all trials.
func workingNumbers(e *Experiment, nodes, arcs float64, trials int) float64 {
	a, m := e.Algorithm(), e.Costs.Dimension()
	if a.Theorem.KnowsModes() {
		return 0
	}
	program, solver := a.Program(language.Matrices{}), 0
	if program.Uses(language.Solve, language.Argmin) {
		solver = 2 * m * m // a Hessian and its factor
	}
	// A step's code weighs about as much as a few dozen numbers, and it may have a scalar of its own.
	steps := (len(program.Round.Ops) + len(program.Start.Ops)) * (32 + trials)
	rows := func(degree int) int { return stepper.Outline(program, m, degree, e.Setup.Options.Compression).Rows }
	atANode := solver + steps + rows(0)*trials
	onALink := max(0, rows(1)-rows(0)-m) * trials // the limit leaves room for one vector more
	return float64(nodes*float64(atANode)) + float64(arcs*float64(onALink))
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
