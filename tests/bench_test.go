package tests

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/diffnet/diffnet/coordinator"
)

const fiftyNodes = `
seed: 7
topology: {kind: random, nodes: 50, degree: 4}
weights: {a: averaging}
step: {max: 1e-4}
`

// roundRate returns the rounds per second of a run, leaving out its launch and its short first legs.
func roundRate(b *testing.B, options coordinator.Options, rounds int, scenario string, settings ...string) float64 {
	var first, last time.Time
	var skipped int
	options.Progress = func(p coordinator.Progress) {
		if last = time.Now(); first.IsZero() && p.Round >= 100 {
			first, skipped = last, p.Round
		}
	}
	measure(b, parse(b, scenario, append(settings, fmt.Sprintf("stop={rounds: %d}", rounds))...), options)
	return float64(rounds-skipped) / last.Sub(first).Seconds()
}

// versus measures a baseline and a subject in turn, and reports their medians and the median of their ratios.
func versus(b *testing.B, unit string, baseline, subject func() float64) {
	var bases, subjects, ratios []float64
	for b.Loop() {
		base, own := baseline(), subject()
		bases, subjects, ratios = append(bases, base), append(subjects, own), append(ratios, own/base)
	}
	for name, values := range map[string][]float64{"baseline-" + unit: bases, unit: subjects, "ratio": ratios} {
		slices.Sort(values)
		b.ReportMetric(values[len(values)/2], name)
	}
	b.ReportMetric(0, "ns/op")
}

func BenchmarkThirtyPercentLossAgainstNoFault(b *testing.B) {
	versus(b, "rounds/s",
		func() float64 { return roundRate(b, coordinator.Options{}, 600, fiftyNodes) },
		func() float64 {
			return roundRate(b, coordinator.Options{}, 600, fiftyNodes, "faults=[{kind: loss, probability: 0.3}]")
		})
}
