package theory

import (
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/network/down"
	"github.com/diffnet/diffnet/internal/network/rota"
	"github.com/diffnet/diffnet/model/fault"
)

// This file is about rounds that the mean matrices do not describe: those of a cycle, and those
// in which one draw of gossip or sleep acts on several exchanges. Each way that such a round can go is a branch.

// Chance says how the theory takes the mean over gossip and sleep.
type Chance int

const (
	// Independent says that the draws enter each round once, so that the mean matrices are exact.
	Independent Chance = iota
	// Enumerated says that the mean is taken over all branches.
	Enumerated
	// Approximated says that those are too many, and that the mean matrices stand in.
	Approximated
)

// mostBranchNumbers bounds the branches of a period, times the numbers that one needs for the links.
const mostBranchNumbers = 2e6

// mostMeanWork bounds the numbers that one mean round goes through.
const mostMeanWork = 4e5

// ChooseChance returns what suits the setting under its faults.
func (s Setting) ChooseChance() Chance {
	sleepers := s.sleepers()
	if len(sleepers) == 0 && !s.Rota.Random() {
		return Independent
	}
	program := s.Program()
	draws := len(program.Exchanges)
	if s.Rota.Random() && !s.Remote && !s.C.Diagonal() {
		draws++
	}
	if s.Rota.Random() && program.Round.Uses(language.Weight, language.Share) { // a text may multiply it by itself
		draws += 2
	}
	switch {
	case draws <= 1:
		return Independent
	case s.turnNumbers()*math.Exp2(float64(len(sleepers)))*float64(s.Dimension()) <= mostMeanWork:
		return Enumerated
	}
	return Approximated
}

// turnNumbers counts the nodes and the directions of links, once for each turn.
func (s Setting) turnNumbers() float64 {
	numbers := len(s.Steps)
	for _, column := range s.A1.Others {
		numbers += len(column)
	}
	if s.Rota != nil {
		numbers *= len(s.Rota.Turns)
	}
	return float64(numbers)
}

func (s Setting) sleepers() (nodes []int) {
	for _, f := range s.Faults.Only(fault.Sleep) {
		nodes = append(nodes, f.Nodes...)
	}
	slices.Sort(nodes)
	return slices.Compact(nodes)
}

// HasOtherSleepers reports whether some node may sleep that does not under other faults.
func (s Setting) HasOtherSleepers(other fault.Schedule) bool {
	sleepers := s.sleepers()
	if sleepers == nil {
		return false
	}
	known := down.Nodes(Setting{Faults: other}.sleepers())
	return slices.ContainsFunc(sleepers, func(k int) bool { return !known.Has(k) })
}

// Branches reports whether the theory goes through the branches of each round of a period.
func (s Setting) Branches() bool { return s.Rota.Period() > 1 || s.Chance == Enumerated }

// phases returns the branches of each round of a period.
func (s Setting) phases() (phases [][]*branch) {
	g, sleepers := s.A1.Graph, []int(nil)
	if s.Chance == Enumerated {
		sleepers = s.sleepers()
	}
	if s.Rota == nil || s.Rota.Drawn && s.Chance != Enumerated {
		whole := branch{share: 1, Matrices: rota.Matrices{A1: s.A1, A2: s.A2, C: s.C, Push: s.Push}}
		if s.Rota != nil {
			whole.Uses = rota.Mean(g, s.Rota.Turns...).Uses
			whole.turns = len(s.Rota.Turns)
		}
		return [][]*branch{whole.eachWayToSleep(sleepers)}
	}
	phases = make([][]*branch, s.Rota.Period())
	share := float64(len(phases)) / float64(len(s.Rota.Turns))
	for i, turn := range s.Rota.Turns {
		b := branch{share: share, phase: i % len(phases), Matrices: rota.Mean(g, turn), turns: 1}
		phases[b.phase] = append(phases[b.phase], b.eachWayToSleep(sleepers)...)
	}
	return phases
}

// phasesWithClock repeats the phases until the text's clock has come round too.
func (s Setting) phasesWithClock() [][]*branch {
	phases := s.phases()
	for cycle := len(phases); len(phases) < s.Period(); {
		var again []*branch
		for _, b := range phases[len(phases)-cycle] {
			again = append(again, new(*b))
			again[len(again)-1].phase = len(phases)
		}
		phases = append(phases, again)
	}
	return phases
}

// GreatestCurvatures returns each node's largest sum_l c_lk lambda_l,max in any turn, or nil if C never changes.
func (s Setting) GreatestCurvatures() []float64 {
	if s.Rota == nil || s.C.Diagonal() {
		return nil
	}
	highest := make([]float64, len(s.Costs))
	for l, f := range s.Costs {
		_, highest[l] = f.Curvature()
	}
	greatest := slices.Clone(highest) // a node may be alone, or be left so by a fault
	for _, turn := range s.Rota.Turns {
		change := map[int]float64{}
		for _, u := range turn {
			change[u.To] += u.C * highest[u.From]
			change[u.From] -= u.C * highest[u.From]
		}
		for k, by := range change {
			greatest[k] = max(greatest[k], highest[k]+by)
		}
	}
	return greatest
}

// adaptRegimeToTurns adds what a rota and sleep make of chance.
func (s *System) adaptRegimeToTurns() {
	r, drawn := &s.Regime, s.Rota.Random() || s.awake != nil
	// A held value is the one that would have come only if the link is always in use at the same point of an orbit.
	heldOutOfTurn := s.Rota.Period() > 1 && s.OnMissing == fault.Hold && r.Rarity > 0
	r.Random = r.Random || drawn
	alone := s.A1.Diagonal() && s.A2.Diagonal() && s.C.Diagonal() && !s.Algorithm.Uses(language.Hear)
	// Shared gradients move even a node that hears nobody along an orbit, and its sleep puts it out of step.
	sleepsInOrbit := s.awake != nil && s.Rota.Period() > 1 && !s.Remote && !s.C.Diagonal()
	r.Fluctuating = r.Fluctuating || s.Rota.Random() && !alone || heldOutOfTurn || sleepsInOrbit
	if s.Rota.Random() {
		r.Rarity = max(r.Rarity, 1) * float64(len(s.Rota.Turns))
	}
	spoils := func(f fault.Fault) bool { return !s.Survives(f) }
	if drawn && s.Exact() && s.Batch == 0 && !slices.ContainsFunc(s.Faults.Untimed(), spoils) {
		r.Fluctuating = false // the optimum is at rest however the draws fall
	}
	if r.Approximate == "" {
		r.Approximate = string(s.WhyDrawsDepend())
	}
}

// WhyDrawsDepend says how the mean round takes draws for independent that are not, or returns "".
func (s *System) WhyDrawsDepend() Reason {
	switch {
	case !s.Regime.Fluctuating:
		return ""
	case s.Chance == Approximated && (s.Rota.Random() || s.awake != nil):
		return TooManyDraws
	case s.Rota.Random() && s.Remote && s.Faults.Lag() > 0:
		return GossipDelaysGradients
	case s.awake != nil && s.usesOldValues():
		return SleepAgesValues
	}
	return s.WhyTextDrawsDepend()
}

// Survives reports whether an exact algorithm still ends at the optimum once a fault has changed its messages.
func (s Setting) Survives(f fault.Fault) bool {
	// On one-way links, no fault makes both ends skip an exchange.
	return s.Algorithm.Theorem.Survives(f, s.OnMissing) && (s.Rota == nil || !s.Rota.OneWay)
}

// RepliesMayStop returns the rounds in which a delay may put a remote gradient out of step with a cycle for good, while the last one is still held.
func (s Setting) RepliesMayStop() (rounds []int) {
	if !s.Remote || s.Rota.Period() == 1 || s.OnMissing != fault.Hold {
		return nil
	}
	return slices.DeleteFunc(s.Faults.Only(fault.Delay).Changes(0), func(round int) bool { return round == 1 })
}

// NeedsAnUnusedLink reports whether the algorithm has a term for each link, and the rota leaves one out.
func (s Setting) NeedsAnUnusedLink() bool {
	return s.Algorithm.Weights().Unweighted && slices.ContainsFunc(s.A1.Others, func(column []float64) bool { return slices.Contains(column, 0) })
}
