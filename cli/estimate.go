package cli

import (
	"fmt"
	"slices"
	"time"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/scenarios"
)

// Rough costs on a two-core machine. They only decide whether to warn.
const (
	secondsPerMessage       = 12e-6
	secondsPerPackedMessage = 1e-6
	secondsPerValue         = 15e-9
	// A quadratic cost in many lanes goes through vector kernels.
	secondsPerVectorisedValue = 1e-9
	// secondsPerGuestRound is that of one copy of a short Python program.
	secondsPerGuestRound = 50e-6
	longRun              = 180
)

func (a *app) warnOfLength(result *analysis.Result, options coordinator.Options) {
	if warning := lengthWarning(result, options); warning != "" {
		a.warn(warning)
	}
}

// lengthWarning warns of a plain run that will take many minutes, or returns "".
func lengthWarning(result *analysis.Result, options coordinator.Options) string {
	var messaging, computing, rounds float64
	plainOnly := false
	lanes := 0
	for _, e := range result.Experiments {
		lanes += e.Plan.Trials
	}
	for _, e := range result.Experiments {
		plan := e.Plan
		needed := min(float64(e.Prediction.RoundsNeeded), float64(plan.Stop.Rounds))
		if plan.Stop.Exact {
			needed = float64(plan.Stop.Rounds)
		} else if plan.Accelerate && acceleratable(plan) || !e.Prediction.RoundsNeeded.Finite() {
			continue
		}
		arcs := float64(2*len(plan.Graph.Edges()) + plan.Graph.Len())
		perRound := arcs * secondsPerMessage
		if options.Processes > 0 {
			perRound = arcs * secondsPerPackedMessage
		}
		perRound += scriptedWait(plan).Seconds()
		if plan.Periods != nil {
			perRound = max(perRound, slices.Max(plan.Periods).Seconds())
		}
		if !options.Simulate {
			messaging = max(messaging, needed*perRound)
		}
		perValue := secondsPerValue
		if plan.Costs.Quadratic() {
			perValue = max(secondsPerValue/float64(lanes), secondsPerVectorisedValue)
		}
		computing += needed * arcs * float64(plan.Trials*plan.Costs.Dimension()) * perValue
		if guest := plan.Setup.Guest; guest != nil {
			computing += needed * float64(plan.Trials*len(guest.Nodes)) * secondsPerGuestRound
		}
		rounds = max(rounds, needed)
		plainOnly = plainOnly || !acceleratable(plan)
	}
	if messaging+computing < longRun {
		return ""
	}
	remedy := "--set accelerate=true usually needs under 2,000 rounds, or 6,000 with 16 random trials"
	if plainOnly {
		remedy = "accelerate does not apply here, so take a larger step, or use simulate"
	}
	return fmt.Sprintf("a plain run needs about %s rounds, which may take %s; %s", input.Roughly(rounds), roughly(messaging+computing), remedy)
}

// scriptedWait returns roughly what the scenario adds to a round.
func scriptedWait(e *scenarios.Experiment) time.Duration {
	wait := time.Duration(e.Faults.Peak(func(f fault.Fault) int64 { return int64(f.LongestWait(8*e.MessageSize()) - f.Jitter) }))
	if deadline := e.Setup.Deadline; deadline > 0 {
		return min(wait, deadline)
	}
	return wait
}

// acceleratable reports whether accelerate would shorten a run. A mean under noise on the links gains little from it.
func acceleratable(e *scenarios.Experiment) bool {
	distorted := slices.ContainsFunc(e.Faults, func(f fault.Fault) bool { return f.Until == 0 && f.Profile().Distortion > 0 })
	stored := e.PlainWhenRandom && e.Random()
	return e.Periods == nil && e.Setup.Deadline == 0 && e.Dynamics(e.Faults).WhyPlain() == "" && !distorted && !stored
}
