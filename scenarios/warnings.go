package scenarios

import (
	"fmt"
	"slices"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/model/fault"
)

// A check returns its warning about an experiment, or "".
var checks = []func(e *Experiment) string{overBound, runsPlain, beyondTheEnd, waitsInSilence, neverComesBack, faultAgainstDirection, lieAgainstDirection}

// warnings gives each kind of warning once, for the first experiment that earns it.
func warnings(experiments []*Experiment) []string {
	var all []string
	for _, check := range checks {
		first, count := "", 0
		for _, e := range experiments {
			warning := check(e)
			if warning == "" {
				continue
			}
			count++
			if count == 1 && len(e.Parameters) > 0 {
				first = Label(e.Parameters) + ": " + warning
			} else if count == 1 {
				first = warning
			}
		}
		if count > 1 {
			first += fmt.Sprintf(" (and likewise in %s)", input.Count(count-1, "more experiment"))
		}
		if count > 0 {
			all = append(all, first)
		}
	}
	return all
}

func overBound(e *Experiment) string {
	over := e.OverBound(e.C)
	// What breaks a text is worked out from the text, and (7) only decides whether it is accelerated.
	if setting := e.Dynamics(e.Faults); len(over) == 0 || setting.Irregular || !setting.Algorithm.Theorem.KnowsModes() && (!e.Accelerate || setting.WhyPlain() != "") {
		return ""
	}
	warning := fmt.Sprintf("the step is over %s at %s (%s; the tightest bound is %.3g), so the run may diverge",
		e.BoundName(), input.Count(len(over), "node"), input.List(e.Names(over), 5), slices.Min(e.Bounds(e.C)))
	if e.Accelerate {
		warning += "; it runs plain, since extrapolation could hide that"
	}
	return warning
}

func runsPlain(e *Experiment) string {
	switch why := e.Dynamics(e.Faults).WhyPlain(); {
	case !e.Accelerate:
	case why != "":
		return "accelerate does not apply to " + e.Strategy + ", " + why + "; the run is plain"
	case e.Periods != nil:
		return "accelerate does not apply to a free clock; the run is plain"
	case e.Setup.Deadline > 0:
		return "accelerate does not apply to a run with a deadline; the run is plain"
	case len(e.Faults.Only(fault.Quantize)) > 0:
		return "accelerate does not apply to quantization; rounds under it run plain"
	case len(e.Faults.Only(fault.Lie)) > 0:
		return "accelerate does not apply while a node lies; those rounds run plain"
	case e.PlainWhenRandom && e.Random():
		return "in edition 1, accelerate does not apply to random faults or mini-batches; rounds under them run plain"
	}
	return ""
}

func waitsInSilence(e *Experiment) string {
	if len(e.Faults.Only(fault.Latency)) > 0 && e.Dynamics(nil).Traffic().Gated() {
		return "a node learns only after the latency that a neighbour sent nothing, so the silence of " + e.Strategy + " saves no time on it"
	}
	return ""
}

func neverComesBack(e *Experiment) string {
	if slices.ContainsFunc(e.Faults, func(f fault.Fault) bool { return f.Forgets() && f.Until == 0 }) {
		return "a crash has forgets and no until, so its nodes come back only if inject revives them"
	}
	return ""
}

func beyondTheEnd(e *Experiment) string {
	if changes := e.Changes(e.Faults); !e.Stop.Exact && len(changes) > 0 && changes[len(changes)-1] >= e.Stop.Rounds {
		return fmt.Sprintf("a fault changes the network in round %d, so the run cannot converge within stop.rounds", changes[len(changes)-1])
	}
	if i := slices.IndexFunc(e.Faults, func(f fault.Fault) bool { return f.From > e.Stop.Rounds }); e.Stop.Exact && i >= 0 {
		return fmt.Sprintf("the %s from round %d never begins, since the run ends with round %d", e.Faults[i].Kind, e.Faults[i].From, e.Stop.Rounds)
	}
	return ""
}
