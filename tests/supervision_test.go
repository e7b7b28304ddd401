//go:build unix

package tests

import (
	"fmt"
	"runtime"
	"sync"
	"testing"
	"time"

	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/record"
)

// At this patience, a run stalls after 2.4 s without an exchange.
const leastPatience = 100 * time.Millisecond

func TestAFreeClocksLongPeriodIsNotAStall(t *testing.T) {
	slow(t)
	t.Parallel()
	plan := parse(t, "topology: {kind: path, nodes: 2}\nclock: free\nperiod: {max: 3500ms}\nstop: {rounds: 1}")
	if got := measure(t, plan, coordinator.Options{Patience: leastPatience}).Experiments[0]; got.Status != record.Completed {
		t.Error(got.Status)
	}
}

// One gradient takes longer than the patience, and makes no system call.
func TestAComputingProcessIsNotTakenForFrozen(t *testing.T) {
	slow(t)
	plan := parse(t, "topology: {kind: path, nodes: 2}\ncost: {batch: 1000000}\nstep: {max: 1e-3}\ntrials: 70\nstop: {rounds: 1}")
	if got := measure(t, plan, coordinator.Options{Processes: 1, Patience: time.Second}); len(got.Events) > 0 {
		t.Errorf("%+v", got.Events)
	}
}

// Go ends a thread when a goroutine returns while locked to it.
func endThreads() {
	var all sync.WaitGroup
	for range 200 {
		all.Go(runtime.LockOSThread)
	}
	all.Wait()
}

func TestNodesOutliveTheThreadsOfAGoProgram(t *testing.T) {
	slow(t)
	plan := parse(t, small, "stop={rounds: 100}")
	launched := false
	got := measure(t, plan, coordinator.Options{Launched: func([]coordinator.Placement) {
		launched = true
		endThreads()
	}})
	if !launched || len(got.Events) > 0 {
		t.Errorf("launched: %t; %+v", launched, got.Events)
	}
}

func TestClosingTheCommandsLetsTheRunFinish(t *testing.T) {
	t.Parallel()
	// The different graphs make two batches, and the second finds the channel closed.
	plan := parse(t, small+"accelerate: true\nsweep: {topology.nodes: [5, 6]}")
	for _, simulate := range []bool{true, false} {
		for _, when := range []string{"at once", "paused", "staying"} {
			t.Run(fmt.Sprint(when, ", in memory ", simulate), func(t *testing.T) {
				commands := make(chan coordinator.Command, 1)
				end := sync.OnceFunc(func() { close(commands) })
				switch when {
				case "at once":
					end()
				case "paused":
					commands <- coordinator.Command{Verb: coordinator.Pause}
				}
				options := coordinator.Options{Simulate: simulate, Processes: 1, Commands: commands, Stay: when == "staying"}
				waited := false
				options.Progress = func(p coordinator.Progress) {
					if p.Waiting {
						waited = true
						end()
					}
				}
				for _, e := range measure(t, plan, options).Experiments {
					if e.Status != record.Converged {
						t.Error(e.Status)
					}
				}
				if !waited && when != "at once" {
					t.Error("the run never waited, so the channel was never closed")
				}
			})
		}
	}
}
