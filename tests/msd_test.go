package tests

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/parallel"
	"github.com/diffnet/diffnet/internal/record"
)

var calibrationSeeds = flag.Int("seeds", 1000, "how many seeds the calibration of the path's test takes in each case")

const streamingLMS = `
topology: {kind: ring, nodes: 5}
cost: {kind: lms, dimension: 2}
weights: {a: averaging}
step: {max: 0.1}
stop: {rounds: 60}
trials: 200
`

// skewedCases are small networks, whose squared errors have the fewest terms and so the most skew.
var skewedCases = []struct {
	name     string
	settings []string
}{
	{"LMS", nil},
	{"LMS in one dimension", []string{"cost.dimension=1", "topology.nodes=3", "weights.a=metropolis"}},
	{"LMS without noise", []string{"cost.dimension=1", "cost.noise=0", "topology={kind: path, nodes: 2}", "step.max=0.3"}},
	{"LMS near instability", []string{"cost.dimension=1", "cost.power=1", "topology={kind: path, nodes: 2}", "weights.a=identity", "step.max=0.6"}},
	{"LMS at a large step", []string{"cost.dimension=1", "cost.power=1", "topology={kind: path, nodes: 2}", "weights.a=identity", "step.max=0.35"}},
	{"a drifting model", []string{"cost.dimension=1", "cost.drift=0.05"}},
	{"mini-batches", []string{"cost={dimension: 2, batch: 1}", "step.max=0.01"}},
	{"loss and noise", []string{"cost={dimension: 2}", "step.max=0.01", "faults=[{kind: loss, probability: 0.3}, {kind: noise, sigma: 0.02}]"}},
	{"loss on one link", []string{"cost={dimension: 1}", "step.max=0.01", "faults=[{kind: loss, probability: 0.1, links: [[0, 1]], oneway: true}]"}},
	{"an exact method under loss", []string{"cost={dimension: 1}", "step.max=0.01", "strategy=gradient-tracking", "faults=[{kind: loss, probability: 0.3}]"}},
}

var calibrateAll = flag.Bool("all-cases", false, "calibrate the path's test in every case, and not only the first")

func TestThePathIsAccusedNoMoreOftenThanStated(t *testing.T) {
	slow(t)
	cases := skewedCases[:1]
	if *calibrateAll {
		cases = skewedCases
	}
	for _, c := range cases {
		for _, trials := range []int{10, 200} {
			var accused, inconclusive, small atomic.Int64
			parallel.For(*calibrationSeeds, func(seed int) {
				e := simulate(t, streamingLMS, append([]string{fmt.Sprint("seed=", seed), fmt.Sprint("trials=", trials)}, c.settings...)...).Experiments[0]
				if e.Comparison.Path.Test.PValue < 0.05 {
					small.Add(1)
				}
				if e.PathVerdict == analysis.Disagrees {
					accused.Add(1)
					t.Log(seed, e.PathReason)
				} else if e.PathVerdict == analysis.Inconclusive {
					inconclusive.Add(1)
				}
			})
			t.Logf("%s, %d trials: of %d runs, %d disagree, %d are inconclusive and %d have p < 0.05", c.name, trials, *calibrationSeeds, accused.Load(), inconclusive.Load(), small.Load())
			// One in a thousand is allowed for on average, and the count varies by its square root.
			allowed := float64(*calibrationSeeds) / 1000
			if float64(accused.Load()) > allowed+3*math.Sqrt(allowed) || c.settings == nil && (inconclusive.Load() > 5 || float64(small.Load()) > 70*allowed) {
				t.Fail()
			}
		}
	}
}

// judgedAs runs a scenario with some settings, and judges it as if it had others.
func judgedAs(t *testing.T, scenario string, run, predicted []string) *analysis.Experiment {
	plan := parse(t, scenario, predicted...)
	measured := measure(t, parse(t, scenario, run...), inMemory)
	measured.Experiments[0].Faults = plan.Experiments[0].Faults
	return compare(t, plan, measured).Experiments[0]
}

func TestAWrongCurveDisagrees(t *testing.T) {
	noisy := func(sigma float64) []string {
		return []string{"cost={dimension: 2}", "step.max=0.01", fmt.Sprintf("faults=[{kind: noise, sigma: %g}]", sigma)}
	}
	sure := []string{"cost={dimension: 2}", "step.max=0.01", "stop.rounds=30"}
	for name, pair := range map[string][2][]string{
		"CTA as ATC":                {{"strategy=cta"}, nil},
		"ATC as CTA":                {nil, {"strategy=cta"}},
		"CTA as ATC, in ten trials": {{"strategy=cta", "trials=10"}, {"trials=10"}},
		"20% more noise":            {{"cost.noise=0.06"}, {"cost.noise=0.05"}},
		"20% less noise":            {{"cost.noise=0.04"}, {"cost.noise=0.05"}},
		"20% more link noise":       {noisy(0.1 * math.Sqrt(1.2)), noisy(0.1)},
		"20% less link noise":       {noisy(0.1 * math.Sqrt(0.8)), noisy(0.1)},
		"no drift":                  {nil, {"cost.drift=0.02"}},
		"CTA as ATC, with no noise": {append(slices.Clone(sure), "strategy=cta"), sure},
		"a step that is 1e-6 out":   {append(slices.Clone(sure), "step.max=0.01000001"), sure},
		"a cut one round late":      {append(slices.Clone(sure), "faults=[{kind: cut, links: [[0, 1]], from: 6}]"), append(slices.Clone(sure), "faults=[{kind: cut, links: [[0, 1]], from: 5}]")},
	} {
		t.Run(name, func(t *testing.T) {
			e := judgedAs(t, streamingLMS, pair[0], pair[1])
			t.Log(e.PathReason)
			expectPath(t, e, analysis.Disagrees, "")
			expect(t, e, record.Completed, analysis.Disagrees)
			expectPath(t, judgedAs(t, streamingLMS, pair[1], pair[1]), analysis.Agrees, "")
		})
	}
}
