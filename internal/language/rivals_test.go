package language_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/scenarios"
)

func TestEveryRivalReachesItsOwnPrediction(t *testing.T) {
	source := rand.New(rand.NewPCG(8, 8))
	for _, name := range slices.Repeat(testkit.Rivals(), max(2, testkit.Samples(0, 4, 20))) {
		rule := map[string]string{"exact-diffusion": "hastings", "extra": "hastings", "pg-extra": "hastings", "nids": "hastings", "gradient-tracking": "metropolis"}[name]
		if rule == "" {
			rule = pick(source, "averaging", "relative-degree", "metropolis")
		}
		scenario := testkit.DrawScenario(source, 3+source.IntN(8)) + "step: {spread: 0.5}\n"
		settings := []string{"strategy=" + name, "weights={a: " + rule + "}", pick(source, "cost.kind=least-squares", "cost.kind=pseudo-huber")}
		r := simulate(t, scenario, settings...)
		if allAgree(t, r); r.Experiments[0].Plan.Exact() && r.Experiments[0].Comparison.BiasDB > -140 || t.Failed() {
			t.Fatal(scenario, settings, r.Experiments[0].Comparison)
		}
	}
}

func TestOnlyMethodsThatPushAreExactOnADirectedNetwork(t *testing.T) {
	const directed = "topology: {kind: ring, nodes: 4}\nweights: {a: [[0.5, 0.3, 0, 0], [0.2, 0.7, 0.4, 0], [0, 0, 0.6, 0.5], [0.3, 0, 0, 0.5]]}\n"
	r := simulate(t, directed+"sweep: {strategy: [push-diging, atc, push-pull]}")
	if allAgree(t, r); max(r.Experiments[0].Comparison.BiasDB, r.Experiments[2].Comparison.BiasDB) > -150 || r.Experiments[1].Comparison.BiasDB < -40 || r.Experiments[0].Plan.Push.At(2, 1) != 0 {
		t.Error(r.Experiments[0].Comparison, r.Experiments[1].Comparison)
	}
	for settings, want := range map[string]string{
		"strategy=exact-diffusion":         "it may blow up",
		"strategy=extra":                   "a_lk / mu_k = a_kl / mu_l",
		"strategy=gradient-tracking":       "doubly stochastic",
		"strategy=dgd weights.c=averaging": "weights.c must be identity",
	} {
		if _, err := scenarios.Parse("s", []byte(directed), strings.Fields(settings)...); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: %v", settings, err)
		}
	}
}

func TestWhereAFaultVoidsAGuaranteeTheMatrixFormSaysWhereARunEnds(t *testing.T) {
	slow(t)
	const ring = "topology: {kind: ring, nodes: 5}\ntrials: 16\nsweep: {strategy: [dgd, exact-diffusion, extra, gradient-tracking, push-diging]}\nfaults: "
	// The first so many strategies keep the prediction of their theorem.
	for faults, guaranteed := range map[string]int{
		"[{kind: latency, time: 1ms}]":                                 5,
		"[{kind: cut, links: [[0, 1]], from: 5}]":                      4,
		"[{kind: crash, nodes: [0], from: 5, until: 50}]":              4,
		"[{kind: crash, nodes: [0], from: 5}]":                         1,
		"[{kind: cut, links: [[0, 1]], oneway: true, until: 30}]":      1,
		"[{kind: loss, probability: 0.3, links: [[0, 1]], from: 100}]": 1,
	} {
		for i, e := range simulate(t, ring+faults).Experiments {
			expect(t, e, record.Converged, analysis.Agrees)
			staysExact := i < guaranteed && e.Plan.Exact()
			// With doubly stochastic weights, push-diging may reach the optimum without a guarantee.
			byLuck := i >= guaranteed && e.Plan.Strategy == "push-diging"
			if p := e.Prediction; (p.DerivedFrom == "") != (i < guaranteed) || (e.Comparison.BiasDB < -140) != staysExact && !byLuck {
				t.Errorf("%s under %s ends at %.0f dB, predicted from %q", e.Plan.Strategy, faults, e.Comparison.BiasDB, p.DerivedFrom)
			}
		}
	}
}

func TestUnderLossADMMStaysExactAndLinearRivalsHaveAMean(t *testing.T) {
	slow(t)
	text, _ := scenarios.Builtin("rivals")
	r := simulate(t, text, "figures.draw=all")
	for _, e := range r.Experiments {
		switch lossy := e.Plan.Random(); {
		case e.Plan.Strategy == "admm" || !lossy && e.Plan.Exact():
			if expect(t, e, record.Converged, analysis.Agrees); !(e.Comparison.BiasDB < -140) {
				t.Errorf("%s ends at %.0f dB", scenarios.Label(e.Parameters), e.Comparison.BiasDB)
			}
		case e.Verdict != analysis.Agrees:
			t.Errorf("%s: %s", scenarios.Label(e.Parameters), e.Reason)
		}
	}
	files := drawn(t, r)
	says(t, files, "figures/messages-1.svg", "Messages sent", "Push-DIGing", "ADMM", "No loss<")
	says(t, files, "figures/bytes-2.svg", "Bytes sent", "Exact diffusion", "20% loss<")
}
