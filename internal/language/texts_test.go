package language_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/scenarios"
)

func TestGradientTrackingIsFoundExactAndItsSumIsNamed(t *testing.T) {
	e := simulate(t, testkit.Tracking).Experiments[0]
	expect(t, e, record.Converged, analysis.Agrees)
	if p := e.Prediction; !*p.Exact || p.DerivedFrom == "" || !slices.Equal(p.Conserves, []string{"the sum over the nodes of y - grad(w)"}) {
		t.Errorf("%+v", p)
	}
}

func TestGradientTrackingWithOneSignOrItsStartWrongIsCaught(t *testing.T) {
	for _, mistake := range [][2]string{
		{"y = grad(w)", "y = 0"}, {"y = grad(w)", "y = -grad(w)"}, {"y = grad(w)", "y = 1.001 * grad(w)"},
		{"- mu * y", "+ mu * y"}, {"+ grad(next)", "- grad(next)"}, {"- grad(w)", "+ grad(w)"}, {"= mix(y)", "= -mix(y)"}, {"= mix(w)", "= -mix(w)"},
	} {
		wrong := strings.Replace(testkit.Tracking, mistake[0], mistake[1], 1)
		if e := simulate(t, wrong).Experiments[0]; e.Verdict != analysis.Disagrees || !strings.Contains(e.Reason, "claims") {
			t.Errorf("with %s it %s: %s", mistake[1], e.Verdict, e.Reason)
		}
		// Without the claim, the run does just what its text says.
		if e := simulate(t, strings.Replace(wrong, "claims: exact", "", 1)).Experiments[0]; e.Verdict == analysis.Disagrees {
			t.Errorf("with %s and no claim: %s", mistake[1], e.Reason)
		}
	}
}

func TestNodesThatRunAnotherTextDisagree(t *testing.T) {
	const text = "topology: {kind: ring, nodes: 5}\nstep: {max: 5e-3}\nstrategy: mine\nstrategies: {mine: {round: 'w = mix(w - %g * mu * grad(w))'}}"
	run := measure(t, parse(t, fmt.Sprintf(text, 1.001)), inMemory)
	expect(t, compare(t, parse(t, fmt.Sprintf(text, 1.0)), run).Experiments[0], record.Converged, analysis.Disagrees)
}

// The factor 1 keeps the text from being recognised, so that its theory is derived.
const atcAsText = "strategies: {mine: {round: 'w = mix(w - 1 * mu * grad(w))'}}\nsweep: {strategy: [atc, mine]}\n"

func TestATCAsTextHasTheBitsAndTheTheoryOfTheBuiltIn(t *testing.T) {
	const network = "topology: {kind: random, nodes: 7, degree: 3}\nweights: {a: averaging}\nstep: {max: 4e-3, spread: 0.5}\nstop: {rounds: 60}\ntrials: 3\n"
	for _, setting := range []string{
		"seed=2", "cost.batch=2", "cost.kind=pseudo-huber", "faults=[{kind: loss, probability: 0.3}, {kind: delay, rounds: 2}]",
		"faults=[{kind: crash, nodes: [1], from: 9}, {kind: delay, rounds: 1}]",
	} {
		both := simulate(t, network+atcAsText, setting).Experiments
		if !both[0].Plan.Faults.Random() { // a fault's draws go by the number of the exchange, which differs
			identical(t, setting, both[1], both[0])
		}
		got, want := both[1].Prediction, both[0].Prediction
		if !near(got.BiasDB, want.BiasDB, 1e-7) || !near(got.RoundsPerEFold/want.RoundsPerEFold, 1, 0.01) || !near(got.LargestStableStep/want.LargestStableStep, 1, 0.01) {
			t.Errorf("%s: got %+v\nwant %+v", setting, got, want)
		}
		if want.BiasLimitExact.Values == nil && !near(got.BiasLimitDB, want.BiasLimitDB, 1e-5) {
			t.Errorf("%s: the limit is %g, and (24) %g", setting, got.BiasLimitDB, want.BiasLimitDB)
		}
	}
}

func TestATextIsAcceleratedWithAndWithoutLoss(t *testing.T) {
	text, _ := scenarios.Builtin("own-algorithm")
	for _, faults := range []string{"faults=[]", "faults=[{kind: loss, probability: 0.2}]"} {
		for _, e := range simulate(t, text, "step.max=1e-6", "accelerate=true", "trials=4", faults).Experiments {
			if expect(t, e, record.Converged, analysis.Agrees); !e.Accelerated || e.Rounds > int(e.Prediction.RoundsNeeded)/10 {
				t.Errorf("%s: %d rounds, where a plain run takes %g", faults, e.Rounds, e.Prediction.RoundsNeeded)
			}
		}
	}
}

func TestEachGradientOfATextDrawsItsOwnRows(t *testing.T) {
	const scenario = "topology: {kind: path, nodes: 2}\ncost: {batch: 1, rows: 500}\nstop: {rounds: 1}\nstrategy: mine\n"
	moves := func(round string) bool {
		return floats.Norm(simulate(t, scenario+fmt.Sprintf("strategies: {mine: {round: %q}}", round)).Experiments[0].Estimates.Values, 2) > 0
	}
	if !moves("w = grad(w) - grad(w)") || moves("g = grad(w)\nw = g - g") {
		t.Error("draws do not go by calls")
	}
}

func TestWhatTheLanguageComputes(t *testing.T) {
	const scenario = "topology: {kind: path, nodes: 2}\ncost: {dimension: 2}\ninitial: {each: {0: [3, -4], 1: [1, 0]}}\nstop: {rounds: 2}\nstrategy: mine\n" +
		"step: {max: 0.5, decay: {power: 2, after: 1}}\nstrategies: {mine: {parameters: {k: 3}, start: 'first, n = w, 10', round: %q}}"
	for round, want := range map[string][]float64{
		"w = first / norm(first)":                      {0.6, -0.8},
		"w = sign(first) * sqrt(abs(first) + 1 - k)":   {1, -math.Sqrt2},
		"w = min(first, 0) + max(first) * min(first)":  {-12, -16},
		"w = first * first - dot(first, first)":        {-16, -9},
		"w = w + t * mu + degree":                      {5.75, -1.25},
		"n -= 1\nw = -first / n":                       {-0.375, 0.5},
		"w, old = old, w":                              {3, -4},
		"for i in range(k):\n  w += i":                 {9, 2},
		"w = mix(first) + push(n)":                     {12, 8},
		"w = prox(compress(solve(first, 0)), 1) - 1e1": {-7, -14},
	} {
		if got := simulate(t, fmt.Sprintf(scenario, round)).Experiments[0].Estimates.At(0); !floats.EqualApprox(got, want, 1e-15) {
			t.Errorf("%q gives %v", round, got)
		}
	}
}

func TestTextsThatAreNotLinearGetAFixedPointOrSayWhyNot(t *testing.T) {
	slow(t)
	const scenario = "topology: {kind: star, nodes: 5}\nweights: {a: averaging}\nstep: {max: 5e-3}\nstop: {rounds: 20000, tolerance: 1e-8}\nstrategy: mine\nstrategies: {mine: {start: 'v = 1', round: %q}}"
	for round, why := range map[string]string{
		"g = grad(w)\nw = mix(w - mu * g / max(1, norm(g)))":                        "",
		"u = push(v * w - mu * grad(w))\nv = push(v)\nw = u / v":                    "",
		"g = grad(w)\ns = 0.9 * s + 0.1 * g * g\nw = mix(w - mu * g / sqrt(1 + s))": "",
		"w = mix(w - mu / t * grad(w))":                                             "the round depends on t",
		"w = w + mu * grad(w) * 0 + 1 / (1 + w * w)":                                "no fixed point",
	} {
		e := simulate(t, fmt.Sprintf(scenario, round)).Experiments[0]
		if why == "" {
			expect(t, e, record.Converged, analysis.Agrees)
		} else if e.Verdict != analysis.Inconclusive || !strings.Contains(e.Reason, why) || e.Prediction.BiasDB.Finite() {
			t.Errorf("%q: %s", round, e.Reason)
		}
	}
}

func TestADivisionByZeroIsNamedAsACause(t *testing.T) {
	e := simulate(t, "topology: {kind: ring, nodes: 3}\nstrategy: mine\nstrategies: {mine: {round: \"v = push(v)\\nw = push(w - mu * grad(w)) / v\"}}").Experiments[0]
	if expect(t, e, record.Diverged, analysis.Inconclusive); !strings.Contains(e.Reason, "division by zero") {
		t.Error(e.Reason)
	}
}

func TestTheBuiltInsWithTextsAgree(t *testing.T) {
	slow(t)
	for _, name := range []string{"own-algorithm", "lasso"} {
		text, _ := scenarios.Builtin(name)
		r := simulate(t, text)
		allAgree(t, r)
		if name == "lasso" && !slices.Contains(r.Experiments[0].Prediction.Optimum, 0) {
			t.Error("the lasso's optimum is not sparse")
		}
	}
}

func TestBoundsHoldAndTheRunEndsAtTheBoundedOptimum(t *testing.T) {
	r := simulate(t, "topology: {kind: ring, nodes: 5}\ncost: {dimension: 6, box: [0, .inf]}\nsweep: {strategy: [pg-extra, nids], cost.kind: [least-squares, pseudo-huber]}")
	allAgree(t, r)
	for _, e := range r.Experiments {
		if slices.Min(e.Estimates.Values) != 0 || slices.Min(e.Prediction.Optimum) != 0 {
			t.Error(e.Estimates.Values, e.Prediction.Optimum)
		}
	}
}

func TestCompressionKeepsTheEndAndCountsFewerBytes(t *testing.T) {
	slow(t)
	text, _ := scenarios.Builtin("compression")
	r := simulate(t, text)
	allAgree(t, r)
	for i, words := range []int64{32, 5, 5, 3, 2} {
		if e := r.Experiments[i]; e.Messages.Bytes != 8*words*e.Messages.Sent {
			t.Errorf("%s: %+v", scenarios.Label(e.Parameters), e.Messages)
		}
	}
	says(t, drawn(t, r), "figures/bytes-1.svg", "No compression", "Signs only")
}
