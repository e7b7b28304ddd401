package testkit

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/scenarios"
)

// Pick draws one of some choices.
func Pick[T any](source *rand.Rand, choices ...T) T { return choices[source.IntN(len(choices))] }

// DrawScenario returns a fault-free scenario without its step and stop.
func DrawScenario(source *rand.Rand, nodes int) string {
	rule := func() string { return Pick(source, "averaging", "relative-degree", "metropolis", "hastings") }
	return fmt.Sprintf("seed: %d\ntopology: {kind: %s, nodes: %d}\ncost: {dimension: %d}\n",
		source.IntN(1e6), Pick(source, "random", "ring", "path", "star", "grid", "complete"), nodes, 1+source.IntN(3)) +
		fmt.Sprintf("strategy: %s\nweights: {a: %s, c: %s}\ngradients: %s\n", Pick(source, "atc", "cta", "general"),
			rule(), Pick(source, "identity", rule()), Pick(source, "local", "remote"))
}

// DrawFaultyScenario returns a scenario with faults, which may be accelerated.
func DrawFaultyScenario(t testing.TB, source *rand.Rand) string {
	scenario := DrawScenario(source, 3+source.IntN(5)) + "step: {max: 1.5e-2, spread: 0.3}\n"
	scenario += DrawFaults(source, Parse(t, scenario).Experiments[0])
	return scenario + fmt.Sprintf("accelerate: %t\n", source.IntN(2) == 0)
}

func drawLinks(source *rand.Rand, edge [2]int) string {
	one := fmt.Sprintf("links: [[%d, %d]], oneway: %t", edge[0], edge[1], source.IntN(2) == 0)
	return Pick(source, "links: all", one)
}

// DrawFaults returns faults that begin by round 300, with a policy for missing messages and a number of trials.
func DrawFaults(source *rand.Rand, e *scenarios.Experiment) string {
	var faults []string
	for range 1 + source.IntN(4) {
		edge := Pick(source, e.Graph.Edges()...)
		links, from := drawLinks(source, edge), 1+source.IntN(300)
		kind := Pick(source, "cut, "+links,
			fmt.Sprintf("partition, nodes: [%d]", edge[0]), fmt.Sprintf("crash, nodes: [%d]", edge[1]),
			fmt.Sprintf("loss, probability: %g, %s", Pick(source, 0.1, 0.5, 1), links),
			"loss, probability: 0.3, burst: 4, "+links, fmt.Sprintf("delay, rounds: %d, %s", 1+source.IntN(4), links),
			"noise, sigma: 0.01, "+links, "quantize, resolution: 1e-4, "+links)
		until := Pick(source, "", fmt.Sprint(", until: ", from+1+source.IntN(200)))
		faults = append(faults, fmt.Sprintf("{kind: %s, from: %d%s}", kind, from, until))
	}
	return fmt.Sprintf("faults: [%s]\non_missing: %s\nhold_rounds: 100\ntrials: %d\n",
		strings.Join(faults, ", "), Pick(source, "self", "renormalize", "hold"), Pick(source, 1, 8))
}

// DrawSureFaults returns faults that draw nothing, and begin by round 30.
func DrawSureFaults(source *rand.Rand, edges [][2]int) string {
	var faults []string
	for range 1 + source.IntN(4) {
		edge, from := Pick(source, edges...), 1+source.IntN(30)
		links := drawLinks(source, edge)
		kind := Pick(source, "cut, "+links,
			fmt.Sprintf("partition, nodes: [%d]", edge[0]), fmt.Sprintf("crash, nodes: [%d]", edge[1]),
			fmt.Sprintf("delay, rounds: %d, %s", 1+source.IntN(4), links))
		until := Pick(source, "", fmt.Sprint(", until: ", from+1+source.IntN(20)))
		faults = append(faults, fmt.Sprintf("{kind: %s, from: %d%s}", kind, from, until))
	}
	return fmt.Sprintf("faults: [%s]\non_missing: %s\nhold_rounds: %d\n",
		strings.Join(faults, ", "), Pick(source, "self", "renormalize", "hold"), Pick(source, 2, 100))
}

// SomeSleep is a fault for any network of three nodes or more.
const SomeSleep = "{kind: sleep, nodes: [0, 2], probability: 0.4}"

// DrawFaultsWithSleep adds sleep to some or no faults: always without a schedule, and at times with one.
func DrawFaultsWithSleep(source *rand.Rand, e *scenarios.Experiment) string {
	const none = "faults: []\ntrials: 16\n"
	faults := Pick(source, none, none+"on_missing: "+Pick(source, "self", "renormalize", "hold")+"\n",
		DrawFaults(source, e))
	if e.Setup.Rota == nil || source.IntN(3) == 0 {
		faults = strings.Replace(strings.Replace(faults, "faults: [", "faults: ["+SomeSleep+", ", 1), ", ]", "]", 1)
	}
	return faults
}

var (
	change      = regexp.MustCompile(`(from: |until: )(\d+)`)
	changeOrEnd = regexp.MustCompile(`(from: |until: |stop: \{rounds: )(\d+)`)
)

// EarlyAndLate checks a scenario, and one time in three checks it again with its changes, from one of them on, put
// off by some 5,000 rounds. By then a run has settled, and the theory skips rounds. It returns the last one checked.
func EarlyAndLate(t *testing.T, source *rand.Rand, scenario string, check func(scenario string)) string {
	check(scenario)
	changes := change.FindAllStringSubmatch(scenario, -1)
	if t.Failed() || len(changes) == 0 || source.IntN(3) > 0 {
		return scenario
	}
	first, _ := strconv.Atoi(Pick(source, changes...)[2])
	wait := 4800 + source.IntN(200)
	scenario = changeOrEnd.ReplaceAllStringFunc(scenario, func(entry string) string {
		parts := changeOrEnd.FindStringSubmatch(entry)
		if round, _ := strconv.Atoi(parts[2]); round >= first {
			return fmt.Sprint(parts[1], round+wait)
		}
		return entry
	})
	check(scenario)
	return scenario
}

// The kinds of schedule to draw from, each as often as it is listed.
var (
	Cycles       = []string{"cycle", "cycle", "matchings", "one-peer"}
	AllSchedules = append([]string{"gossip", "gossip", "none"}, Cycles...)
)

// drawCycle returns a cycle that may leave the last link out, and may have an empty round.
func drawCycle(source *rand.Rand, edges [][2]int) string {
	rounds := make([][]string, Pick(source, 1, 2, 3, 5, 7))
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

// DrawScheduled returns a scenario of any strategy under one of some kinds of schedule, and its plain experiment.
func DrawScheduled(t *testing.T, source *rand.Rand, cost string, kinds ...string) (string, *scenarios.Experiment) {
	kind := Pick(source, kinds...)
	strategy := Pick(source, "atc", "atc", "cta", "general", "general", "dgd",
		"exact-diffusion", "extra", "gradient-tracking", "push-diging", "push-pull", "admm", "own")
	scenario := "strategy: " + strategy + "\n"
	switch strategy {
	case "own":
		scenario = Pick(source, DrawText(source), TextWithAStart)
	case "atc", "cta", "general":
		gradients := Pick(source, "local", "remote")
		if kind == "one-peer" {
			gradients = "local"
		}
		scenario += fmt.Sprintf("weights: {a: %s, c: %s}\ngradients: %s\n",
			Pick(source, "averaging", "relative-degree"), Pick(source, "identity", "averaging"), gradients)
	case "push-diging", "push-pull":
		scenario += "weights: {a: " + Pick(source, "averaging", "metropolis") + "}\n"
	}
	shape := Pick(source, "random", "ring", "star")
	if kind == "one-peer" {
		shape = "exponential"
	}
	if strategy == "admm" && strings.Contains(cost, "batch") {
		cost = "kind: least-squares"
	}
	scenario += fmt.Sprintf("seed: %d\ntopology: {kind: %s, nodes: %d}\ncost: {dimension: %d, %s}\n",
		source.IntN(1e6), shape, 3+source.IntN(4), 1+source.IntN(2), cost)
	switch kind {
	case "none":
	case "cycle":
		scenario += "schedule: " + drawCycle(source, Parse(t, scenario).Experiments[0].Graph.Edges()) + "\n"
	default:
		scenario += "schedule: {kind: " + kind + "}\n"
	}
	return scenario, Parse(t, scenario).Experiments[0]
}
