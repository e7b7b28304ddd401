package numbers

import (
	"strings"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/tests/internal/shell"
)

func TestANodeSeededWithAWrongWeightDisagrees(t *testing.T) {
	shell.Slow(t)
	t.Parallel()
	for _, accelerate := range []string{"accelerate=false", "accelerate=true"} {
		wrong := testkit.Parse(t, testkit.Small, accelerate)
		wrong.Experiments[0].A2.Others[2][0] *= 1.001
		r := testkit.Compare(t, testkit.Parse(t, testkit.Small, accelerate), testkit.Measure(t, wrong, coordinator.Options{}))
		testkit.Expect(t, r.Experiments[0], record.Converged, analysis.Disagrees)
	}
}

func TestADivergingExperimentLeavesTheOthersAlone(t *testing.T) {
	shell.Slow(t)
	t.Parallel()
	for _, accelerate := range []string{"accelerate=false", "accelerate=true"} {
		// 0.3 diverges slowly enough for extrapolation to find the unstable fixed point.
		plan := testkit.Parse(t, testkit.Small+"sweep: {step.max: [1e6, 4e-3, 0.3]}", accelerate)
		if len(plan.Warnings) != 1 || !strings.Contains(plan.Warnings[0], "over bound (7)") {
			t.Errorf("warnings: %q", plan.Warnings)
		}
		r := testkit.Compare(t, plan, testkit.Measure(t, plan, coordinator.Options{}))
		testkit.Expect(t, r.Experiments[0], record.Diverged, analysis.Inconclusive)
		testkit.Expect(t, r.Experiments[2], record.Diverged, analysis.Inconclusive)
		testkit.Identical(t, "beside diverging ones", r.Experiments[1], testkit.Simulate(t, testkit.Small, accelerate).Experiments[0])
		if r.Experiments[2].Prediction.RoundsNeeded.Finite() {
			t.Error("the prediction misses the instability")
		}
	}
}

func TestTheSmallestNetworksAndSeveralGraphsOnRealProcesses(t *testing.T) {
	shell.Slow(t)
	t.Parallel()
	plan := testkit.Parse(t, "topology: {kind: path}\nsweep: {topology.nodes: [1, 2, 3], cost.dimension: [1, 3], weights.a: [metropolis, identity]}")
	got := testkit.Compare(t, plan, testkit.Measure(t, plan, coordinator.Options{}))
	testkit.AllAgree(t, got)
	for i, want := range testkit.Compare(t, plan, testkit.Measure(t, plan, testkit.InMemory)).Experiments {
		testkit.Identical(t, "in memory", got.Experiments[i], want)
	}
}

func TestADirectedRingGivenAsAMatrixAgrees(t *testing.T) {
	shell.Slow(t)
	t.Parallel()
	plan := testkit.Parse(t, "topology: {kind: ring, nodes: 3}\nweights: {a: [[0, 0.7, 0], [0, 0.3, 0.4], [1, 0, 0.6]]}\nsweep: {strategy: [atc, cta]}")
	testkit.AllAgree(t, testkit.Compare(t, plan, testkit.Measure(t, plan, coordinator.Options{})))
}
