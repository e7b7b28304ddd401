package theory

import (
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/model/fault"
)

// This file says how seldom a text's draws may fall one way, which a run must allow for.

// CoinRarity returns the mean wait in rounds for the rarest outcome of any coin or mask, in the text or a lie, or 0 if there is none.
// A chance that changes from round to round counts as it is in the first.
func (s Setting) CoinRarity() (rarity float64) {
	for _, f := range s.Faults.Only(fault.Lie) {
		rarity = max(rarity, f.Lie().Law(0, f.From).Rarity)
	}
	p := s.Program()
	for _, r := range []language.Routine{p.Start, p.Round} {
		known := p.Known(r)
		for _, op := range r.Ops {
			if op.Kind != language.Coin && op.Kind != language.Mask {
				continue
			}
			arguments := known[op.A : op.A+1]
			if math.IsNaN(known[op.A]) {
				arguments = s.firstValues(r, op.A)
			}
			for _, argument := range arguments {
				if chance := ChanceOfOne(op.Kind, argument, s.Dimension()); chance > 0 && chance < 1 {
					rarity = max(rarity, 1/min(chance, 1-chance))
				}
			}
		}
	}
	return rarity
}

// firstValues returns those of an operation in round 1, or nil if they take more than arithmetic on what is given.
func (s Setting) firstValues(r language.Routine, v language.Value) []float64 {
	s.Faults = nil
	r.Results = []language.Value{v}
	feeding := r.Feeding([]int{0})
	if slices.ContainsFunc(feeding, func(v language.Value) bool {
		op := r.Ops[v]
		return op.Kind == language.Load || op.Kind.Declared().Random || op.A != language.None && op.Kind.Declared().Value == nil
	}) {
		return nil
	}
	f := &Form{Layout: s.Layout(), StepScale: 1, setting: s}
	first := f.newTrace(language.Routine{})
	first.Routine = r
	first.round = 1
	first.values = make([][]float64, len(r.Ops))
	for _, v := range feeding {
		first.values[v] = make([]float64, f.Size(r.Ops[v].Type))
		f.evaluate(first, int(v), nil)
	}
	return first.values[v]
}

// SamplesScale reports whether a sample, or a continuous draw of the text, multiplies the errors. A lie's draws may too.
func (s Setting) SamplesScale() bool {
	return s.EverLies(Scales) || slices.ContainsFunc(s.roundDraws(), func(d language.Draw) bool {
		kind := s.Program().Round.Ops[d.Op].Kind
		return kind == language.Sample || d.Scales && !kind.Declared().Truth
	})
}
