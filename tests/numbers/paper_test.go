package numbers

import (
	"math"
	"slices"
	"testing"

	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/tests/internal/shell"
)

// squareNorm returns the dB of the sum over nodes of |v - centre|^2.
func squareNorm(v shell.Vectors, centre []float64) float64 {
	var sum float64
	for _, vector := range v {
		for i, x := range vector {
			sum += (x - centre[i]) * (x - centre[i])
		}
	}
	return 10 * math.Log10(sum)
}

func TestSection4OnFiftyProcesses(t *testing.T) {
	shell.Slow(t)
	got := shell.Result(t, "run", "paper")
	if got.Processes != 50 || len(got.Edges) != 100 || len(got.Experiments) != 108 || got.Health.Restarts != 0 {
		t.Fatalf("%d processes, %d edges, %d experiments, %d restarts", got.Processes, len(got.Edges), len(got.Experiments), got.Health.Restarts)
	}
	for _, e := range got.Experiments {
		if e.Status != "converged" || e.Verdict != "agrees" || e.Rounds > 1500 || !e.Accelerated {
			t.Errorf("%s: %s and %s after %d rounds", e.Parameters, e.Status, e.Verdict, e.Rounds)
		}
	}
	balanced := 0
	for steps := range slices.Chunk(got.Experiments, 9) {
		smallest, decadeUp := steps[8], steps[6]
		measured := squareNorm(smallest.Estimates, smallest.Prediction.Optimum)
		if string(smallest.Parameters["weights.a"]) == `"metropolis"` && string(smallest.Parameters["step.spread"]) == "0" {
			balanced++
			if slope := squareNorm(decadeUp.Estimates, decadeUp.Prediction.Optimum) - measured; math.Abs(slope-20) > 0.1 {
				t.Errorf("%s: the bias falls by %.2f dB a decade, want 20", smallest.Parameters, slope)
			}
		} else if limit := squareNorm(smallest.Prediction.BiasLimit, make([]float64, 4)); math.Abs(measured-limit) > 0.1 {
			t.Errorf("%s: %.3f dB, and (24) gives %.3f", smallest.Parameters, measured, limit)
		}
	}
	if balanced != 2 {
		t.Errorf("%d settings meet Assumption 3, want 2", balanced)
	}
	shell.SameBits(t, "simulated", shell.Result(t, "simulate", "paper"), got)
	if testkit.Long() {
		shell.SameBits(t, "packed", shell.Result(t, "run", "paper", "--processes", "2"), got)
	}
}
