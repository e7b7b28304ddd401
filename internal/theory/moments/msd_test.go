package moments_test

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/numeric/parallel"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/scenarios"
)

var calibrationSeeds = flag.Int("seeds", 0, "how many seeds the calibration of the path's test takes in each case")

const oneCoordinate = "cost={dimension: 1}"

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
	{"LMS over 500 rounds", []string{"stop.rounds=500"}},
	{"a drifting model", []string{"cost.dimension=1", "cost.drift=0.05"}},
	{"mini-batches", []string{"cost={dimension: 2, batch: 1}", "step.max=0.01"}},
	{"loss and noise", []string{"cost={dimension: 2}", "step.max=0.01", "faults=[{kind: loss, probability: 0.3}, {kind: noise, sigma: 0.02}]"}},
	{"loss on one link", []string{"cost={dimension: 1}", "step.max=0.01", "faults=[{kind: loss, probability: 0.1, links: [[0, 1]], oneway: true}]"}},
	{"an exact method under loss", []string{"cost={dimension: 1}", "step.max=0.01", "strategy=gradient-tracking", "faults=[{kind: loss, probability: 0.3}]"}},
	{"gossip", []string{oneCoordinate, "step.max=0.01", "schedule.kind=gossip"}},
	{"sleep", []string{oneCoordinate, "step.max=0.01", "faults=[{kind: sleep, probability: 0.3}]"}},
	{"held values", []string{oneCoordinate, "step.max=0.01", "faults=[{kind: loss, probability: 0.3}]", "on_missing=hold"}},
	{"bursts on one link", []string{oneCoordinate, "step.max=0.01", "faults=[{kind: loss, probability: 0.3, burst: 8, links: [[0, 1]]}]"}},
	{"a cycle with loss", []string{oneCoordinate, "step.max=0.01", "schedule.kind=matchings", "faults=[{kind: loss, probability: 0.3}]"}},
	{"sparsification", []string{"cost={dimension: 3}", "step.max=0.01", "strategy=choco", "compression={kind: random, keep: 1}"}},
	{"an exact method under gossip", []string{oneCoordinate, "step.max=0.04", "strategy=extra", "schedule.kind=gossip"}},
	{"the same on its way to zero", []string{oneCoordinate, "step.max=0.01", "strategy=gradient-tracking", "schedule.kind=gossip", "stop.rounds=300"}},
	{"ADMM under sleep", []string{oneCoordinate, "step=null", "strategy=admm", "faults=[{kind: sleep, probability: 0.3}]", "stop.rounds=200"}},
}

var calibrateAll = flag.Bool("all-cases", false, "calibrate the path's test in every case, and not only the first")

func TestThePathIsAccusedNoMoreOftenThanStated(t *testing.T) {
	slow(t)
	seeds := testkit.Samples(*calibrationSeeds, 300, 1000)
	cases := skewedCases[:1]
	if *calibrateAll || testkit.Long() {
		cases = skewedCases
	}
	for _, c := range cases {
		for _, trials := range []int{10, 200} {
			var accused, inconclusive, small atomic.Int64
			parallel.For(seeds, func(seed int) {
				e := simulate(t, testkit.StreamingLMS, append([]string{fmt.Sprint("seed=", seed), fmt.Sprint("trials=", trials)}, c.settings...)...).Experiments[0]
				if e.Comparison.Path.Test.PValue < 0.05 {
					small.Add(1)
				}
				switch e.PathVerdict {
				case analysis.Disagrees:
					accused.Add(1)
					t.Log(seed, e.PathReason)
				case analysis.Inconclusive:
					inconclusive.Add(1)
				case analysis.Agrees:
				}
			})
			t.Logf("%s, %d trials: of %d runs, %d disagree, %d are inconclusive and %d have p < 0.05",
				c.name, trials, seeds, accused.Load(), inconclusive.Load(), small.Load())
			// One in a thousand is allowed for on average, and the count varies by its square root.
			allowed := float64(seeds) / 1000
			doubtful := float64(inconclusive.Load()) > min(5, 5*allowed) || float64(small.Load()) > 70*allowed
			if float64(accused.Load()) > allowed+3*math.Sqrt(allowed) || c.settings == nil && doubtful {
				t.Fail()
			}
		}
	}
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
			e := testkit.JudgedAs(t, testkit.StreamingLMS, pair[0], pair[1])
			t.Log(e.PathReason)
			expectPath(t, e, analysis.Disagrees, "")
			expect(t, e, record.Completed, analysis.Disagrees)
			expectPath(t, testkit.JudgedAs(t, testkit.StreamingLMS, pair[1], pair[1]), analysis.Agrees, "")
		})
	}
}

func TestAUsersTextTracksADriftingModelWithOneBatchForEachTrial(t *testing.T) {
	const scenario = testkit.StreamingLMS + "strategies: {mine: {round: 'w = mix(w - mu * grad(w))'}}\n"
	measured := measure(t, parse(t, scenario, "strategy=mine", "cost.drift=0.01", "trials=4", "stop.rounds=20000"), inMemory)
	// Each trial's model wanders off, so its later batches are not independent of its first.
	if batches := measured.Experiments[0].Average.Batches; batches != 1 {
		t.Errorf("%d batches", batches)
	}
}

func TestTheSmallStepFormulaIsTheLimitOfTheExactOne(t *testing.T) {
	for _, settings := range [][]string{nil, {"strategy=cta", "weights.c=averaging"}, {"strategy=dgd", "cost.spread=0.5"}, {"cost={dimension: 2, batch: 2}"}} {
		gap := func(step float64) float64 {
			p := predict(t, testkit.StreamingLMS, append([]string{fmt.Sprint("step.max=", step), "stop=null"}, settings...)...)
			bias := math.Pow(10, float64(p.BiasDB)/10) / float64(len(p.Bias.Names))
			return math.Abs(10*math.Log10(math.Pow(10, float64(p.MSDDB)/10)-bias) - float64(p.VarianceDB))
		}
		large, small, tiny := gap(1e-3), gap(1e-4), gap(1e-6)
		if !between(7, large/small, 13) || !(tiny < 2e-3) {
			t.Errorf("%v: the two are %g, %g and %g dB apart", settings, large, small, tiny)
		}
	}
}

// One node has the recursion m' = (1 - 2 mu r + 3 mu^2 r^2) m + mu^2 r noise in one dimension, which
// breaks at mu r = 2/3. Its mean breaks only at 2. A drift adds its variance to m before each round.
func TestOneLMSFilterHasItsTextbookMSDAndBreaksBeforeItsMean(t *testing.T) {
	const alone = "topology: {nodes: [a], edges: []}\ncost: {kind: lms, data: {a: {covariance: [[2]], noise: 0.1, model: [1]}}}"
	for _, mu := range []float64{1e-6, 0.1, 0.33} {
		for _, drift := range []float64{0, 0.01} {
			gain := 1 - 4*mu + 12*mu*mu
			want := 10 * math.Log10((mu*mu*2*0.1+gain*drift*drift)/(1-gain))
			if p := predict(t, alone, fmt.Sprint("step.max=", mu), fmt.Sprint("cost.drift=", drift)); !near(float64(p.MSDDB), want, 1e-6) || !*p.MeanSquareStable {
				t.Errorf("step %g and drift %g: %g dB, want %g", mu, drift, p.MSDDB, want)
			}
		}
	}
	r := analysis.Predict(parse(t, alone, "step.max=0.34"))
	if p := r.Experiments[0].Prediction; !*p.Stable || *p.MeanSquareStable || !strings.Contains(strings.Join(r.Warnings, ""), "the mean square is not") {
		t.Errorf("stable %t, in the mean square %t, with the warnings %q", *p.Stable, *p.MeanSquareStable, r.Warnings)
	}
}

// Their expectations then rest on trials that are far too rare to be seen.
func TestTrialsThatAreUnstableInTheMeanSquareAreNotAccused(t *testing.T) {
	for _, settings := range [][]string{
		{"step.max=1.2", "stop.rounds=1500"},
		{"step={max: 1.5, decay: {power: 0.6, after: 50}}", "stop.rounds=300"},
		{"step.max=0.55", "topology.kind=complete", "stop.rounds=150", "faults=[{kind: cut, from: 20, until: 120}]"},
	} {
		e := simulate(t, testkit.StreamingLMS, settings...).Experiments[0]
		expectPath(t, e, analysis.Inconclusive, "rare events")
		if e.Verdict == analysis.Disagrees {
			t.Error(settings, e.Reason)
		}
	}
}

func TestTheMSDTellsHowFarEachTrialOfAnExactMethodEnds(t *testing.T) {
	const lossy = "topology: {kind: ring, nodes: 5}\ncost: {dimension: 2}\nstep: {max: 0.01}\nfaults: [{kind: loss, probability: 0.3}]\ntrials: 1000\nstop: {rounds: 400}\n"
	for _, e := range simulate(t, lossy+"sweep: {strategy: [exact-diffusion, gradient-tracking]}").Experiments {
		expectPath(t, e, analysis.Agrees, "")
		if c, p := e.Comparison, e.Prediction; !near(c.MSDDB, p.MSDDB, 4*c.MSDErrorDB) || !(c.MSDErrorDB < 0.3) || !*p.Exact {
			t.Errorf("%s: %g ± %g dB, and %g predicted", e.Plan.Strategy, c.MSDDB, c.MSDErrorDB, p.MSDDB)
		}
	}
	if r := analysis.Predict(parse(t, lossy, "strategy=extra", "cost.batch=1")); !strings.Contains(strings.Join(r.Warnings, ""), "noise keeps adding") {
		t.Errorf("with mini-batches too, the warnings are %q", r.Warnings)
	}
}

// Noise on the gradients leaves a conserved sum as it is, so at small steps these methods have diffusion's MSD.
func TestExactMethodsUnderMiniBatchesHaveTheMSDOfDiffusion(t *testing.T) {
	slow(t)
	const scenario = "topology: {kind: random, nodes: 12}\ncost: {batch: 1}"
	for _, step := range []string{"step.max=1e-5", "step.max=1e-6"} {
		want := predict(t, scenario, step).MSDDB
		for _, strategy := range []string{"exact-diffusion", "extra", "gradient-tracking"} {
			if p := predict(t, scenario, step, "strategy="+strategy); !near(p.MSDDB, want, 0.05) {
				t.Errorf("%s at %s: %g dB, want about %g; %s", strategy, step, p.MSDDB, want, p.MSDNote)
			}
		}
	}
	for strategy, step := range map[string]string{"extra": "1e-7", "gradient-tracking": "1e-9"} {
		if p := predict(t, scenario, "step.max="+step, "strategy="+strategy); p.MSDDB.Finite() || !strings.Contains(p.MSDNote, "working precision") {
			t.Errorf("where rounding would decide it, the MSD of %s is %g dB; %s", strategy, p.MSDDB, p.MSDNote)
		}
	}
}

func TestAPathThatCannotBePredictedSaysWhy(t *testing.T) {
	for why, settings := range map[string][]string{
		"bursts on over 10": {"topology={kind: ring, nodes: 6}", "faults=[{kind: loss, probability: 0.2, burst: 3}]"},
		"through round 19,": {"faults=[{kind: quantize, resolution: 0.01, from: 20}]"},
		"has expired":       {"faults=[{kind: loss, probability: 0.2, from: 2}]", "on_missing=hold", "hold_rounds=3"},
		"first delivers":    {"faults=[{kind: sleep, probability: 0.2}]", "on_missing=hold"},
		"counts twice":      {"faults=[{kind: loss, probability: 0.2}, {kind: delay, rounds: 2, from: 9}]"},
		"an old value":      {"faults=[{kind: sleep, probability: 0.2}, {kind: delay, rounds: 2}]"},
		"not quadratic":     {"cost={kind: logistic, ridge: 0.1, batch: 1}"},
		"clock is free":     {"clock=free"},
		"its compression":   {"strategy=choco", "compression={kind: top, keep: 1}"},
		"random levels":     {"strategy=choco", "compression={kind: levels, levels: 3}"},
		"at least 8 trials": {"trials=7"},
		"was accelerated":   {"accelerate=true", "step.max=1e-4", "stop.rounds=500", "trials=16"},
	} {
		expectPath(t, simulate(t, testkit.StreamingLMS, settings...).Experiments[0], analysis.Inconclusive, why)
	}
}

// A run that ends in a round scores all its trials there, from their states. That checks what a longer run samples on its way.
func TestEachPointOfACurveIsWhatARunThatEndsThereMeasures(t *testing.T) {
	const scenario = testkit.StreamingLMS + "faults: [{kind: crash, nodes: [2], from: 60, until: 90}]\n"
	for _, settings := range [][]string{{"trials=5"}, {"trials=70", "cost.drift=0.01"}, {"trials=40", "cost.dimension=9", "step.max=0.02"}} {
		long := simulate(t, scenario, append(settings, "stop.rounds=120")...).Experiments[0]
		for _, round := range []int{1, 64, 77, 101} {
			got, want := long.Points[round], simulate(t, scenario, append(settings, fmt.Sprint("stop.rounds=", round))...).Experiments[0].Last
			same := func(x float64, y record.Float) bool { return near(x/float64(y), 1, 1e-10) }
			whole := round < 77 || long.Trials == 5
			switch {
			case got.Round != round || !same(got.MSD.Mean, want.MSD.Mean):
			case !same(got.ExcessCost.Mean, want.ExcessCost.Mean) && (whole || long.Trials != 40):
			case whole && (!same(got.MSD.Error, want.MSD.StandardError) || !same(got.Disagreement.Mean, want.Disagreement.Mean)):
			case !near(got.Disagreement.Mean, float64(want.Disagreement.Mean), 5*got.Disagreement.Error) || !between(0.3, got.MSD.Error/float64(want.MSD.StandardError), 3):
			default:
				continue
			}
			t.Errorf("%v: %+v, but the run that ends there has %+v and %+v", settings, got, want.MSD, want.Disagreement)
		}
	}
}

func TestTheScoresOfOneTrialAreThoseOfItsEstimates(t *testing.T) {
	for _, cost := range []string{"{}", "{kind: logistic, ridge: 0.1}"} {
		e := simulate(t, small, "cost="+cost, "stop={rounds: 30}").Experiments[0]
		n, optimum, mean := float64(len(e.Estimates.Names)), e.Prediction.Optimum, make([]float64, 4)
		for k := range e.Estimates.Names {
			floats.AddScaled(mean, 1/n, e.Estimates.At(k))
		}
		for k := range e.Estimates.Names {
			w, excess := e.Estimates.At(k), 0.0
			for _, f := range e.Plan.Costs.Functions {
				excess += f.Value(w) - f.Value(optimum)
			}
			want := []float64{math.Pow(floats.Distance(w, optimum, 2), 2), excess, math.Pow(floats.Distance(w, mean, 2), 2)}
			if got := []float64{e.Last.MSD.Nodes.Values[k], e.Last.ExcessCost.Nodes.Values[k], e.Last.Disagreement.Nodes.Values[k]}; !floats.EqualApprox(got, want, 1e-10) {
				t.Errorf("%s, node %d: %v, want %v", cost, k, got, want)
			}
		}
		expectPath(t, e, analysis.Agrees, "")
	}
}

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
