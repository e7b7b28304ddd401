//go:build unix

package tests

import (
	"bytes"
	"path/filepath"
	"strings"
	"testing"
)

// The latency makes the run outlast several checkpoints on any machine, until it is lifted in round 200.
const slowAtFirst = small + `
faults: [{kind: latency, time: 20ms, until: 200}, {kind: loss, probability: 0.2, from: 50, until: 400}, {kind: delay, rounds: 2}]
trials: 2
sweep: {accelerate: [false, true], on_missing: [self, hold]}
`

func TestAKilledCoordinatorResumesToTheSameBits(t *testing.T) {
	slow(t)
	t.Parallel()
	scenario, dir := write(t, "s.yaml", slowAtFirst), t.TempDir()
	p := start(t, "diffnet", "run", scenario, "--out", dir)
	p.Await("latency")
	first := read(t, dir, "checkpoint.cbor")
	eventually(t, "there is a checkpoint", func() bool { return !bytes.Equal(first, read(t, dir, "checkpoint.cbor")) })
	must(t, p.Command.Process.Kill())
	p.Ends(-1)

	resumed := start(t, "diffnet", "resume", dir, "--json", "--processes", "2")
	sameBits(t, "resumed", decode(t, resumed.Ends(0)), result(t, "simulate", scenario))
	if said := resumed.Said.String(); !strings.Contains(said, "goes on from its checkpoint") || strings.Contains(said, "round 1: ") {
		t.Errorf("it did not go on from a checkpoint:\n%s", said)
	}
}

// A limit on file size fails writes just as a full disk does, and needs no privilege.
func TestARunThatFillsTheDiskResumesToTheSameBits(t *testing.T) {
	slow(t)
	t.Parallel()
	scenario, dir := write(t, "s.yaml", slowAtFirst), t.TempDir()
	p := start(t, "sh", "-c", `ulimit -f 8 && exec diffnet run "$0" --out "$1"`, scenario, dir)
	if p.Ends(3); !strings.Contains(p.Said.String(), "cannot write a checkpoint") || !strings.Contains(p.Said.String(), "diffnet resume") {
		t.Error(p.Said.String())
	}
	sameBits(t, "resumed", decode(t, start(t, "diffnet", "resume", dir, "--json", "--processes", "1").Ends(0)), result(t, "simulate", scenario))
}

func TestResumeExtendsARunThatHitItsCap(t *testing.T) {
	slow(t)
	t.Parallel()
	scenario := write(t, "s.yaml", small+"sweep: [{accelerate: [false, true]}, {faults: [[{kind: loss, probability: 0.3}]], trials: [32]}]")
	dir := t.TempDir()
	start(t, "diffnet", "run", scenario, "--set", "stop.rounds=83", "--out", dir).Ends(1)
	if doubled := decode(t, start(t, "diffnet", "resume", dir, "--json").Ends(1)); doubled.Experiments[0].Rounds != 166 {
		t.Errorf("%d rounds", doubled.Experiments[0].Rounds)
	}
	start(t, "diffnet", "resume", dir, "--set", "stop.rounds=100").Ends(2)
	start(t, "diffnet", "resume", dir, "--set", "seed=2").Ends(2)
	got := decode(t, start(t, "diffnet", "resume", dir, "--set", "stop.rounds=100000", "--json").Ends(0))
	sameBits(t, "extended", got, result(t, "simulate", scenario))
	sameBits(t, "from the stored scenario", result(t, "simulate", filepath.Join(dir, "scenario.yaml")), got)
	sameBits(t, "with nothing left to do", decode(t, start(t, "diffnet", "resume", dir, "--json").Ends(0)), got)
}
