package tests

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
)

// capped starts a simulation that may take so many megabytes beyond what an idle diffnet maps.
func capped(t *testing.T, megabytes float64, scenario string) *program {
	const mappedWhenIdle = 150
	return start(t, "sh", "-c", fmt.Sprintf(`ulimit -d %.0f && GOMAXPROCS=2 exec diffnet simulate "$0" --out "$1"`, (mappedWhenIdle+megabytes)*1e6/1024), scenario, t.TempDir())
}

func TestTheMemoryEstimateIsWithinAFactorOfTwo(t *testing.T) {
	slow(t)
	t.Parallel()
	const common = "topology: {kind: random, nodes: 100}\nstop: {rounds: 5}\nstep: {max: 1e-5}\n"
	for _, keys := range []string{
		"faults: [{kind: loss, probability: 0.2}]\ntrials: 700",
		"faults: [{kind: delay, rounds: 8}]\ncost: {batch: 1}\nstrategy: gradient-tracking\ntrials: 100",
		"cost: {dimension: 10, rows: 6000}",
	} {
		scenario := write(t, "s.yaml", common+keys)
		estimate := parse(t, common+keys).Footprint() / 1e6
		fitting := capped(t, 2*estimate, scenario)
		fitting.Ends(0)
		peak := float64(fitting.Command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) * 1024 / 1e6
		if t.Logf("%.0f MB, estimated at %.0f", peak, estimate); !between(estimate/2, peak, 2*estimate) {
			t.Errorf("%s took %.0f MB, and was estimated at %.0f", keys, peak, estimate)
		}
	}
	for keys, who := range map[string]string{"cost: {batch: 1}\ntrials: 10000": "the run", "cost: {dimension: 10, rows: 90000}": "the experiments"} {
		refused := capped(t, 300, write(t, "s.yaml", common+keys))
		if refused.Ends(2); !regexp.MustCompile(who + ` would take about \d+ MB of memory.*raise ulimit -d`).MatchString(refused.Said.String()) {
			t.Error(refused.Said.String())
		}
	}
}

// Its first round alone would take longer than any test may.
func TestALongRoundShowsProgressAndEndsAtASignalInADirectoryThatResumes(t *testing.T) {
	slow(t)
	t.Parallel()
	scenario := write(t, "s.yaml", "topology: {kind: ring, nodes: 100}\ncost: {dimension: 1, batch: 1000000}\ntrials: 2000\nstop: {rounds: 100}")
	dir := t.TempDir()
	for _, command := range [][]string{{"simulate", scenario, "--out", dir}, {"resume", dir}} {
		p := start(t, "env", append([]string{"DIFFNET_TEST_USUAL_GRACE=1", "GOMAXPROCS=1", "diffnet"}, command...)...)
		p.Await("starting the nodes and their first rounds; ")
		must(t, p.Command.Process.Signal(syscall.SIGTERM))
		if p.Ends(130); !strings.Contains(p.Said.String(), "interrupted; go on with: diffnet resume") {
			t.Error(p.Said.String())
		}
	}
}

func TestAFolderWhoseMakingWasCutShortIsUsedAgain(t *testing.T) {
	t.Parallel()
	scenario, dir := write(t, "s.yaml", "topology: {kind: ring, nodes: 4}\nstop: {rounds: 5}"), t.TempDir()
	start(t, "sh", "-c", `ulimit -f 1 && exec diffnet simulate "$0" --out "$1"`, scenario, dir).Ends(3)
	own := filepath.Join(dir, "notes.txt")
	must(t, os.WriteFile(own, nil, 0o666))
	start(t, "diffnet", "simulate", scenario, "--out", dir).Ends(2)
	must(t, os.Remove(own))
	must(t, os.WriteFile(filepath.Join(dir, "resolved.cbor"), []byte("half"), 0o666))
	start(t, "diffnet", "simulate", scenario, "--out", dir).Ends(0)
	start(t, "diffnet", "simulate", scenario, "--out", dir).Ends(2)
}
