package tests

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/scenarios"
)

// tracking is gradient tracking as papers write it.
const tracking = `
topology: {kind: ring, nodes: 5}
step: {max: 5e-3}
strategy: mine
strategies:
  mine:
    claims: exact
    start: |
      y = grad(w)
    round: |
      next = mix(w) - mu * y
      y = mix(y) + grad(next) - grad(w)
      w = next
`

func TestGradientTrackingIsFoundExactAndItsSumIsNamed(t *testing.T) {
	e := simulate(t, tracking).Experiments[0]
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
		wrong := strings.Replace(tracking, mistake[0], mistake[1], 1)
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

const atcAsText = "strategies: {mine: {round: 'w = mix(w - mu * grad(w))'}}\nsweep: {strategy: [atc, mine]}\n"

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

// A jump moves the text's memory and its delayed messages too, and that must cross the wire.
func TestAnAcceleratedTextHasTheSameBitsOnRealProcesses(t *testing.T) {
	slow(t)
	text, _ := scenarios.Builtin("own-algorithm")
	plan := parse(t, text, "step.max=1e-6", "accelerate=true", "trials=4", "parameters.beta=0.5", "sweep.faults=[[], [{kind: loss, probability: 0.2}, {kind: delay, rounds: 1}]]")
	want := compare(t, plan, measure(t, plan, inMemory))
	allAgree(t, want)
	for i, e := range compare(t, plan, measure(t, plan, coordinator.Options{Processes: 2})).Experiments {
		if identical(t, "on processes", e, want.Experiments[i]); !e.Accelerated {
			t.Errorf("%s ran plain", scenarios.Label(e.Parameters))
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

// Each cycle of the network gives its T an eigenvalue at 1.
func TestADMMOnANetworkWithManyCyclesTakesTheRoundsPredicted(t *testing.T) {
	slow(t)
	e := simulate(t, "topology: {kind: random, nodes: 200, degree: 4}\nstrategy: admm").Experiments[0]
	if expect(t, e, record.Converged, analysis.Agrees); !near(float64(e.Rounds)/float64(e.Prediction.RoundsNeeded), 1, 0.25) {
		t.Errorf("%d rounds, and %g predicted", e.Rounds, e.Prediction.RoundsNeeded)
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

// everythingAtOnce has a text that uses each function and keeps scalars and vectors, under each kind of fault.
const everythingAtOnce = `
topology: {kind: random, nodes: 5, degree: 3}
cost: {dimension: 5, l1: 0.1, batch: 2}
weights: {a: averaging}
initial: {random: 1}
step: {max: 2e-3, decay: {power: 0.6, after: 20}}
stop: {rounds: 80}
trials: 3
strategy: mine
strategies:
  mine:
    parameters: {gamma: 0.3, steps: 2}
    start: "v = 1\ny = grad(w)"
    round: |
      for _ in range(steps):
        w = prox(w - mu * grad(w) / (1 + norm(y)), mu)
      q = compress(w - known)
      known += q
      s += mix(q)
      v = push(v)
      y = mix(sign(s) * sqrt(abs(y)) / max(v, degree, dot(q, q)) + min(w) / t)
      w = solve(w + gamma * (s - known), mu)
faults:
  - {kind: loss, probability: 0.2}
  - {kind: delay, rounds: 2, from: 10}
  - {kind: crash, nodes: [1], from: 20, until: 30}
  - {kind: cut, links: all, from: 35, until: 38}
  - {kind: noise, sigma: 1e-3}
  - {kind: quantize, resolution: 1e-6}
sweep:
  - {parameters.steps: [1, 2], on_missing: [self, renormalize, hold], compression: [{kind: top, keep: 2}, {kind: levels, levels: 3}]}
  - {parameters.gamma: [0.1, 0.2], compression: [{kind: random, keep: 1}, {kind: sign}, {kind: none}]}
`

func TestATextGivesTheSameBitsOnProcessesPackedAndAloneInMemory(t *testing.T) {
	slow(t)
	plan := parse(t, everythingAtOnce)
	want := compare(t, plan, measure(t, plan, inMemory))
	for _, options := range []coordinator.Options{{}, {Processes: 2}} {
		for i, e := range compare(t, plan, measure(t, plan, options)).Experiments {
			identical(t, "on processes", e, want.Experiments[i])
		}
	}
	for _, e := range want.Experiments {
		expect(t, e, record.Completed, analysis.Inconclusive)
		settings := []string{"sweep={}"}
		for _, p := range e.Parameters {
			settings = append(settings, p.Key+"="+string(p.Value))
		}
		identical(t, "without the sweep", simulate(t, everythingAtOnce, settings...).Experiments[0], e)
	}
}
