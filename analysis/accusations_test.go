package analysis_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/testkit"
)

// While the search for the end passes over settled rounds, a value from across the partition must age and expire.
func TestHeldValuesAgeThroughRoundsThatTheTheoryPassesOver(t *testing.T) {
	const scenario = `
topology: {edges: [[a, b], [b, c], [c, d], [d, e], [e, a], [a, c]]}
cost: {dimension: 1}
strategy: gradient-tracking
step: {max: 4e-3}
on_missing: hold
faults:
  - {kind: partition, nodes: [d, e], from: %d, until: 5003}
  - {kind: cut, links: [[a, b]], from: 5003, until: 5043}
`
	const cycle = "schedule={kind: cycle, links: [[[b, c], [d, e]], [[c, d]], [[a, c], [d, e]], [[a, b]], [[e, a]]]}"
	for _, from := range []int{1, 2003} {
		for _, holdRounds := range []string{"hold_rounds=20", "hold_rounds=2990", "hold_rounds=3010"} {
			testkit.AllAgree(t, testkit.Simulate(t, fmt.Sprintf(scenario, from), holdRounds, cycle))
			testkit.AllAgree(t, testkit.Simulate(t, fmt.Sprintf(scenario, from), holdRounds))
		}
	}
}

func TestSignExcusesAPathOnlyWhereRoundingCouldTurnIt(t *testing.T) {
	const scenario = "topology: {kind: ring, nodes: 4}\nstep: {max: 5e-3}\nstop: {rounds: 30}\nstrategy: mine\n"
	judge := func(run, predicted string) *analysis.Experiment {
		text := func(round string) []string { return []string{fmt.Sprintf("strategies={mine: {round: %q}}", round)} }
		return testkit.JudgedAs(t, scenario, text(run), text(predicted))
	}
	for _, round := range []string{
		"w = mix(w - %g * mu * grad(w)) + 0 * sign(w)",
		"w = mix(w - %g * mu * grad(w)) - 0.01 * mu * sign(w)",
		"w = mix(w - %g * mu * sign(grad(w)))",
	} {
		e := judge(fmt.Sprintf(round, 1.5), fmt.Sprintf(round, 0.5))
		testkit.Expect(t, e, record.Completed, analysis.Disagrees)
	}
	// The operand is zero but for rounding, which falls one way in the run and the other in the prediction.
	const tie = "x = w - mu * grad(w)\nw = mix(x) + 0.01 * sign(%s)"
	e := judge(fmt.Sprintf(tie, "x * 0.1 * 10 - x"), fmt.Sprintf(tie, "x - x * 0.1 * 10"))
	testkit.ExpectPath(t, e, analysis.Inconclusive, "enlarges rounding errors")
}

func TestAConflictBetweenPredictorsIsNeverTheRunsFault(t *testing.T) {
	plan := testkit.Parse(t, testkit.Small)
	run := testkit.Measure(t, plan, testkit.InMemory)
	r := analysis.Predict(plan)
	r.Experiments[0].Prediction.Bias.Values[0] += 1e-3
	testkit.Must(t, r.Compare(run))
	if e := r.Experiments[0]; e.Verdict != analysis.Inconclusive || !strings.HasPrefix(e.Reason, "internal error") {
		t.Error(e.Verdict, e.Reason)
	}
	run.Experiments[0].Estimates[0] += 1e-3
	testkit.Expect(t, testkit.Compare(t, plan, run).Experiments[0], record.Converged, analysis.Disagrees)
}

// Where all nodes descend the same blend of costs they never disagree, so a lost message changes nothing.
func TestLossAddsNoRoundsWhereAllNodesMoveAlike(t *testing.T) {
	const scenario = `
topology: {edges: [[0, 1]]}
weights: {a: averaging, c: averaging}
gradients: local
cost: {data: {0: {features: [[1, 0], [0, 0.1]], targets: [1, 1]}, 1: {features: [[1, 0], [0, 0.1]], targets: [2, -1]}}}
step: {max: 0.2, spread: 0}
faults: [{kind: loss, probability: 0.1, until: 50}]`
	e := simulate(t, scenario).Experiments[0]
	if needed := float64(e.Prediction.RoundsNeeded); needed > 2*float64(e.Rounds) || needed < float64(e.Rounds)/2 {
		t.Errorf("%g rounds were predicted, and the run took %d", needed, e.Rounds)
	}
}
