package moments_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/internal/theory/moments"
)

var (
	pathCount     = flag.Int("paths", 0, "how many scenarios to draw for the tests of the path")
	scheduleCount = flag.Int("schedules", 0, "how many scenarios with schedules to draw")
)

func paths() int { return testkit.Samples(*pathCount, 80, 300) }

func schedules() int { return testkit.Samples(*scheduleCount, 30, 120) }

// drawLinear returns a scenario of some linear algorithm with a cost, and the edges of its network.
func drawLinear(t *testing.T, source *rand.Rand, cost string) (scenario string, edges [][2]int) {
	strategy := pick(source, "atc", "cta", "general", "general", "dgd", "exact-diffusion", "extra", "gradient-tracking", "push-pull", "admm", "own", "own")
	weights := "{a: metropolis}"
	if slices.Contains([]string{"atc", "cta", "general"}, strategy) {
		weights = fmt.Sprintf("{a: %s, c: %s}\ngradients: %s", pick(source, "averaging", "relative-degree"), pick(source, "identity", "averaging"), pick(source, "local", "remote"))
	}
	scenario = "strategy: " + strategy + "\n"
	if strategy == "own" {
		scenario = pick(source, testkit.DrawText(source), testkit.DrawText(source), testkit.TextWithAStart)
	}
	scenario += fmt.Sprintf("seed: %d\ntopology: {kind: %s, nodes: %d}\ncost: {dimension: %d, %s}\nweights: %s\ninitial: {random: %d}\n",
		source.IntN(1e6), pick(source, "random", "ring", "star"), 3+source.IntN(4), 1+source.IntN(3), cost, weights, 1+source.IntN(2))
	return scenario, parse(t, scenario).Experiments[0].Graph.Edges()
}

func TestThePathIsExactThroughScriptedFaultsDelaysAndDecay(t *testing.T) {
	testkit.EachSeed(t, paths(), 31, func(t *testing.T, source *rand.Rand) string {
		scenario, edges := drawLinear(t, source, pick(source, "kind: least-squares", "kind: quadratic, ridge: 0.1"))
		scenario += testkit.DrawSureFaults(source, edges) + fmt.Sprintf("stop: {rounds: %d}\nstep: {max: 4e-3, decay: {power: %g}}\n", pick(source, 30, 60, 1500), pick(source, 0, 0, 0.6))
		return testkit.EarlyAndLate(t, source, scenario, func(scenario string) {
			e := simulate(t, scenario).Experiments[0]
			expectPath(t, e, analysis.Agrees, "")
			if e.Comparison.Path != nil && !(e.Comparison.Path.Error < 1e-11) {
				t.Errorf("it is %g from the path", e.Comparison.Path.Error)
			}
		})
	})
}

// drawRandomRounds returns a scenario with every source of chance that has an exact theory.
func drawRandomRounds(t *testing.T, source *rand.Rand) string {
	cost := pick(source, "kind: least-squares", "batch: 2", "batch: 1, ridge: 0.5", "kind: lms, spread: 0.3", "kind: lms, batch: 2")
	scenario, edges := drawLinear(t, source, cost)
	edge := pick(source, edges...)
	faults := []string{
		pick(source, "", "", fmt.Sprintf("{kind: cut, links: [[%d, %d]], from: 7}", edge[0], edge[1]), "{kind: crash, nodes: [1], from: 3, until: 9}"),
		pick(source, "", "", "{kind: delay, rounds: 1}"),
		pick(source, "", "{kind: loss, probability: 0.3}", "{kind: loss, probability: 0.5, from: 5, until: 20}"),
		pick(source, "", "", "{kind: noise, sigma: 0.02}", "{kind: noise, sigma: 0.1, until: 10}"),
	}
	faults = slices.DeleteFunc(faults, func(f string) bool { return f == "" })
	step := map[bool]float64{true: 0.05, false: 4e-3}[strings.Contains(cost, "lms")]
	return scenario + fmt.Sprintf("faults: [%s]\non_missing: %s\nstep: {max: %g}\n", strings.Join(faults, ", "), pick(source, "self", "self", "renormalize"), step)
}

func TestThePredictedMSDIsThatOfManyTrials(t *testing.T) {
	slow(t)
	testkit.EachSeed(t, paths()/2, 32, func(t *testing.T, source *rand.Rand) string {
		scenario := drawRandomRounds(t, source) + "trials: 1000\nstop: {rounds: 40}"
		e := simulate(t, scenario).Experiments[0]
		expectPath(t, e, analysis.Agrees, "")
		if s := e.Points[40].ExcessCost; e.Trials > 1 && s.Mean > 1e-12 && !near(s.Mean, s.Predicted, 6*s.Error+1e-9*s.Mean) {
			t.Errorf("the excess cost is %+v", s)
		}
		return scenario
	})
}

func TestTheSteadyStateIsWhereThePathEnds(t *testing.T) {
	slow(t)
	var bounded, unbounded atomic.Int64
	testkit.EachSeed(t, paths()/2, 33, func(t *testing.T, source *rand.Rand) string {
		scenario := drawRandomRounds(t, source)
		p := predict(t, scenario)
		if !(p.RoundsPerEFold < 150) {
			return scenario
		}
		plan := parse(t, scenario).Experiments[0]
		problem := moments.Problem{Setting: plan.Dynamics(plan.Faults), Optimum: p.Optimum}
		path := moments.Follow(problem, []int{4000, 8000}, moments.Effort{Late: 1e12})
		must(t, path.Short)
		early, late := path.Scores[0].MSD, path.Scores[1].MSD
		switch steady := math.Pow(10, float64(p.MSDDB)/10); {
		case math.IsInf(steady, 1) && late > early*(1+1e-6):
			unbounded.Add(1)
		case math.Abs(steady-late) <= 1e-6*late+1e-18 && p.MSDNote == "":
			bounded.Add(1)
		default:
			t.Errorf("the steady MSD is %g (%s), and the path has %g and then %g", steady, p.MSDNote, early, late)
		}
		return scenario
	})
	t.Logf("%d bounded, %d unbounded", bounded.Load(), unbounded.Load())
	if bounded.Load() < int64(paths()/5) || unbounded.Load() == 0 {
		t.Fail()
	}
}

// The gradients cancel at the start, so only their rounding sets off the unstable mode.
func TestAPathThatOnlyRoundingDecidesIsNotAccused(t *testing.T) {
	e := simulate(t, `
topology: {kind: complete, nodes: 4}
cost:
  data:
    0: {features: [[1.1, 0.3], [0.2, -0.9]], targets: [0.31, 0.77]}
    1: {features: [[1.1, 0.3], [0.2, -0.9]], targets: [-0.31, -0.77]}
    2: {features: [[0.7, -1.3], [1.2, 0.4]], targets: [1.57, -0.29]}
    3: {features: [[0.7, -1.3], [1.2, 0.4]], targets: [-1.57, 0.29]}
weights: {a: averaging, c: averaging}
step: {max: 1.3, spread: 0.3}
stop: {rounds: 30}
`).Experiments[0]
	expectPath(t, e, analysis.Inconclusive, "enlarges rounding errors")
}

func TestThePathIsExactUnderACycle(t *testing.T) {
	testkit.EachSeed(t, schedules(), 42, func(t *testing.T, source *rand.Rand) string {
		scenario, plain := testkit.DrawScheduled(t, source, "kind: least-squares", testkit.Cycles...)
		scenario += testkit.DrawSureFaults(source, plain.Graph.Edges()) + "initial: {random: 1}\nstop: {rounds: 60}\nstep: {max: 4e-3}\n"
		return testkit.EarlyAndLate(t, source, scenario, func(scenario string) {
			expectExactPath(t, simulate(t, scenario).Experiments[0])
		})
	})
}

// expectExactPath excuses only push-diging, which enlarges rounding errors without bound once a node's share runs out.
func expectExactPath(t *testing.T, e *analysis.Experiment) {
	t.Helper()
	if e.Plan.Strategy != "push-diging" || !strings.Contains(e.PathReason, "enlarges rounding errors") {
		expectPath(t, e, analysis.Agrees, "")
	}
}
