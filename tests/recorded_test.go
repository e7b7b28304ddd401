package tests

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/fxamacker/cbor/v2"

	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/scenarios"
)

var rewriteRecorded = flag.Bool("record", false, "write testdata/recorded.tsv anew, which only a new case justifies")

// recordedNetwork has its data inline, since drawn data differs between kinds of processor.
const recordedNetwork = `
topology: {edges: [[a, b], [b, c], [c, d], [d, e], [e, a], [a, c]]}
cost:
  ridge: 0.01
  data:
    a: {features: [[1, 0.3, -0.2], [0.1, 1.1, 0.7]], targets: [1, -2]}
    b: {features: [[0.4, -1.3, 0.2], [0.9, 0.2, 0.1], [0, 0.6, -1]], targets: [0.5, 3, -1]}
    c: {features: [[-0.7, 0.5, 1.2]], targets: [2]}
    d: {features: [[0.2, 0.2, 0.9], [1.4, -0.6, 0.3]], targets: [-1.5, 0.25]}
    e: {features: [[0.8, 0.8, -0.5], [-0.3, 1, 0.4]], targets: [0.1, 0.7]}
stop: {rounds: 40}
hold_rounds: 3
trials: 5
sweep:
  - {strategy: [atc, cta, dgd, exact-diffusion, extra, gradient-tracking], step.max: [0.02, 0.005], on_missing: &all [self, renormalize, hold]}
  - {strategy: [push-diging], weights.a: [relative-degree], step.max: [0.02], step.spread: [0.5], on_missing: *all}
  - {strategy: [general], weights.a1: [averaging], weights.a2: [identity, metropolis], step.max: [0.02], on_missing: *all}
  - {strategy: [atc, cta, general], weights.c: [relative-degree], gradients: [local, remote], step.max: [0.02], on_missing: *all}
  - {strategy: [admm, push-pull], weights.a: [relative-degree], step.max: [0.02], on_missing: *all}
  - {strategy: [pg-extra, nids], cost.l1: [0.3], step.max: [0.02], initial.all: [1]}
  - {strategy: [choco], compression: [{kind: top, keep: 1}, {kind: random, keep: 1}, {kind: levels, levels: 2}, {kind: sign}], step.max: [0.02]}
`

// recordedCases holds a name and then settings.
var recordedCases = [][]string{
	{"none"},
	{"cut", "faults=[{kind: cut, links: [[a, b]], from: 5, until: 20}, {kind: cut, links: [[c, d]], oneway: true, from: 30}]"},
	{"partition", "faults=[{kind: partition, nodes: [d, e], from: 10, until: 25}]"},
	{"crash", "faults=[{kind: crash, nodes: [c], from: 8, until: 17}, {kind: crash, nodes: [e], from: 33}]"},
	{"loss", "faults=[{kind: loss, probability: 0.3}, {kind: loss, probability: 0.5, links: [[a, c]], from: 9}]"},
	{"bursts", "faults=[{kind: loss, probability: 0.3, burst: 4}]"},
	{"delay", "faults=[{kind: delay, rounds: 2, links: [[a, b], [d, e]]}, {kind: delay, rounds: 1, from: 15}]"},
	{"latency", "faults=[{kind: latency, time: 100us, jitter: 50us}]"},
	{"noise", "faults=[{kind: noise, sigma: 0.01}]"},
	{"quantize", "faults=[{kind: quantize, resolution: 0.001}]"},
	{"batch", "cost.batch=2"},
	{"together", "cost.batch=1", "faults=[{kind: quantize, resolution: 0.001}, {kind: loss, probability: 0.4}, {kind: delay, rounds: 3, from: 4, until: 30}, {kind: crash, nodes: [b], from: 12, until: 15}]"},
	{"free-clock", "clock=free", "period={max: 2ms, spread: 0.6}", "faults=[{kind: loss, probability: 0.2}, {kind: crash, nodes: [b], from: 12, until: 15}]"},
}

// recordedLines returns a line for each experiment: its label, one estimate for people to
// read, and a digest of all that a checkpoint holds of its nodes.
func recordedLines(t *testing.T, name string, settings []string, options coordinator.Options) (lines []string) {
	t.Helper()
	plan := parse(t, recordedNetwork, settings...)
	state := coordinator.NewState(plan)
	must(t, coordinator.Run(t.Context(), plan, state, options))
	for i, e := range plan.Experiments {
		nodes, err := cbor.Marshal(state.Memories[i].Nodes)
		must(t, err)
		digest := sha256.Sum256(nodes)
		lines = append(lines, fmt.Sprintf("%s\t%s\t%v\t%x\n", name, scenarios.Label(e.Parameters), state.Record.Experiments[i].Estimates[0], digest[:8]))
	}
	return lines
}

// fusesOperations reports whether the compiler may have fused the multiplications and additions in package math.
func fusesOperations() bool {
	info, known := debug.ReadBuildInfo()
	return runtime.GOARCH != "amd64" || known && slices.ContainsFunc(info.Settings, func(s debug.BuildSetting) bool {
		return s.Key == "GOAMD64" && s.Value >= "v3"
	})
}

func TestEveryStrategyUnderEveryFaultGivesItsRecordedBits(t *testing.T) {
	t.Parallel()
	const path = "testdata/recorded.tsv"
	if *rewriteRecorded {
		var lines []string
		for _, c := range recordedCases {
			lines = append(lines, recordedLines(t, c[0], c[1:], inMemory)...)
		}
		must(t, os.WriteFile(path, []byte(strings.Join(lines, "")), 0o644))
	}
	recorded := strings.ReplaceAll(string(read(t, path)), "\r\n", "\n")
	for _, c := range recordedCases {
		name, settings := c[0], c[1:]
		if name == "noise" && fusesOperations() {
			continue // its last bits follow those of math.Log and math.Cos
		}
		lines := recordedLines(t, name, settings, inMemory)
		if name != "free-clock" && !testing.Short() {
			lines = append(lines, recordedLines(t, name, settings, coordinator.Options{Processes: 2})...)
		}
		for _, line := range lines {
			if !strings.Contains(recorded, line) {
				t.Errorf("this is not what was recorded: %s", line)
				break
			}
		}
	}
}
