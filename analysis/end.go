package analysis

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/theory"
)

// A predictor says where an algorithm ends. It fills in the bias, or says why it cannot.
type predictor func(e question, p *Prediction, round *theory.System) theory.Reason

// notMine is the answer of a predictor that does not know the recursion.
const notMine theory.Reason = "no theorem covers the algorithm"

// predictEnd asks the predictors in turn, from the sharpest to the most general.
// If none can say, the reason is that of the first that knows the recursion.
func (e question) predictEnd(p *Prediction, round *theory.System) {
	why := notMine
	for _, predict := range []predictor{byTheLimit, byEquation8, byExactness, bySearch} {
		reason := predict(e, p, round)
		if reason == "" {
			why = ""
			break
		}
		if why == notMine {
			why = reason
		}
	}
	if why != "" {
		p.omitBias(why)
	}
	if round.Exact() && round.WhyNoTheory() == "" && !math.IsNaN(p.Optimum[0]) {
		fill(p.Q.Values, floats.Sum(p.Q.Values)/float64(e.Graph.Len()))
		p.Assumptions[balance].Holds = true
		p.Assumptions[balance].Nodes = nil
	}
}

// byTheLimit is for diffusion with steps that fall slowly enough, which has no fixed point but heads for (24).
func byTheLimit(_ question, p *Prediction, round *theory.System) theory.Reason {
	decay := round.Options.Decay.Power
	if !round.Algorithm.Theorem.Biased || decay == 0 {
		return notMine
	}
	if round.Irregular || decay > 1 || !round.HasLimitFormula() {
		return round.WhyNoTheory()
	}
	copy(p.Bias.Values, p.BiasLimit.Values)
	copy(p.Bias.Values, p.BiasLimitExact.Values)
	p.Approximate = "the step decays, and this is the limit that the estimates approach as it does"
	p.end.sharp = true
	return ""
}

// byEquation8 accepts what solve has done.
func byEquation8(e question, _ *Prediction, round *theory.System) theory.Reason {
	if !round.Algorithm.Theorem.Biased || round.Branches() && e.depth != limitOnly {
		return notMine
	}
	return round.WhyNoTheory()
}

// whyNoFixedPoint says why there is none to compare with the optimum, or returns "".
func (e question) whyNoFixedPoint(round *theory.System) theory.Reason {
	if round.WhyNoTheory() == "" && math.IsNaN(e.optimum[0]) && !round.Algorithm.Theorem.Biased {
		return "the optimum was not found"
	}
	return round.WhyNoTheory()
}

// byExactness is for an algorithm that is proven to end at the optimum.
func byExactness(e question, p *Prediction, round *theory.System) theory.Reason {
	if !round.Exact() {
		return notMine
	}
	if why := e.whyNoFixedPoint(round); why != "" {
		return why
	}
	if where := e.whereNotExact(p, round); where != "" {
		return theory.Reason(e.Strategy + " need not reach the optimum " + where)
	}
	p.Notes = nil
	p.fillBias(0)
	p.moveToReference()
	if round.Derived() && e.depth == whole {
		if way := e.derive(e.derivationBudget()); way != nil {
			e.linearise(p, round, way)
			p.end.way = way
		}
	}
	return ""
}

// whereNotExact names what is outside an exact algorithm's theorem, or returns "".
func (e question) whereNotExact(p *Prediction, round *theory.System) string {
	for _, f := range lasting(e.faults, e.round) {
		if !round.Survives(f) {
			return "under " + f.Describe(e.Graph)
		}
	}
	switch {
	case e.Periods != nil:
		return "under a free clock"
	case round.NeedsAnUnusedLink():
		return "if the schedule leaves a link out"
	case !p.Assumptions[primitivity].Holds:
		return "while the network is split or a node is down"
	}
	return ""
}

// whyPastLiesMatter says why a lie that is over, and was not affine, leaves the end unknown, or returns "".
// It may have left numbers that are not finite, which nothing forgets.
func (e question) whyPastLiesMatter(p *Prediction) theory.Reason {
	setting := e.Dynamics(lasting(e.faults, e.round))
	if !setting.EverLies(theory.Bends) || p.atPredicted(p.Bias.Values) == nil {
		return ""
	}
	const why = "a lie that is over was not of the form a x + b, and "
	if p.end.conserving && setting.Faults.Random() {
		return why + "chance decides how far it moved what is conserved"
	}
	s, exists := e.newSearch(setting, e.derivationBudget())
	if !exists {
		return why + "its rounds could not be followed"
	}
	state := s.form.Start(setting.Initial)
	if !s.form.Follow(state, 0, s.budget) {
		return why + "its rounds could not be followed"
	}
	if !(norm(state) < math.MaxFloat64) {
		return why + "left estimates that are not finite"
	}
	return ""
}

// omitBias removes what a prediction says of where a run ends.
func (p *Prediction) omitBias(why theory.Reason) {
	p.Approximate, p.DerivedFrom = "", ""
	p.Notes = []string{"no prediction: " + string(why)}
	if p.end.limitByFormula {
		fill(p.Bias.Values, math.NaN())
	} else {
		p.fillBias(math.NaN())
	}
}

func (p *Prediction) fillBias(x float64) {
	for _, values := range [][]float64{p.Bias.Values, p.BiasLimit.Values, p.BiasLimitExact.Values} {
		fill(values, x)
	}
}

// omitNodesLeftOut removes the bias of the nodes that do not count at the end.
func (p *Prediction) omitNodesLeftOut() {
	for _, k := range p.network.leftOut {
		fill(p.Bias.At(k), math.NaN())
	}
}

func fill(values []float64, x float64) {
	for i := range values {
		values[i] = x
	}
}
