package coordinator_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/testkit"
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

// Every schedule must end, agree, and give the same bits when it is stopped at random and resumed.
func TestChaosInMemory(t *testing.T) {
	schedules, alarms := testkit.Samples(0, 80, 400), 0
	for seed := range uint64(schedules) {
		source := rand.New(rand.NewPCG(seed, 3))
		scenario := testkit.DrawFaultyScenario(t, source)
		scenario = testkit.EarlyAndLate(t, source, scenario, func(scenario string) {
			if checkChaos(t, source, scenario) {
				alarms++
			}
		})
		if t.Failed() {
			t.Fatalf("seed %d:\n%s", seed, scenario)
		}
	}
	// At the stated rate of 1 in 1,000, three alarms in 400 have a chance near 1%. Fewer are allowed in fewer.
	if t.Logf("%d false alarms in %d schedules", alarms, schedules); alarms > schedules/200 {
		t.Fail()
	}
}

// checkChaos reports whether the statistical test raised an alarm.
func checkChaos(t *testing.T, source *rand.Rand, scenario string) (alarm bool) {
	plan := parse(t, scenario)
	e := compare(t, plan, measure(t, plan, inMemory)).Experiments[0]
	switch {
	case e.Verdict == analysis.Disagrees && e.Comparison.Test != nil:
		alarm = true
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
	identical(t, "resumed", compare(t, plan, &state.Record).Experiments[0], e)
	return alarm
}
