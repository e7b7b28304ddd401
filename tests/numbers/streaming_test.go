package numbers

import (
	"testing"

	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/tests/internal/shell"
)

func TestMiniBatchesGiveTheSameBitsWhoeverEvaluatesThem(t *testing.T) {
	shell.Slow(t)
	t.Parallel()
	plan := testkit.Parse(t, testkit.Small+"cost: {batch: 2}\ntrials: 2\nsweep: {gradients: [local, remote]}", "stop={rounds: 50}")
	got, want := testkit.Compare(t, plan, testkit.Measure(t, plan, coordinator.Options{})), testkit.Compare(t, plan, testkit.Measure(t, plan, testkit.InMemory)).Experiments[0]
	for _, e := range got.Experiments {
		testkit.Identical(t, "mini-batches", e, want)
	}
}
