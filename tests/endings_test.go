//go:build unix

package tests

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/msg"
)

// endless would take millions of rounds.
var endless = []string{"run", "quickstart", "--set", "step.max=1e-7"}

func placements(t testing.TB, dir string) (list []coordinator.Placement) {
	t.Helper()
	must(t, json.Unmarshal(read(t, dir, "processes.json"), &list))
	if len(list) == 0 {
		t.Fatal("processes.json lists no process")
	}
	return list
}

func TestCtrlCKeepsWhatWasMeasured(t *testing.T) {
	slow(t)
	t.Parallel()
	dir := t.TempDir()
	p := start(t, "diffnet", append(endless, "--out", dir, "--json")...)
	p.Await("--set accelerate=true")
	p.Await("/s")
	processes := placements(t, dir)
	for _, process := range processes {
		if gone(t, process.PID) {
			t.Fatalf("process %d is not running", process.PID)
		}
	}
	must(t, p.Command.Process.Signal(os.Interrupt))
	printed, stored := decode(t, p.Ends(130)), decode(t, read(t, dir, "result.json"))
	e := stored.Experiments[0]
	if e.Status != "interrupted" || e.Verdict != "inconclusive" || e.Rounds == 0 {
		t.Fatalf("%s and %s after %d rounds", e.Status, e.Verdict, e.Rounds)
	}
	sameBits(t, "printed", printed, stored)
	exact := result(t, "simulate", filepath.Join(dir, "scenario.yaml"), "--set", fmt.Sprintf("stop={rounds: %d}", e.Rounds))
	if off := furthest(e.Estimates, exact.Experiments[0].Estimates); off != 0 {
		t.Errorf("the estimates are %g from those of round %d", off, e.Rounds)
	}
	for _, process := range processes {
		if !gone(t, process.PID) {
			t.Errorf("process %d is left", process.PID)
		}
	}
}

func TestNoNodeOutlivesAKilledCoordinatorAndNoSecretShows(t *testing.T) {
	slow(t)
	t.Parallel()
	dir := t.TempDir()
	p := start(t, "diffnet", append(endless, "--out", dir)...)
	p.Await("/s")
	processes, shown := placements(t, dir), p.Said.String()
	if len(processes) != 10 {
		t.Fatalf("%d processes", len(processes))
	}
	for _, process := range processes {
		arguments := ps(t, "args", process.PID)
		if !strings.HasSuffix(arguments, fmt.Sprint(" node ", process.Process)) {
			t.Errorf("process %d is %q", process.PID, arguments)
		}
		shown += arguments
	}
	must(t, p.Command.Process.Kill())
	p.Ends(-1)
	for _, process := range processes {
		eventually(t, "the nodes have gone", func() bool { return gone(t, process.PID) })
	}
	start(t, "diffnet", "analyze", dir).Ends(0)
	shown += string(read(t, dir, "result.json")) + string(read(t, dir, "checkpoint.cbor"))
	if secret := regexp.MustCompile(`[A-Z2-7]{26}`).FindString(shown); secret != "" {
		t.Errorf("%s has the form of the broker's credentials", secret)
	}
}

func TestANodeThatFailsToStartIsNamedWithItsOwnError(t *testing.T) {
	slow(t)
	t.Parallel()
	broker := serve(t, server.Options{MaxConn: 3})
	p := start(t, "diffnet", "run", "quickstart", "--nats", broker.ClientURL(), "--out", t.TempDir())
	if p.Ends(3); !regexp.MustCompile(`node \d failed to start: .*maximum connections`).MatchString(p.Said.String()) {
		t.Error(p.Said.String())
	}
}

func TestTooLowALimitIsNamedBeforeAnythingIsLaunched(t *testing.T) {
	slow(t)
	t.Parallel()
	p := start(t, "sh", "-c", `ulimit -n 96 && exec diffnet run quickstart --out "$0"`, t.TempDir())
	if p.Ends(3); !strings.Contains(p.Said.String(), "ulimit -Hn), or pack the nodes with --processes 8 or fewer") {
		t.Error(p.Said.String())
	}
	start(t, "sh", "-c", `ulimit -n 96 && exec diffnet run quickstart --processes 8 --set accelerate=true --out "$0"`, t.TempDir()).Ends(0)
}

// Frames of 2.4 kB, and seeds of more, must go through a broker that takes 1 kB.
func TestSeedsAndFramesOverThePayloadLimit(t *testing.T) {
	long(t)
	t.Parallel()
	broker := serve(t, server.Options{MaxPayload: 1024})
	plan := parse(t, small, "cost={dimension: 100, ridge: 10}", "step.max=2e-3", "sweep.strategy=[atc, cta, general]", "gradients=remote")
	got := compare(t, plan, measure(t, plan, coordinator.Options{Server: msg.Server{URL: broker.ClientURL()}}))
	allAgree(t, got)
	undisturbed(t, plan, got)
}

func TestTwoRunsAtOnceDoNotDisturbEachOther(t *testing.T) {
	slow(t)
	t.Parallel()
	shared := serve(t, server.Options{}).ClientURL()
	for _, flags := range [][]string{nil, {"--nats", shared}} {
		var programs []*program
		scenario := write(t, "small.yaml", small)
		for _, seed := range []string{"seed=1", "seed=2"} {
			programs = append(programs, start(t, "diffnet", append([]string{"run", scenario, "--set", seed, "--json", "--out", t.TempDir()}, flags...)...))
		}
		for i, seed := range []string{"seed=1", "seed=2"} {
			sameBits(t, seed, decode(t, programs[i].Ends(0)), result(t, "simulate", scenario, "--set", seed))
		}
	}
}
