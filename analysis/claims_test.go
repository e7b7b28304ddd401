package analysis_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/scenarios"
)

// This file checks what a prediction claims about stability, limits and remedies. No test in it runs a node.

const small = `
topology: {kind: random, nodes: 6, degree: 3}
weights: {a: averaging, c: relative-degree}
step: {max: 4e-3, spread: 0.5}
stop: {tolerance: 1e-8}
`

func predictAll(t *testing.T, scenario string, settings ...string) *analysis.Result {
	t.Helper()
	plan, err := scenarios.Parse("test.yaml", []byte(scenario), settings...)
	if err != nil {
		t.Fatal(err)
	}
	r := analysis.Predict(plan)
	if len(r.Experiments) == 0 {
		t.Fatalf("no experiment in\n%s", scenario)
	}
	return r
}

func predict(t *testing.T, scenario string, settings ...string) *analysis.Prediction {
	t.Helper()
	return predictAll(t, scenario, settings...).Experiments[0].Prediction
}

// directedRing returns weights with which each node hears only the one before it.
func directedRing(nodes int) string {
	rows := make([]string, nodes)
	for l := range rows {
		cells := slices.Repeat([]string{"0"}, nodes)
		cells[l], cells[(l+1)%nodes] = "0.5", "0.5"
		rows[l] = "[" + strings.Join(cells, ", ") + "]"
	}
	return "[" + strings.Join(rows, ", ") + "]"
}

func TestStabilityThatCannotBeDecidedIsNull(t *testing.T) {
	p := predict(t, "topology: {kind: star, nodes: 4}\nstrategy: push-diging\nweights: {a: averaging}\nfaults: [{kind: loss, probability: 0.3}]")
	if p.Stable != nil || p.RoundsNeeded.Finite() || p.LargestStableStep.Finite() {
		t.Error(p.Stable, p.RoundsNeeded, p.LargestStableStep)
	}
}

func TestTheDefaultStepIsStableOnDirectedRings(t *testing.T) {
	sizes := []int{3, 12, 40}
	if testing.Short() {
		sizes = sizes[:2]
	}
	for _, nodes := range sizes {
		scenario := fmt.Sprintf("topology: {kind: ring, nodes: %d}\nweights: {a: %s}\ncost: {dimension: 2, rows: 50}\n", nodes, directedRing(nodes)) +
			"sweep: {cost.kind: [least-squares, pseudo-huber], strategy: [atc, dgd, gradient-tracking, push-diging]}"
		r, old := predictAll(t, scenario), predictAll(t, scenario, "edition=1")
		for i, e := range r.Experiments {
			before := old.Experiments[i]
			if kept := slices.Equal(e.Plan.Steps, before.Plan.Steps); !*e.Prediction.Stable || kept != *before.Prediction.Stable {
				t.Errorf("%d nodes, %s: step %g, where a tenth of the bound is %g", nodes, scenarios.Label(e.Parameters), e.Plan.Steps[0], before.Plan.Steps[0])
			}
		}
	}
}

func TestOnlyAProofIsCalledAGuarantee(t *testing.T) {
	const delay = "faults=[{kind: delay, rounds: 1}]"
	for _, c := range []struct {
		proven   bool
		settings []string
	}{
		{true, nil},
		{true, []string{delay}},
		{true, []string{"gradients=remote"}},
		{false, []string{"gradients=remote", delay}},
		{false, []string{"gradients=remote", "clock=free"}},
		{false, []string{"cost.batch=1"}},
		{false, []string{"step.max=1"}},
		{false, []string{"weights=null", "strategy=gradient-tracking"}},
	} {
		if meaning := predict(t, small, c.settings...).Assumptions[3].Meaning; strings.Contains(meaning, "guarantee") != c.proven {
			t.Errorf("%s: %s", c.settings, meaning)
		}
	}
}

func TestEvenLossLeavesTheLimitAndApproximationsSaySo(t *testing.T) {
	none, even := predict(t, small), predict(t, small, "faults=[{kind: loss, probability: 0.4}]")
	if !(math.Abs(float64(even.BiasLimitDB-none.BiasLimitDB)) <= 1e-9) || even.BiasDB == none.BiasDB || even.Approximate != "" {
		t.Errorf("(24) moved from %g to %g dB", none.BiasLimitDB, even.BiasLimitDB)
	}
	for _, faults := range []string{
		"[{kind: loss, probability: 0.4, burst: 9}]",
		"[{kind: quantize, resolution: 0.01}, {kind: loss, probability: 0.1}]",
	} {
		if predict(t, small, "faults="+faults).Approximate == "" {
			t.Errorf("%s is taken for exact", faults)
		}
	}
}

// (24) is only one Newton step towards the limit, so (8) must end closer to the exact one.
func TestANonQuadraticBiasTendsToTheExactLimit(t *testing.T) {
	p := predict(t, small, "cost.kind=logistic", "step.max=1e-8")
	exact, written := floats.Distance(p.Bias.Values, p.BiasLimitExact.Values, 2), floats.Distance(p.Bias.Values, p.BiasLimit.Values, 2)
	if !(exact < 1e-6) || !(written >= 100*exact) {
		t.Errorf("%g from the exact limit, and %g from (24)", exact, written)
	}
}

func TestARemedyGivesItsFiguresAndSaysIfItIsWorse(t *testing.T) {
	const star = "topology: {kind: star, nodes: 8}\ncost: {dimension: 1}\nstrategy: dgd\nweights: {a: averaging}"
	before := predict(t, star)
	for _, remedy := range before.Advice.Remedies {
		after := predict(t, star, remedy.Settings...)
		if !(math.Abs(float64(after.BiasDB-remedy.BiasDB)) <= 1e-9) || after.RoundsNeeded != remedy.RoundsNeeded || remedy.Worse != (after.BiasDB > before.BiasDB) {
			t.Errorf("%+v gives %g dB in %g rounds", remedy, after.BiasDB, after.RoundsNeeded)
		}
	}
	if sentences := fmt.Sprint(before.Advice.Sentences()); len(before.Advice.Remedies) != 2 || !strings.Contains(sentences, "worse than without") {
		t.Error(sentences)
	}
}

func TestABudgetsStepIsStable(t *testing.T) {
	p := predict(t, `
topology: {kind: complete, nodes: 10}
cost: {dimension: 2}
weights: {c: averaging}
gradients: remote
faults: [{kind: delay, rounds: 10}]
step: {max: 1e-3}
bias_budget: 100`)
	if b := p.Advice.Budget; !(b.Step < p.LargestStableStep) || !b.RoundsNeeded.Finite() {
		t.Errorf("%+v, where steps up to %g are stable", b, p.LargestStableStep)
	}
}
