package numbers

import (
	"cmp"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/tests/internal/shell"
)

const contest = `
topology: {kind: random, nodes: 6, degree: 2.5}
cost: {kind: pseudo-huber}
initial: {random: 1}
step: {max: 2e-2, spread: 0.5}
stop: {rounds: 40}
sweep:
  - {strategy: [dgd, push-diging, push-pull], weights.a: [relative-degree]}
  - {strategy: [exact-diffusion, extra], weights.a: [hastings]}
  - {strategy: [pg-extra, nids], weights.a: [hastings], cost.l1: [0.8]}
  - {strategy: [choco], compression: [{kind: top, keep: 1}]}
  - {strategy: [admm], parameters.rho: [3], parameters.alpha: [0.7]}
  - {strategy: [gradient-tracking, atc, cta], weights.a: [metropolis]}
`

func TestEachRivalOnRealProcessesIsItsPublishedMatrixForm(t *testing.T) {
	t.Parallel()
	plan := testkit.Parse(t, contest)
	got := testkit.Compare(t, plan, testkit.Measure(t, plan, coordinator.Options{}))
	valuesSent := map[string]int64{"push-diging": 9, "push-pull": 8, "gradient-tracking": 8, "choco": 2}
	for _, name := range testkit.Rivals() {
		i := slices.IndexFunc(got.Experiments, func(e *analysis.Experiment) bool { return e.Plan.Strategy == name })
		if i < 0 {
			t.Fatalf("add %s to the contest, and its recursion to published", name)
		}
		e := got.Experiments[i]
		if off := floats.Distance(e.Estimates.Values, published(e.Plan, 40), 2); !(off < 1e-12) {
			t.Errorf("%s is %g from its matrix form", name, off)
		}
		messages := int64(40 * 2 * len(got.Edges))
		if e.Messages.Sent != messages || e.Messages.Bytes != 8*cmp.Or(valuesSent[name], 4)*messages {
			t.Errorf("%s sent %+v", name, e.Messages)
		}
	}
}

func TestEachRivalUnderFaultsHasTheSameBitsOnRealProcessesAndInMemory(t *testing.T) {
	shell.Slow(t)
	t.Parallel()
	faulty := testkit.Parse(t, contest+"faults: [{kind: loss, probability: 0.2}, {kind: delay, rounds: 2}, {kind: crash, nodes: [1], from: 9, until: 20}]\non_missing: hold")
	simulated := testkit.Compare(t, faulty, testkit.Measure(t, faulty, testkit.InMemory))
	for i, e := range testkit.Compare(t, faulty, testkit.Measure(t, faulty, coordinator.Options{})).Experiments {
		testkit.Identical(t, "under faults", e, simulated.Experiments[i])
	}
}
