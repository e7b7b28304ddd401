package analysis

import "github.com/diffnet/diffnet/internal/record"

// basis says what a verdict rests on.
type basis int

const (
	onTheEnd basis = iota
	onTheCurve
	onTheSteadyMSD
	onTheTwin
)

// judgeByCurve lets the learning curve decide, where it disagrees or where the end has left the verdict open.
func (e *Experiment) judgeByCurve() {
	switch {
	case e.PathVerdict == Disagrees && e.Verdict != Disagrees:
		e.basis = onTheCurve
		e.conclude(Disagrees, "%s", e.PathReason)
	case e.Verdict == Inconclusive && e.wholePathAgrees() && e.curveMayStandForEnd():
		e.basis = onTheCurve
		e.conclude(Agrees, "%s; this judges the learning curve, and not where it would settle", e.PathReason)
	}
}

func (e *Experiment) wholePathAgrees() bool {
	return e.PathVerdict == Agrees && e.Comparison.Path.ThroughRound == e.Rounds
}

// curveMayStandForEnd reports whether a run did what it was asked to, and nothing is known against where it is heading.
func (e *Experiment) curveMayStandForEnd() bool {
	p := e.Prediction
	if p.diverges() || p.doubtsClaim(e.Plan) {
		return false
	}
	// A run that came to rest away from an exact prediction has a question to answer that its curve does not.
	missedExactEnd := !p.network.regime.Fluctuating && p.Exact != nil && p.Approximate == ""
	return e.Status == record.Completed || e.Status == record.Converged && !missedExactEnd
}

// diverges reports whether errors are predicted to multiply, in the mean or in the mean square.
func (p *Prediction) diverges() bool {
	return p.unstable() || p.meanSquareInstability() != "" && !p.unbounded
}
