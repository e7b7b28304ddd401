package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/model/fault"
)

// This file is about compression, quantization and jumps, which the search for a fixed point leaves out.
// Where nothing is random, the true round can be followed to its end instead.

// whyCompressorMatters says why the fixed point of the mean round is not the end of a text that compresses,
// or returns "".
func (e question) whyCompressorMatters(d *derivation, round *theory.System) string {
	if d.averagesCompressor() && round.Regime.Fluctuating && len(d.setting.Faults) == 0 {
		return ""
	}
	if !d.form.CompressesZero() {
		return "what %s compresses does not vanish where it would end without compression"
	}
	uneven := e.deriveWith(e.derivationBudget(), func(f *theory.Form) { f.Compressor = theory.Uneven })
	switch {
	case d.endsLike(uneven, d.acceptable()):
		return ""
	case round.Regime.Random:
		return "compressing moves what %s conserves, so that chance decides where each trial ends"
	}
	return "where %s ends depends on the compressor"
}

// averagesCompressor reports whether the form is the exact mean of rounds that compress at random.
func (d *derivation) averagesCompressor() bool { return d.linear && d.form.Compressor == theory.Actual }

// followTrueRound replaces the end of the mean round where that leaves out top, sign, quantize or jumps,
// and nothing is random.
func (e question) followTrueRound(p *Prediction, round *theory.System) {
	setting := e.Dynamics(lasting(e.faults, e.round))
	mattering := round.Faults
	if p.end.conserving { // what is over has left its mark
		mattering = setting.Faults
	}
	quantizes := len(mattering.Only(fault.Quantize)) > 0
	settled := p.network.changing == "" && !p.unstable() && p.modes.drift != estimatesDrift && !math.IsNaN(e.optimum[0])
	jumps := setting.WhyJumps() != ""
	if !quantizes && !jumps && !setting.Compresses() || !settled || !leavesNothingToChance(setting) {
		return
	}
	if quantizes {
		p.Conserves = nil // those are the sums of a round that does not round
	}
	way := e.followTwice(setting, round, p.modes.decay)
	switch bias := norm(p.fromReference(way.end)); {
	case way.diverges && setting.Compresses():
		p.omitBias(theory.Reason(e.Strategy + " diverges with this compressor"))
		p.Stable = new(false)
		p.StableNote, p.modes.compressorDiverges = "", true
		e.countRounds(p, round)
	case !quantizes && p.Notes == nil && setting.Program().AddsUpCompressed():
		// It can rest only where it compresses nothing, and that end has been found more sharply.
	case way.rests && way.spread <= 1e-8*way.size:
		p.adoptTrueEnd(way, round)
	case round.Regime.Fluctuating && way.spread <= 0.03*bias:
		p.adoptTrueEnd(way, round)
		p.Approximate = "rounding on the links keeps the estimates moving, and this is their mean over many rounds"
		p.end.sharp = true
	case quantizes && p.Notes == nil && !e.outweighsRounding(p):
		p.omitBias("rounding on the links may matter as much as the bias, and the rounds were not seen to settle")
		if p.end.conserving {
			p.Stable, p.StableNote = nil, "rounding on the links may move for ever what the round would conserve"
		}
	}
	if jumps && p.end.followed {
		p.end.doubt = "a jump in the round may come after the stopping rule has stopped waiting"
	}
	if quantizes && p.end.followed {
		p.end.doubt = "rounding on the links can keep a run moving for longer than its stopping rule waits"
	}
}

func leavesNothingToChance(s theory.Setting) bool {
	draws := s.Compresses() && s.Options.Compression.Draws()
	return !draws && !s.NodesDraw() && !s.Drifts() && !s.FreeClock && !s.Rota.Random() && !s.Faults.Random()
}

// outweighsRounding reports whether the bias is ten times what rounding errors of one sign could add up to.
func (e question) outweighsRounding(p *Prediction) bool {
	return !p.end.conserving && e.effectOfRounding(p, 0) <= mostRoughShare*norm(p.atPredicted(p.Bias.Values))
}

// trueWay is what following the true round showed.
type trueWay struct {
	// end holds the estimates at which it rests, or else their late mean. It is NaN if there is neither.
	end             []float64
	rests, diverges bool
	// spread is how far other answers were from end, and size that of the estimates.
	spread, size float64
	// earlier is the mean of the rounds before those of end, or nil.
	earlier []float64
}

// followTwice follows the true round, and again with errors like those of rounding. A choice of the compressor
// or the quantizer may hang on those, and the end on that choice.
func (e question) followTwice(setting theory.Setting, round *theory.System, decay float64) trueWay {
	const nudge = 1e-13
	first := e.followOnce(setting, round, decay, 0)
	if first.rests || first.spread < math.Inf(1) && round.Regime.Fluctuating {
		second := e.followOnce(setting, round, decay, nudge)
		first.rests = first.rests && second.rests
		first.spread = max(first.spread, second.spread) + floats.Distance(first.end, second.end, 2)
	}
	return first
}

func (e question) followOnce(setting theory.Setting, round *theory.System, decay, nudge float64) trueWay {
	lost := trueWay{end: slices.Repeat([]float64{math.NaN()}, e.Graph.Len()*len(e.optimum)), spread: math.Inf(1)}
	s, exists := e.newSearch(setting, e.ledger.allow(*e.budget()/10))
	if !exists || !s.form.Quantize() {
		return lost
	}
	f := s.form
	f.Compressor = theory.Actual
	f.StepScale = 1 + nudge
	initial := f.Estimates(f.Scatter())
	floats.Scale(nudge*f.LeastSize, initial)
	floats.Add(initial[:len(setting.Initial)], setting.Initial)
	state := f.Start(initial)
	if !f.Follow(state, 0, s.budget) {
		return lost
	}
	f.KeepLastFaults()
	rate := s.gradientRate
	if decay > 0 {
		rate = min(rate, decay*float64(f.Period()))
	}
	way, found := s.runToRest(state, rate*setting.Options.Compression.Quality(f.M))
	if !found {
		lost.diverges = way.size > 1e20*max(s.size(initial), norm(e.optimum))
		return lost
	}
	if way.rests {
		f.AdvanceRounds(state, e.roundsIntoPeriod(round))
		way.end = f.Estimates(state)
	}
	return way
}

// runToRest runs plain rounds in ever longer lots, until the state rests or many e-folds of a rate have passed.
func (s search) runToRest(state []float64, rate float64) (way trueWay, found bool) {
	const mostFolds, leastFolds, leastPeriods = 200, 20, 4000
	var before []float64
	elapsed := 0
	for lot := 64; s.budget.Take(float64(lot+4) * s.form.Work()); lot = elapsed / 2 {
		mean := make([]float64, len(s.form.Estimates(state)))
		for range lot {
			s.form.Advance(state)
			floats.AddScaled(mean, 1/float64(lot), s.form.Estimates(state))
		}
		elapsed += lot
		change, _ := s.defect(state)
		way = trueWay{end: mean, size: s.size(state), spread: floats.Distance(mean, s.form.Estimates(state), 2)}
		way.rests = floats.Norm(change, math.Inf(1)) <= 1e-13 && way.spread <= 1e-11*way.size
		if way.rests {
			way.spread += (norm(s.form.Estimates(change)) + 16*epsilon) * way.size / rate
			return way, true
		}
		if !(way.size < 1e60) {
			return way, false
		}
		way.earlier = before
		if before != nil {
			way.spread = floats.Distance(mean, before, 2)
		}
		before = mean
		if float64(elapsed)*rate > mostFolds && elapsed > leastPeriods {
			break
		}
	}
	return way, float64(elapsed)*rate > leastFolds
}

func (p *Prediction) adoptTrueEnd(way trueWay, round *theory.System) {
	p.Notes, p.Approximate = nil, ""
	p.DerivedFrom = derivedFrom(round.Setting)
	p.end.followed, p.end.doubt = true, ""
	p.end.uncertainty = way.spread
	copy(p.Bias.Values, p.fromReference(way.end))
	p.omitNodesLeftOut()
}
