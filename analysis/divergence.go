package analysis

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/theory"
)

// judgeDivergence accuses a run only if a proof covers its whole path.
func (j *judgement) judgeDivergence() {
	const noAdvice = "no step is known to help"
	p, ending := j.p, "the run diverged"
	if j.m.Cycling {
		ending = "the run cycles and does not settle"
	}
	proven, lost := j.plan.Dynamics(p.network.faults).Proven(), j.roundWithoutNumbers()
	switch {
	case proven && j.m.Accelerated:
		j.conclude(Inconclusive, "%s while it was accelerated, which a plain run cannot; try accelerate: false", ending)
	case proven && j.measured != nil:
		j.conclude(Disagrees, "%s, though it is proven not to within %s", ending, j.plan.BoundName())
	case math.IsNaN(norm(j.m.Estimates)) && j.plan.Dynamics(j.m.Faults).EverLies(theory.Bends):
		j.conclude(Inconclusive, "%s: under a lie, some estimates are no longer numbers", ending)
	case lost != "":
		j.conclude(Inconclusive, "%s: some estimates are not numbers%s, so look in %s for %s",
			ending, lost, j.plan.Strategy, j.suspects())
	case p.unstable():
		j.conclude(Inconclusive, "%s, as the theory foresees: %s%s", ending, p.instability(), p.remedy)
	case p.modes.unstableStretch != "":
		j.conclude(Inconclusive, "%s, as the theory foresees: %s", ending, p.modes.unstableStretch)
	case p.meanSquareInstability() != "":
		j.conclude(Inconclusive, "%s, as the theory foresees: %s", ending, p.meanSquareInstability())
	case j.plan.Setup.NoTheory:
		j.conclude(Inconclusive, "%s; with the theory, diffnet may say why", ending)
	case !p.Assumptions[stepBound].Holds && j.plan.Algorithm().HasStep():
		j.conclude(Inconclusive, "%s; its step is over %s, where nothing is proven", ending, j.plan.BoundName())
	case j.m.Accelerated:
		j.conclude(Inconclusive, "%s while it was accelerated, which a plain run need not; try accelerate: false", ending)
	case p.Stable != nil && p.network.regime.Random:
		j.conclude(Inconclusive, "%s; its mean is stable, but single trials need not be, and %s", ending, noAdvice)
	default:
		j.conclude(Inconclusive, "%s; nothing proves that it should not, and %s", ending, noAdvice)
	}
}

// suspects lists the operations of a text that can give what is not a number, or returns "".
func (j *judgement) suspects() string {
	var all []string
	for kind, words := range map[language.Kind]string{
		language.Divide: "a division by zero, as by a name that start does not set",
		language.Sqrt:   "the root of a negative number",
		language.Log:    "the logarithm of a number that is not positive",
		language.Power:  "a power of zero or of a negative number",
		language.Exp:    "an exp that overflows",
		language.Solve:  "a solve whose step is negative",
		language.Argmin: "an argmin that has no minimiser",
	} {
		if j.plan.Algorithm().Uses(kind) {
			all = append(all, words)
		}
	}
	slices.Sort(all)
	return strings.Join(all, ", or for ")
}

// roundWithoutNumbers says from when a text's estimates are not finite, if they did not simply grow too large.
// Otherwise it returns "".
func (j *judgement) roundWithoutNumbers() string {
	const modest = 1e100
	if j.plan.Algorithm().Theorem.KnowsModes() || j.suspects() == "" || norm(j.m.Estimates) < math.MaxFloat64 {
		return ""
	}
	curve := &j.m.Curve
	first := slices.IndexFunc(curve.MSD.Means, func(msd float64) bool { return !(msd < math.MaxFloat64) })
	switch {
	case first > 0 && curve.MSD.Means[first-1] > modest:
		return ""
	case first > 0 && curve.Rounds[first] == curve.Rounds[first-1]+1:
		return fmt.Sprint(" from round ", curve.Rounds[first], " on")
	case j.p.diverges():
		return ""
	}
	return fmt.Sprint(" by round ", j.m.Rounds)
}
