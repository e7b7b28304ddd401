//go:build unix

package tests

import (
	"fmt"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/diffnet/diffnet/model/fault"
)

func TestInjectedChangesAreRecordedAndReplayed(t *testing.T) {
	slow(t)
	t.Parallel()
	for name, sweep := range map[string]string{"one experiment": "", "a sweep": "sweep: {accelerate: [false, true], on_missing: [self, hold]}"} {
		t.Run(name, func(t *testing.T) {
			scenario := write(t, "s.yaml", "topology: {edges: [[a, b], [b, c], [c, 007], [007, a]]}\nstep: {max: 2e-2}\nhold_rounds: 50\n"+sweep)
			dir := t.TempDir()
			p := start(t, "diffnet", "run", scenario, "--stay", "--json", "--out", dir)
			p.Await("waiting for commands")
			inject := func(code int, command string) *program {
				sent := start(t, "diffnet", append([]string{"inject", dir}, strings.Fields(command)...)...)
				sent.Ends(code)
				return sent
			}
			for command, want := range map[string]string{
				"cut a c": "no link between", "kill z": `unknown node "z"`, "heal": "nothing to do", "cut a": "a pair of nodes",
				"loss 2": "between 0 and 1", "kill a b c 007": "no node running", "burn": "unknown command", "speed -- -1": "the speed must be", "pause a": "unexpected argument",
			} {
				if said := inject(2, command).Said.String(); !strings.Contains(said, want) {
					t.Errorf("%s: %s", command, said)
				}
			}
			start(t, "diffnet", "resume", dir).Ends(2) // it is live

			// A failure is noticed also while the run only waits.
			must(t, syscall.Kill(placements(t, dir)[0].PID, syscall.SIGKILL))
			p.Await("started a new process for node a")
			victim := placements(t, dir)[3].PID
			var answers []string
			for _, command := range []string{"loss 0.3", "kill 007", "cut b a --oneway", "heal b c", "revive 007", "loss 0", "kill c", "finish"} {
				answers = append(answers, inject(0, command).Stdout.String())
				if command == "kill 007" {
					p.Await("killed the process of node 007")
					eventually(t, "the process has gone", func() bool { return gone(t, victim) })
				}
			}
			got := decode(t, p.Ends(0))
			var recorded []string
			for _, event := range got.Events {
				if event.Kind == "injected" {
					recorded = append(recorded, fmt.Sprintf("%s: in effect from round %d\n", event.Text, event.Round))
				}
			}
			if strings.Join(recorded, "") != strings.Join(answers, "") || got.Experiments[0].Verdict != "agrees" {
				t.Errorf("%s; recorded %q, answered %q", got.Experiments[0].Reason, recorded, answers)
			}
			sameBits(t, "replayed", result(t, "simulate", filepath.Join(dir, "replay.yaml")), got)
			if said := inject(2, "heal").Said.String(); !strings.Contains(said, "no run is live") {
				t.Error(said)
			}
		})
	}
}

func TestEveryKindOfFaultCanBeInjectedAndLifted(t *testing.T) {
	slow(t)
	t.Parallel()
	dir := t.TempDir()
	scenario := write(t, "s.yaml", "topology: {edges: [[a, b], [b, c], [c, a], [c, d]]}\nstep: {max: 2e-2}\non_missing: hold\ntrials: 2")
	p := start(t, "diffnet", "run", scenario, "--stay", "--json", "--out", dir)
	p.Await("waiting for commands")
	inject := func(command string) string {
		return string(start(t, "diffnet", append([]string{"inject", dir}, strings.Fields(command)...)...).Ends(0))
	}
	commands := map[fault.Kind]string{
		"loss": "0.2 a b --burst 3", "cut": "b c", "partition": "d", "crash": "d --forgets", "sleep": "0.2 a", "delay": "3 a c", "noise": "0.01",
		"quantize": "0.001 a b", "lie": "0.5-x b", "latency": "20us a b", "bandwidth": "1e8", "slow": "20us c",
	}
	for _, kind := range fault.Kinds() {
		inject(string(kind) + " " + commands[kind])
	}
	status := inject("status")
	for _, kind := range fault.Kinds() {
		if !strings.Contains(status, "\n"+string(kind)) {
			t.Errorf("no %s in:\n%s", kind, status)
		}
	}
	inject("lift lie b")
	if status := inject("status"); strings.Contains(status, "\nlie") || !strings.Contains(status, "\nnoise") {
		t.Errorf("after the lie was lifted:\n%s", status)
	}
	inject("lift")
	inject("finish")
	got := decode(t, p.Ends(0))
	sameBits(t, "replayed", result(t, "simulate", filepath.Join(dir, "replay.yaml")), got)
}
