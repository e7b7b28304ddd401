package tests

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/model/cost"
)

// eachRound calls check for every strategy, without and with delays. 30 nodes are too many for dense eigenvalues.
func eachRound(t *testing.T, check func(t *testing.T, scenario string)) {
	for _, strategy := range []string{
		"atc", "cta\nweights: {a: averaging, c: averaging}\ngradients: remote", "general\nweights: {c: relative-degree}", "dgd",
		"exact-diffusion\nweights: {a: hastings}", "extra\nweights: {a: hastings}", "gradient-tracking", "push-diging", "push-diging\nweights: {a: averaging}",
	} {
		for _, faults := range []string{"[]", "[{kind: delay, rounds: 2}]", "[{kind: delay, rounds: 5, links: [[0, 1]], oneway: true}]"} {
			for _, nodes := range []int{4, 30} {
				if strings.HasSuffix(strategy, "{a: averaging}") && faults != "[]" {
					continue // its shares then follow the faults' history
				}
				scenario := fmt.Sprintf("topology: {kind: path, nodes: %d}\ncost: {dimension: 2}\nstep: {spread: 0.5}\nfaults: %s\nstrategy: %s\n", nodes, faults, strategy)
				t.Run("", func(t *testing.T) {
					t.Parallel()
					if nodes == 30 {
						slow(t)
					}
					check(t, scenario)
					if t.Failed() {
						t.Log(scenario)
					}
				})
			}
		}
	}
}

func predict(t testing.TB, scenario string, settings ...string) *analysis.Prediction {
	t.Helper()
	return analysis.Predict(parse(t, scenario, settings...)).Experiments[0].Prediction
}

// motion returns how far the nodes' own code moves the estimates in some rounds after a round, or +Inf if they diverge.
func motion(t *testing.T, scenario string, after int, settings ...string) (largest float64) {
	ends := fmt.Sprintf("sweep={stop.rounds: [%d, %d, %d, %d]}", after, after+1, after+4, after+11)
	runs := measure(t, parse(t, scenario, append(settings, ends)...), inMemory).Experiments
	for _, run := range runs[1:] {
		if run.Status == record.Diverged {
			return math.Inf(1)
		}
		largest = max(largest, floats.Distance(run.Estimates, runs[0].Estimates, 2))
	}
	return largest
}

func TestTheNodesForgetAtThePredictedRate(t *testing.T) {
	eachRound(t, func(t *testing.T, scenario string) {
		p := predict(t, scenario)
		if p.LargestStableStep == 0 {
			t.Skip("no step is stable")
		}
		eFold := float64(p.RoundsPerEFold)
		const first, last = 9, 21
		folds := math.Log(motion(t, scenario, int(first*eFold)) / motion(t, scenario, int(last*eFold)))
		if !near(folds/(last-first), 1, 0.15) {
			t.Errorf("%.1f e-folds where %d were predicted", folds, last-first)
		}
	})
}

func TestTheNodesDivergeJustOverTheLargestStableStep(t *testing.T) {
	slow(t)
	eachRound(t, func(t *testing.T, scenario string) {
		limit := float64(predict(t, scenario).LargestStableStep)
		sizes := []float64{0.97 * limit, 1.03 * limit}
		if limit == 0 { // as for extra and exact-diffusion with a delay
			sizes = []float64{1e-2, 1e-4}
		}
		for _, size := range sizes {
			step := fmt.Sprint("step.max=", size)
			early, late := motion(t, scenario, 2000, step), motion(t, scenario, 20_000, step)
			grows, stable := late > max(early, 1e-9) || math.IsInf(late, 1), predict(t, scenario, step).Stable
			if stable == nil || *stable == grows || grows != (size > limit) {
				t.Errorf("at %g, with a limit of %g, the motion goes from %g to %g", size, limit, early, late)
			}
		}
	})
}

func expectForeseen(t *testing.T, r *analysis.Result, ending string) {
	t.Helper()
	if !strings.Contains(fmt.Sprint(r.Warnings), "unstable") {
		t.Errorf("warnings: %q", r.Warnings)
	}
	for _, e := range r.Experiments {
		if expect(t, e, record.Diverged, analysis.Inconclusive); !strings.Contains(e.Reason, ending+", as the theory foresees") {
			t.Error(e.Reason)
		}
	}
}

// Its curvature is 1 at zero and 30 at its minimum, so a step within the bound at zero cycles there.
func steepWall(cost.Spec) (cost.Oracle, error) {
	return func(points [][]float64) (gradients [][]float64, _ error) {
		for _, w := range points {
			gradients = append(gradients, []float64{w[0] - 4 + 3*(1+math.Tanh(10*(w[0]-1)))})
		}
		return gradients, nil
	}, nil
}

var steepWallRegistered = cost.Register("steep-wall", steepWall)

func TestACycleEndsTheRunAndIsNeverTakenForConvergence(t *testing.T) {
	must(t, steepWallRegistered)
	const both = "\nsweep: {accelerate: [false, true]}"
	// The period is 2, so the estimates are the same at the ends of every even block.
	for _, scenario := range []string{
		"cost: {kind: pseudo-huber, data: {0: &a {features: [[1]], targets: [1]}, 1: *a}}\nstep: {max: 3}",
		"cost: {data: {0: &a {features: [[1]], targets: [1]}, 1: *a}}\nstep: {max: 1}",
	} {
		expectForeseen(t, simulate(t, "topology: {kind: path, nodes: 2}\n"+scenario+both), "cycles and does not settle")
	}
	r := simulate(t, "topology: {kind: path, nodes: 2}\ncost: {kind: steep-wall, dimension: 1}\nstep: {max: 0.1}"+both)
	for _, e := range r.Experiments {
		if e.Verdict != analysis.Inconclusive || !strings.Contains(e.Reason, "unstable") || e.Rounds > 10_000 || !e.Prediction.Assumptions[3].Holds {
			t.Errorf("%s after %d rounds: %s", e.Status, e.Rounds, e.Reason)
		}
	}
}

func TestASlowDivergenceEndsTheRunEarly(t *testing.T) {
	r := simulate(t, "topology: {kind: path, nodes: 1}\ncost: {data: {0: {features: [[1]], targets: [1]}}}\nstep: {max: 1.000001}")
	if e := r.Experiments[0]; e.Status != record.Diverged || e.Rounds > 5000 || !strings.Contains(e.Reason, "foresees") {
		t.Errorf("%s after %d rounds: %s", e.Status, e.Rounds, e.Reason)
	}
}

// Equal data never excites the mode in which the two nodes differ, and that mode is unstable.
func TestARunThatRestsAtAnUnstableFixedPointDoesNotAgree(t *testing.T) {
	e := simulate(t, "topology: {kind: path, nodes: 2}\ncost: {data: {0: &a {features: [[1]], targets: [1]}, 1: *a}}\nstrategy: dgd\nstep: {max: 0.6}").Experiments[0]
	expect(t, e, record.Converged, analysis.Inconclusive)
	if !strings.Contains(e.Reason, "unstable") || !(e.Comparison.Error <= 1e-8) {
		t.Error(e.Reason)
	}
}

func TestAnUnstablePeriodIsForeseenAndNotHiddenByAcceleration(t *testing.T) {
	slow(t)
	expectForeseen(t, runHardCase(t, "dgd-delay-unstable", "faults.0.until=600"), "the run diverged")
	expectForeseen(t, runHardCase(t, "dgd-delay-unstable", "faults.0.from=3", "faults.0.until=600", "stop.rounds=500"), "the run diverged")
	// Extrapolation leaves next to no error for the period to amplify.
	e := runHardCase(t, "remote-delay-unstable", "faults.0.from=60", "faults.0.until=9500").Experiments[1]
	if expect(t, e, record.Converged, analysis.Inconclusive); !strings.Contains(e.Reason, "unstable in rounds 60 to 9499") {
		t.Error(e.Reason)
	}
}

// A node that is seeded with too long a step diverges, where (7) proves that a correct one cannot.
func TestADivergenceWithinAProvenBoundDisagrees(t *testing.T) {
	wrong := parse(t, small)
	wrong.Experiments[0].Steps[0] = 100
	expect(t, compare(t, parse(t, small), measure(t, wrong, inMemory)).Experiments[0], record.Diverged, analysis.Disagrees)
}
