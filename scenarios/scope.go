package scenarios

import (
	"slices"

	"github.com/diffnet/diffnet/internal/record"
)

// This file says which part of a scenario is built, and what the limits count. All of it is for diffnet's own packages.

// Purpose is what a plan is loaded for. Run directories store it as a number.
type Purpose int

// The purposes.
const (
	ToRun Purpose = iota
	// ToPredict holds no trial's state.
	ToPredict
	ToStress
)

// Scope is the part of a scenario that a plan holds. The zero value is all of it, to be run.
type Scope struct {
	Shard   record.Shard
	Purpose Purpose
	// Merged is the number of shards that the plan joins, or 0. Each of them had the limits to itself.
	Merged int
}

// room returns how many times the usual limits apply.
func (s Scope) room() int { return max(s.Merged, 1) }

// mostExperiments bounds the whole sweep.
func (s Scope) mostExperiments() int {
	return min(maxExperiments*max(s.room(), s.Shard.Count), maxShardedExperiments)
}

// own returns the points of a sweep that are to be built. Any shard may have trials of a lone experiment.
func (s Scope) own(points [][]Parameter) (own [][]Parameter) {
	for position, point := range points {
		if s.Shard.Holds(position) || s.mayShareTrials(len(points)) {
			own = append(own, point)
		}
	}
	return own
}

func (s Scope) mayShareTrials(experiments int) bool {
	return s.Purpose == ToRun && s.Shard.Count > 1 && experiments == 1
}

// shardAdvice ends the error of a scenario that is too large.
func (s Scope) shardAdvice() string {
	if s.Shard.IsWhole() {
		return "split the work with --shard I/N"
	}
	return "give --shard a larger N"
}

// heldTrials returns how many of an experiment's trials count towards the limits, if they can be shared out.
func (r *reader) heldTrials(trials int, shareable bool) int {
	switch {
	case r.scope.Purpose == ToPredict || r.stored != nil: // those of a stored plan counted when it ran
		return 1
	case shareable && r.scope.mayShareTrials(r.sweepSize):
		_, trials = r.scope.Shard.Trials(trials)
	}
	return trials
}

// WhyTrialsStayTogether says why the experiment's trials cannot be run in separate shards, or returns "".
func (e *Experiment) WhyTrialsStayTogether() string {
	switch {
	case e.Trials == 1:
		return "it has a single trial"
	case !e.Stop.Exact:
		return "all trials together decide when it ends; stop.rounds without stop.tolerance gives it a fixed length"
	case e.Accelerate:
		return "acceleration goes by all trials together"
	case e.Periods != nil:
		return "under a free clock the trials share their timing"
	case e.Setup.Deadline > 0 && e.Setup.Late == nil:
		return "under a deadline the trials share what comes late"
	case e.Setup.Guest != nil:
		return "a program is checked in all trials together"
	}
	return ""
}

// WithTrialsOf returns the experiment with only a shard's share of its trials.
func (e *Experiment) WithTrialsOf(shard record.Shard) *Experiment {
	part := *e
	part.firstTrial, part.Trials = shard.Trials(e.Trials)
	part.otherTrials = e.Trials - part.Trials
	return &part
}

// TrialsAmong returns the number of the experiment's first trial, and how many all shards have together.
func (e *Experiment) TrialsAmong() (first, all int) { return e.firstTrial, e.Trials + e.otherTrials }

// Shard returns the part of the scenario that the plan holds.
func (p *Plan) Shard() record.Shard { return p.scope.Shard }

// SweepSize counts the experiments of all shards together.
func (p *Plan) SweepSize() int { return max(p.sweepSize, len(p.Experiments)) }

// SharesTrials reports whether the plan is that of a shard which has only some trials of its one experiment.
func (p *Plan) SharesTrials() bool {
	return p.scope.mayShareTrials(p.sweepSize) && len(p.Experiments) == 1 && p.Experiments[0].WhyTrialsStayTogether() == ""
}

// leaveToTheFirstShard gives that a lone experiment whose trials must stay together.
func (p *Plan) leaveToTheFirstShard() {
	if !p.scope.mayShareTrials(p.sweepSize) || p.SharesTrials() {
		return
	}
	p.Warnings = slices.Concat(p.Warnings, []string{
		"shard 1 runs the one experiment whole, and the others run nothing, since " + p.Experiments[0].WhyTrialsStayTogether(),
	})
	if !p.scope.Shard.Holds(0) {
		p.Experiments = nil
	}
}
