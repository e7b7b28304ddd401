package tests

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/record"
)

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
	t.Parallel()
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
	t.Parallel()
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
