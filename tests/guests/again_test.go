//go:build unix

package guests

import (
	"context"
	"encoding/json"
	"errors"
	"os"
	"slices"
	"syscall"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/testkit"
)

const eventful = "topology: {kind: ring, nodes: 4}\ncost: {dimension: 2}\nstop: {rounds: 150}\non_missing: hold\n" +
	"faults: [{kind: loss, probability: 0.2}, {kind: delay, rounds: 2, links: [[0, 1]]}, {kind: crash, nodes: [2], from: 20, until: 60}]\n"

// interruptAfter runs a job until it has passed a round.
func (j *job) interruptAfter(t *testing.T, round int, options coordinator.Options) {
	ctx, cancel := context.WithCancel(testkit.Bounded(t))
	defer cancel()
	options.Progress = func(p coordinator.Progress) {
		if p.Round >= round {
			cancel()
		}
	}
	if err := coordinator.Run(ctx, j.plan, j.state, options); !errors.Is(err, context.Canceled) {
		t.Fatal("the run was not interrupted:", err)
	}
}

func sameRun(t *testing.T, what string, got, want *analysis.Experiment) {
	t.Helper()
	testkit.Identical(t, what, got, want)
	if !slices.Equal(got.Links, want.Links) || got.Comparison.LastMSDDB != want.Comparison.LastMSDDB || len(got.Faults) != len(want.Faults) {
		t.Errorf("%s: %+v under %d faults, want %+v under %d", what, got.Messages, len(got.Faults), want.Messages, len(want.Faults))
	}
}

func TestAResumedProgramGivesTheSameBits(t *testing.T) {
	t.Parallel()
	for name, keys := range map[string]string{
		"with a memory":       strategy(python(t, "node.py", "gradient-tracking"), "like: gradient-tracking", "nodes: [1, 2]"),
		"drawing by its seed": strategy(faulty(t, "seeded", "all", 1)),
	} {
		want := newJob(t, eventful+keys).judged(t, inMemory)
		j := newJob(t, eventful+keys)
		j.interruptAfter(t, 40, inMemory)
		j.interruptAfter(t, 100, onProcesses)
		sameRun(t, name, j.judged(t, inMemory), want)
	}
}

func TestAKilledProcessOrProgramChangesNoBit(t *testing.T) {
	t.Parallel()
	scenario := eventful + strategy(python(t, "node.py", "extra"), "like: extra", "nodes: [0, 2]")
	var nodeZero int
	killAt := map[int]func(){
		50:  func() { must(t, syscall.Kill(nodeZero, syscall.SIGKILL)) },
		100: func() { must(t, syscall.Kill(testkit.Children(t, nodeZero, "node.py")[0], syscall.SIGKILL)) },
	}
	j := newJob(t, scenario)
	got := j.judged(t, coordinator.Options{
		Launched: func(all []coordinator.Placement) {
			nodeZero = all[slices.IndexFunc(all, func(p coordinator.Placement) bool { return p.Nodes[0] == "0" })].PID
		},
		Progress: func(p coordinator.Progress) {
			if kill := killAt[p.Round]; kill != nil {
				kill()
			}
		},
	})
	sameRun(t, "after two kills", got, newJob(t, scenario).judged(t, inMemory))
	mustMatch(t, got)
	deaths := slices.DeleteFunc(j.state.Record.Events, func(e record.Event) bool { return e.Kind != record.ProcessDied })
	if len(deaths) != 2 {
		t.Errorf("%+v", deaths)
	}
}

func TestAProgramThatDoesNotRepeatItselfCannotBeResumed(t *testing.T) {
	t.Parallel()
	j := newJob(t, eventful+strategy(faulty(t, "unseeded", "3", 1)))
	j.interruptAfter(t, 40, inMemory)
	before := slices.Clone(j.state.Record.Experiments[0].Estimates)
	contains(t, errorText(t, j.run(t, inMemory)), "does not repeat itself", "the seed in its first line")
	if e := j.result(t).Experiments[0]; e.Verdict != analysis.Inconclusive || !slices.Equal(j.state.Record.Experiments[0].Estimates, before) {
		t.Errorf("%s: %s", e.Verdict, e.Reason)
	}

	// One that differs only in its rounding is told so, and goes on.
	j = newJob(t, path+"stop: {rounds: 100}\n"+strategy(faulty(t, "last-bit", "3", 1), "like: atc", "nodes: [3]"))
	j.interruptAfter(t, 40, inMemory)
	mustMatch(t, j.judged(t, inMemory))
	if !slices.ContainsFunc(j.state.Record.Events, func(e record.Event) bool { return e.Kind == record.Unrepeated }) {
		t.Errorf("%+v", j.state.Record.Events)
	}
}

func TestWhatWasLateIsLateAgainWhenAProgramIsRunAgain(t *testing.T) {
	t.Parallel()
	const timed = "topology: {kind: ring, nodes: 4}\nstop: {rounds: 60}\ndeadline: 10ms\n" +
		"faults: [{kind: latency, time: 9ms, jitter: 6ms, links: [[2, 3]]}, {kind: slow, nodes: [1], time: 12ms, from: 10, until: 20}]\n"
	j := newJob(t, timed+strategy(python(t, "node.py", "gradient-tracking"), "like: gradient-tracking"))
	j.interruptAfter(t, 30, onProcesses)
	e := j.judged(t, onProcesses)
	mustMatch(t, e)
	if e.Messages.Late == 0 {
		t.Error("nothing was late")
	}
	replay, err := j.plan.Replay(&j.state.Record)
	must(t, err)
	testkit.Identical(t, "replayed", newJob(t, string(replay)).judged(t, inMemory), e)

	c := newJob(t, timed+strategy(faulty(t, "missing-is-zero", "all", 1), "like: atc")).judged(t, onProcesses).Conformance
	if c.Matches || c.Unrepeatable || !c.AfterMissingMessage {
		t.Errorf("%+v", c)
	}
}

func TestAProgramKeepsItsStateThroughAnInjectedChange(t *testing.T) {
	t.Parallel()
	commands := make(chan coordinator.Command, 1)
	at := map[int]coordinator.Command{
		25: {Verb: coordinator.Loss, Amount: 0.3}, 50: {Verb: coordinator.Kill, Nodes: []string{"1"}}, 75: {Verb: coordinator.Revive},
	}
	j := newJob(t, "topology: {kind: ring, nodes: 3}\nstop: {rounds: 100}\n"+strategy(python(t, "node.py", "extra"), "like: extra"))
	e := j.judged(t, coordinator.Options{
		Commands: commands,
		Notice:   func(text string) { t.Error("it should not have to start again:", text) },
		Progress: func(p coordinator.Progress) {
			if command, due := at[p.Round]; due {
				commands <- command
			}
		},
	})
	mustMatch(t, e)
	if len(e.Faults) != 2 {
		t.Errorf("%+v", e.Faults)
	}
}

func TestNeitherAProgramNorItsChildrenOutliveTheRun(t *testing.T) {
	t.Parallel()
	for _, options := range []coordinator.Options{inMemory, onProcesses} {
		file := t.TempDir() + "/pids"
		must(t, newJob(t, path+"stop: {rounds: 5}\n"+strategy(faulty(t, "children", "3", 2, file), "like: atc", "nodes: [3]")).run(t, options))
		pids, err := os.ReadFile(file)
		must(t, err)
		testkit.AwaitEndOf(t, testkit.PIDs(t, string(pids)))
	}
}

func TestTheLinesKeptOfAProgramThatForgotBeginWithItsRestart(t *testing.T) {
	t.Parallel()
	command := python(t, "../../../examples/program/buggy.py") // its bug shows only when a message is lost
	j := newJob(t, "topology: {edges: [[a, b]]}\nstop: {rounds: 20}\n"+strategy(command, "like: atc", "nodes: [a]")+
		"faults: [{kind: crash, nodes: [a], from: 4, until: 7, forgets: true}, {kind: cut, links: [[b, a]], oneway: true, from: 12}]")
	c := j.judged(t, onProcesses).Conformance
	if c.Matches || *c.Round != 12 || c.Unrepeatable {
		t.Fatalf("%+v", c)
	}
	last, err := j.replay(t, command, c.Inputs["a"])
	must(t, err)
	var again struct{ Estimate []float64 }
	must(t, json.Unmarshal([]byte(last), &again))
	if !slices.Equal(again.Estimate, c.Got) {
		t.Errorf("its lines give %v, and the run gave %v", again.Estimate, c.Got)
	}
}
