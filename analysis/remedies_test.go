package analysis_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/analysis"
)

func TestEachRemedyWorksAsPredicted(t *testing.T) {
	slow(t)
	for _, strategy := range []string{"atc", "cta", "general", "dgd"} {
		base := []string{"strategy=" + strategy, "step.max=1e-6", "accelerate=true", "bias_budget=-50"}
		if strategy == "dgd" {
			base = append(base, "weights.c=identity")
		}
		before := simulate(t, small, base...).Experiments[0]
		advice := before.Prediction.Advice
		if len(advice.Remedies) != 2 || advice.Budget.Step.Finite() {
			t.Fatalf("%s: %+v", strategy, advice)
		}
		for _, remedy := range advice.Remedies {
			applied := slices.Concat(base, remedy.Settings)
			r := simulate(t, small, applied...)
			allAgree(t, r)
			if !near(r.Experiments[0].Comparison.BiasDB, remedy.BiasDB, 0.01) || !(remedy.BiasDB <= before.Comparison.BiasDB-40) {
				t.Errorf("%s, %s: from %.2f to %.2f dB; promised %.2f", strategy, remedy.Name, before.Comparison.BiasDB, r.Experiments[0].Comparison.BiasDB, remedy.BiasDB)
			}
			// The budget's step meets it in about the rounds promised, and one 2% larger does not.
			at := func(step float64) *analysis.Experiment {
				return simulate(t, small, append(applied, fmt.Sprint("step.max=", step), "accelerate=false")...).Experiments[0]
			}
			within, over := at(float64(remedy.Budget.Step)), at(1.02*float64(remedy.Budget.Step))
			rounds := float64(within.Rounds) / float64(remedy.Budget.RoundsNeeded)
			if !between(float64(within.Comparison.BiasDB), -50, float64(over.Comparison.BiasDB)) || !between(0.9, rounds, 1.4) {
				t.Errorf("%s, %s: %.2f and %.2f dB, in %.2f of the rounds", strategy, remedy.Name, within.Comparison.BiasDB, over.Comparison.BiasDB, rounds)
			}
		}
	}
}

func TestAdviceNamesWhoIsOverAndUnderWeighted(t *testing.T) {
	// With averaging weights theta follows n_k: 4 at the hub and 2 at each leaf.
	r := simulate(t, "topology: {kind: star, nodes: 4}\nweights: {a: averaging}")
	says(t, drawn(t, r), "report.html", "<td>0\u00a0(1.60)</td>", "(0.80)", "weights.a=hastings")
	if advice := simulate(t, "topology: {kind: star, nodes: 4}").Experiments[0].Prediction.Advice; advice != nil {
		t.Errorf("advice where Assumption 3 holds: %+v", advice)
	}
}

func TestAdviceTellsTheLinksApartFromTheWeights(t *testing.T) {
	// Averaging gives the hub twice a leaf's weight. If half of its messages to one leaf are lost, that leaf's
	// weight doubles against all others: from (2, 1, 1, 1) / 5 to (2, 2, 1, 1) / 6.
	const star = "topology: {kind: star, nodes: 4}\nweights: {a: averaging}\n"
	advice := func(faults string) *analysis.Advice {
		return analysis.Predict(parse(t, star+"faults: ["+faults+"]")).Experiments[0].Prediction.Advice
	}
	a := advice("{kind: loss, each: [[0, 1, 0.5]]}")
	var losers []string
	for _, s := range a.UnderweightedByLinks {
		losers = append(losers, s.Node)
		if !near(s.Share, 5.0/6, 1e-9) {
			t.Errorf("%+v, want 5/6", s)
		}
	}
	slices.Sort(losers)
	if fmt.Sprint(losers) != "[0 2 3]" || !strings.Contains(fmt.Sprint(a.Sentences()), "because of their links") {
		t.Error(a.Sentences())
	}
	for _, harmless := range []string{"{kind: loss, probability: 0.5}", "{kind: crash, nodes: [1]}", "{kind: latency, each: [[0, 1, 5ms]]}"} {
		if a := advice(harmless); a.UnderweightedByLinks != nil {
			t.Errorf("%s is blamed on the links: %+v", harmless, a)
		}
	}
	if a := advice("{kind: loss, each: [[1, 0, 1]]}"); a.Remedies != nil || a.UnderweightedByLinks[0] != (analysis.Share{Node: "1"}) {
		t.Errorf("a node that is never heard: %+v", a)
	}
}
