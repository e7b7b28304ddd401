package analysis_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/model/cost"
)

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
