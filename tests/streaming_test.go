package tests

import (
	"testing"

	"github.com/diffnet/diffnet/coordinator"
)

func TestMiniBatchesGiveTheSameBitsWhoeverEvaluatesThem(t *testing.T) {
	slow(t)
	t.Parallel()
	plan := parse(t, small+"cost: {batch: 2}\ntrials: 2\nsweep: {gradients: [local, remote]}", "stop={rounds: 50}")
	got, want := compare(t, plan, measure(t, plan, coordinator.Options{})), compare(t, plan, measure(t, plan, inMemory)).Experiments[0]
	for _, e := range got.Experiments {
		identical(t, "mini-batches", e, want)
	}
}
