package analysis_test

import (
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/numeric/parallel"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/testkit"
)

var (
	mixedCount    = flag.Int("mixed", 0, "how many mixed scenarios to draw")
	mixedFirst    = flag.Int("mixed-from", 0, "the seed of the first mixed scenario")
	textCount     = flag.Int("texts", 0, "how many random texts to draw")
	scheduleCount = flag.Int("schedules", 0, "how many scenarios with schedules and sleep to draw")
)

// drawMixedData returns inline data. Its features and targets have scales of their
// own, one node may outweigh the rest, and the optimum may be zero or tiny.
func drawMixedData(source *rand.Rand, kind string, nodes, dimension int) string {
	feature, target := pick(source, 1, 1, 1, 1e-4, 1e3), pick(source, 1, 1, 1, 1e-7, 1e6)
	if kind != "least-squares" {
		target = pick(source, 1.0, 1, 5)
	}
	heavy, mirrored, nudge := pick(source, 1.0, 1, 1, 5), source.IntN(3) == 0, pick(source, 0, 0, 1e-9)
	rows := dimension + 1 + source.IntN(3)
	var entries, features []string
	var targets []float64
	for k := range nodes {
		// A mirrored node has its twin's features and the opposite targets. An odd one out has none.
		if twin := mirrored && k%2 == 1; twin {
			for i := range targets {
				targets[i] *= nudge - 1
			}
		} else {
			features, targets = nil, nil
			for range rows {
				row := make([]string, dimension)
				for j := range row {
					row[j] = fmt.Sprintf("%.3g", source.NormFloat64()*feature*heavy)
				}
				features, targets = append(features, "["+strings.Join(row, ", ")+"]"), append(targets, source.NormFloat64()*target)
			}
			if mirrored && k == nodes-1 {
				clear(targets)
			}
		}
		heavy = 1
		listed := strings.ReplaceAll(fmt.Sprint(targets), " ", ", ")
		entries = append(entries, fmt.Sprintf("%d: {features: [%s], targets: %s}", k, strings.Join(features, ", "), listed))
	}
	return fmt.Sprintf("kind: %s, data: {%s}", kind, strings.Join(entries, ", "))
}

// drawMixed returns a scenario without accelerate.
func drawMixed(t *testing.T, source *rand.Rand) string {
	nodes, dimension := pick(source, 2, 3, 4, 6, 8, 12), 1+source.IntN(3)
	shape := pick(source, "random", "ring", "path", "path", "star", "complete")
	strategy := pick(source, "atc", "atc", "cta", "general", "dgd", "dgd", "exact-diffusion", "extra", "gradient-tracking", "push-diging")
	a, c, spread := pick(source, "averaging", "relative-degree", "metropolis", "hastings"), "identity", pick(source, 0, 0.5)
	switch strategy {
	case "exact-diffusion", "extra":
		a = "hastings"
	case "gradient-tracking":
		a = "metropolis"
	case "atc", "cta", "general":
		c = pick(source, "identity", "averaging", "relative-degree")
	}
	if shape == "ring" && nodes > 2 && strategy != "extra" && strategy != "exact-diffusion" && source.IntN(2) == 0 {
		a = directedRing(nodes)
	}
	cost := drawMixedData(source, pick(source, "least-squares", "least-squares", "least-squares", "pseudo-huber"), nodes, dimension)
	if source.IntN(10) == 0 {
		cost = fmt.Sprintf("kind: logistic, ridge: 0.1, dimension: %d", dimension)
	}
	scenario := fmt.Sprintf("seed: %d\ntopology: {kind: %s, nodes: %d}\nstrategy: %s\nweights: {a: %s, c: %s}\ngradients: %s\ncost: {%s, batch: %d}\n",
		source.IntN(1e6), shape, nodes, strategy, a, c, pick(source, "local", "remote"), cost, pick(source, 0, 0, 0, 0, 0, 0, 0, 1, 3))
	plain := parse(t, scenario+fmt.Sprintf("step: {spread: %g}", spread)).Experiments[0]
	// The default step is a tenth of the bound, so some of these are unstable.
	step := slices.Max(plain.Steps) * pick(source, 1, 1, 1, 1, 0.2, 0.03, 1e-3, 1e-5, 4, 9, 14, 30)
	scenario += fmt.Sprintf("step: {max: %.3g, spread: %g}\nstop: {tolerance: %g}\n", step, spread, pick(source, 1e-2, 1e-4, 1e-6, 1e-8, 1e-8, 1e-11))
	switch source.IntN(5) {
	case 0:
		return scenario + "trials: 8\n"
	case 1:
		return scenario + fmt.Sprintf("faults: [{kind: delay, rounds: %d}]\n", pick(source, 1, 3, 10, 40))
	case 2:
		return scenario + fmt.Sprintf("faults: [{kind: loss, probability: %g}]\non_missing: %s\ntrials: %d\n",
			pick(source, 0.02, 0.3, 0.7), pick(source, "self", "renormalize", "hold"), pick(source, 1, 4, 16))
	}
	return scenario + testkit.DrawFaults(source, plain)
}

// affordable is the most rounds, over all trials, that a scenario may need to be run without acceleration.
const affordable = 150_000

// tally counts what happened to mixed scenarios.
type tally struct {
	mu     sync.Mutex
	counts map[string]int
	// fewest and most bound the rounds run over the rounds predicted.
	fewest, most float64
	timed        int
}

func newTally() *tally { return &tally{counts: map[string]int{}, fewest: math.Inf(1)} }

func (c *tally) add(e *analysis.Experiment, ratio float64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	kind := string(e.Verdict)
	if e.Verdict == analysis.Inconclusive {
		opening := regexp.MustCompile(`^[^:;]*`).FindString(e.Reason)
		kind += ": " + regexp.MustCompile(`\d[\d.]*(e[-+]\d+)?`).ReplaceAllString(opening, "N")
	} else if e.Comparison.Test != nil {
		kind += ", by the statistical test"
	}
	c.counts[kind]++
	if !math.IsNaN(ratio) {
		c.timed++
		c.fewest, c.most = min(c.fewest, ratio), max(c.most, ratio)
	}
}

// runMixed runs a scenario to a cap that only keeps the test short. It returns nil if the run would need more.
func runMixed(t *testing.T, scenario string, accelerate bool) *analysis.Experiment {
	plan := parse(t, scenario, fmt.Sprint("accelerate=", accelerate))
	r, e := analysis.Predict(plan), plan.Experiments[0]
	limit := affordable / e.Trials
	if needed := r.Experiments[0].Prediction.RoundsNeeded; !accelerate && needed.Finite() && float64(needed) > float64(limit) {
		return nil
	}
	e.Stop.Rounds = 4 * limit
	if accelerate && !e.Random() { // an extrapolated round costs many plain ones
		e.Stop.Rounds = limit / 10
	}
	must(t, r.Compare(measure(t, plan, inMemory)))
	if r.Experiments[0].Rounds == e.Stop.Rounds && accelerate {
		return nil
	}
	return r.Experiments[0]
}

// faultOf returns what is wrong with a run's outcome, or "", and its rounds over those predicted.
func faultOf(e *analysis.Experiment) (fault string, ratio float64) {
	p, ratio := e.Prediction, math.NaN()
	if !e.Plan.Accelerate && p.RoundsNeeded.Finite() && (e.Status == record.Converged || e.Verdict == analysis.Agrees) {
		ratio = float64(e.Rounds) / float64(p.RoundsNeeded)
	}
	unstable := p.Stable != nil && !*p.Stable
	switch {
	case e.Verdict == analysis.Disagrees:
		return "a correct run is accused", ratio
	case unstable && e.Verdict == analysis.Agrees:
		return "an unstable fixed point agrees", ratio
	case e.Status == record.Converged && strings.Contains(e.Reason, "too short"):
		return "the run chose a length that is too short", ratio
	case regexp.MustCompile(`NaN|Inf`).MatchString(e.Reason):
		return "the reason has a number that is not finite", ratio
	case ratio < 1.0/3 || ratio > 3:
		return fmt.Sprintf("%g rounds were predicted", p.RoundsNeeded), ratio
	case e.Status == record.Diverged && !unstable && !e.Plan.Random() && e.Plan.Costs.Quadratic() && p.Stable != nil && len(e.Periods(e.Faults, math.MaxInt)) == 1:
		return "a linear recursion that was called stable diverged", ratio
	}
	return "", ratio
}

// checkMixed counts only the early runs, so that late ones do not make up for too few that agree.
func checkMixed(t *testing.T, source *rand.Rand, early string, seen *tally) {
	testkit.EarlyAndLate(t, source, early, func(scenario string) {
		if scenario != early {
			seen = newTally()
		}
		checkPlainAndAccelerated(t, scenario, seen)
	})
}

func checkPlainAndAccelerated(t *testing.T, scenario string, seen *tally) {
	plain, fast := runMixed(t, scenario, false), runMixed(t, scenario, true)
	for _, e := range []*analysis.Experiment{plain, fast} {
		if e == nil {
			continue
		}
		fault, ratio := faultOf(e)
		seen.add(e, ratio)
		if fault != "" {
			t.Errorf("%s, accelerate=%t: %s: %s after %d rounds, %s\n%s", t.Name(), e.Plan.Accelerate, fault, e.Status, e.Rounds, e.Reason, scenario)
		}
	}
	if plain != nil && fast != nil && plain.Status == record.Diverged && fast.Verdict == analysis.Agrees {
		t.Errorf("%s, accelerate=true: it agrees, but %s\n%s", t.Name(), plain.Reason, scenario)
	}
}

func TestMixedScenariosNeverGetAWrongVerdict(t *testing.T) {
	slow(t)
	seen := newTally()
	count := testkit.Samples(*mixedCount, 30, 250)
	parallel.For(count, func(i int) {
		seed := *mixedFirst + i
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			source := rand.New(rand.NewPCG(uint64(seed), 11))
			checkMixed(t, source, drawMixed(t, source), seen)
		})
	})
	seen.report(t, count*3/4)
}

// report logs the outcomes, and fails if too few runs agree.
func (c *tally) report(t *testing.T, leastAgreeing int) {
	for _, kind := range slices.Sorted(maps.Keys(c.counts)) {
		t.Logf("%5d %s", c.counts[kind], kind)
	}
	t.Logf("%d plain runs took %.2f to %.2f of the rounds predicted", c.timed, c.fewest, c.most)
	if agreeing := c.counts["agrees"] + c.counts["agrees, by the statistical test"]; agreeing < leastAgreeing {
		t.Errorf("only %d runs agree", agreeing)
	}
}

func TestMixedScenariosWithTextsNeverGetAWrongVerdict(t *testing.T) {
	slow(t)
	seen := newTally()
	count := testkit.Samples(*textCount, 20, 100)
	testkit.EachSeed(t, count, 23, func(t *testing.T, source *rand.Rand) string {
		scenario := testkit.DrawTextScenario(source, pick(source, "", "", "", pick(source, testkit.Bends...)))
		scenario = strings.Replace(scenario, "cost: {", "cost: {"+pick(source, "", "", "", "kind: pseudo-huber, ", "kind: logistic, ridge: 0.1, ", "batch: 2, "), 1)
		scenario = strings.Replace(scenario, "strategy: drawn", "strategy: "+pick(source, "drawn", "drawn", "drawn", "drawn", "drawn", "admm", "push-pull", "choco"), 1)
		plain := parse(t, scenario).Experiments[0]
		scenario += fmt.Sprintf("step: {max: %.3g}\nstop: {tolerance: %g}\n", slices.Max(plain.Steps)*pick(source, 1, 1, 1, 0.2, 0.02, 1e-4, 6, 20), pick(source, 1e-4, 1e-8, 1e-8, 1e-11))
		loss := fmt.Sprintf("faults: [{kind: loss, probability: %g}]\non_missing: %s\ntrials: 16\n", pick(source, 0.05, 0.3), pick(source, "self", "renormalize", "hold"))
		checkMixed(t, source, scenario+pick(source, "", loss, testkit.DrawFaults(source, plain), testkit.DrawSureFaults(source, plain.Graph.Edges())), seen)
		return ""
	})
	seen.report(t, count*3/4)
}

func TestSchedulesAndSleepNeverGetAWrongVerdict(t *testing.T) {
	slow(t)
	seen := newTally()
	count := testkit.Samples(*scheduleCount, 30, 120)
	testkit.EachSeed(t, count, 41, func(t *testing.T, source *rand.Rand) string {
		scenario, plain := testkit.DrawScheduled(t, source, pick(source, "kind: least-squares", "kind: least-squares", "kind: least-squares", "kind: pseudo-huber", "batch: 2"), testkit.AllSchedules...)
		scenario += fmt.Sprintf("step: {max: %.3g}\nstop: {tolerance: %g}\n", slices.Max(plain.Steps)*pick(source, 1, 1, 0.2, 1e-4, 8), pick(source, 1e-4, 1e-8))
		checkMixed(t, source, scenario+testkit.DrawFaultsWithSleep(source, plain), seen)
		return ""
	})
	seen.report(t, count*3/4)
}
