package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/numeric/batchmeans"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/model/fault"
)

// checkInterval is the least number of rounds between two looks at a run.
const checkInterval = 25

// stallRounds is the least that a run takes to find that only rounding is left.
const stallRounds = 17 * checkInterval

// countRounds fills in the rounds for an e-fold, and those that a plain run needs.
func (e question) countRounds(p *Prediction, round *theory.System, way *derivation) {
	switch {
	case p.unstable():
		p.RoundsPerEFold = record.Float(math.Inf(1))
		p.RoundsNeeded = record.Float(math.Inf(1))
		return
	case !(p.decay > 0):
		return
	case !e.Costs.Quadratic() && p.atPredicted(p.Bias.Values) == nil: // the curvature where it ends is not known
		return
	}
	eFold, point := 1/p.decay, p.linearisationPoint()
	var needed float64
	if p.regime.Fluctuating {
		needed = batchmeans.Rounds(eFold+p.regime.Burst, p.regime.Rarity, e.Trials)
		// A run that has to go on because of noise takes some rounds to spare.
		const spare = 1.5
		noise := round.NoiseOfMean(point) / p.size.Tolerable(norm(point))
		if !e.Exact() && !p.conserving {
			needed = max(needed, batchmeans.TransientLength*eFold+spare*noise*noise/float64(e.Trials))
		}
	} else {
		needed = e.roundsToSettle(p, way) + checkInterval
		if way == nil {
			needed += e.roundsToTravel(p)
		}
		if e.Exact() || round.Derived() || p.regime.Random { // to be sure that what is remembered or held has settled too
			needed += eFold + round.LongestSilence()
		}
	}
	// A run that rounding keeps from its tolerance waits a while before it gives up.
	if size := norm(point); p.size.Rounding(size)*eFold > e.Stop.Tolerance*p.size.Scale(size) {
		needed = max(needed, stallRounds)
	}
	var lastChange int
	if changes := e.Changes(e.faults); len(changes) > 0 {
		lastChange = changes[len(changes)-1] + e.Dynamics(e.faults).Lag()
	}
	p.RoundsPerEFold = record.Float(eFold)
	// Each lost message moves where an exact method ends, so how far it has to go is not known.
	lossy := slices.ContainsFunc(e.faults, func(f fault.Fault) bool { return f.Profile().Delivery < 1 })
	unknownWay := e.Exact() && lossy && (p.Notes != nil || p.conserving && p.Approximate != "") || round.Derived() && p.Notes != nil
	if !unknownWay || p.regime.Fluctuating {
		p.RoundsNeeded = record.Float(float64(lastChange) + math.Ceil(needed))
	}
}

// roundsToSettle returns the rounds after the last change that a run needs to be sure that it is within the tolerance.
func (e question) roundsToSettle(p *Prediction, way *derivation) float64 {
	// margin is the share of the tolerance at which a run feels sure.
	const margin, budget = 0.25, 1e8
	end := p.linearisationPoint()
	distance := margin * e.Stop.Tolerance * p.size.Scale(norm(end))
	if distance == 0 {
		return 0
	}
	if way != nil && way.end.state != nil {
		return way.roundsToSettle(p.decay, distance)
	}
	faults := e.faults.Untimed()
	changes := slices.DeleteFunc(e.Changes(faults), func(change int) bool { return change > e.round })
	if e.Graph.Len() <= hugeNetwork {
		rounds := e.Dynamics(faults).RoundsToSettle(changes, end, p.decay, distance, budget)
		if record.Float(rounds).Finite() {
			return rounds
		}
	}
	// The error at the last change is not known. Estimates that end at zero have still moved by their updates.
	return max(0, math.Log(max(norm(end), p.size.Update)/distance)) / p.decay
}

// roundsToTravel returns the rounds that the estimates would take to arrive at the speed with which
// they set out. Where a cost's gradient levels off, that can be most of a run.
func (e question) roundsToTravel(p *Prediction) float64 {
	if e.Costs.Quadratic() || p.Notes != nil {
		return 0
	}
	var descended cost.Blend
	for l, f := range e.Costs.Functions {
		descended.Add(f, p.Q.Values[l]*slices.Max(e.Steps)/floats.Sum(p.Theta.Values))
	}
	gradient, _ := descended.Gradient(make([]float64, len(p.Optimum)))
	rounds := norm(p.Optimum) / norm(gradient)
	if !p.Assumptions[primitivity].Holds || !(rounds < math.MaxFloat64) {
		return 0
	}
	return max(0, rounds-1/p.decay)
}
