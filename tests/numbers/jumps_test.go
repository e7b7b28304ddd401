package numbers

import (
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/tests/internal/shell"
)

// Outside the long tests it runs in memory, and TestSection4OnFiftyProcesses stands for so many processes.
func TestPaperLossyOnFiftyProcesses(t *testing.T) {
	shell.Slow(t)
	dir := t.TempDir()
	command, processes := "simulate", 0
	if testkit.Long() {
		command, processes = "run", 50
	}
	got := shell.Decode(t, shell.Start(t, "diffnet", command, "paper-lossy", "--json", "--out", dir).Ends(0))
	if got.Processes != processes || len(got.Experiments) != 15 {
		t.Fatalf("%d processes, %d experiments", got.Processes, len(got.Experiments))
	}
	for _, e := range got.Experiments {
		p, zero := e.Prediction, make([]float64, 4)
		measured := squareNorm(e.Estimates, p.Optimum)
		if e.Verdict != "agrees" || e.Rounds > 6000 || math.Abs(measured-squareNorm(p.Bias, zero)) > 0.2 || strings.Contains(e.Reason, "cannot tell") {
			t.Errorf("%s: %.2f dB after %d rounds: %s", e.Parameters, measured, e.Rounds, e.Reason)
		}
		if string(e.Parameters["step.max"]) == "1e-6" && math.Abs(measured-squareNorm(p.BiasLimit, zero)) > 0.2 {
			t.Errorf("%s: %.2f dB, and (24) gives %.2f", e.Parameters, measured, squareNorm(p.BiasLimit, zero))
		}
	}
	if !strings.Contains(string(shell.Read(t, dir, "figures", "bias.svg")), "Limit without the faults") {
		t.Error("the figure lacks the fault-free (24)")
	}
}

func TestJumpsGiveTheSameBitsEverywhere(t *testing.T) {
	shell.Slow(t)
	t.Parallel()
	const jumping = `
topology: {kind: ring, nodes: 5}
weights: {c: averaging}
gradients: remote
step: {max: 1e-6}
accelerate: true
trials: 2
stop: {rounds: 1810}
faults:
  - {kind: loss, probability: 0.3}
  - {kind: delay, rounds: 2, links: [[0, 1]]}
  - {kind: crash, nodes: [2], from: 201, until: 230}
sweep: {on_missing: [self, hold], cost.kind: [least-squares, pseudo-huber]}`
	plan := testkit.Parse(t, jumping)
	want := testkit.Compare(t, plan, testkit.Measure(t, plan, testkit.InMemory))
	packed := testkit.Compare(t, plan, testkit.Measure(t, plan, coordinator.Options{Processes: 2}))
	for i, e := range want.Experiments {
		if testkit.Identical(t, "packed", packed.Experiments[i], e); !e.Accelerated {
			t.Errorf("experiment %d ran plain", i)
		}
	}
	// Rounds 150 and 1700 end with a jump that the nodes have yet to make.
	scenario := testkit.Write(t, "s.yaml", jumping)
	whole := shell.Result(t, "simulate", scenario)
	for _, rounds := range []string{"25", "150", "173", "200", "1700"} {
		dir := filepath.Join(t.TempDir(), "run")
		shell.Start(t, "diffnet", "simulate", scenario, "--set", "stop.rounds="+rounds, "--out", dir).Ends(0)
		shell.SameBits(t, "resumed after "+rounds, shell.Decode(t, shell.Start(t, "diffnet", "resume", dir, "--json", "--set", "stop.rounds=1810").Ends(0)), whole)
	}
}
