package moments_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/internal/theory/moments"
)

// Texts that read their weights, do without held values, keep a clock, or compress.
var unusualTexts = []string{
	`x = w - mu * grad(w)\nw = x + total(weight * weight * (hear(x) - x))`,
	`x = w - mu * grad(w)\nw = 0.5 * mix(x) + 0.5 * x + 0.1 * total(hear(x, w) - x) / degree`,
	`c = 1 - c\nx = w - mu * grad(w)\nw = x + c * (mix(x) - x)`,
	`x = mix(w)\nw = x - mu * compress(grad(x))`,
	`x = w - mu * grad(w)\nq = compress(x - h)\nh = h + q\nw = x + 0.3 * (mix(h) - h)`,
}

// drawChance returns a linear scenario with any mix of schedules, sleep, bursts, held values and sparsification.
func drawChance(t *testing.T, source *rand.Rand) string {
	cost := pick(source, "kind: least-squares", "kind: least-squares", "batch: 2", "kind: lms", "kind: lms, spread: 0.3")
	scenario, plain := testkit.DrawScheduled(t, source, cost, append(testkit.AllSchedules, "none", "none", "gossip")...)
	if text := pick(source, unusualTexts...); source.IntN(4) == 0 && !plain.Remote && plain.C.Diagonal() && plain.Algorithm().HasStep() {
		_, rest, _ := strings.Cut(scenario, "seed: ")
		scenario = fmt.Sprintf("strategy: own\nstrategies: {own: {round: \"%s\"}}\nseed: %s", text, rest)
		if strings.Contains(text, "compress") {
			scenario += "compression: {kind: random, keep: 1}\n"
		}
	}
	edge, from := pick(source, plain.Graph.Edges()...), pick(source, 1, 9, 9)
	link := fmt.Sprintf("links: [[%d, %d]]", edge[0], edge[1])
	faults := slices.DeleteFunc([]string{
		pick(source, "", "", fmt.Sprintf("{kind: sleep, nodes: %s, probability: 0.3, from: %d}", pick(source, "[0]", "[0, 1, 2]"), from)),
		pick(source, "", "", fmt.Sprintf("{kind: loss, probability: 0.4, burst: 4, %s, from: %d%s}", link, from, pick(source, "", ", until: 25"))),
		pick(source, "", fmt.Sprintf("{kind: loss, probability: 0.3, from: %d}", from)),
		pick(source, "", "", "", "{kind: noise, sigma: 0.03}", "{kind: delay, rounds: 1, "+link+"}", "{kind: crash, nodes: [1], from: 12, until: 18}"),
	}, func(f string) bool { return f == "" })
	step := map[bool]float64{true: 0.05, false: 6e-3}[strings.Contains(cost, "lms")]
	scenario += fmt.Sprintf("faults: [%s]\non_missing: %s\nstep: {max: %g}\ninitial: {random: %d}\n",
		strings.Join(faults, ", "), pick(source, "self", "renormalize", "hold"), step, source.IntN(2))
	return scenario
}

func TestTheMSDUnderEveryKindOfChanceIsThatOfManyTrials(t *testing.T) {
	slow(t)
	var whole atomic.Int64
	testkit.EachSeed(t, paths(), 51, func(t *testing.T, source *rand.Rand) string {
		scenario := drawChance(t, source) + "trials: 500\nstop: {rounds: 30}\n"
		e := simulate(t, scenario).Experiments[0]
		if e.PathVerdict == analysis.Agrees {
			whole.Add(1)
		} else if e.PathVerdict == analysis.Disagrees || !strings.Contains(e.PathReason, "no prediction") {
			t.Error(e.PathVerdict, e.PathReason)
		}
		return scenario
	})
	if t.Logf("%d of %d have a whole path", whole.Load(), paths()); whole.Load() < int64(paths()*2/3) {
		t.Fail()
	}
}

func TestTheSteadyStateUnderEveryKindOfChanceIsWhereThePathEnds(t *testing.T) {
	slow(t)
	var bounded, unbounded atomic.Int64
	testkit.EachSeed(t, paths()/2, 52, func(t *testing.T, source *rand.Rand) string {
		scenario := drawChance(t, source)
		p, plan := predict(t, scenario), parse(t, scenario).Experiments[0]
		if !(p.RoundsPerEFold < 100) || math.IsNaN(float64(p.MSDDB)) {
			return scenario
		}
		problem := moments.Problem{Setting: plan.Dynamics(plan.Faults), Optimum: p.Optimum, Trials: 1}
		const long = 2 * 3 * 4 * 5 * 7 * 5 // whole periods of every cycle
		// The first rounds show how large the variance gets, and so its rounding.
		path := moments.Follow(problem, []int{3, 10, 20, 40, long, 2 * long}, moments.Effort{Late: 1e12})
		steady := math.Pow(10, float64(p.MSDDB)/10)
		if path.Short != nil {
			if errors.Is(path.Short, moments.Overflow) && !math.IsInf(steady, 1) {
				t.Error("the path overflows, and the steady MSD is", steady)
			}
			return scenario
		}
		switch early, late := path.Scores[4], path.Scores[5]; {
		case math.IsInf(steady, 1) && late.MSD > early.MSD*(1+1e-6):
			unbounded.Add(1)
		case math.Abs(steady-late.MSD) <= 1e-6*steady+late.Rounding+math.Abs(early.MSD-late.MSD) && !math.IsInf(steady, 1):
			bounded.Add(1)
		default:
			t.Errorf("the steady MSD is %g (%s), and the path has %g and then %g", steady, p.MSDNote, early.MSD, late.MSD)
		}
		return scenario
	})
	if t.Logf("%d bounded, %d unbounded", bounded.Load(), unbounded.Load()); bounded.Load() < int64(paths()/8) {
		t.Fail()
	}
}

func TestARoundWithNothingRandomIsFollowedExactly(t *testing.T) {
	const quantized = "faults=[{kind: quantize, resolution: 0.01, from: 5}, {kind: quantize, resolution: 0.03, from: 20}]"
	for _, settings := range [][]string{
		{"strategy=choco", "compression={kind: top, keep: 1}"},
		{"strategy=choco", "compression={kind: sign}", "schedule.kind=matchings"},
		{"strategy=choco", "compression={kind: top, keep: 2}", quantized},
		{quantized, "cost.kind=logistic", "cost.ridge=0.1"},
		{"strategy=gradient-tracking", "on_missing=hold", "faults=[{kind: quantize, resolution: 0.001}, {kind: delay, rounds: 1, from: 9}]"},
		{"weights.c=averaging", "gradients=remote", quantized},
		{"strategy=admm", "step=null", "cost.kind=logistic", "cost.ridge=0.1"},
	} {
		e := simulate(t, "topology: {kind: ring, nodes: 4}\ncost: {dimension: 3}\nstep: {max: 0.004}\nstop: {rounds: 60}", settings...).Experiments[0]
		if expectPath(t, e, analysis.Agrees, ""); e.Comparison.Path != nil && !(e.Comparison.Path.Error < 1e-11) {
			t.Errorf("%v: it is %g from the path", settings, e.Comparison.Path.Error)
		}
	}
}

func TestTheCurveOfOneKindOfChanceDisagreesWithThatOfAnother(t *testing.T) {
	const scenario = "topology: {kind: ring, nodes: 4}\ncost: {dimension: 3}\nstep: {max: 0.01}\nstop: {rounds: 60}\ntrials: 400\n"
	fault := func(keys string, more ...string) []string { return append(more, "faults=[{"+keys+"}]") }
	const bursts = "kind: loss, probability: 0.4, links: [[0, 1], [1, 2]], burst: "
	for name, pair := range map[string][2][]string{
		"sleep as loss":          {fault("kind: sleep, probability: 0.3"), fault("kind: loss, probability: 0.3")},
		"long bursts as short":   {fault(bursts + "12"), fault(bursts + "3")},
		"self as hold":           {fault("kind: loss, probability: 0.3"), fault("kind: loss, probability: 0.3", "on_missing=hold")},
		"matchings as gossip":    {fault("kind: noise, sigma: 1e-6", "schedule.kind=matchings"), fault("kind: noise, sigma: 1e-6", "schedule.kind=gossip")},
		"two coordinates as one": {{"strategy=choco", "compression={kind: random, keep: 2}"}, {"strategy=choco", "compression={kind: random, keep: 1}"}},
	} {
		t.Run(name, func(t *testing.T) {
			expectPath(t, testkit.JudgedAs(t, scenario, pair[0], pair[1]), analysis.Disagrees, "")
			expectPath(t, testkit.JudgedAs(t, scenario, pair[1], pair[1]), analysis.Agrees, "")
		})
	}
}

// The figure would otherwise depend on the few first arrivals that these trials happen to have.
func TestALastMSDThatTheFirstArrivalsDecideIsWithheld(t *testing.T) {
	const held = "topology: {kind: ring, nodes: 4}\nstep: {max: 0.01}\nfaults: [{kind: loss, probability: 0.3}]\non_missing: hold\ntrials: 8\n"
	for _, settings := range [][]string{{"stop.rounds=20"}, {"stop.rounds=3000", "strategy=gradient-tracking", "step.max=0.003"}} {
		if p := predict(t, held, settings...); p.LastMSDDB.Finite() || !strings.Contains(p.CurveNote, "first delivers") {
			t.Errorf("%v: %g dB; %s", settings, p.LastMSDDB, p.CurveNote)
		}
	}
	if p := predict(t, held, "stop.rounds=3000"); !near(p.LastMSDDB, p.MSDDB, 1e-6) {
		t.Errorf("once they are forgotten it is %g dB, and the steady state %g", p.LastMSDDB, p.MSDDB)
	}
}

// On the way to zero, a few slow trials make up the expectation. In these seeds the trials have none of them.
func TestTrialsThatReachTheOptimumSoonerThanOnAverageAreNotAccused(t *testing.T) {
	const scenario = "topology: {kind: ring, nodes: 4}\ncost: {dimension: 1}\nstrategy: gradient-tracking\n" +
		"schedule: {kind: gossip}\nstep: {max: 0.01}\nstop: {rounds: 500}\ntrials: 200\nsweep: {seed: [17, 18]}"
	for _, e := range simulate(t, scenario).Experiments {
		expectPath(t, e, analysis.Inconclusive, "rare events")
	}
}

func TestTrialsThatAllMissARareEventAgreeOnlyIfThatIsLikely(t *testing.T) {
	const scenario = "topology: {kind: ring, nodes: 4}\nstep: {max: 0.01}\nstop: {rounds: 60}\ntrials: 16\n"
	loss := func(p string) []string {
		return []string{"faults=[{kind: loss, links: [[0, 1]], probability: " + p + "}]"}
	}
	expectPath(t, testkit.JudgedAs(t, scenario, loss("1e-5"), loss("1e-5")), analysis.Agrees, "")
	expectPath(t, testkit.JudgedAs(t, scenario, loss("1e-12"), loss("0.3")), analysis.Disagrees, "")
	if e := testkit.JudgedAs(t, scenario, append(loss("1e-5"), "step.max=0.011"), loss("1e-5")); e.PathVerdict == analysis.Agrees {
		t.Error("another step agrees:", e.PathReason)
	}
}

func TestASteadyMSDThatIsOnlyRoundingIsZero(t *testing.T) {
	for _, settings := range [][]string{
		{"strategy=push-diging", "faults=[{kind: sleep, probability: 0.3}]"},
		{"cost={kind: lms, noise: 0}", "step.max=1e-6"},
	} {
		if p := predict(t, "topology: {kind: ring, nodes: 6}", settings...); !math.IsInf(float64(p.MSDDB), -1) {
			t.Errorf("%v: %g dB; %s", settings, p.MSDDB, p.MSDNote)
		}
	}
}

// The mean round takes these draws for independent, and misses the measured mean.
func TestTheMomentsGiveTheExactBiasUnderBurstsAndUnderTheSleepOfManyNodes(t *testing.T) {
	slow(t)
	for _, scenario := range []string{
		"topology: {kind: path, nodes: 3}\nfaults: [{kind: loss, probability: 0.4, burst: 20}]",
		"topology: {kind: ring, nodes: 16}\nstrategy: general\nfaults: [{kind: sleep, probability: 0.5}]",
	} {
		e := simulate(t, scenario+"\ncost: {dimension: 1}\nstep: {max: 0.02}\ntrials: 500").Experiments[0]
		if !strings.Contains(e.Prediction.Approximate, "the bias is exact") || e.Comparison.Test.PValue < 0.001 {
			t.Errorf("%s\n%s; %s", scenario, e.Reason, e.Prediction.Approximate)
		}
	}
}
