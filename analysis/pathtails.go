package analysis

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/internal/theory/moments"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/scenarios"
)

// This file says when rare events, which the trials may have missed, can make up a predicted score.

// eventsIn returns how often, in one trial, the rarest event that bears on a stretch is expected in it.
// Such an event is the loss of a message on one link, its arrival, its turn in gossip, the fall of a coin,
// the draw of one row, or an impulse.
func (j *pathJudgement) eventsIn(s stretch) float64 {
	e, events := j.question.Experiment, math.Inf(1)
	for _, f := range j.m.Faults {
		delivery := f.Profile().Delivery
		if !lossy(f) || f.From > s.through {
			continue
		}
		rounds := min(s.points, float64(s.through-f.From+1))
		if j.p.end.conserving || !f.Holds(s.through) { // what a few rounds did may decide it
			rounds = 1
		}
		events = min(events, max(1, rounds/max(f.Burst, 1))*min(delivery, 1-delivery))
	}
	if r := e.Setup.Rota; r.Random() {
		events = min(events, s.points/float64(len(r.Turns)))
	}
	if rarity := j.coinRarity; rarity > 0 && j.p.end.conserving {
		events = min(events, 1/rarity)
	} else if rarity > 0 {
		events = min(events, s.points/rarity)
	}
	samples := float64(e.Batch)
	if samples == 0 && e.Algorithm().Uses(language.Sample) {
		samples = 1
	}
	switch impulses, _ := e.Costs.Specs[0].Impulses(); {
	case samples == 0:
	case impulses > 0:
		const kurtosis = 3 // an impulse's own size is random too
		events = min(events, s.points*samples*impulses/kurtosis)
	case e.Costs.Specs[0].Kind != cost.LMS:
		most := slices.MaxFunc(e.Costs.Specs, func(a, b cost.Spec) int { return len(a.Targets) - len(b.Targets) })
		events = min(events, s.points*samples/float64(len(most.Targets)))
	}
	return events
}

// hasLightTail reports whether errors multiply too little for a few rare trials to make up their mean.
// That is so if no sample moves its node far, or if the steady state of a network that never changes says so.
func (j *pathJudgement) hasLightTail() bool {
	const mostPull, mostFeedback = 0.6, 1.5
	e, p := j.question.Experiment, j.p
	if p.diverges() || p.modes.unstableStretch != "" || p.pathMultiplies(e) {
		return false
	}
	if p.feedback > 0 && p.feedback < mostFeedback && slices.Max(append(e.Changes(j.m.Faults), 1)) == 1 {
		return true
	}
	if e.Dynamics(nil).SamplesScale() { // how far those move a node is up to the text
		return false
	}
	if e.Batch == 0 {
		return true
	}
	for k, step := range e.Steps {
		var pull float64
		for l, weight := range e.C.Column(k) {
			pull += step * weight * sampleCurvature(e.Costs.Specs[l]) / float64(e.Batch)
		}
		if pull > mostPull {
			return false
		}
	}
	return true
}

// pathMultiplies reports whether chance multiplies the predicted MSD in any stretch, even one that ends.
// Noise that only adds up, even twice over, makes it grow under tenfold while the stretch's rounds double.
func (p *Prediction) pathMultiplies(e *scenarios.Experiment) bool {
	const mostGrowth, leastRounds = 10, 16
	changes, scores := e.Changes(p.network.faults), p.path.Scores
	for i, now := range scores {
		round, since := p.pathRounds[i], 0
		if passed, _ := slices.BinarySearch(changes, round+1); passed > 0 {
			since = changes[passed-1]
		}
		half, _ := slices.BinarySearch(p.pathRounds, (since+round)/2)
		if round-since >= leastRounds && now.Variance > max(mostGrowth*scores[half].MSD, now.Rounding) {
			return true
		}
	}
	return false
}

// sampleCurvature returns about the most curvature that one row, or one regressor, stands for.
func sampleCurvature(spec cost.Spec) (curvature float64) {
	if spec.Kind == cost.LMS { // trace R + 2 lambda_max
		covariance := mat.NewSymDense(spec.Dimension, spec.Features)
		_, highest := cost.Spectrum(covariance)
		return mat.Trace(covariance) + 2*highest
	}
	for r := range spec.Targets {
		curvature = max(curvature, 2*float64(len(spec.Targets))*floats.Dot(spec.Row(r), spec.Row(r)))
	}
	return curvature
}

// dwindles reports whether chance on the network has multiplied a score over many rounds, as it does on the way to
// a point at which nothing moves. A few slow trials then make up its expectation.
func (j *pathJudgement) dwindles(round int, predicted func(moments.Scores) float64) bool {
	const fallen, stillFalling = 0.01, 0.7
	e, scores := j.question.Experiment, j.p.path.Scores
	loses := slices.ContainsFunc(j.m.Faults, func(f fault.Fault) bool { return lossy(f) && f.From <= round })
	if !loses && !e.Setup.Rota.Random() && !e.Setup.Options.Compression.Draws() && j.coinRarity == 0 {
		return false
	}
	now := j.m.Curve.Position(round)
	half, _ := slices.BinarySearch(j.m.Curve.Rounds, round/2)
	var peak float64
	for _, s := range scores[:now] {
		peak = max(peak, predicted(s))
	}
	return predicted(scores[now]) < min(fallen*peak, stillFalling*predicted(scores[half]))
}

func lossy(f fault.Fault) bool { return f.Profile().Delivery > 0 && f.Profile().Delivery < 1 }

// chanceOnlyAdds reports whether all that is random is noise that does not depend on the estimates.
// The errors of a linear round are then Gaussian, however fast they grow.
func chanceOnlyAdds(e *scenarios.Experiment, faults fault.Schedule) bool {
	return !drawsBesideFaults(e) && !slices.ContainsFunc(faults, lossy) && !e.Dynamics(faults).EverLies(theory.Scales)
}

func drawsBesideFaults(e *scenarios.Experiment) bool {
	faultless := *e
	faultless.Faults = nil
	return faultless.Random()
}

// chanceOfSameTrials returns a p-value for trials that all have one score. They must all have missed every event,
// and by Chebyshev's inequality the outcome that they share cannot be both likely and far from the mean.
func (j *pathJudgement) chanceOfSameTrials(s stretch, score float64) float64 {
	e := j.question.Experiment
	if drawsBesideFaults(e) {
		return 0
	}
	if j.coinRarity > 0 { // that of a lie, whose coins may all have fallen alike
		return math.Exp(-float64(len(s.trials)) * j.eventsIn(s))
	}
	var events float64
	for _, f := range j.m.Faults {
		if !lossy(f) {
			continue
		}
		// An event in the first or the last round may show in no score.
		rounds := float64(min(s.through, cmp.Or(f.Until, math.MaxInt))-f.From-1) / float64(e.Setup.Rota.Period())
		places := cmp.Or(len(f.Nodes), len(f.Arcs), e.Graph.Len())
		events += float64(places) * max(rounds, 0) / max(f.Burst, 1) * min(f.Profile().Delivery, 1-f.Profile().Delivery)
	}
	ofTheMean := math.Sqrt(max(s.expected-s.variance, 0))
	distance := max(math.Sqrt(score)-math.Sqrt(s.expected), ofTheMean-math.Sqrt(score), 0)
	return math.Pow(min(math.Exp(-events), s.variance/(distance*distance)), float64(len(s.trials)))
}
