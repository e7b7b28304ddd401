package cli

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/language/algorithm"
	"github.com/diffnet/diffnet/internal/testkit"
)

var twins = flag.Int("twins", 0, "scenarios in which a built-in is compared with its printed text")

// drawTwins returns a scenario that has no strategy yet, and a built-in one that suits it.
func drawTwins(t *testing.T, source *rand.Rand) (scenario, name string) {
	name = testkit.Pick(source, append([]string{"atc", "cta"}, testkit.Rivals()...)...)
	builtIn, _ := algorithm.Named(name)
	shape, schedule := testkit.Pick(source, "ring", "star", "random"), testkit.Pick(source, "", "", "", "matchings", "gossip", "one-peer")
	if schedule == "one-peer" {
		shape = "exponential"
	}
	scenario = fmt.Sprintf("seed: %d\ntopology: {kind: %s, nodes: %d}\ncost: {dimension: %d, kind: %s}\n", source.IntN(1e6),
		shape, 3+source.IntN(4), 1+source.IntN(2), testkit.Pick(source, "least-squares", "least-squares", "pseudo-huber"))
	if schedule != "" {
		scenario += "schedule: {kind: " + schedule + "}\n"
	}
	if builtIn.Theorem.CheckWeights == nil {
		scenario += "weights: {a: " + testkit.Pick(source, "averaging", "metropolis") + "}\n"
	}
	if builtIn.HasStep() {
		scenario += "step: {max: 4e-3}\n"
	}
	return scenario + testkit.DrawFaultsWithSleep(source, testkit.Parse(t, scenario).Experiments[0]), name
}

// withText returns the settings that run a strategy's file under a name.
func withText(t *testing.T, name, text string) []string {
	return []string{"strategy=" + name, fmt.Sprintf("strategies={%s: {file: %q}}", name, testkit.Write(t, "mine.yaml", text))}
}

func TestABuiltInAndItsPrintedTextGetTheSamePredictions(t *testing.T) {
	var compared atomic.Int64
	count := testkit.Samples(*twins, 60, 600)
	testkit.EachSeed(t, count, 51, func(t *testing.T, source *rand.Rand) string {
		scenario, name := drawTwins(t, source)
		builtIn, _ := algorithm.Named(name)
		return name + "\n" + testkit.EarlyAndLate(t, source, scenario, func(scenario string) {
			want := testkit.Predict(t, scenario, "strategy="+name)
			printed := testkit.Predict(t, scenario, withText(t, name, strategyFile(builtIn, nil))...)
			for _, difference := range testkit.Differences(t, printed, want) {
				t.Error("as a text,", difference)
			}
			// With one more operation no theorem knows the text, and all must be derived from its program.
			derived := testkit.Predict(t, scenario, withText(t, name, strategyFile(builtIn, nil)+"  w = 1 * w\n")...)
			if derived.Stable == nil || want.Stable == nil || derived.Exact == nil || want.Exact == nil {
				return
			}
			compared.Add(1)
			endsAlike := *derived.Exact && *want.Exact || testkit.Near(derived.BiasDB, want.BiasDB, 1e-4)
			decaysAlike := !*want.Stable || testkit.Near(derived.RoundsPerEFold/want.RoundsPerEFold, 1, 0.02)
			if *derived.Stable != *want.Stable || !endsAlike || !decaysAlike {
				t.Errorf("derived: %g dB, %g rounds to an e-fold; built in: %g and %g",
					derived.BiasDB, derived.RoundsPerEFold, want.BiasDB, want.RoundsPerEFold)
			}
		})
	})
	if got := int(compared.Load()); got < count*2/3 {
		t.Errorf("only %d of %d were compared without the theorem", got, count)
	}
}

func TestABuiltInAndItsPrintedTextRunAsLongAndAgree(t *testing.T) {
	for name, scenario := range map[string]string{
		"push-diging": "weights: {a: averaging}\nstep: {max: 2e-3}\nfaults: [{kind: delay, rounds: 2}]",
		"extra":       "faults: [{kind: sleep, probability: 0.2}]",
		"admm":        "faults: [{kind: loss, probability: 0.4}]",
		"atc":         "weights: {a: averaging}\nschedule: {kind: matchings}\nstep: {max: 1e-4}\naccelerate: true",
	} {
		scenario = "topology: {kind: star, nodes: 6}\ncost: {dimension: 2}\n" + scenario
		builtIn, _ := algorithm.Named(name)
		want := testkit.Simulate(t, scenario, "strategy="+name).Experiments[0]
		got := testkit.Simulate(t, scenario, withText(t, "mine", strategyFile(builtIn, nil))...).Experiments[0]
		testkit.Identical(t, name, got, want)
		if got.Verdict != analysis.Agrees || want.Verdict != analysis.Agrees || want.Prediction.Stable == nil {
			t.Errorf("%s: %s as a text, and %s built in; stable: %v", name, got.Reason, want.Reason, want.Prediction.Stable)
		}
	}
}

func TestATextWhoseWeightsBreakATheoremRunsWithoutIt(t *testing.T) {
	builtIn, _ := algorithm.Named("gradient-tracking")
	for _, schedule := range []string{"", "schedule: {kind: cycle, links: [[[0, 1], [0, 2]], [[0, 3]]]}"} {
		scenario := "topology: {kind: star, nodes: 4}\nweights: {a: averaging}\nstep: {max: 2e-3}\n" + schedule
		r := testkit.Simulate(t, scenario, withText(t, "mine", strategyFile(builtIn, nil))...)
		if testkit.AllAgree(t, r); *r.Experiments[0].Prediction.Exact {
			t.Error("it is taken to be exact under", schedule)
		}
	}
}

func TestEveryBuiltInIsListedOnceAndItsPrintedTextGivesTheSameBits(t *testing.T) {
	const scenario = "topology: {kind: random, nodes: 6, degree: 3}\nstep: {max: 2e-3}\nstop: {rounds: 20}\ntrials: 2"
	list := strategyList()
	for _, name := range algorithm.Names() {
		if lines := strings.Count(list, "\n"+name+" "); lines != 1 {
			t.Errorf("%d lines begin with %s", lines, name)
		}
		builtIn, _ := algorithm.Named(name)
		if builtIn.Round == "" {
			continue
		}
		want := testkit.Measure(t, testkit.Parse(t, scenario, "strategy="+name), testkit.InMemory).Experiments[0]
		got := testkit.Measure(t, testkit.Parse(t, scenario, withText(t, "mine", strategyFile(builtIn, nil))...), testkit.InMemory).Experiments[0]
		if len(want.Estimates) == 0 || !slices.Equal(got.Estimates, want.Estimates) {
			t.Errorf("%s gives %v as a text, and %v built in", name, got.Estimates, want.Estimates)
		}
	}
}
