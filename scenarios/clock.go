package scenarios

import (
	"slices"
	"time"
)

const (
	defaultPeriod  = 5 * time.Millisecond
	shortestPeriod = 10 * time.Microsecond
	// maxPeriodRatio bounds the steps that the fastest node takes in a round.
	maxPeriodRatio = 100
)

func readClock(scenario value, e *Experiment) {
	clock, v := scenario.get("clock"), scenario.get("period")
	if clock.choice("lockstep", "lockstep", "free") != "free" {
		if !clock.overridden(e) {
			scenario.forbid("applies only to clock: free", "period")
		}
		return
	}
	if v.given() && !v.isMapping() {
		v.expect("a mapping such as {max: 5ms, spread: 0.5}")
	}
	read := func(period value) float64 { return float64(period.duration(defaultPeriod, shortestPeriod)) }
	periods := readProfile(v, e, read)
	if v.err != nil {
		return
	}
	if v.get("max").given() || !v.get("each").given() {
		periods = scaled(periods, read(v.get("max")))
	}
	if slices.Max(periods) > maxPeriodRatio*slices.Min(periods) {
		v.fail("the longest period may be at most %d times the shortest", maxPeriodRatio)
	}
	for _, period := range periods {
		e.Periods = append(e.Periods, time.Duration(period))
	}
}
