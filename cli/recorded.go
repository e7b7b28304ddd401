package cli

import (
	"encoding/json"
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/scenarios"
)

// A run records the faults that it met and the trials that it had. No edit of its stored scenario changes those.
const (
	faultsWereEdited = "the scenario's faults were edited after the run began, but the recorded faults are used"
	trialsWereEdited = "the scenario was edited after the run began, but the recorded number of trials is used"
)

// keepToTheRecord undoes any edit of a stored plan's faults or trials, and adds a warning to the plan.
func keepToTheRecord(plan *scenarios.Plan, run *record.Run) {
	warn := func(warning string) {
		if !slices.Contains(plan.Warnings, warning) {
			plan.Warnings = append(plan.Warnings, warning)
		}
	}
	for _, i := range withEditedFaults(plan, run) {
		plan.Experiments[i].Faults = run.Experiments[i].Faults
		warn(faultsWereEdited)
	}
	for i, e := range plan.Experiments[:min(len(plan.Experiments), len(run.Experiments))] {
		if trials := run.Experiments[i].Curve.Trials(); trials > 0 && trials != e.Trials {
			e.Trials = trials
			warn(trialsWereEdited)
		}
	}
}

// withEditedFaults returns the positions of the experiments whose faults are not those with which the run began.
func withEditedFaults(plan *scenarios.Plan, run *record.Run) (edited []int) {
	if len(run.Experiments) != len(plan.Experiments) {
		return nil
	}
	amended := firstAmendment(run.Events)
	for i, e := range plan.Experiments {
		if recorded := run.Experiments[i].Faults; recorded.Fits(e.Graph) && !amendsTo(e.Faults, recorded, amended) {
			edited = append(edited, i)
		}
	}
	return edited
}

// firstAmendment returns the first round from which a command or a real failure may have changed the faults.
func firstAmendment(events []record.Event) int {
	first := math.MaxInt
	for _, event := range events {
		if event.Kind != record.FaultStart && event.Kind != record.FaultEnd && event.Kind != record.Resumed {
			first = min(first, event.Round)
		}
	}
	return first
}

// amendsTo reports whether a schedule could become another by amendments from a round on.
// Those add faults, and end early the faults that hold.
func amendsTo(planned, recorded fault.Schedule, from int) bool {
	identity := func(f fault.Fault) string {
		if f.Until == 0 || f.Until >= from {
			f.Until = from
		}
		text, _ := json.Marshal(f) // it has been stored in that way
		return string(text)
	}
	surplus := map[string]int{}
	for _, f := range recorded {
		surplus[identity(f)]++
	}
	for _, f := range planned {
		surplus[identity(f)]--
	}
	wasAdded := func(f fault.Fault) bool { return surplus[identity(f)] < 0 && f.From != from }
	wasRemoved := func(f fault.Fault) bool { return surplus[identity(f)] > 0 && f.From < from }
	return !slices.ContainsFunc(planned, wasAdded) && !slices.ContainsFunc(recorded, wasRemoved)
}
