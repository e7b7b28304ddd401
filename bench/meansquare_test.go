package bench

import (
	"fmt"
	"testing"
	"time"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/scenarios"
)

// BenchmarkPredictingTheMeanSquare predicts 1,000 rounds and the steady state, against simulating 1,000 trials of those rounds.
func BenchmarkPredictingTheMeanSquare(b *testing.B) {
	const loss, own = "faults=[{kind: loss, probability: 0.3}]", "weights={a: metropolis}"
	for _, c := range []struct {
		name     string
		settings []string
	}{
		{"loss", []string{own, loss}},
		{"loss at 1e-6", []string{own, loss, "step.max=1e-6"}},
		{"lms", []string{own, "cost.kind=lms"}},
		{"lms with shared gradients", []string{"cost.kind=lms"}},
		{"loss and batches with shared gradients", []string{loss, "cost.batch=2"}},
		{"tracking under loss", []string{own, loss, "strategy=gradient-tracking"}},
		{"gossip", []string{own, "schedule.kind=gossip"}},
		{"sleep", []string{own, "faults=[{kind: sleep, probability: 0.3}]"}},
		{"general under all", []string{"strategy=general", "cost.batch=2", "faults=[{kind: loss, probability: 0.3}, {kind: noise, sigma: 0.01}]"}},
	} {
		b.Run(c.name, func(b *testing.B) {
			plan := network(b, 50, 1000, append(c.settings, "trials=1000")...)
			medians(b, func() map[string]float64 {
				base := 1000 / product(b, plan, inMemory).rate
				began := time.Now()
				p := analysis.Predict(plan).Experiments[0].Prediction
				own := time.Since(began).Seconds()
				if !p.LastMSDDB.Finite() || !p.MSDDB.Finite() || p.MSDNote != "" {
					b.Fatal("no exact prediction:", p.MSDNote)
				}
				return map[string]float64{"baseline-s": base, "s": own, "ratio": own / base}
			})
		})
	}
}

// BenchmarkPredictingLargeNetworks predicts a run of 1,000 rounds, against simulating 100 trials of those rounds.
func BenchmarkPredictingLargeNetworks(b *testing.B) {
	const lms, batches = "cost.kind=lms", "cost.batch=1"
	const tracking = `strategies={mine: {start: "y = grad(w)", round: "n = mix(w) - mu * y\ny = mix(y) + grad(n) - grad(w)\nw = n"}}`
	for _, c := range []struct {
		name     string
		nodes    int
		settings []string
	}{
		{"lms with 50 taps", 20, []string{lms, "cost.dimension=50", "step.max=0.01"}},
		{"lms", 200, []string{lms, "step.max=0.01"}},
		{"batches", 160, []string{batches}},
		{"batches in full", 250, []string{batches, "theory=full"}},
		{"a text on a ring", 1000, []string{"topology={kind: ring, nodes: 1000}", "cost.dimension=2", "step.max=1e-3", tracking, "strategy=mine"}},
	} {
		b.Run(fmt.Sprint(c.name, ", ", c.nodes, " nodes"), func(b *testing.B) {
			plan := network(b, c.nodes, 1000, append(c.settings, "weights={a: metropolis}", "trials=100")...)
			medians(b, func() map[string]float64 {
				base := 1000 / product(b, plan, inMemory).rate
				began := time.Now()
				p := analysis.Predict(plan).Experiments[0].Prediction
				own := time.Since(began).Seconds()
				if p.Stable == nil || p.Exact == nil || p.MSDNote+p.CurveNote != "" {
					b.Fatal("a prediction is missing:", p.StableNote, p.Notes, p.MSDNote, p.CurveNote)
				}
				return map[string]float64{"baseline-s": base, "s": own, "ratio": own / base}
			})
		})
	}
}

// BenchmarkRecordingTheCurve compares real processes that sample every round with those that sample almost none.
func BenchmarkRecordingTheCurve(b *testing.B) {
	recording := func(b *testing.B, plan func() *scenarios.Plan) {
		sparse, whole := plan(), plan()
		for _, e := range sparse.Experiments {
			e.CurveStride = 1000
		}
		rates(b, func() figures { return product(b, sparse, separate) }, func() figures { return product(b, whole, separate) })
	}
	for _, trials := range []int{1, 32, 100, 400} {
		b.Run(fmt.Sprint("trials=", trials), func(b *testing.B) {
			recording(b, func() *scenarios.Plan {
				return network(b, 50, 1000, "faults=[{kind: loss, probability: 0.3}]", fmt.Sprint("trials=", trials))
			})
		})
	}
	b.Run("108 experiments", func(b *testing.B) { recording(b, func() *scenarios.Plan { return paper(b, 1000) }) })
}
