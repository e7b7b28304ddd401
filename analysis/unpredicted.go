package analysis

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/internal/theory/moments"
)

// This file says that a run has no theory, in words that do not suggest a fault.

const measuredOnly = "measured, not predicted"

const skipped theory.Reason = "the scenario sets theory: false"

// leaveBlank makes a new prediction say that none was asked for.
func (p *Prediction) leaveBlank() {
	p.omitEnd(skipped)
	p.Assumptions = []Assumption{}
	for _, values := range [][]float64{p.Theta.Values, p.Z.Values, p.Q.Values} {
		fill(values, math.NaN())
	}
	for _, figure := range []*record.Float{&p.BiasDB, &p.BiasLimitDB, &p.DistanceFromLimit, &p.VarianceDB, &p.Residual} {
		*figure = notKnown
	}
}

// withTheory leaves out the experiments whose scenario skips it.
func withTheory(experiments []*Experiment) []*Experiment {
	return slices.DeleteFunc(slices.Clone(experiments), func(e *Experiment) bool { return e.Plan.Setup.NoTheory })
}

// noteMissingTheory rewords the open verdict on a run that did all that it was asked to, and has no predicted end.
func (e *Experiment) noteMissingTheory() {
	p := e.Prediction
	finished := e.Status == record.Completed || e.Status == record.Converged
	if e.Verdict != Inconclusive || !finished || p.diverges() || p.doubtsClaim(e.Plan) {
		return
	}
	var end string
	switch {
	case p.end.withheld != nil && !e.missedApproximation:
		return
	case p.end.withheld != nil:
		end = "no check shows that the approximate one is within 1 dB"
	case p.Exact == nil && p.Notes != nil:
		end = strings.TrimPrefix(p.Notes[0], "no prediction: ")
	case e.Plan.Setup.Options.Decay.Power > 0: // a limit is known, but no run comes to it
		end = "the step decays"
	default:
		return
	}
	switch path := e.whyNoPath(); {
	case path == "" && !e.Accelerated:
		e.conclude(Inconclusive, "there is no prediction of its end, since %s, so only its curve can be judged", end)
		return
	case path == "" || path == end || end == string(theory.DrawsNotLinear):
		e.NotPredicted = "there is no prediction, since " + end
	default:
		e.NotPredicted = fmt.Sprintf("there is no prediction of its end, since %s, nor of its whole curve, since %s",
			end, path)
	}
	e.conclude(Inconclusive, "the run is %s: %s", measuredOnly, e.NotPredicted)
}

// whyNoPath says why the theory cannot follow a plain run, or returns "" if it can, or only left out its late rounds.
func (e *Experiment) whyNoPath() string {
	short, compared := e.Prediction.path.Short, e.Comparison.Path
	leftOut := errors.Is(short, moments.OutOfWork) && compared != nil && compared.ThroughRound >= record.DenseRounds
	if short == nil || leftOut || e.Accelerated {
		return ""
	}
	return short.Error()
}

// Caveats returns those of the prediction, without what the headlines of a single run say.
func (e *Experiment) Caveats() []string {
	caveats := e.Prediction.Caveats()
	if e.Outcome == nil {
		return caveats
	}
	if e.NotPredicted != "" {
		return nil
	}
	for i, caveat := range caveats {
		if why, found := strings.CutPrefix(caveat, "There is no prediction: "); found && e.Comparison.Path != nil {
			caveats[i] = "There is no prediction of its end, since " + why
		}
	}
	path := e.whyNoPath()
	return slices.DeleteFunc(caveats, func(caveat string) bool {
		return path != "" && caveat == "The steady MSD is not predicted, since "+path+"."
	})
}
