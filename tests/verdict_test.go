package tests

import (
	"strings"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/record"
)

func TestANodeSeededWithAWrongWeightDisagrees(t *testing.T) {
	slow(t)
	t.Parallel()
	for _, accelerate := range []string{"accelerate=false", "accelerate=true"} {
		wrong := parse(t, small, accelerate)
		wrong.Experiments[0].A2.Others[2][0] *= 1.001
		r := compare(t, parse(t, small, accelerate), measure(t, wrong, coordinator.Options{}))
		expect(t, r.Experiments[0], record.Converged, analysis.Disagrees)
	}
}

func TestADivergingExperimentLeavesTheOthersAlone(t *testing.T) {
	slow(t)
	t.Parallel()
	for _, accelerate := range []string{"accelerate=false", "accelerate=true"} {
		// 0.3 diverges slowly enough for extrapolation to find the unstable fixed point.
		plan := parse(t, small+"sweep: {step.max: [1e6, 4e-3, 0.3]}", accelerate)
		if len(plan.Warnings) != 1 || !strings.Contains(plan.Warnings[0], "over bound (7)") {
			t.Errorf("warnings: %q", plan.Warnings)
		}
		r := compare(t, plan, measure(t, plan, coordinator.Options{}))
		expect(t, r.Experiments[0], record.Diverged, analysis.Inconclusive)
		expect(t, r.Experiments[2], record.Diverged, analysis.Inconclusive)
		identical(t, "beside diverging ones", r.Experiments[1], simulate(t, small, accelerate).Experiments[0])
		if r.Experiments[2].Prediction.RoundsNeeded.Finite() {
			t.Error("the prediction misses the instability")
		}
	}
}

func TestTheSmallestNetworksAndSeveralGraphsOnRealProcesses(t *testing.T) {
	slow(t)
	t.Parallel()
	plan := parse(t, "topology: {kind: path}\nsweep: {topology.nodes: [1, 2, 3], cost.dimension: [1, 3], weights.a: [metropolis, identity]}")
	got := compare(t, plan, measure(t, plan, coordinator.Options{}))
	allAgree(t, got)
	for i, want := range compare(t, plan, measure(t, plan, inMemory)).Experiments {
		identical(t, "in memory", got.Experiments[i], want)
	}
}

func TestADirectedRingGivenAsAMatrixAgrees(t *testing.T) {
	slow(t)
	t.Parallel()
	plan := parse(t, "topology: {kind: ring, nodes: 3}\nweights: {a: [[0, 0.7, 0], [0, 0.3, 0.4], [1, 0, 0.6]]}\nsweep: {strategy: [atc, cta]}")
	allAgree(t, compare(t, plan, measure(t, plan, coordinator.Options{})))
}
