package analysis

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/numeric/batchmeans"
	"github.com/diffnet/diffnet/internal/numeric/linear"
	"github.com/diffnet/diffnet/internal/numeric/random"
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
func (e question) countRounds(p *Prediction, round *theory.System) {
	switch {
	case p.unstable():
		p.RoundsPerEFold = record.Float(math.Inf(1))
		p.RoundsNeeded = record.Float(math.Inf(1))
		return
	case !(p.modes.decay > 0):
		return
	case !e.Costs.Quadratic() && p.atPredicted(p.Bias.Values) == nil: // the curvature where it ends is not known
		return
	}
	eFold, point := 1/p.modes.decay, p.linearisationPoint()
	var needed float64
	if p.network.regime.Fluctuating {
		awaited := p.network.regime.Awaited()
		needed = batchmeans.Rounds(eFold+awaited.Burst, awaited.Rarity, e.Trials)
		// A run that has to go on because of noise takes some rounds to spare.
		const spare = 1.5
		noise := round.NoiseOfMean(point) / p.network.size.Tolerable(norm(point))
		if !e.Exact() && !p.end.conserving {
			needed = max(needed, batchmeans.TransientLength*eFold+spare*noise*noise/float64(e.Trials))
		}
	} else {
		needed = e.roundsToSettle(p, round) + checkInterval
		if p.end.way == nil {
			needed += e.roundsToTravel(p)
		}
		if e.Exact() || round.Derived() || p.network.regime.Random { // to be sure that what is remembered or held has settled too
			needed += eFold + round.LongestSilence()
		}
	}
	// A run that rounding keeps from its tolerance waits a while before it gives up.
	if size := norm(point); p.network.size.Rounding(size)*eFold > e.Stop.Tolerance*p.network.size.Scale(size) {
		needed = max(needed, stallRounds)
	}
	var lastChange int
	if changes := e.Changes(e.faults); len(changes) > 0 {
		lastChange = changes[len(changes)-1] + e.Dynamics(e.faults).Lag()
	}
	p.RoundsPerEFold = record.Float(eFold)
	if e.lengthIsKnown(p, round) {
		p.RoundsNeeded = record.Float(float64(lastChange) + math.Ceil(needed))
	}
}

// lengthIsKnown reports whether the mean round, from which the rounds are counted, says how long single trials take.
func (e question) lengthIsKnown(p *Prediction, round *theory.System) bool {
	if p.network.regime.Fluctuating {
		// A run is paced by the curvature where its trials are, and they may stray far from the predicted point.
		stray := e.Exact() || p.end.conserving || !p.Assumptions[stepBound].Holds
		return e.Costs.Quadratic() || !stray
	}
	// Each lost message moves where an exact method ends, so how far it has to go is not known.
	lossy := slices.ContainsFunc(e.faults, func(f fault.Fault) bool { return f.Profile().Delivery < 1 })
	endMoves := e.Exact() && lossy && (p.Notes != nil || p.end.conserving && p.Approximate != "")
	// Gossip and sleep shake an algorithm's memory, so that its mean square may settle far more slowly than its mean.
	turnsAreDrawn := round.Rota.Random() || e.faults.Awake(e.Graph.Len(), e.round) != nil
	shaken := turnsAreDrawn && !round.Algorithm.Theorem.Biased
	// A run that starts at about its end has only a fault's small disturbance to lose, in stairs or by chance.
	size := norm(p.linearisationPoint())
	onlyDisturbed := e.Setup.Initial == nil && p.network.size.Scale(size) > size && len(e.faults.Untimed()) > 0
	mayOrbitElsewhere := round.Rota.Period() > 1 && !e.Costs.Quadratic() && !round.Proven()
	if endMoves || shaken || onlyDisturbed || mayOrbitElsewhere {
		return false
	}
	return !round.Derived() || p.Notes == nil
}

// roundsToSettle returns the rounds after the last change that a run needs to be sure that it is within the tolerance.
func (e question) roundsToSettle(p *Prediction, round *theory.System) float64 {
	// margin is the share of the tolerance at which a run feels sure.
	const margin = 0.25
	end := p.linearisationPoint()
	distance := margin * e.Stop.Tolerance * p.network.size.Scale(norm(end))
	if distance == 0 {
		return 0
	}
	if way := p.end.way; way != nil && way.end.state != nil {
		return way.roundsToArrive(p.modes.decay, distance)
	}
	if form, state := e.afterLastChange(p, round); form != nil {
		// Behind a long delay the estimates move in stairs, and a block must span one.
		block := max(checkInterval, 2*int(round.OldestAge()+1))
		if rounds := roundsToSlow(form, state, block, p.modes.decay, distance); record.Float(rounds).Finite() {
			return rounds
		}
	}
	// The error at the last change is not known. Estimates that end at zero have still moved by their updates.
	return max(0, math.Log(max(norm(end), p.network.size.Update)/distance)) / p.modes.decay
}

// settlingBudget bounds the work of following a run up to its last change, and again from there.
const settlingBudget = 1e8

// afterLastChange returns the mean round, with the costs linearised at the end, and a typical state after
// the last change. It returns nil if no theorem knows the round's modes, or if following it would cost too much.
func (e question) afterLastChange(p *Prediction, round *theory.System) (*theory.Form, []float64) {
	const mostChanges, foldsToRest = 50, 40
	faults := lasting(e.faults, e.round)
	changes := append([]int{1}, e.Changes(faults)...)
	if round.Derived() || e.Graph.Len() > hugeNetwork || len(changes) > mostChanges {
		return nil, nil
	}
	form, last := round.Form(faults, p.linearisationPoint()), slices.Max(changes)
	moving := min(float64(last), float64(len(changes))*foldsToRest/p.modes.decay)
	if form == nil || moving*form.Work() > settlingBudget {
		return nil, nil
	}
	state := form.Start(e.Setup.Initial)
	if len(faults) > 0 && !form.Follow(state, 0, new(linear.Budget(settlingBudget))) {
		return nil, nil
	}
	form.KeepLastFaults()
	// Chance moves a trial off the mean path, and the slowest mode takes up a part of that.
	const part = 1.0 / 30
	estimates, offset := form.Estimates(state), 0.0
	for _, f := range faults {
		over := float64(last - cmp.Or(f.Until, last))
		offset = max(offset, part*e.scatter(f, estimates)*math.Exp(-p.modes.decay*over))
	}
	for i := range estimates {
		estimates[i] += offset * random.Key(3).At(i%len(e.optimum)).Normal()
	}
	return form, state
}

// scatter returns the most that a fault's chance can do to a coordinate in a round, at some estimates.
func (e question) scatter(f fault.Fault, estimates []float64) (most float64) {
	m := len(e.optimum)
	if delivery := f.Profile().Delivery; delivery == 0 || delivery == 1 {
		return f.Sigma + min(f.Resolution, floats.Norm(estimates, math.Inf(1)))
	}
	if bridged := f.From > 1 && f.Until > 0 && f.Until-f.From <= e.HoldRounds; bridged && e.OnMissing == fault.Hold {
		return 0
	}
	// A lost message leaves a disagreement unsettled, and a lost gradient counts whole.
	gradients, zero := make([]float64, len(estimates)), make([]float64, m)
	for k, cost := range e.Costs.Functions {
		cost.Gradient(gradients[k*m:][:m], zero)
	}
	moves := make([]float64, len(estimates))
	for k, step := range e.Steps {
		for _, l := range append([]int{k}, e.Graph.Neighbours(k)...) {
			floats.AddScaled(moves[k*m:][:m], step*e.C.At(l, k), gradients[l*m:][:m])
		}
	}
	for i, x := range estimates {
		most = max(most, math.Abs(x-estimates[i%m]), math.Abs(moves[i]-moves[i%m]))
	}
	if e.Remote {
		most = max(most, slices.Max(e.Steps)*floats.Norm(gradients, math.Inf(1)))
	}
	return most
}

// roundsToSlow returns the rounds until the mean path changes so little in a block that it has less than a distance
// to go. A start or a fault may hardly excite the slowest mode, so it goes on until that mode has taken over.
func roundsToSlow(form *theory.Form, state []float64, block int, decay, distance float64) float64 {
	affordable := settlingBudget / form.Work()
	run := func(rounds int) {
		for range rounds {
			form.Advance(state)
		}
	}
	run(2)
	// left is the way still to go, if the last block's change was that of the slowest mode.
	left, elapsed := math.Inf(1), 0.0
	for length := block; ; length = max(block, int(elapsed/2)) {
		run(length - block)
		before, previous := slices.Clone(form.Estimates(state)), left
		run(block)
		elapsed += float64(length)
		left = -floats.Distance(form.Estimates(state), before, 2) / math.Expm1(-decay*float64(block))
		observed := math.Log(previous/left) / float64(length)
		slow := observed < 1.5*decay || observed*elapsed < 0.2
		// A mode that oscillates can look slow for a while, so a small system is followed further.
		takenOver := slow && elapsed > affordable/50
		if takenOver || left <= distance || !(elapsed < affordable) {
			return elapsed + max(0, math.Log(left/distance)/decay)
		}
	}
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
	return max(0, rounds-1/p.modes.decay)
}
