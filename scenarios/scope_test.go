package scenarios_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/scenarios"
)

func shardOf(index, count int) scenarios.Scope {
	return scenarios.Scope{Shard: record.Shard{Index: index, Count: count}}
}

func TestAShardRecordsTheRoundsThatTheWholeSweepWould(t *testing.T) {
	t.Parallel()
	// A whole period has 700 rounds, so the curves are thinned only if that is counted.
	path := testkit.Write(t, "s.yaml", `
topology: {edges: [[a, b]]}
schedule: {kind: cycle, links: [[[a, b]]`+strings.Repeat(", []", 349)+`]}
stop: {rounds: 351}
sweep:
  step.max: {from: 0.001, to: 0.01, count: 90}
  keep: [estimates, none]
  cost.dimension: [1, 3]`)
	whole, err := scenarios.Load(path)
	testkit.Must(t, err)
	scope := shardOf(2, 8)
	shard, err := scope.Load(path)
	testkit.Must(t, err)
	if len(shard.Experiments) != 45 || shard.SweepSize() != 360 || whole.Experiments[0].CurveStride != 2 {
		t.Fatalf("%d of %d experiments, with the stride %d", len(shard.Experiments), shard.SweepSize(), whole.Experiments[0].CurveStride)
	}
	describe := func(e *scenarios.Experiment) string {
		return fmt.Sprint(scenarios.Label(e.Parameters), e.CurveStride, e.Keep)
	}
	for i, e := range shard.Experiments {
		if got, want := describe(e), describe(whole.Experiments[scope.Shard.Position(i)]); got != want {
			t.Fatalf("got %s, want %s", got, want)
		}
	}
}

func TestTheLimitsApplyToAShardAlone(t *testing.T) {
	t.Parallel()
	const lossy = "topology: {kind: ring, nodes: 50}\nfaults: [{kind: loss, probability: 0.1}]\n"
	const steps = "sweep: {step.max: {from: 0.001, to: 0.01, count: %d}}\n"
	for _, c := range []struct {
		scenario    string
		predictable bool
	}{
		{lossy + "trials: 10000\n" + fmt.Sprintf(steps, 100), true},
		{lossy + "trials: 10000\ncost: {dimension: 200, ridge: 1}\nstop: {rounds: 9}", true},
		{lossy + "keep: estimates\n" + fmt.Sprintf(steps, 600), false},
		{lossy + fmt.Sprintf(steps, 20_000), false},
	} {
		path := testkit.Write(t, "s.yaml", c.scenario)
		if _, err := scenarios.Load(path); !strings.Contains(fmt.Sprint(err), "--shard") {
			t.Errorf("%s: %v", c.scenario, err)
		}
		if _, err := shardOf(3, 100).Load(path); err != nil {
			t.Errorf("%s: %v", c.scenario, err)
		}
		if _, err := (scenarios.Scope{Purpose: scenarios.ToPredict}).Load(path); (err == nil) != c.predictable {
			t.Errorf("predicting %s: %v", c.scenario, err)
		}
	}
}

func TestAShardBuildsOnlyItsOwnExperiments(t *testing.T) {
	t.Parallel()
	path := testkit.Write(t, "s.yaml", "sweep: {topology: [{kind: ring, nodes: 3}, {file: absent.csv}]}")
	_, err := shardOf(1, 2).Load(path)
	testkit.Must(t, err)
	if _, err := shardOf(2, 2).Load(path); !strings.Contains(fmt.Sprint(err), "absent.csv") {
		t.Error(err)
	}
}
