package stress

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/record/require"
	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/scenarios"
)

const tracking = ring + `strategy: mine
strategies:
  mine:
    claims: exact
    start: y = grad(w)
    round: |
      old = grad(w)
      w = mix(w) - mu * y
      y = mix(y) + grad(w) - old
`

// withTail has a node that hangs on one link.
const withTail = "topology: {edges: [[a, b], [b, c], [c, a], [c, d], [d, a], [d, tail]]}\ncost: {dimension: 2}\nstep: {max: 2e-3}\nreference: running\n"

func TestEachRankedFigureIsWhatARunOfThatFailureMeasures(t *testing.T) {
	t.Parallel()
	r := stress(t, withTail, usual(t))
	if worst := r.Cuts[0]; worst.Connected || !slices.Equal(worst.CutOff, []string{"tail"}) || !r.Cuts[1].Connected || r.Failed {
		t.Errorf("the worst cuts are %+v", r.Cuts[:2])
	}
	for _, row := range slices.Concat(r.Cuts, r.Crashes) {
		spelled := r.experiment.FaultAsJSON(row.set.faults()[0])
		run := testkit.Simulate(t, fmt.Sprintf("%sfaults: [%s]", withTail, spelled)).Experiments[0]
		if !testkit.Near(row.BiasDB, run.Comparison.BiasDB, 1e-3) || !testkit.Near(row.MSDDB, run.Comparison.MSDDB, 1e-3) {
			t.Errorf("%s: %+v, but a run has %+v", spelled, row.Outcome, run.Comparison)
		}
	}
}

func TestTheMarginOfLossIsTheLastThatMeetsTheRequirement(t *testing.T) {
	t.Parallel()
	limit := float64(testkit.Predict(t, ring).BiasDB) + 3
	options := usual(t)
	options.Links, options.Nodes = 0, 0
	margin := *stress(t, fmt.Sprintf("%srequire: {bias_db: %g}", ring, limit), options).Margins.Loss
	bias := func(loss float64) float64 {
		return float64(testkit.Predict(t, fmt.Sprintf("%sfaults: [{kind: loss, probability: %g}]", ring, loss)).BiasDB)
	}
	if !testkit.Between(bias(margin), limit, bias(margin+0.001)) {
		t.Errorf("the margin is %g, where the bias is %g dB; the limit is %g", margin, bias(margin), limit)
	}
}

func TestTheMarginOfDelayIsTheLastThatIsStable(t *testing.T) {
	t.Parallel()
	const scenario = ring + "strategy: gradient-tracking\n"
	margin := *stress(t, scenario, usual(t)).Margins.Delay
	for rounds, want := range map[int]bool{margin: true, margin + 1: false} {
		if p := testkit.Predict(t, fmt.Sprintf("%sfaults: [{kind: delay, rounds: %d}]", scenario, rounds)); *p.Stable != want {
			t.Errorf("the margin is %d, and at %d stable is %t", margin, rounds, *p.Stable)
		}
	}
}

func TestARemedyDoesWhatIsPromisedOfIt(t *testing.T) {
	t.Parallel()
	r := stress(t, withTail, usual(t))
	if best := r.Remedies[0]; best.Kind != "link" || !strings.Contains(best.Name, "tail") {
		t.Errorf("the best is %+v", best)
	}
	for _, remedy := range r.Remedies {
		changed, err := Run(t.Context(), testkit.Parse(t, withTail, remedy.Settings...), usual(t))
		testkit.Must(t, err)
		if worst := max(changed.Cuts[0].BiasDB, changed.Crashes[0].BiasDB); !testkit.Near(worst, remedy.After, 1e-9) || remedy.After >= remedy.Before {
			t.Errorf("%+v, but the worst case then has %g dB", remedy, worst)
		}
	}
}

func TestAnUnstableDesignHasNoEndAndIsOfferedAStep(t *testing.T) {
	t.Parallel()
	r := stress(t, ring+"step: {max: 5}", usual(t))
	if r.LostMessage.Lasting != nil || r.Margins.Loss != nil || !strings.Contains(r.Headline, "not stable") {
		t.Errorf("%s %+v %+v", r.Headline, r.LostMessage, r.Margins)
	}
	if len(r.Remedies) != 1 || r.Remedies[0].Kind != "step" || !require.Holds(r.Remedies[0].Worst.Stable) {
		t.Errorf("%+v", r.Remedies)
	}
}

func TestWhatHasNoTheoryIsMeasured(t *testing.T) {
	t.Parallel()
	r := stress(t, "topology: {kind: path, nodes: 3}\nstrategy: nlms\ncost: {kind: lms}\nstep: {max: 0.2}\nstop: {rounds: 200}", usual(t))
	for _, row := range slices.Concat(r.Cuts, r.Crashes) {
		if row.Basis != ByRun || !row.MSDDB.Finite() || row.Stable != nil {
			t.Errorf("%+v", row)
		}
	}
	if len(r.Cuts) != 2 || !r.Margins.Unproven || len(r.Remedies) > 0 {
		t.Errorf("%d cuts, the margins %+v and the remedies %+v", len(r.Cuts), r.Margins, r.Remedies)
	}
}

func TestABrokenClaimComesDownToOneLostMessage(t *testing.T) {
	t.Parallel()
	for name, faults := range map[string]string{
		"none": "", "its own": "faults: [{kind: latency, time: 1us}, {kind: loss, probability: 0.3, until: 30}, {kind: crash, nodes: [1], from: 4, until: 9}]",
	} {
		b := stress(t, tracking+faults, usual(t)).SmallestFailure
		if len(b.faults) != 1 || !isLostMessage(b.faults[0]) || !b.Smallest || !require.Holds(b.Confirmed) || b.ReplacesFaults != (faults != "") {
			t.Fatalf("%s: %+v", name, b)
		}
		if plan, err := scenarios.Load(b.Scenario); err != nil || !plan.Experiments[0].Faults.Equal(b.faults) {
			t.Errorf("%s: the stored scenario has other faults: %v", name, err)
		}
	}
}

func TestShrinkingKeepsAllThatIsNeededAndNoMore(t *testing.T) {
	t.Parallel()
	e := testkit.Parse(t, ring+"stop: {rounds: 2}").Experiments[0]
	// It breaks if node 2 is heard with noise of at least 0.01 in round 7, and node 4 is down in round 12.
	needs := func(e *scenarios.Experiment, _ *record.Measurement, _ error) (*breakage, bool) {
		noisy := slices.ContainsFunc(e.Faults, func(f fault.Fault) bool { return f.Sigma >= 0.01 && f.Holds(7) && f.Covers(fault.Arc{2, 3}) })
		if noisy && slices.Contains(e.Faults.Down(12), 4) {
			return &breakage{}, false
		}
		return nil, false
	}
	wide := testkit.Parse(t, ring+`faults: [{kind: delay, rounds: 2, until: 9}, {kind: noise, sigma: 1, from: 3, until: 15},
  {kind: crash, nodes: [0, 1, 4], from: 5, until: 20, forgets: true}]`).Experiments[0].Faults
	want := testkit.Parse(t, ring+`faults: [{kind: noise, sigma: 0.01, links: [[2, 3]], oneway: true, from: 7, until: 8},
  {kind: crash, nodes: [4], from: 12, until: 13}]`).Experiments[0].Faults
	deadline, _ := testkit.Bounded(t).Deadline()
	got, smallest, err := shrink(t.Context(), trial{experiment: e, judge: needs}, &breakage{faults: wide}, deadline, func(int, int) {})
	if err != nil || !smallest || !got.faults.Equal(want) {
		t.Errorf("%+v, %v", got.faults, err)
	}
}

func TestSchedulesHaveEveryKindThatChangesAValueAndFollowTheirSeed(t *testing.T) {
	t.Parallel()
	e := testkit.Parse(t, ring).Experiments[0]
	var drawn fault.Schedule
	for i := range varieties {
		drawn = append(drawn, drawSchedule(e, 1, i, lastStart)...)
	}
	for _, kind := range fault.Kinds() {
		if timed := len(fault.Schedule{{Kind: kind}}.Timed()) > 0; timed == (len(drawn.Only(kind)) > 0) {
			t.Errorf("%s is drawn %d times", kind, len(drawn.Only(kind)))
		}
	}
	if one := drawSchedule(e, 1, 20, lastStart); !one.Equal(drawSchedule(e, 1, 20, lastStart)) || one.Equal(drawSchedule(e, 2, 20, lastStart)) {
		t.Error("the schedule does not go by the seed")
	}
}

func TestNothingFoundSaysWhatWasSearchedAndRepeats(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	const scenario = "topology: {kind: complete, nodes: 3}\ncost: {dimension: 1}\nstrategy: admm\nrequire: {exact: true}"
	options := usual(t)
	options.Links, options.Nodes = 0, 0
	r := stress(t, scenario, options)
	if r.Failed || r.SmallestFailure != nil || !strings.Contains(r.Headline, fmt.Sprint(mostSchedules, " drawn schedules")) {
		t.Errorf("%s", r.Headline)
	}
	if differences := testkit.Differences(t, stress(t, scenario, options).Findings, r.Findings); len(differences) > 0 {
		t.Errorf("a second search differs: %v", differences)
	}
}

func TestASearchThatIsStoppedInAnyPhaseReportsWhatItHas(t *testing.T) {
	t.Parallel()
	for _, phase := range []string{"as it is", "cutting", "crashing", "losing", "borne", "drawing", "shrinking", "confirming", "would help"} {
		ctx, stop := context.WithCancel(t.Context())
		options := usual(t)
		options.Progress = func(now string, _, _ int) {
			if strings.Contains(now, phase) {
				stop()
			}
		}
		r, err := Run(ctx, testkit.Parse(t, tracking+"sweep: {seed: [1, 2]}"), options)
		stop()
		if !errors.Is(err, context.Canceled) || !r.Interrupted || r.Finished || r.Headline == "" || r.Unreached != 1 {
			t.Errorf("%s: %v, with %+v", phase, err, r.Findings)
		}
		if b := r.SmallestFailure; phase == "shrinking" && (b == nil || b.Scenario == "" || b.Confirmed != nil) {
			t.Errorf("the failure that was found is %+v", b)
		}
		_, err = json.Marshal(r)
		testkit.Must(t, err)
		_, err = r.Report(nil, "")
		testkit.Must(t, err)
	}
}

func TestNamesStayTextInThePageAndTheTables(t *testing.T) {
	t.Parallel()
	files, err := stress(t, `topology: {edges: [["<img src=x>", "=1+1"], ["=1+1", c]]}`, usual(t)).Report(nil, "")
	testkit.Must(t, err)
	byName := map[string][]byte{}
	for _, file := range files {
		byName[file.Name] = file.Data
	}
	testkit.Says(t, byName, "report.html", "&lt;img src=x&gt;", "cut the network in two")
	testkit.Says(t, byName, "figures/harm.svg", "&lt;img src=x&gt;")
	testkit.Says(t, byName, "tables/crashes.csv", ",'=1+1,")
	if strings.Contains(string(byName["report.html"]), "<img") {
		t.Error("a name became markup")
	}
}
