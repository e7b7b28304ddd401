package tests

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/scenarios"
)

// Node a holds 0 and node b pulls towards 8 with a whole step, so psi_b is always 8.
// Node c only gives a a second neighbour. Each can be followed by hand.
const byHand = `
topology: {edges: [[a, b], [a, c]]}
cost: {data: {a: {features: [], targets: []}, b: {features: [[1]], targets: [8]}, c: {features: [[1]], targets: [0]}}}
weights: {a: averaging}
step: {max: 0.5}
`

func TestWhatANodeDoesWithoutItsNeighbour(t *testing.T) {
	// Each round w_a = (w_a + 8 + 0) / 3, so 8/3 after the first. Then b goes missing.
	const cut = "faults=[{kind: cut, links: [[b, a]], oneway: true, from: 2}]"
	for _, c := range []struct {
		settings []string
		want     float64
	}{
		{[]string{cut, "stop.rounds=2", "on_missing=self"}, 8.0 / 3 * 2 / 3},
		{[]string{cut, "stop.rounds=2", "on_missing=renormalize"}, 8.0 / 3 / 2},
		{[]string{cut, "stop.rounds=2", "on_missing=hold"}, (8.0/3 + 8) / 3},
		{[]string{cut, "stop.rounds=3", "on_missing=hold", "hold_rounds=1"}, (8.0/3 + 8) / 3 * 2 / 3},
		{[]string{"faults=[{kind: delay, rounds: 2}]", "stop.rounds=2"}, 0},
		{[]string{"faults=[{kind: delay, rounds: 2}]", "stop.rounds=3"}, 8.0 / 3},
		{[]string{"faults=[{kind: quantize, resolution: 3}]", "stop.rounds=1"}, 3},
	} {
		if got := simulate(t, byHand, c.settings...).Experiments[0].Estimates.At(0)[0]; !near(got, c.want, 1e-14) {
			t.Errorf("%v: %g, want %g", c.settings, got, c.want)
		}
	}
}

func TestProbabilityZeroGivesTheSameBitsAsNoFault(t *testing.T) {
	r := simulate(t, small+"trials: 4\nfaults: [{kind: loss, probability: 0.5}]\nsweep: {faults.0.probability: [0.2, 0]}")
	identical(t, "probability 0", r.Experiments[1], simulate(t, small).Experiments[0])
	if lossy := r.Experiments[0]; !near(float64(lossy.Messages.Dropped)/float64(lossy.Messages.Sent), 0.2, 0.005) || lossy.Trials != 4 {
		t.Errorf("%+v in %d trials", lossy.Messages, lossy.Trials)
	}
}

func TestARunIsNotConvergedWhileAChangeIsToCome(t *testing.T) {
	for _, accelerate := range []string{"accelerate=false", "accelerate=true"} {
		r := simulate(t, small+"faults: [{kind: partition, nodes: [0, 1], from: 9000}]\nsweep: {on_missing: [self, renormalize, hold]}", accelerate)
		allAgree(t, r)
		if first, held := r.Experiments[0], r.Experiments[2]; first.Rounds <= 9000 || held.Rounds <= 10_000 {
			t.Errorf("ended after %d rounds, and with hold %d", first.Rounds, held.Rounds)
		}
	}
}

func TestStaleValuesLeaveTheFixedPointWhereItWas(t *testing.T) {
	want := simulate(t, small).Experiments[0].Estimates.Values
	for _, settings := range [][]string{
		{"faults=[{kind: delay, rounds: 7}]", "accelerate=true"},
		{"faults=[{kind: loss, probability: 0.5, burst: 5}]", "on_missing=hold"},
		{"faults=[{kind: loss, probability: 0.3}, {kind: delay, rounds: 3}]", "on_missing=hold"},
		{"clock=free", "period={max: 5ms, spread: 0.9}"},
	} {
		r := simulate(t, small+"sweep: {gradients: [local, remote]}", settings...)
		allAgree(t, r)
		for _, e := range r.Experiments {
			if off := floats.Distance(e.Estimates.Values, want, 2) / floats.Norm(want, 2); !(off <= 2e-8) {
				t.Errorf("%v: %g from the fault-free point", settings, off)
			}
		}
	}
}

func TestFreeClocksOnRealProcessesReachTheSameFixedPoint(t *testing.T) {
	slow(t)
	plan := parse(t, small+"clock: free\nperiod: {max: 2ms, spread: 0.75}\nsweep: {gradients: [local, remote]}", "step.max=2e-2")
	r := compare(t, plan, measure(t, plan, coordinator.Options{}))
	allAgree(t, r)
	bySent := func(a, b analysis.Link) int { return int(a.Sent - b.Sent) }
	if most, least := slices.MaxFunc(r.Links, bySent), slices.MinFunc(r.Links, bySent); most.Sent < least.Sent*3/2 {
		t.Errorf("nodes kept step: they sent between %d and %d", least.Sent, most.Sent)
	}
}

func TestEveryKindOfFaultGivesTheSameBitsEverywhere(t *testing.T) {
	plan := parse(t, `
topology: {kind: ring, nodes: 6}
strategy: general
weights: {c: averaging}
stop: {rounds: 80}
trials: 3
faults:
  - {kind: loss, probability: 0.2}
  - {kind: loss, probability: 0.3, burst: 4, links: [[0, 1]], oneway: true, from: 10}
  - {kind: cut, links: [[2, 3]], oneway: true, from: 5, until: 60}
  - {kind: partition, nodes: [4, 5], from: 20, until: 45}
  - {kind: delay, rounds: 3, links: [[1, 2], [3, 4]], from: 8}
  - {kind: latency, time: 2ms, jitter: 2ms, links: [[0, 5]], until: 20}
  - {kind: noise, sigma: 0.01, links: [[0, 1]]}
  - {kind: quantize, resolution: 0.001, from: 50}
  - {kind: crash, nodes: [3], from: 30, until: 40}
  - {kind: crash, nodes: [0], until: 4}
sweep: {on_missing: [self, renormalize, hold], gradients: [local, remote]}`)
	want := compare(t, plan, measure(t, plan, inMemory))
	// Remote gradients take more exchanges, so under latency they get processes of their own, and every event comes twice.
	const batches = 2
	for processes, kills := range map[int]int{6: batches, 2: 0} {
		got := compare(t, plan, measure(t, plan, coordinator.Options{Processes: processes}))
		for i, e := range got.Experiments {
			identical(t, fmt.Sprint(processes, " processes"), e, want.Experiments[i])
		}
		if !slices.Equal(got.Links, want.Links) || happened(got, record.ProcessKilled) != kills || got.Health.Restarts != kills ||
			happened(got, record.FaultStart) != 10*batches || happened(got, record.FaultEnd) != 5*batches {
			t.Errorf("%d processes: events %+v\nlinks %v\nwant  %v", processes, got.Events, got.Links, want.Links)
		}
	}
}

// Latency does nothing in memory, so this takes real processes. The jitter makes frames overtake each other.
func TestLatencyChangesNoBit(t *testing.T) {
	slow(t)
	const scenario = small + "accelerate: true\nsweep: {gradients: [local, remote]}"
	plan := parse(t, scenario, "faults=[{kind: latency, time: 500us, jitter: 500us}]")
	got := compare(t, plan, measure(t, plan, coordinator.Options{Processes: 3}))
	allAgree(t, got)
	for i, want := range simulate(t, scenario).Experiments {
		identical(t, "with latency", got.Experiments[i], want)
	}
}

// Latency can only add time, so a lower bound holds on the slowest machine too.
// The clock starts after round 1, so that the time that the processes take to start does not count.
func TestLatencyReallyHoldsFramesBack(t *testing.T) {
	t.Parallel()
	plan := parse(t, "topology: {kind: path, nodes: 2}\nstop: {rounds: 11}\nfaults: [{kind: latency, time: 60ms, from: 2}]")
	ended := map[int]time.Time{}
	measure(t, plan, coordinator.Options{Progress: func(p coordinator.Progress) { ended[p.Round] = time.Now() }})
	if ended[1].IsZero() || ended[11].IsZero() {
		t.Fatalf("no leg ended in round 1, or none in round 11: %v", ended)
	}
	if took := ended[11].Sub(ended[1]); took < 600*time.Millisecond {
		t.Errorf("ten rounds took %v", took)
	}
}

func TestMessagesAreCountedOnEachLink(t *testing.T) {
	r := simulate(t, byHand+"stop: {rounds: 20}\nfaults: [{kind: cut, links: [[b, a]], oneway: true, from: 3, until: 8}, {kind: crash, nodes: [c], from: 10, until: 13}]")
	want := []analysis.Link{
		{From: "a", To: "b", Counts: analysis.Counts{Bytes: 160, Sent: 20}}, {From: "a", To: "c", Counts: analysis.Counts{Bytes: 160, Sent: 20, Dropped: 3}},
		{From: "b", To: "a", Counts: analysis.Counts{Bytes: 160, Sent: 20, Dropped: 5}}, {From: "c", To: "a", Counts: analysis.Counts{Bytes: 136, Sent: 17}},
	}
	if !slices.Equal(r.Links, want) || !slices.Equal(r.Experiments[0].Links, want) {
		t.Error(r.Links)
	}
}

func TestTheFaultBuiltinsAgree(t *testing.T) {
	slow(t)
	for _, name := range []string{"lossy-links", "partition-and-heal", "node-crash"} {
		text, _ := scenarios.Builtin(name)
		allAgree(t, simulate(t, text))
	}
}

// drawFaults returns a random schedule for a plan's graph, and whether to accelerate, in YAML.
func drawFaults(source *rand.Rand, e *scenarios.Experiment) string {
	schedule := drawSchedule(source, e)
	return schedule + fmt.Sprintf("accelerate: %t\n", source.IntN(2) == 0)
}

func drawSchedule(source *rand.Rand, e *scenarios.Experiment) string {
	var faults []string
	for range 1 + source.IntN(4) {
		edge := pick(source, e.Graph.Edges()...)
		links := pick(source, "links: all", fmt.Sprintf("links: [[%d, %d]], oneway: %t", edge[0], edge[1], source.IntN(2) == 0))
		from := 1 + source.IntN(300)
		faults = append(faults, fmt.Sprintf("{%s, from: %d%s}", pick(source,
			"kind: cut, "+links, fmt.Sprintf("kind: partition, nodes: [%d]", edge[0]), fmt.Sprintf("kind: crash, nodes: [%d]", edge[1]),
			fmt.Sprintf("kind: loss, probability: %g, %s", pick(source, 0.1, 0.5, 1), links),
			"kind: loss, probability: 0.3, burst: 4, "+links, fmt.Sprintf("kind: delay, rounds: %d, %s", 1+source.IntN(4), links),
			"kind: noise, sigma: 0.01, "+links, "kind: quantize, resolution: 1e-4, "+links,
		), from, pick(source, "", fmt.Sprint(", until: ", from+1+source.IntN(200)))))
	}
	return fmt.Sprintf("faults: [%s]\non_missing: %s\nhold_rounds: 100\ntrials: %d\n",
		strings.Join(faults, ", "), pick(source, "self", "renormalize", "hold"), pick(source, 1, 8))
}

func drawFaultyScenario(t testing.TB, source *rand.Rand) string {
	scenario := drawScenario(source, 3+source.IntN(5)) + "step: {max: 1.5e-2, spread: 0.3}\n"
	return scenario + drawFaults(source, parse(t, scenario).Experiments[0])
}

// Every schedule must end, agree, and give the same bits when it is stopped at random and resumed.
func TestChaosInMemory(t *testing.T) {
	schedules, alarms := samples(400), 0
	for seed := range uint64(schedules) {
		source := rand.New(rand.NewPCG(seed, 3))
		scenario := drawFaultyScenario(t, source)
		plan := parse(t, scenario)
		e := compare(t, plan, measure(t, plan, inMemory)).Experiments[0]
		switch {
		case e.Verdict == analysis.Disagrees && e.Comparison.Test != nil:
			alarms++
		case e.Verdict != analysis.Inconclusive || e.Prediction.Approximate == "":
			expect(t, e, record.Converged, analysis.Agrees)
		}

		ctx, cancel := context.WithCancel(bounded(t))
		state, stopAt := coordinator.NewState(plan), source.IntN(e.Rounds)
		err := coordinator.Run(ctx, plan, state, coordinator.Options{Simulate: true, Progress: func(p coordinator.Progress) {
			if p.Round > stopAt {
				cancel()
			}
		}})
		if cancel(); !errors.Is(err, context.Canceled) {
			must(t, err)
		}
		must(t, coordinator.Run(bounded(t), plan, state, inMemory))
		if identical(t, "resumed", compare(t, plan, &state.Record).Experiments[0], e); t.Failed() {
			t.Fatalf("seed %d:\n%s", seed, scenario)
		}
	}
	// At the stated rate of 1 in 1,000, three alarms in 400 have a chance below 1%.
	if t.Logf("%d false alarms in %d schedules", alarms, schedules); alarms > 2 {
		t.Fail()
	}
}
