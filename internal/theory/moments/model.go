package moments

import (
	"errors"
	"fmt"
	"math"

	"github.com/diffnet/diffnet/internal/language/algorithm"
	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/model/fault"
)

// Problem is what the moments follow from.
type Problem struct {
	theory.Setting
	// Optimum is the point from which errors are measured.
	Optimum []float64
}

// mostRandomStates is the longest state whose covariance is followed.
const mostRandomStates = 1200

// mostStates is the longest state of all.
const mostStates = 2_000_000

// Each error says why there is no exact prediction, in words that go into a result.
var (
	errTooLarge  = errors.New("the network is too large for the work that a prediction may take")
	errNotLinear = errors.New("the round is random, and is not linear or its costs are not quadratic")
	errTooLong   = fmt.Errorf("the state has over %d numbers, which is too many for its covariance", mostRandomStates)
)

// rule is one kind of algorithm. Each method sets the builder's next state.
type rule interface {
	start(b *builder)
	round(b *builder)
}

// model lays out a problem's state. That begins with the estimates, node after node.
type model struct {
	Problem
	rule rule
	// n is the number of nodes, m the dimension, and size the length of the state.
	n, m, size int
	// arcs is in the order of their receivers, and then of the receiver's neighbours.
	// Node k hears over those from first[k] up to first[k+1]. reverse holds each one's opposite.
	arcs           []fault.Arc
	first, reverse []int
	longestLag     int
	// estimates is the place of w. drift, if it has a vector, is that of how far the optimum has moved.
	estimates, drift place
	// timeVarying says that rounds differ even if the faults do not.
	timeVarying bool
	// linksVary says that the links do, even while the faults stay the same. exchanges counts those of a round.
	linksVary bool
	exchanges int
	costs     []nodeCost
}

// place is where the state has count vectors of the same length, one after another.
type place struct{ from, count, rows int }

func (p place) at(i int) int { return p.from + i*p.rows }

func (m *model) reserve(count, rows int) place {
	p := place{m.size, count, rows}
	m.size += count * rows
	return p
}

func newModel(p Problem) (*model, error) {
	switch {
	case p.FreeClock:
		return nil, errors.New("the clock is free")
	case p.Irregular || math.IsNaN(p.Optimum[0]):
		return nil, errors.New("the costs have no single optimum")
	case !cost.Builtin(p.Specs[0].Kind):
		return nil, errors.New("the cost is not a built-in one")
	case p.Rota.Random():
		return nil, errors.New("under gossip one draw decides the weights of all nodes")
	case p.Compresses():
		return nil, errors.New("the algorithm compresses")
	}
	m := &model{Problem: p, n: len(p.Steps), m: p.Dimension(), longestLag: p.Faults.Lag()}
	m.linksVary = p.Rota.Period() > 1 || !p.Late.Empty()
	m.timeVarying = p.Options.Decay.Power != 0 || m.linksVary
	m.costs = make([]nodeCost, m.n)
	m.exchanges = len(p.Traffic().Messages)
	m.listArcs()
	m.estimates = m.reserve(m.n, m.m)
	if p.Drifts() {
		m.drift = m.reserve(1, m.m)
	}
	splitting, splits := p.Algorithm.(algorithm.Splitting)
	switch code := algorithm.CodeOf(p.Algorithm); {
	case code != nil:
		m.rule = newText(m, code)
	case splits:
		m.rule = newADMM(m, splitting)
	case algorithm.InPaper(p.Algorithm):
		m.rule = newDiffusion(m)
	default:
		return nil, errors.New("the algorithm is not written as a text")
	}
	if m.size > mostStates {
		return nil, errTooLarge
	}
	return m, nil
}

func (m *model) listArcs() {
	g := m.A1.Graph
	for k := range m.n {
		m.first = append(m.first, len(m.arcs))
		for _, l := range g.Neighbours(k) {
			m.arcs = append(m.arcs, fault.Arc{l, k})
		}
	}
	m.first = append(m.first, len(m.arcs))
	for _, arc := range m.arcs {
		j, _ := g.Position(arc[0], arc[1])
		m.reverse = append(m.reverse, m.first[arc[0]]+j)
	}
}

// into returns node k's part of a list that has an entry for each arc.
func into[T any](m *model, k int, byArc []T) []T { return byArc[m.first[k]:m.first[k+1]] }
