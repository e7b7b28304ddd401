package guests

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/testkit"
)

var drawnScenarios = flag.Int("scenarios", 0, "how many scenarios to draw for correct programs")

const twoExchanges = `{start: "y = grad(w)", round: "next = mix(w - mu * y)\ny = mix(y + grad(next) - grad(w))\nw = next"}`

// drawAlgorithm returns one of node.py's, what it is like, and the keys that go with it.
func drawAlgorithm(source *rand.Rand) (name, like, keys string) {
	name = testkit.Pick(source, "atc", "atc", "cta", "dgd", "extra", "pg-extra", "exact-diffusion", "gradient-tracking",
		"push-pull", "push-diging", "choco", "admm", "two-exchanges")
	like, rule := name, "metropolis"
	cost := testkit.Pick(source, "ridge: 0", "ridge: 0.1", "batch: 2", "kind: logistic, ridge: 0.1", "kind: logistic, ridge: 0.1, batch: 3",
		"kind: pseudo-huber", "kind: lms", "kind: lms, drift: 1e-3")
	switch name {
	case "atc", "cta", "push-pull", "push-diging":
		rule = testkit.Pick(source, "metropolis", "averaging", "relative-degree")
	case "pg-extra":
		name, cost = "extra", testkit.Pick(source, "l1: 0.3", "box: [-0.1, .inf]")
	case "admm":
		cost = testkit.Pick(source, "ridge: 0", "ridge: 0.1")
	case "choco":
		keys = "compression: " + testkit.Pick(source, "{kind: top, keep: 1}", "{kind: random, keep: 1}", "{kind: levels, levels: 3}", "{kind: sign}") + "\n"
	case "two-exchanges":
		like = twoExchanges
	}
	if name != "admm" { // a large step may diverge, or wander without repeating itself
		keys += testkit.Pick(source, "", "", "step: {max: 1e-2, decay: {power: 0.6}}\n", "step: {max: 1e-5}\n", "step: {max: 0.3}\n", "step: {max: 5}\n")
	}
	return name, like, keys + fmt.Sprintf("weights: {a: %s}\ncost: {dimension: %d, %s}\n", rule, 1+source.IntN(4), cost)
}

func drawProgram(t *testing.T, source *rand.Rand) string {
	name, like, scenario := drawAlgorithm(source)
	shape, schedule := testkit.Pick(source, "random", "ring", "path", "star", "complete"), testkit.Pick(source, "", "", "", "gossip", "matchings")
	if name != "admm" && strings.Contains(scenario, "metropolis") && source.IntN(8) == 0 {
		shape, schedule = "exponential", "one-peer"
	}
	scenario += fmt.Sprintf("seed: %d\ntopology: {kind: %s, nodes: %d}\nstop: {rounds: 330}\n", source.IntN(1e6), shape, 3+source.IntN(3))
	if schedule != "" {
		scenario += "schedule: {kind: " + schedule + "}\n"
	}
	scenario += testkit.Pick(source, "", "initial: {random: 1}\n", "initial: {random: 1e6}\n")
	scenario += strategy(python(t, "node.py", name), "like: "+like, "nodes: "+testkit.Pick(source, "all", "all", "[0, 2]", "[1]"))
	e := testkit.Parse(t, scenario).Experiments[0]
	faults := testkit.Pick(source, testkit.DrawFaults(source, e), testkit.DrawFaultsWithSleep(source, e), testkit.DrawSureFaults(source, e.Graph.Edges()))
	return scenario + strings.NewReplacer("trials: 16", "trials: 2", "trials: 8", "trials: 2").Replace(faults)
}

func TestNoCorrectProgramIsAccused(t *testing.T) {
	t.Parallel()
	testkit.EachSeed(t, testkit.Samples(*drawnScenarios, 30, 500), 27, func(t *testing.T, source *rand.Rand) string {
		scenario := drawProgram(t, source)
		j := newJob(t, scenario)
		e := j.judged(t, inMemory)
		if !e.Conformance.Matches {
			t.Error(strings.Join(j.result(t).Explanation("", nil), "\n"))
		}
		mustMatch(t, e)
		return scenario
	})
}

// The twin is held to the program's values where they are close, so this compares with a run that knows of no program.
func TestAProgramEndsWhereItsLikeDoesWithTheSameCounts(t *testing.T) {
	t.Parallel()
	const scenario = "topology: {kind: ring, nodes: 4}\ncost: {dimension: 2, batch: 2}\nstop: {rounds: 60}\ntrials: 2\non_missing: hold\n" +
		"faults: [{kind: loss, probability: 0.3}, {kind: noise, sigma: 0.01}, {kind: delay, rounds: 2, from: 30}, " +
		"{kind: crash, nodes: [1], from: 10, until: 20}, {kind: crash, nodes: [0, 3], from: 40, until: 44, forgets: true}, " +
		"{kind: sleep, nodes: [2], probability: 0.2}]\n"
	for name, options := range map[string]coordinator.Options{"atc": onProcesses, "push-diging": {Processes: 2}, "gradient-tracking": inMemory} {
		got := newJob(t, scenario+strategy(python(t, "node.py", name), "like: "+name, "nodes: [0, 1, 2]")).judged(t, options)
		want := testkit.Simulate(t, scenario, "strategy="+name).Experiments[0]
		mustMatch(t, got)
		if !floats.EqualApprox(got.Estimates.Values, want.Estimates.Values, 1e-12) || !slices.Equal(got.Links, want.Links) {
			t.Errorf("%s: %v and %v, want %v and %v", name, got.Estimates.Values, got.Messages, want.Estimates.Values, want.Messages)
		}
	}
}

func TestAProgramThatOutlastsALiarIsSentWhateverThatSends(t *testing.T) {
	t.Parallel()
	const scenario = "topology: {kind: complete, nodes: 4}\nstop: {rounds: 20}\n"
	for sends, name := range map[string]string{"nan": "median", "-inf": "median", "1e200": "median", "inf": "atc"} {
		lie := "faults: [{kind: lie, nodes: [0], from: 3, sends: '" + sends + "'}]\n"
		got := newJob(t, scenario+lie+strategy(python(t, "node.py", name), "like: "+name)).judged(t, inMemory)
		mustMatch(t, got)
		if want := testkit.Simulate(t, scenario+lie, "strategy="+name).Experiments[0]; got.Status != want.Status {
			t.Errorf("%s under %s: %s, want %s", name, sends, got.Status, want.Status)
		}
	}
}

func TestUnusualNetworksAndNames(t *testing.T) {
	t.Parallel()
	for name, scenario := range map[string]string{
		"no cooperation":      "topology: {kind: ring, nodes: 3}\nweights: {a: identity}\n",
		"names to be escaped": `topology: {edges: [["a\"b", "ü/../<x>"], ["ü/../<x>", "back\\slash"]]}` + "\n",
		"down from the start": "topology: {kind: ring, nodes: 3}\nfaults: [{kind: crash, nodes: [0], until: 9}]\n",
		"overflow":            "topology: {kind: ring, nodes: 3}\nstep: {max: 1e200}\n",
		"runaway":             "topology: {kind: ring, nodes: 3}\nstep: {max: 5}\n",
		"accelerate":          "topology: {kind: ring, nodes: 3}\naccelerate: true\n",
	} {
		t.Run(name, func(t *testing.T) {
			e := newJob(t, scenario+"stop: {rounds: 60}\n"+strategy(python(t, "node.py", "atc"), "like: atc")).judged(t, inMemory)
			mustMatch(t, e)
			if e.Accelerated || (e.Status == record.Diverged) != strings.Contains(scenario, "step:") {
				t.Errorf("%s; accelerated: %t", e.Status, e.Accelerated)
			}
		})
	}
}

func TestASweepGivesEachExperimentItsOwnCopiesAndParameters(t *testing.T) {
	t.Parallel()
	j := newJob(t, "topology: {kind: path, nodes: 3}\nstop: {rounds: 40}\nsweep: {strategy: [mine, admm], parameters.rho: [0.5, 2]}\n"+
		strategy(python(t, "node.py", "admm"), "like: admm", "parameters: {alpha: 0.5, only_its_own: 1}"))
	must(t, j.run(t, inMemory))
	all := j.result(t).Experiments
	for i, e := range all[:2] {
		mustMatch(t, e)
		if builtIn := all[2+i]; builtIn.Conformance != nil || !floats.EqualApprox(e.Estimates.Values, builtIn.Estimates.Values, 1e-12) {
			t.Errorf("%v, want %v", e.Estimates.Values, builtIn.Estimates.Values)
		}
	}
}

func TestAProgramWithoutALikeIsMeasuredAndHeldToItsClaim(t *testing.T) {
	t.Parallel()
	const scenario = "topology: {kind: ring, nodes: 3}\ncost: {dimension: 2}\nstep: {max: 1e-2}\n"
	lossy := scenario + "faults: [{kind: loss, probability: 0.2}]\nstop: {rounds: 50}\n"
	got := newJob(t, lossy+strategy(python(t, "node.py", "push-diging"))).judged(t, onProcesses)
	want := testkit.Simulate(t, lossy, "strategy=push-diging").Experiments[0]
	testkit.Expect(t, got, record.Completed, analysis.Inconclusive)
	contains(t, got.Reason, "measured, not predicted", "the program has no like")
	if got.Conformance != nil || got.Messages != want.Messages || !floats.EqualApprox(got.Estimates.Values, want.Estimates.Values, 1e-12) {
		t.Errorf("%v and %v, want %v and %v", got.Estimates.Values, got.Messages, want.Estimates.Values, want.Messages)
	}
	for name, verdict := range map[string]analysis.Verdict{"extra": analysis.Agrees, "dgd": analysis.Disagrees} {
		if e := newJob(t, scenario+strategy(python(t, "node.py", name), "claims: exact")).judged(t, inMemory); e.Verdict != verdict {
			t.Errorf("%s %s: %s", name, e.Verdict, e.Reason)
		}
	}
}
