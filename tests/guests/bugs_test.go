package guests

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/analysis/report"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/testkit"
)

// The nodes of a path have unequal weights. Node 3's neighbours are 2 and 4.
const path = "topology: {kind: path, nodes: 5}\nweights: {a: averaging}\ncost: {dimension: 3}\nstep: {max: 1e-2}\n"

const cutIn17 = "faults: [{kind: cut, links: [[4, 3]], oneway: true, from: 17, until: 18}]\n"

// Each bug is planted at node 3. One that is there from round 1 shows only when its setting first brings it out.
var planted = []struct {
	bug, setting string
	since        int
	// round and node are those of the first estimate that differs. sentIn is the round of a wrong message, or 0.
	round  int
	node   string
	sentIn int
	says   string
}{
	{"missing-is-zero", cutIn17, 1, 17, "3", 0, "just after a lost message"},
	{"renormalizes", cutIn17, 1, 17, "3", 0, "just after a lost message"},
	{"keeps-old-messages", "faults: [{kind: crash, nodes: [4], from: 12, until: 20}]\n", 1, 12, "3", 0, "just after a missing message"},
	{"none", cutIn17 + "on_missing: hold\n", 1, 17, "3", 0, "as on_missing: hold does"},
	{"mixes-a-stale-estimate", "", 9, 9, "3", 0, "round 9, node 3."},
	{"mixes-in-place", "", 1, 1, "3", 0, "round 1, node 3."},
	{"drops-a-coordinate", "", 5, 5, "3", 0, "round 5, node 3."},
	{"equal-weights", "weights: {a: relative-degree}\n", 1, 1, "3", 0, "round 1, node 3."},
	{"single-precision", "", 6, 6, "3", 0, "of the size of single precision"},
	{"weights-read-once", "schedule: {kind: cycle, links: [[[0, 1], [1, 2], [2, 3], [3, 4]], [[2, 3]]]}\n", 1, 2, "3", 0, "round 2, node 3."},
	// These spoil the message, so a neighbour's estimate is the first in the round to differ.
	{"stale-gradient", "", 1, 2, "2", 2, "after a wrong message from node 3"},
	{"half-gradient", "", 21, 21, "2", 21, "after a wrong message from node 3"},
	{"step-read-once", "step: {max: 1e-2, decay: {power: 0.5}}\n", 1, 2, "2", 2, "after a wrong message from node 3"},
	{"own-round-counter", "faults: [{kind: crash, nodes: [3], from: 8, until: 11}]\n", 1, 11, "2", 11, "after a wrong message from node 3"},
	{"stale-message", "", 14, 14, "2", 14, "after a wrong message from node 3"},
	{"sends-the-estimate", "", 1, 1, "2", 1, "after a wrong message from node 3"},
	{"writes-into-its-message", "", 7, 7, "2", 7, "after a wrong message from node 3"},
	{"few-digits", "", 3, 3, "2", 3, "after a wrong message from node 3"},
	{"skips-a-neighbour", "", 4, 4, "2", 4, "sent      nothing"},
	// The wrong message is still on its way for three rounds.
	{"stale-message", "faults: [{kind: delay, rounds: 3}]\n", 14, 17, "2", 14, "in round 14"},
}

func TestEachPlantedBugIsFoundAtItsRoundAndNode(t *testing.T) {
	t.Parallel()
	for _, want := range planted {
		t.Run(want.bug, func(t *testing.T) {
			t.Parallel()
			var settings []string
			for line := range strings.Lines(want.setting + "stop: {rounds: 30}") {
				settings = append(settings, strings.Replace(strings.TrimSpace(line), ": ", "=", 1))
			}
			command := faulty(t, want.bug, "3", want.since)
			j := newJob(t, path+strategy(command, "like: atc", "nodes: [1, 3]"), settings...)
			e := j.judged(t, inMemory)
			c := e.Conformance
			if c.Matches || e.Verdict != analysis.Disagrees || *c.Round != want.round || *c.Node != want.node || c.Unrepeatable {
				t.Fatalf("%s: %s", e.Verdict, e.Reason)
			}
			r := j.result(t)
			contains(t, strings.Join(report.Briefly(r, "").Program, "\n")+r.Headline(), want.says, "programs/node-3.input.jsonl")
			if blamed := c.Sent != nil && c.Sent.Node == "3" && c.Sent.Round == want.sentIn; blamed != (want.sentIn > 0) {
				t.Errorf("the wrong message is %+v", c.Sent)
			}
			if hinted := strings.Contains(want.setting, "cut") || want.bug == "keeps-old-messages"; c.AfterMissingMessage != hinted {
				t.Errorf("after a missing message: %t", c.AfterMissingMessage)
			}
			if c.SinglePrecision != (want.bug == "single-precision") {
				t.Errorf("of single precision: %t", c.SinglePrecision)
			}

			// What was expected is what the built-in algorithm has in that round.
			builtIn := testkit.Simulate(t, path, append(settings, fmt.Sprint("stop.rounds=", want.round))...).Experiments[0]
			k := slices.Index(builtIn.Estimates.Names, want.node)
			if builtIn.Rounds == want.round && !floats.EqualApprox(c.Expected, builtIn.Estimates.At(k), 1e-13) {
				t.Errorf("expected %v, but atc has %v", c.Expected, builtIn.Estimates.At(k))
			}
			var replayed struct{ Estimate []float64 }
			last, err := j.replay(t, command, c.Inputs["3"])
			must(t, err)
			must(t, json.Unmarshal([]byte(last), &replayed))
			if want.node == "3" && !slices.Equal(replayed.Estimate, c.Got) {
				t.Errorf("the kept lines give %v, and the run had %v", replayed.Estimate, c.Got)
			}
		})
	}
}

func TestAMismatchIsTheSameInMemoryAndOnProcessesAndIsDrawn(t *testing.T) {
	t.Parallel()
	scenario := path + "faults: [{kind: loss, probability: 0.02}]\ntrials: 2\n" + strategy(faulty(t, "missing-is-zero", "3", 1), "like: atc", "nodes: [3]")
	simulated, distributed := newJob(t, scenario), newJob(t, scenario)
	want, got := simulated.judged(t, inMemory), distributed.judged(t, onProcesses)
	testkit.Identical(t, "on processes", got, want)
	if differences := testkit.Differences(t, got.Conformance, want.Conformance); differences != nil || got.Conformance.Matches {
		t.Error(differences, got.Reason)
	}
	if got.Status != record.Completed || got.Rounds > 1100 {
		t.Errorf("%s after %d rounds; nothing is gained by going on for long after a mismatch", got.Status, got.Rounds)
	}
	file := got.Conformance.Inputs["3"]
	if distributed.files[file].String() != simulated.files[file].String() {
		t.Error("the kept lines differ")
	}
	files := testkit.Drawn(t, distributed.result(t))
	testkit.Says(t, files, "figures/mismatch.svg", "With the program", "With atc")
	testkit.Says(t, files, "figures/mismatch-size.svg", "Tolerance")
	testkit.Says(t, files, "report.html", "just after a lost message", "heard from 2", "--allow-commands")
	testkit.Says(t, files, "tables/mismatch.csv", fmt.Sprintf(",%d,", *got.Conformance.Round))
}

func TestTheToleranceDecidesOnSinglePrecision(t *testing.T) {
	t.Parallel()
	e := newJob(t, path+strategy(faulty(t, "single-precision", "all", 1), "like: atc", "tolerance: 1e-5")).judged(t, inMemory)
	testkit.Expect(t, e, record.Converged, analysis.Agrees)
	if c := e.Conformance; !c.Matches || !testkit.Between(1e-8, float64(c.Gap), 1e-6) {
		t.Errorf("%+v", c)
	}
}

func TestAProgramThatDoesNotRepeatItselfIsToldOnlyThat(t *testing.T) {
	t.Parallel()
	j := newJob(t, path+cutIn17+"stop: {rounds: 30}\n"+strategy(faulty(t, "unseeded", "3", 17), "like: atc", "nodes: [3]"))
	e := j.judged(t, inMemory)
	if c := e.Conformance; c.Matches || !c.Unrepeatable || c.AfterMissingMessage || e.PathVerdict == analysis.Disagrees {
		t.Errorf("%+v", c)
	}
	text := strings.Join(report.Briefly(j.result(t), "").Program, "\n") + e.Reason
	contains(t, text, "does not repeat itself", "the seed in its first line")
	if strings.Contains(text, "missing message") || strings.Contains(text, "lost message") {
		t.Error(text)
	}
}
