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

	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/testkit"
)

var printedCount = flag.Int("printed", 0, "how many scenarios to draw whose MSD is compared with a long measurement")

// drawNoisy returns a scenario with any cost, schedule and chance, at a step from small to too large.
func drawNoisy(t *testing.T, source *rand.Rand) string {
	cost := pick(source, "kind: least-squares", "batch: 1", "kind: lms", "kind: lms, drift: 0.003", "kind: pseudo-huber",
		"kind: logistic, ridge: 0.1", "kind: logistic, ridge: 0.1, batch: 1", "kind: logistic, ridge: 0.1, batch: 4", "kind: pseudo-huber, batch: 2")
	kinds := []string{"none", "none", "none", "gossip", "matchings"}
	scenario, plain := testkit.DrawScheduled(t, source, strings.Replace(cost, ", drift: 0.003", "", 1), kinds...)
	if !strings.Contains(scenario, "admm") && !strings.Contains(scenario, "solve") && strings.Contains(cost, "drift") {
		scenario = strings.Replace(scenario, "kind: lms", cost, 1)
	}
	edge := pick(source, plain.Graph.Edges()...)
	fault := pick(source, "", "", "{kind: loss, probability: 0.3}", "{kind: loss, probability: 0.3, from: 4}", "{kind: sleep, probability: 0.3}",
		"{kind: noise, sigma: 0.02}", "{kind: noise, sigma: 0.2}", "{kind: quantize, resolution: 0.01}", "{kind: loss, probability: 0.3, burst: 6}",
		fmt.Sprintf("{kind: loss, probability: 0.4, burst: 6, links: [[%d, %d]]}", edge[0], edge[1]))
	return scenario + fmt.Sprintf("faults: [%s]\non_missing: %s\nstep: {max: %.3g}\ntrials: 200\n",
		fault, pick(source, "self", "renormalize", "hold"), slices.Max(plain.Steps)*pick(source, 0.3, 1, 1, 3, 6))
}

func TestEveryMSDThatIsPrintedIsNearALongMeasurement(t *testing.T) {
	slow(t)
	const folds, mostRounds, roundingDB = 40, 6000, -140
	var exact, approximate, heavyTailed atomic.Int64
	count := testkit.Samples(*printedCount, 40, 400)
	testkit.EachSeed(t, count, 61, func(t *testing.T, source *rand.Rand) string {
		scenario := drawNoisy(t, source)
		rounds := folds * float64(testkit.Predict(t, scenario).RoundsPerEFold)
		if !(rounds < mostRounds) {
			rounds = 600
		}
		r := simulate(t, scenario, fmt.Sprintf("stop={rounds: %.0f}", max(rounds, 600)))
		if strings.Contains(fmt.Sprint(r.Warnings), "a run may measure several dB less") { // it has no standard error
			heavyTailed.Add(1)
			return scenario
		}
		e := r.Experiments[0]
		c, p := e.Comparison, e.Prediction
		check := func(what string, predicted, measured, errorDB record.Float) {
			if predicted.Finite() && max(predicted, measured) > roundingDB && !near(predicted, measured, 1) && !near(predicted, measured, 4*errorDB) {
				t.Errorf("%s is %.2f dB, and %.2f ± %.2f was measured in %d rounds; %s", what, predicted, measured, errorDB, e.Rounds, p.MSDNote)
			}
		}
		if e.Last != nil {
			check("the last MSD", p.LastMSDDB, c.LastMSDDB, 10/math.Ln10*e.Last.MSD.StandardError/e.Last.MSD.Mean)
		}
		if float64(e.Rounds) < (folds-1)*float64(p.RoundsPerEFold) || !p.MSDDB.Finite() {
			return scenario
		}
		check("the steady MSD", p.MSDDB, c.MSDDB, c.MSDErrorDB)
		if c.VarianceDB.Finite() {
			check("the variance", p.VarianceDB, c.VarianceDB, c.MSDErrorDB)
		}
		map[bool]*atomic.Int64{true: &exact, false: &approximate}[p.MSDNote == ""].Add(1)
		return scenario
	})
	t.Logf("%d exact and %d approximate steady states; %d with heavy tails", exact.Load(), approximate.Load(), heavyTailed.Load())
	if exact.Load() < int64(count/8) || heavyTailed.Load() > int64(2+count/15) {
		t.Fail()
	}
}
