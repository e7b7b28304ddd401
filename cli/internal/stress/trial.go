package stress

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/record/require"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/scenarios"
)

// This file says what it takes for a schedule to break an experiment.

// breakage is a schedule that does.
type breakage struct {
	faults fault.Schedule
	reason string
	// round and node say where a program first went wrong. The round is 0 for any other breakage.
	round, node int
}

// placedError is that of a program which has broken the protocol.
type placedError interface {
	error
	Where() (round, node int)
}

// trial holds an experiment to one thing: its requirements, its claim, or its program's like.
type trial struct {
	experiment *scenarios.Experiment
	// settings turn the plan's experiment into this one.
	settings []string
	// replacesFaults says that they take away the scenario's own faults.
	replacesFaults bool
	// byTheory says that a schedule needs no run, unless the theory cannot tell.
	byTheory bool
	// judge says what a run has broken. Without a breakage, open says that the run could not tell.
	judge func(e *scenarios.Experiment, m *record.Measurement, failure error) (b *breakage, open bool)
}

// under returns nil if the experiment is not known to break under some faults.
func (t trial) under(ctx context.Context, faults fault.Schedule) (*breakage, error) {
	return one(ctx, func() (b *breakage, err error) {
		e := t.experiment.WithFaults(faults)
		if t.byTheory {
			a, err := appraise(ctx, e, e.Require[0].Name)
			if err != nil || !require.Fails(a.Met) {
				return nil, err
			}
			return &breakage{faults: faults, reason: a.Unmet[0]}, nil
		}
		m, err := simulate(ctx, withinReach(e))
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		b, _ = t.judge(e, m, err)
		if b == nil {
			return nil, err
		}
		b.faults = faults
		return b, nil
	})
}

func (s *inquiry) trialOfRequirements() trial {
	return trial{experiment: s.Experiment, byTheory: true, judge: func(e *scenarios.Experiment, m *record.Measurement, failure error) (*breakage, bool) {
		if failure != nil {
			return nil, true
		}
		figures := analysis.Appraise(e, require.Stable).Measured(m).Figures
		o := outcomeOf(figures, s.Require, s.rankedBy, ByRun)
		if require.Fails(o.Met) {
			return &breakage{reason: o.Unmet[0]}, false
		}
		return nil, o.Met == nil
	}}
}

// trialOfClaim runs until the estimates have settled, since only then can a claim be judged.
func (s *inquiry) trialOfClaim() (trial, error) {
	var settings []string
	if s.Stop.Exact && s.Dynamics(s.Faults).WhyNoTheory() == "" {
		settings = append(settings, "stop.rounds=null")
	}
	if !s.Random() {
		settings = append(settings, "trials=1")
	}
	return s.trialWith(settings, func(e *scenarios.Experiment, m *record.Measurement, failure error) (*breakage, bool) {
		if failure != nil {
			return nil, true
		}
		switch measured := analysis.Appraise(e).Measured(m); {
		case m.Status == record.Diverged:
			return &breakage{reason: e.Strategy + " should end at the optimum, but it diverges"}, false
		case measured.Astray:
			return &breakage{reason: fmt.Sprintf("%s should end at the optimum, but it settles with a bias of %s",
				e.Strategy, require.Bias.Amount(measured.Bias.Value))}, false
		}
		return nil, m.Status != record.Converged
	})
}

// programRounds is the length of a run in which a program is held to its like. Drawn faults are over well before.
const programRounds = 40

func (s *inquiry) trialOfProgram() (trial, error) {
	rounds := programRounds
	if s.Stop.Exact {
		rounds = min(rounds, s.Stop.Rounds)
	}
	settings := []string{fmt.Sprintf("stop={rounds: %d}", rounds), "trials=1", "require=null"}
	return s.trialWith(settings, func(e *scenarios.Experiment, m *record.Measurement, failure error) (*breakage, bool) {
		if c := m.Conformance; c != nil && c.Mismatch != nil {
			cause := cmp.Or(c.WrongSend, c.Mismatch)
			reason := fmt.Sprintf("the program departs from %s in round %d, at node %s",
				e.Setup.Guest.Like, cause.Round, input.Shorten(e.Graph.Names()[cause.Node]))
			return &breakage{reason: reason, round: cause.Round, node: cause.Node}, false
		}
		if breach, broke := errors.AsType[placedError](failure); broke {
			b := &breakage{reason: strings.SplitN(breach.Error(), "\n", 2)[0]}
			b.round, b.node = breach.Where()
			return b, false
		}
		return nil, failure != nil
	})
}

func (s *inquiry) trialWith(settings []string, judge func(*scenarios.Experiment, *record.Measurement, error) (*breakage, bool)) (trial, error) {
	e, err := s.plan.With(s.experiment, settings...)
	if err != nil {
		return trial{}, err
	}
	e.Require = nil
	return trial{experiment: e, settings: settings, judge: judge}, nil
}
