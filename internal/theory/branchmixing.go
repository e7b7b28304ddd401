package theory

import (
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/network/meanmatrix"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/weights"
)

// branchMixing is how the branches of a period mix the estimates when the steps are zero.
type branchMixing struct {
	nodes  int
	phases func() [][]meanBranch
}

// meanBranch is a branch as the faults leave it. acting holds each node's chance of doing anything in it.
type meanBranch struct {
	chance float64
	meanmatrix.Regime
	acting []float64
}

func (s *System) newBranchMixing() *branchMixing {
	return &branchMixing{len(s.Steps), sync.OnceValue(func() (phases [][]meanBranch) {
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

func (s *System) meanOf(b *branch) meanBranch {
	network, index := s.Network, s.index
	network.A1 = b.A1
	network.A2 = b.A2
	network.C = b.C
	acting := slices.Repeat([]float64{1}, len(s.Steps))
	if s.Chance != Enumerated {
		copy(acting, s.awake)
		return meanBranch{b.share, s.means(index, network), acting}
	}
	faults := slices.Clone(s.Faults.Without(fault.Sleep))
	if len(b.asleep) > 0 {
		faults = append(faults, fault.Fault{Kind: fault.Crash, Nodes: b.asleep, From: 1})
	}
	for _, k := range b.asleep {
		acting[k] = 0
	}
	return meanBranch{b.chance(s.awake), s.means(faults.Index(), network), acting}
}

// back takes weights on the estimates after a period to those before it: pi_(t-1) = A1_t A2_t pi_t.
// It calls visit, unless that is nil, with each branch and its part of A2_t pi_t.
func (t *branchMixing) back(pi []float64, visit func(b meanBranch, adapting []float64)) []float64 {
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
func (t *branchMixing) forward(x []float64) []float64 {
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
	return !s.Branches() || s.branching != nil && !s.usesOldValues()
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
	if s.branching == nil {
		for i, adapting := range c.A2.Times(class.Theta) {
			add(s.Regime, c.Nodes[i], adapting)
		}
		return z, q
	}
	s.branching.back(c.scatter(class.Theta), func(b meanBranch, adapting []float64) {
		for _, k := range c.Nodes {
			add(b.Regime, k, adapting[k]/float64(s.Rota.Period()))
		}
	})
	return z, q
}
