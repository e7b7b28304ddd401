package cli

import (
	"errors"
	"slices"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record/require"
)

// errRequirement means that a requirement was missed or cannot be decided, or that stress found a failure. The summary has said so.
var errRequirement = errors.New("a requirement was not met")

// outcomeOf returns the error that gives a result its exit code, or nil.
func outcomeOf(r *analysis.Result) error {
	switch {
	case slices.ContainsFunc(r.Experiments, func(e *analysis.Experiment) bool { return !require.Holds(require.AllMet(e.Requirements)) }):
		return errRequirement
	case slices.ContainsFunc(r.Experiments, func(e *analysis.Experiment) bool { return e.Outcome != nil && e.Failed() }):
		return errExperiment
	}
	return nil
}

// outcomes holds those errors by their exit codes.
var outcomes = map[int]error{exitFailed: errExperiment, exitMissed: errRequirement}

func exitCodeOf(outcome error) int {
	for code, err := range outcomes {
		if errors.Is(outcome, err) {
			return code
		}
	}
	return exitDone
}

// isOutcome reports whether an error is no more than that.
func isOutcome(err error) bool { return exitCodeOf(err) != exitDone }
