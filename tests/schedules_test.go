package tests

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/scenarios"
)

var scheduleCount = flag.Int("schedules", 120, "how many scenarios to draw for the tests of schedules and sleep")

// drawCycle returns a cycle that may leave the last link out, and may have an empty round.
func drawCycle(source *rand.Rand, edges [][2]int) string {
	rounds := make([][]string, pick(source, 1, 2, 3, 5, 7))
	if source.IntN(4) == 0 && len(edges) > 5 {
		edges = edges[:len(edges)-1]
	}
	for _, edge := range edges {
		for range 1 + source.IntN(2) {
			at := source.IntN(len(rounds))
			rounds[at] = append(rounds[at], fmt.Sprintf("[%d, %d]", edge[0], edge[1]))
		}
	}
	lists := make([]string, len(rounds))
	for i, links := range rounds {
		lists[i] = "[" + strings.Join(links, ", ") + "]"
	}
	return "{kind: cycle, links: [" + strings.Join(lists, ", ") + "]}"
}

// drawScheduled returns a scenario of any strategy under one of some kinds of schedule, and its plain experiment.
func drawScheduled(t *testing.T, source *rand.Rand, cost string, kinds ...string) (string, *scenarios.Experiment) {
	kind, strategy := pick(source, kinds...), pick(source, "atc", "atc", "cta", "general", "general", "dgd", "exact-diffusion", "extra", "gradient-tracking", "push-diging", "push-pull", "admm", "own")
	scenario := "strategy: " + strategy + "\n"
	switch strategy {
	case "own":
		scenario = pick(source, drawText(source), textWithAStart)
	case "atc", "cta", "general":
		gradients := pick(source, "local", "remote")
		if kind == "one-peer" {
			gradients = "local"
		}
		scenario += fmt.Sprintf("weights: {a: %s, c: %s}\ngradients: %s\n", pick(source, "averaging", "relative-degree"), pick(source, "identity", "averaging"), gradients)
	case "push-diging", "push-pull":
		scenario += "weights: {a: " + pick(source, "averaging", "metropolis") + "}\n"
	}
	shape := pick(source, "random", "ring", "star")
	if kind == "one-peer" {
		shape = "exponential"
	}
	if strategy == "admm" && strings.Contains(cost, "batch") {
		cost = "kind: least-squares"
	}
	scenario += fmt.Sprintf("seed: %d\ntopology: {kind: %s, nodes: %d}\ncost: {dimension: %d, %s}\n", source.IntN(1e6), shape, 3+source.IntN(4), 1+source.IntN(2), cost)
	switch kind {
	case "none":
	case "cycle":
		scenario += "schedule: " + drawCycle(source, parse(t, scenario).Experiments[0].Graph.Edges()) + "\n"
	default:
		scenario += "schedule: {kind: " + kind + "}\n"
	}
	return scenario, parse(t, scenario).Experiments[0]
}

var (
	cycles       = []string{"cycle", "cycle", "matchings", "one-peer"}
	allSchedules = append([]string{"gossip", "gossip", "none"}, cycles...)
)

const someSleep = "{kind: sleep, nodes: [0, 2], probability: 0.4}"

func drawFaultsWithSleep(source *rand.Rand, e *scenarios.Experiment) string {
	faults := pick(source, "faults: []\ntrials: 16\n", "faults: []\ntrials: 16\non_missing: "+pick(source, "self", "renormalize", "hold")+"\n", drawSchedule(source, e))
	if e.Dynamics(nil).Rota == nil || source.IntN(3) == 0 {
		faults = strings.Replace(strings.Replace(faults, "faults: [", "faults: ["+someSleep+", ", 1), ", ]", "]", 1)
	}
	return faults
}

func TestSchedulesAndSleepNeverGetAWrongVerdict(t *testing.T) {
	slow(t)
	seen := &tally{counts: map[string]int{}, fewest: math.Inf(1)}
	eachPath(t, *scheduleCount, 41, func(t *testing.T, source *rand.Rand) string {
		scenario, plain := drawScheduled(t, source, pick(source, "kind: least-squares", "kind: least-squares", "kind: least-squares", "kind: pseudo-huber", "batch: 2"), allSchedules...)
		scenario += fmt.Sprintf("step: {max: %.3g}\nstop: {tolerance: %g}\n", slices.Max(plain.Steps)*pick(source, 1, 1, 0.2, 1e-4, 8), pick(source, 1e-4, 1e-8))
		checkMixed(t, scenario+drawFaultsWithSleep(source, plain), seen)
		return ""
	})
	seen.report(t, *scheduleCount*3/4)
}

func TestThePathIsExactUnderACycle(t *testing.T) {
	eachPath(t, *scheduleCount, 42, func(t *testing.T, source *rand.Rand) string {
		scenario, plain := drawScheduled(t, source, "kind: least-squares", cycles...)
		scenario += drawSureFaults(source, plain.Graph.Edges()) + "initial: {random: 1}\nstop: {rounds: 60}\nstep: {max: 4e-3}\n"
		expectExactPath(t, simulate(t, scenario).Experiments[0])
		return scenario
	})
}

// expectExactPath excuses only push-diging, which enlarges rounding errors without bound once a node's share runs out.
func expectExactPath(t *testing.T, e *analysis.Experiment) {
	t.Helper()
	if e.Plan.Strategy != "push-diging" || !strings.Contains(e.PathReason, "enlarges rounding errors") {
		expectPath(t, e, analysis.Agrees, "")
	}
}

func TestADelayedGradientComesOnlyIfItsLinkWasInUseWhenItWasAskedFor(t *testing.T) {
	const scenario = `
topology: {kind: star, nodes: 4}
weights: {a: relative-degree, c: averaging}
gradients: remote
schedule: {kind: cycle, links: [[[0, 1]], [[0, 1], [0, 2]], [[0, 3]], [[0, 2]]]}
step: {max: 0.01}
faults: [{kind: delay, rounds: 1, from: 20}]
`
	for _, e := range simulate(t, scenario+"sweep: {faults.0.rounds: [1, 2, 3, 4], on_missing: [self, hold], hold_rounds: [1, 1000]}").Experiments {
		expect(t, e, record.Converged, analysis.Agrees)
	}
	// The last replies from before the delay are still held.
	expect(t, simulate(t, scenario, "on_missing=hold", "stop.rounds=900").Experiments[0], record.Completed, analysis.Inconclusive)
}

func TestARunThatFindsAnotherOrbitIsNotAccused(t *testing.T) {
	e := simulate(t, `
strategy: gradient-tracking
seed: 230013
topology: {kind: ring, nodes: 6}
cost: {dimension: 1, kind: pseudo-huber}
schedule: {kind: cycle, links: [[], [[2, 3]], [[1, 2]], [], [[0, 5]], [[3, 4]], [[0, 1]]]}
step: {max: 0.0352}`).Experiments[0]
	expect(t, e, record.Converged, analysis.Inconclusive)
	expectPath(t, e, analysis.Agrees, "")
}

func TestTheExtendedLimitIsThatOfTheBias(t *testing.T) {
	eachPath(t, *scheduleCount, 43, func(t *testing.T, source *rand.Rand) string {
		scenario, plain := drawScheduled(t, source, "kind: least-squares", allSchedules...)
		if !slices.Contains([]string{"atc", "cta", "general", "dgd"}, plain.Strategy) {
			return ""
		}
		scenario += "step: {max: 1e-8, spread: 0.5}\nfaults: [" + pick(source, someSleep, "", "{kind: loss, probability: 0.4}") + "]\n"
		if p := predict(t, scenario); p.BiasLimitDB.Finite() && !(p.DistanceFromLimit < 1e-3) || !p.BiasLimitDB.Finite() && !(p.BiasDB < -100) {
			t.Errorf("(8) is %g from (24): %v", p.DistanceFromLimit, p.Notes)
		}
		return scenario
	})
}

func TestOnePeerAveragesExactlyInLogarithmicallyManyRounds(t *testing.T) {
	const averaging = "strategy: average\nstrategies: {average: {round: 'w = mix(w)'}}\ninitial: {random: 1}\nschedule: {kind: one-peer}\n"
	for rounds := 1; rounds <= 6; rounds++ {
		nodes := 1 << rounds
		e := simulate(t, averaging, fmt.Sprintf("topology={kind: exponential, nodes: %d}", nodes), fmt.Sprint("stop.rounds=", rounds)).Experiments[0]
		mean := make([]float64, 4)
		for i, x := range e.Plan.Dynamics(nil).Initial {
			mean[i%4] += x / float64(nodes)
		}
		for i, x := range e.Estimates.Values {
			if !near(x, mean[i%4], 1e-15) {
				t.Fatalf("after %d rounds, node %d of %d has %g, and the mean is %g", e.Rounds, i/4, nodes, x, mean[i%4])
			}
		}
		if before := e.Points[rounds-1].Disagreement.Mean; e.Rounds != rounds || !(before > 1e-3) || e.Messages.Sent != int64(nodes*rounds) {
			t.Errorf("%d nodes: %d rounds, %d messages, and a disagreement of %g one round earlier", nodes, e.Rounds, e.Messages.Sent, before)
		}
	}
}

func TestALinkThatIsNotInUseCountsNothing(t *testing.T) {
	const path = "topology: {kind: path, nodes: 4}\nstop: {rounds: 3000}\n"
	links := countsByLink(simulate(t, path+"schedule: {kind: cycle, links: [[[0, 1]], [[0, 1], [1, 2]], []]}\nfaults: [{kind: crash, nodes: [1], from: 1501}]"))
	for link, want := range map[string]analysis.Counts{
		"01": {Sent: 2000, Dropped: 1000, Bytes: 64000}, "10": {Sent: 1000, Bytes: 32000}, "12": {Sent: 500, Bytes: 16000}, "23": {},
	} {
		if got, listed := links[link]; got != want || !listed {
			t.Errorf("%s: %+v, want %+v", link, got, want)
		}
	}
	gossip := simulate(t, path+"schedule: {kind: gossip}\ntrials: 3")
	if sent := gossip.Experiments[0].Messages.Sent; sent != 2*3*3000 || !between(2800, float64(countsByLink(gossip)["12"].Sent), 3200) {
		t.Errorf("gossip sent %d messages: %+v", sent, gossip.Links)
	}
	asleep := countsByLink(simulate(t, path+"faults: [{kind: sleep, nodes: [1], probability: 0.25}]"))
	if awake := asleep["10"].Sent; !between(2150, float64(awake), 2350) || asleep["12"].Sent != awake || asleep["10"].Dropped != 0 || asleep["01"].Dropped != 3000-awake {
		t.Errorf("with a sleeper: %+v", asleep)
	}
}

func TestSchedulesAndSleepGiveTheSameBitsOnProcesses(t *testing.T) {
	slow(t)
	eachPath(t, 24, 44, func(t *testing.T, source *rand.Rand) string {
		scenario, plain := drawScheduled(t, source, "kind: least-squares", allSchedules...)
		scenario += "step: {max: 4e-3}\nstop: {rounds: 420}\n" + drawFaultsWithSleep(source, plain)
		plan := parse(t, scenario)
		got, want := compare(t, plan, measure(t, plan, coordinator.Options{Processes: 2})), simulate(t, scenario)
		identical(t, "on processes", got.Experiments[0], want.Experiments[0])
		if !slices.Equal(got.Links, want.Links) {
			t.Errorf("on processes the links have %+v, and in memory %+v", got.Links, want.Links)
		}
		return scenario
	})
}

func TestTheWeightsOfAnotherScheduleDisagree(t *testing.T) {
	const ring = "topology: {kind: ring, nodes: 4}\nweights: {a: averaging}\nstep: {max: 4e-3}\ntrials: 16\n"
	const there, back = "schedule={kind: cycle, links: [[[0, 1], [1, 2]], [[2, 3]], [[3, 0]]]}", "schedule={kind: cycle, links: [[[0, 1], [1, 2]], [[3, 0]], [[2, 3]]]}"
	for name, pair := range map[string][2][]string{
		"a cycle in another order": {{there}, {back}},
		"gossip as a fixed graph":  {{"schedule.kind=gossip"}, {"faults=[{kind: noise, sigma: 1e-9}]"}},
		"another chance of sleep":  {{"faults=[" + someSleep + "]"}, {"faults=[{kind: sleep, nodes: [0, 2], probability: 0.5}]"}},
	} {
		t.Run(name, func(t *testing.T) {
			expect(t, judgedAs(t, ring, pair[0], pair[1]), record.Converged, analysis.Disagrees)
			expect(t, judgedAs(t, ring, pair[0], pair[0]), record.Converged, analysis.Agrees)
		})
	}
}

func TestARunOfFixedLengthEndsWithAWholePeriod(t *testing.T) {
	r := simulate(t, "topology: {kind: star, nodes: 4}\nschedule: {kind: matchings}\nstop: {rounds: 3001}")
	expect(t, r.Experiments[0], record.Completed, analysis.Agrees)
	if r.Experiments[0].Rounds != 3003 || !strings.Contains(strings.Join(r.Warnings, "\n"), "the run takes 3003") {
		t.Errorf("%d rounds, with the warnings %q", r.Experiments[0].Rounds, r.Warnings)
	}
}

func TestASleeperCountsInProportionToTheTimeThatItIsAwake(t *testing.T) {
	const ring = "topology: {kind: ring, nodes: 4}\n"
	q := predict(t, ring+"faults: [{kind: sleep, nodes: [1], probability: 0.25}]").Q.Values
	if !near(q[1]/q[0], 0.75, 1e-12) || !near(q[3]/q[0], 1, 1e-12) {
		t.Error(q)
	}
	for _, nodes := range []string{"", ", nodes: all"} {
		if f := parse(t, ring+"faults: [{kind: sleep, probability: 0.25"+nodes+"}]").Experiments[0].Faults[0]; len(f.Nodes) != 4 {
			t.Errorf("%q lets %v sleep", nodes, f.Nodes)
		}
	}
}
