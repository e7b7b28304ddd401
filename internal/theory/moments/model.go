package moments

import (
	"math"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/network/rota"
	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/model/cost"
)

// Problem is what the moments follow from.
type Problem struct {
	theory.Setting
	// Optimum is the point from which errors are measured.
	Optimum []float64
}

// mostRandomStates is the longest state whose covariance is followed, and mostStates the longest of all.
const (
	mostRandomStates = 1200
	mostStates       = 2_000_000
)

// model is a problem with the layout of its state.
type model struct {
	Problem
	*theory.Layout
	// drift is where the state has how far the optimum has moved, or 0 if that does not move.
	drift int
	// timeVarying says that rounds differ even if the faults do not.
	timeVarying bool
	costs       []nodeCost
	// turns holds the matrices of each round of a cycle, once they have been needed.
	turns []*rota.Matrices
}

func newModel(p Problem) (*model, error) {
	switch {
	case p.FreeClock:
		return nil, theory.ClockIsFree
	case p.Irregular || math.IsNaN(p.Optimum[0]):
		return nil, NoSingleOptimum
	case !cost.Builtin(p.Specs[0].Kind):
		return nil, OwnCost
	case p.Rota.Random():
		return nil, Gossip
	case p.Compresses():
		return nil, theory.Compressing
	}
	m := &model{Problem: p, Layout: p.Layout(), turns: make([]*rota.Matrices, p.Rota.Period())}
	linksVary := p.Rota.Period() > 1 || !p.Late.Empty()
	m.timeVarying = linksVary || p.Options.Decay.Power != 0 || p.Program().Round.Uses(language.Time)
	m.costs = make([]nodeCost, m.N)
	if p.Drifts() {
		m.drift = m.Reserve(m.M)
	}
	if m.Length > mostStates {
		return nil, theory.TooLarge
	}
	return m, nil
}

// matricesOf returns the weights of a round. Those of the start are their means.
func (m *model) matricesOf(round int) *rota.Matrices {
	if m.Rota == nil || round == 0 {
		return &rota.Matrices{A1: m.A1, A2: m.A2, C: m.C, Push: m.Push}
	}
	at := (round - 1) % len(m.turns)
	if m.turns[at] == nil {
		m.turns[at] = new(rota.Mean(m.A1.Graph, m.Rota.Turns[at]))
	}
	return m.turns[at]
}

// whyNotIndependent says why the chance on some links is not the kind that a round can be written with, or returns nil.
func whyNotIndependent(links theory.Links) error {
	if links.Awake != nil {
		return Sleep
	}
	for _, arrivals := range links.Arrivals {
		for _, a := range arrivals {
			switch {
			case a.Distorted:
				return Quantization
			case a.Burst > 0:
				return theory.LossInBursts
			case a.Repeated && (a.Lossy() || a.Variance > 0):
				return DelayGrows
			}
		}
	}
	return nil
}
