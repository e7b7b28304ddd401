package analysis

import (
	"math"

	"github.com/diffnet/diffnet/internal/language"
)

// judgeDivergence accuses a run only if a proof covers its whole path.
func (j *judgement) judgeDivergence() {
	p, ending := j.p, "the run diverged"
	if j.m.Cycling {
		ending = "the run cycles and does not settle"
	}
	proven := j.plan.Dynamics(p.network.faults).Proven()
	switch {
	case proven && j.m.Accelerated:
		j.conclude(Inconclusive, "%s while it was accelerated, which a plain run cannot; try accelerate: false", ending)
	case proven && j.measured != nil:
		j.conclude(Disagrees, "%s, though it is proven not to within %s", ending, j.plan.BoundName())
	case p.unstable():
		j.conclude(Inconclusive, "%s, as the theory foresees: %s", ending, p.instability())
	case p.modes.unstableStretch != "":
		j.conclude(Inconclusive, "%s, as the theory foresees: %s", ending, p.modes.unstableStretch)
	case p.meanSquareInstability() != "":
		j.conclude(Inconclusive, "%s, as the theory foresees: %s", ending, p.meanSquareInstability())
	case j.lostItsNumbers():
		j.conclude(Inconclusive, "%s: some estimates are not numbers, so look in %s for a division by zero, as by a name that start does not set, or for the root of a negative number", ending, j.plan.Strategy)
	case !p.Assumptions[stepBound].Holds && j.plan.Algorithm().HasStep():
		j.conclude(Inconclusive, "%s; its step is over %s, where nothing is proven", ending, j.plan.BoundName())
	case p.Stable != nil && p.network.regime.Random:
		j.conclude(Inconclusive, "%s; its mean is stable, but single trials need not be, so take a smaller step", ending)
	default:
		j.conclude(Inconclusive, "%s; nothing proves that it should not, so take a smaller step", ending)
	}
}

// lostItsNumbers reports whether a text that divides or takes roots has left estimates that are not finite.
func (j *judgement) lostItsNumbers() bool {
	setting := j.plan.Dynamics(j.plan.Faults)
	risky := setting.Derived() && !setting.LinearText() && setting.Algorithm.Uses(language.Divide, language.Sqrt)
	return risky && !(norm(j.m.Estimates) < math.MaxFloat64)
}
