//go:build unix

package tests

import (
	"flag"
	"math/rand/v2"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/testkit"
)

var soakRuns = flag.Int("soak", 0, "run this many random fault schedules on real processes, with real failures on top")

// A verdict is wrong unless the same schedule gives the same bits and verdict in memory.
func TestChaosOnRealProcesses(t *testing.T) {
	runs := testkit.Samples(*soakRuns, 0, 60)
	if *soakRuns == 0 && !testkit.Long() {
		t.Skip("long; ask for it with -soak N, or run .ci/long")
	}
	verdicts, events := map[analysis.Verdict]int{}, map[record.EventKind]int{}
	var rounds, reconnects int
	var lost int64
	for seed := range uint64(runs) {
		t.Run("", func(t *testing.T) {
			source := rand.New(rand.NewPCG(seed, 4))
			plan, r := parse(t, testkit.DrawFaultyScenario(t, source), "trials=16"), newRig(t)
			r.options.Patience = time.Second
			var started []int
			launched := r.options.Launched
			r.options.Launched = func(placements []coordinator.Placement) {
				launched(placements)
				for _, p := range placements {
					started = append(started, p.PID)
				}
			}
			for range 3 {
				strike, process := source.IntN(3), source.IntN(plan.Experiments[0].Graph.Len())
				r.ifReached(1+source.IntN(300), func(*nats.Msg) { r.strike(strike, process) })
			}
			got, run := r.run(plan)
			e := got.Experiments[0]
			if happened(got, record.ProcessDied)+happened(got, record.ProcessFrozen) > 0 {
				replays(t, plan, run)
			} else {
				identical(t, "in memory", e, compare(t, plan, measure(t, plan, inMemory)).Experiments[0])
			}
			if e.Verdict != analysis.Inconclusive || e.Prediction.Approximate == "" {
				expect(t, e, record.Converged, analysis.Agrees)
			}
			for _, pid := range started {
				if !gone(t, pid) {
					t.Errorf("process %d is left", pid)
				}
			}
			verdicts[e.Verdict]++
			for _, event := range got.Events {
				events[event.Kind]++
			}
			rounds, reconnects, lost = rounds+e.Rounds, reconnects+got.Health.Reconnects, lost+e.Messages.Lost/int64(e.Trials)
		})
	}
	t.Logf("%d rounds; verdicts %v; events %v; %d reconnects; %d frames really lost", rounds, verdicts, events, reconnects, lost)
}

// strike kills or freezes a process, if it is running, or has the broker drop every node.
func (r *rig) strike(how, process int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if how == 2 {
		r.disconnect("diffnet process")
	} else if pid := r.pids[process]; pid != 0 {
		_ = syscall.Kill(pid, []syscall.Signal{syscall.SIGKILL, syscall.SIGSTOP}[how])
		delete(r.pids, process)
	}
}
