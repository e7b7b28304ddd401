package tests

import (
	"math"
	"testing"

	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/scenarios"
)

func TestVarianceMatchesTheSmallStepFormula(t *testing.T) {
	slow(t)
	streaming, _ := scenarios.Builtin("streaming")
	for _, settings := range [][]string{
		{"step.max=2e-4"},
		{"step={max: 3e-4, spread: 0.8}", "strategy=cta", "weights.a=relative-degree", "cost.batch=5"},
		{"step.max=2e-4", "weights.c=relative-degree"},
		{"step.max=2e-3", "cost.kind=logistic", "cost.ridge=0.5", "cost.batch=1"},
	} {
		r := simulate(t, streaming, settings...)
		e := r.Experiments[0]
		if t.Logf("%v: %.2f dB, and the formula %.2f", settings, e.Comparison.VarianceDB, e.Prediction.VarianceDB); !(math.Abs(float64(e.Comparison.VarianceDB-e.Prediction.VarianceDB)) < 0.5) {
			t.Fail()
		}
		allAgree(t, r)
		says(t, drawn(t, r), "figures/variance-1.svg", "Variance, measured", "Squared bias")
	}
}

func TestMiniBatchesGiveTheSameBitsWhoeverEvaluatesThem(t *testing.T) {
	slow(t)
	plan := parse(t, small+"cost: {batch: 2}\ntrials: 2\nsweep: {gradients: [local, remote]}", "stop={rounds: 50}")
	got, want := compare(t, plan, measure(t, plan, coordinator.Options{})), compare(t, plan, measure(t, plan, inMemory)).Experiments[0]
	for _, e := range got.Experiments {
		identical(t, "mini-batches", e, want)
	}
}
