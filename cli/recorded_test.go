package cli

import (
	"slices"
	"testing"

	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/model/fault"
)

const lossyRing = `
topology: {kind: ring, nodes: 4}
faults: [{kind: loss, probability: 0.2}, {kind: cut, links: [[0, 1]], from: 10, until: 20}]
trials: 16
stop: {rounds: 50}
`

func TestAnEditOfWhatARunRecordedIsUndoneWithAWarning(t *testing.T) {
	run := testkit.Measure(t, testkit.Parse(t, lossyRing), testkit.InMemory)
	for edit, want := range map[string][]string{
		"seed=1":                   nil,
		"faults.0.probability=0.9": {faultsWereEdited},
		"faults.1.until=30":        {faultsWereEdited},
		"faults=[]":                {faultsWereEdited, trialsWereEdited},
		"trials=4":                 {trialsWereEdited},
	} {
		plan := testkit.Parse(t, lossyRing, edit)
		plan.Warnings = nil
		keepToTheRecord(plan, run)
		e := plan.Experiments[0]
		if !slices.Equal(plan.Warnings, want) || e.Trials != 16 || !e.Faults.Equal(run.Experiments[0].Faults) {
			t.Errorf("%s: %d trials, and %q", edit, e.Trials, plan.Warnings)
		}
	}
}

func TestAnInjectedChangeIsNotTakenForAnEdit(t *testing.T) {
	plan := testkit.Parse(t, lossyRing)
	e := plan.Experiments[0]
	for _, round := range []int{1, 5, 10, 15, 40} {
		healed, _ := e.Faults.Lift(e.Graph, []fault.Arc{{0, 1}, {1, 0}}, round, fault.Loss, fault.Cut)
		run := &record.Run{
			Events:      []record.Event{{Round: round, Kind: record.Injected}},
			Experiments: []record.Measurement{{Faults: healed}},
		}
		if withEditedFaults(plan, run) != nil {
			t.Errorf("healed in round %d", round)
		}
		if round > 1 && withEditedFaults(testkit.Parse(t, lossyRing, "faults.0.probability=0.9"), run) == nil {
			t.Errorf("healed in round %d, and edited", round)
		}
	}
}
