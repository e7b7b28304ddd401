package moments

import (
	"math"
	"sync"

	"github.com/diffnet/diffnet/internal/network/reference"
	"github.com/diffnet/diffnet/internal/network/rota"
	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/model/fault"
)

// Problem is what the moments follow from.
type Problem struct {
	theory.Setting
	// Optimum is the point of least cost, and Reference says what the MSD is measured from.
	Optimum   []float64
	Reference reference.Reference
	// About, unless it is nil, holds estimates at which costs that are not quadratic are replaced by their tangents.
	// The moments are then no longer exact.
	About []float64
	// Seed and Trials are the run's. They matter only where a path depends on the first arrivals.
	Seed   int64
	Trials int
}

const (
	// mostRandomStates is the longest state whose covariance is followed, and mostStates the longest of all.
	mostRandomStates = 2400
	mostStates       = 2_000_000
	// mostNumbers bounds those in all the covariances that are kept at once.
	mostNumbers = 30_000_000
)

// model is a problem with the layout of its state. It is not safe for concurrent use.
type model struct {
	Problem
	*theory.Layout
	// basis is that of the space to which the problem has been narrowed, or nil.
	// Each of its coordinates has the noise of so many coordinates.
	basis       [][]float64
	coordinates float64
	// drift is where the state has how far the optimum has moved, or 0 if that does not move.
	drift int
	// period is the rounds after which the round repeats.
	// timeVarying says that it never does, even if the faults do not change.
	period      int
	timeVarying bool
	// longHeard takes every link to have delivered before round 1, which changes only the way to a steady state.
	longHeard bool
	costs     []nodeCost
	// first is the state before round 1, with NaN for what is drawn. It is kept only if some node forgets.
	first []float64
	// turns holds the matrices of each round of a cycle, once they have been needed. uses is given under gossip.
	turns []*rota.Matrices
	uses  map[fault.Arc][]turnUse
	// lag is the longest delay, and covering gives the faults on each arc.
	lag      int
	covering func() []fault.Schedule
	// sleeps holds the nodes of each sleep, and burstArcs the arcs of each of bursts once they have been needed.
	sleeps    [][]int
	bursts    fault.Schedule
	burstArcs [][]int
	space     workspace
}

func newModel(p Problem) (*model, error) {
	switch {
	case p.Options.Opaque != nil:
		return nil, theory.RoundIsOpaque
	case p.FreeClock:
		return nil, theory.ClockIsFree
	case p.Irregular || math.IsNaN(p.Optimum[0]):
		return nil, NoSingleOptimum
	}
	m := &model{period: p.Period(), turns: make([]*rota.Matrices, p.Rota.Period())}
	m.Problem, m.basis = p.narrowed()
	m.Layout = m.Problem.Layout()
	m.coordinates = float64(p.Dimension()) / float64(m.M)
	m.costs = make([]nodeCost, m.N)
	if p.Drifts() {
		m.drift = m.Reserve(m.M)
	}
	if m.Length > mostStates {
		return nil, BeyondMemory
	}
	tooLongToKeep := m.period > 1 && m.period*len(m.Arcs.All)*len(m.Program.Exchanges) > mostStates
	readsTime := p.Options.Decay.Power != 0 || p.Clock().ReadsTime || p.EverLies(theory.ReadsTime)
	m.timeVarying = readsTime || tooLongToKeep || !p.Late.Empty()
	if p.Rota.Random() {
		m.uses = usesByArc(p.Rota)
	}
	m.sortFaults()
	return m, nil
}

func (m *model) sortFaults() {
	m.lag = m.Faults.Lag()
	for _, f := range m.Faults {
		if f.Kind == fault.Sleep {
			m.sleeps = append(m.sleeps, f.Nodes)
		} else if comesInBursts(f) {
			m.bursts = append(m.bursts, f)
		}
	}
	m.burstArcs = make([][]int, len(m.bursts))
	m.covering = sync.OnceValue(func() (byArc []fault.Schedule) {
		index := m.Faults.Index()
		for _, arc := range m.Arcs.All {
			byArc = append(byArc, index.Covering(arc))
		}
		return byArc
	})
}

// matricesOf returns the weights of a round. Those of the start are their means.
func (m *model) matricesOf(round int) *rota.Matrices {
	if m.Rota == nil || m.Rota.Random() || round == 0 {
		return &rota.Matrices{A1: m.A1, A2: m.A2, C: m.C, Push: m.Push}
	}
	at := (round - 1) % len(m.turns)
	if m.turns[at] == nil {
		m.turns[at] = new(rota.Mean(m.A1.Graph, m.Rota.Turns[at]))
	}
	return m.turns[at]
}
