package theory

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/language/algorithm"
	"github.com/diffnet/diffnet/internal/network/rota"
	"github.com/diffnet/diffnet/internal/theory/matrixform"
	"github.com/diffnet/diffnet/internal/theory/meanmatrix"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/weights"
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

// ChooseChance returns what suits the setting under its faults.
func (s Setting) ChooseChance() Chance {
	// mostWork bounds the numbers that one mean round goes through.
	const mostWork = 4e5
	sleepers := s.sleepers()
	if len(sleepers) == 0 && !s.Rota.Random() {
		return Independent
	}
	draws := len(s.Traffic().Messages)
	if s.Rota.Random() && !s.Remote && !s.C.Diagonal() {
		draws++
	}
	switch {
	case draws <= 1:
		return Independent
	case s.turnNumbers()*math.Exp2(float64(len(sleepers)))*float64(s.Dimension()) <= mostWork:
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

// Branches reports whether the theory goes through the branches of each round of a period.
func (s Setting) Branches() bool { return s.Rota.Period() > 1 || s.Chance == Enumerated }

// phases returns the branches of each round of a period.
func (s Setting) phases() (phases [][]matrixform.Branch) {
	g := s.A1.Graph
	whole := matrixform.Branch{Share: 1, Matrices: rota.Matrices{A1: s.A1, A2: s.A2, C: s.C, Push: s.Push}}
	switch {
	case s.Rota == nil:
		phases = [][]matrixform.Branch{{whole}}
	case s.Rota.Drawn && s.Chance != Enumerated:
		whole.Uses = rota.Mean(g, s.Rota.Turns...).Uses
		whole.Turns = len(s.Rota.Turns)
		phases = [][]matrixform.Branch{{whole}}
	default:
		phases = make([][]matrixform.Branch, s.Rota.Period())
		for i, turn := range s.Rota.Turns {
			branch := matrixform.Branch{Share: float64(len(phases)) / float64(len(s.Rota.Turns)), Matrices: rota.Mean(g, turn), Turns: 1}
			phases[i%len(phases)] = append(phases[i%len(phases)], branch)
		}
	}
	if s.Chance != Enumerated {
		return phases
	}
	sleepers := s.sleepers()
	for i, branches := range phases {
		phases[i] = nil
		for _, branch := range branches {
			phases[i] = append(phases[i], branch.EachWayToSleep(sleepers)...)
		}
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
	alone := s.A1.Diagonal() && s.A2.Diagonal() && s.C.Diagonal()
	r.Fluctuating = r.Fluctuating || s.Rota.Random() && !alone || heldOutOfTurn
	if s.Rota.Random() {
		r.Rarity = max(r.Rarity, 1) * float64(len(s.Rota.Turns))
	}
	exact, isExact := s.Algorithm.(algorithm.Exact)
	if drawn && isExact && s.Batch == 0 && !slices.ContainsFunc(s.Faults.Untimed(), func(f fault.Fault) bool { return !s.Survives(exact, f) }) {
		r.Fluctuating = false // the optimum is at rest however the draws fall
	}
	switch {
	case !r.Fluctuating || r.Approximate != "":
	case s.Chance == Approximated && drawn:
		r.Approximate = "one draw of gossip or sleep acts on several exchanges of a round, and the network is too large to go through all draws"
	case s.Rota.Random() && s.Remote && s.Faults.Lag() > 0:
		r.Approximate = "whether a delayed gradient was asked for depends on a draw of gossip that has also changed the estimates"
	case s.awake != nil && s.usesOldValues():
		r.Approximate = "whether an old value was sent depends on a sleep that has also changed the estimates"
	}
}

// Survives reports whether an exact algorithm still ends at the optimum once a fault has changed its messages.
func (s Setting) Survives(exact algorithm.Exact, f fault.Fault) bool {
	// On one-way links, no fault makes both ends skip an exchange.
	return exact.Survives(f, s.OnMissing) && (s.Rota == nil || !s.Rota.OneWay)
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

// turning is how the branches of a period mix the estimates when the steps are zero.
type turning struct {
	nodes  int
	phases func() [][]meanBranch
}

// meanBranch is a branch as the faults leave it. acting holds each node's chance of doing anything in it.
type meanBranch struct {
	chance float64
	meanmatrix.Regime
	acting []float64
}

func (s *System) newTurning() *turning {
	return &turning{len(s.Steps), sync.OnceValue(func() (phases [][]meanBranch) {
		for _, branches := range s.phases() {
			var means []meanBranch
			for _, b := range branches {
				means = append(means, s.meanOf(b))
			}
			phases = append(phases, means)
		}
		return phases
	})}
}

func (s *System) meanOf(b matrixform.Branch) meanBranch {
	network, index := s.Network, s.index
	network.A1 = b.A1
	network.A2 = b.A2
	network.C = b.C
	acting := slices.Repeat([]float64{1}, len(s.Steps))
	if s.Chance != Enumerated {
		copy(acting, s.awake)
		return meanBranch{b.Share, index.Means(network, s.during), acting}
	}
	faults := slices.Clone(s.Faults.Without(fault.Sleep))
	if len(b.Asleep) > 0 {
		faults = append(faults, fault.Fault{Kind: fault.Crash, Nodes: b.Asleep, From: 1})
	}
	for _, k := range b.Asleep {
		acting[k] = 0
	}
	return meanBranch{b.Chance(s.awake), faults.Index().Means(network, s.during), acting}
}

// back takes weights on the estimates after a period to those before it: pi_(t-1) = A1_t A2_t pi_t.
// It calls visit, unless that is nil, with each branch and its part of A2_t pi_t.
func (t *turning) back(pi []float64, visit func(b meanBranch, adapting []float64)) []float64 {
	for _, branches := range slices.Backward(t.phases()) {
		before := slices.Clone(pi)
		for _, b := range branches {
			acting := floats.MulTo(make([]float64, len(pi)), pi, b.acting)
			floats.Scale(b.chance, acting)
			adapting := b.A2.Times(acting)
			if visit != nil {
				visit(b, adapting)
			}
			floats.Add(before, b.A1.Times(adapting))
			floats.Sub(before, acting)
		}
		pi = before
	}
	return pi
}

// forward is the transpose of back.
func (t *turning) forward(x []float64) []float64 {
	for _, branches := range t.phases() {
		after := slices.Clone(x)
		for _, b := range branches {
			for k, mixed := range combine(b.A2, combine(b.A1, x)) {
				after[k] += b.chance * b.acting[k] * (mixed - x[k])
			}
		}
		x = after
	}
	return x
}

// combine returns A' x.
func combine(a weights.Matrix, x []float64) []float64 {
	combined := make([]float64, len(x))
	for k := range x {
		for l, weight := range a.Column(k) {
			combined[k] += weight * x[l]
		}
	}
	return combined
}

// HasLimitFormula reports whether (24) holds, with the weights of Shares. Old values would carry one branch into another.
func (s *System) HasLimitFormula() bool {
	return !s.Branches() || s.turning != nil && !s.usesOldValues()
}

// Shares returns a class's z = Omega A2 theta by node, where the largest step counts as 1, and q = C z.
// Each is a mean over the branches and over the rounds of a period.
func (s *System) Shares(c *Chain, class Class) (z, q map[int]float64) {
	z = map[int]float64{}
	q = map[int]float64{}
	largest := slices.Max(s.Steps)
	add := func(r meanmatrix.Regime, k int, adapting float64) {
		own := s.Steps[k] / largest * adapting
		z[k] += own
		for l, share := range r.C.Column(k) {
			q[l] += share * own
		}
	}
	if s.turning == nil {
		for i, adapting := range c.A2.Times(class.Theta) {
			add(s.Regime, c.Nodes[i], adapting)
		}
		return z, q
	}
	s.turning.back(c.scatter(class.Theta), func(b meanBranch, adapting []float64) {
		for _, k := range c.Nodes {
			add(b.Regime, k, adapting[k]/float64(s.Rota.Period()))
		}
	})
	return z, q
}
