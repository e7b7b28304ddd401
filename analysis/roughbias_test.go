package analysis_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/testkit"
)

var roughCount = flag.Int("rough", 0, "how many scenarios to draw whose approximate bias is compared with a long measurement")

// drawRough returns a scenario whose bias is likely to be approximate.
func drawRough(t *testing.T, source *rand.Rand) string {
	cost := pick(source, "kind: least-squares", "kind: least-squares", "batch: 1", "kind: pseudo-huber", "kind: pseudo-huber, batch: 2",
		"kind: logistic, ridge: 0.1", "kind: logistic, ridge: 0.1, batch: 1", "kind: logistic, ridge: 0.1, batch: 4")
	scenario, plain := testkit.DrawScheduled(t, source, cost, "none", "none", "none", "none", "gossip", "matchings")
	loss := fmt.Sprintf("{kind: loss, probability: %g}", pick(source, 0.1, 0.3, 0.6))
	bursts := fmt.Sprintf("{kind: loss, probability: %g, burst: %d}", pick(source, 0.05, 0.1, 0.3, 0.5), pick(source, 2, 4, 10, 30))
	rounding := fmt.Sprintf("{kind: quantize, resolution: %g}", pick(source, 1e-3, 1e-2, 0.1))
	faults := pick(source, "", loss, loss, bursts, bursts, bursts, loss+", "+rounding, rounding, "{kind: noise, sigma: 0.1}")
	return scenario + fmt.Sprintf("faults: [%s]\non_missing: %s\nhold_rounds: %d\nstep: {max: %.3g}\ntrials: 64\n", faults,
		pick(source, "self", "renormalize", "hold"), pick(source, 1, 3, 10), slices.Max(plain.Steps)*pick(source, 0.1, 0.3, 1, 1, 3, 6))
}

func TestEveryApproximateBiasThatIsPrintedIsNearALongMeasurement(t *testing.T) {
	slow(t)
	const folds, mostRounds = 30, 10_000
	var given, withheld, farOut atomic.Int64
	amplitude := func(db record.Float) float64 { return math.Pow(10, float64(db)/20) }
	count := testkit.Samples(*roughCount, 24, 600)
	testkit.EachSeed(t, count, 67, func(t *testing.T, source *rand.Rand) string {
		scenario := drawRough(t, source)
		p := testkit.Predict(t, scenario)
		rounds := folds * float64(p.RoundsPerEFold)
		if p.Approximate == "" || strings.HasPrefix(p.Approximate, "the bias is exact") || !(rounds < mostRounds) {
			return scenario
		}
		e := simulate(t, scenario, fmt.Sprintf("stop={rounds: %.0f}", max(rounds, 3000))).Experiments[0]
		c := e.Comparison
		if p.Exact == nil {
			withheld.Add(1)
			if e.Prediction.Exact == nil && !c.Unresolved {
				farOut.Add(1)
			}
			return scenario
		}
		given.Add(1)
		if !near(p.BiasDB, c.BiasDB, 1) && !(math.Abs(amplitude(p.BiasDB)-amplitude(c.BiasDB)) <= amplitude(c.ResolutionDB)) {
			t.Errorf("the bias is %.2f dB, and %.2f was measured; %s", p.BiasDB, c.BiasDB, p.Approximate)
		}
		return scenario
	})
	t.Logf("%d were given, and %d withheld, of which the run resolved %d and did not bear them out", given.Load(), withheld.Load(), farOut.Load())
	if given.Load() < int64(count/20) {
		t.Fail()
	}
}

const burstyRing = "topology: {kind: ring, nodes: 8}\nstep: {max: 0.002}\ntrials: 32\n"

func TestABiasThatBurstsMoveTooFarIsWithheld(t *testing.T) {
	const longBursts = burstyRing + "faults: [{kind: loss, probability: 0.3, burst: 10}]\nbias_budget: -30\n"
	run := simulate(t, longBursts)
	if reason := run.Experiments[0].Reason; !strings.Contains(reason, "measured, not predicted") {
		t.Error(reason)
	}
	for _, r := range []*analysis.Result{analysis.Predict(parse(t, longBursts)), run} {
		e := r.Experiments[0]
		p, caveats := e.Prediction, strings.Join(e.Prediction.Caveats(), " ")
		if p.Exact != nil || p.BiasDB.Finite() || !strings.Contains(caveats, "within 1 dB") || !strings.Contains(caveats, "bursts") {
			t.Errorf("the bias is %g dB, with the caveats %q", p.BiasDB, caveats)
		}
		if p.Advice.Budget.Step.Finite() || !strings.Contains(fmt.Sprint(p.Advice.Sentences()), "not known well enough") {
			t.Errorf("the advice is %q", p.Advice.Sentences())
		}
		if line := e.AtStep(e.Plan.Faults, 0.001).BiasDB; line.Finite() {
			t.Errorf("a figure would draw %g dB", line)
		}
	}
	if p := testkit.Predict(t, burstyRing+"faults: [{kind: loss, probability: 0.05, burst: 3}]\n"); !p.BiasDB.Finite() || p.Approximate == "" {
		t.Errorf("under short bursts the bias is %g dB, and approximate since %q", p.BiasDB, p.Approximate)
	}
}

func TestARunCanBearOutABiasThatNoCheckCovers(t *testing.T) {
	const scenario = burstyRing + "strategy: own\nstrategies: {own: {round: 'w = prox(mix(w - mu * grad(w)), mu)'}}\n" +
		"cost: {l1: 0.1}\nfaults: [{kind: loss, probability: 0.1}]\n"
	if p := testkit.Predict(t, scenario); p.BiasDB.Finite() {
		t.Errorf("before the run the bias is %g dB", p.BiasDB)
	}
	e := simulate(t, scenario).Experiments[0]
	if p := e.Prediction; !near(p.BiasDB, e.Comparison.BiasDB, 1) || p.Notes != nil || p.DerivedFrom == "" {
		t.Errorf("after the run the bias is %g dB, beside %g measured, with the notes %q", p.BiasDB, e.Comparison.BiasDB, p.Notes)
	}
}
