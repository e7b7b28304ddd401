package stress

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/internal/network/reference"
	"github.com/diffnet/diffnet/model/topology"
	"github.com/diffnet/diffnet/scenarios"
)

// This file guesses the harm of sets that split the network or take nodes away, at a small part of an appraisal's cost.
// With small steps each connected part goes to about its own optimum, which is one Newton step from that of the whole.

// splitGuess holds what that step needs.
type splitGuess struct {
	graph *topology.Graph
	// gradients and hessians are each node's at the optimum. They are nil if the dimension is too high.
	gradients [][]float64
	hessians  []*mat.SymDense
	// fromRunning says that errors are measured from the optimum of the running nodes.
	fromRunning bool
}

func newSplitGuess(e *scenarios.Experiment) *splitGuess {
	const mostNumbers = 1e7
	g := &splitGuess{graph: e.Graph, fromRunning: e.Reference.Kind() == reference.Running}
	m, optimum := e.Costs.Dimension(), e.Costs.Optimum()
	if e.Graph.Len()*m*m > mostNumbers || len(optimum) != m {
		return g
	}
	for _, cost := range e.Costs.Functions {
		gradient, hessian := make([]float64, m), mat.NewSymDense(m, nil)
		cost.Gradient(gradient, optimum)
		cost.AddHessian(hessian, 1, optimum)
		g.gradients = append(g.gradients, gradient)
		g.hessians = append(g.hessians, hessian)
	}
	return g
}

// affordable returns how many guesses take about a second.
func (g *splitGuess) affordable() int {
	const work = 3e8
	if g.gradients == nil {
		return 0
	}
	m := len(g.gradients[0])
	return work / (1000 + 20*len(g.graph.Edges()) + 2*g.graph.Len()*(m*m+10) + m*m*m)
}

// harm returns the square-norm of the bias that the parts would have.
func (g *splitGuess) harm(s set) (sum float64) {
	parts := g.partsWithout(s)
	if g.gradients == nil || len(parts) == 0 {
		return 0
	}
	origin := make([]float64, len(g.gradients[0]))
	if g.fromRunning {
		origin = g.stepOf(slices.Concat(parts...))
	}
	for _, nodes := range parts {
		if len(nodes) < g.graph.Len() {
			distance := floats.Distance(g.stepOf(nodes), origin, 2)
			sum += float64(float64(len(nodes)) * distance * distance)
		}
	}
	return sum
}

// stepOf returns the Newton step of some nodes' costs. A little damping stands in for a Hessian that is singular.
func (g *splitGuess) stepOf(nodes []int) []float64 {
	const damping = 1e-9
	m := len(g.gradients[0])
	step, hessian := make([]float64, m), mat.NewSymDense(m, nil)
	for _, k := range nodes {
		floats.Add(step, g.gradients[k])
		floats.Add(hessian.RawSymmetric().Data, g.hessians[k].RawSymmetric().Data)
	}
	trace := mat.Trace(hessian)
	for i := range m {
		hessian.SetSym(i, i, hessian.At(i, i)+float64(damping*trace))
	}
	factor, definite := lapack64.Potrf(hessian.RawSymmetric())
	if !definite {
		return make([]float64, m)
	}
	lapack64.Potrs(factor, blas64.General{Rows: m, Cols: 1, Stride: 1, Data: step})
	return step
}

// partsWithout returns the connected parts that are left when a set fails.
func (g *splitGuess) partsWithout(s set) (parts [][]int) {
	reached := make([]bool, g.graph.Len())
	for _, p := range s {
		reached[p[0]] = reached[p[0]] || p[0] == p[1]
	}
	for root := range reached {
		if reached[root] {
			continue
		}
		reached[root] = true
		nodes := []int{root}
		for i := 0; i < len(nodes); i++ {
			for _, l := range g.graph.Neighbours(nodes[i]) {
				if !reached[l] && !slices.Contains(s, part{min(nodes[i], l), max(nodes[i], l)}) {
					reached[l] = true
					nodes = append(nodes, l)
				}
			}
		}
		parts = append(parts, nodes)
	}
	return parts
}

// worstBySize returns the sets of each size up to some, with the worst guess first. They are those that separate a few
// nodes from the rest, and those that have one part more than the worst of the size before.
func (g *splitGuess) worstBySize(f family, mostParts int) [][]set {
	type guess struct {
		set
		harm float64
	}
	separators, bySize := f.separators(g.graph, mostParts), [][]set{{{}}}
	share := g.affordable() / mostParts
	for size := 1; size <= mostParts; size++ {
		var guesses []guess
		seen := map[string]bool{}
		add := func(s set) {
			if len(s) != size || seen[s.key()] {
				return
			}
			seen[s.key()] = true
			// One for which there is no time comes last.
			harm := math.SmallestNonzeroFloat64
			if len(seen) <= 2*share {
				harm = g.harm(s)
			}
			if harm > 0 {
				guesses = append(guesses, guess{s, harm})
			}
		}
		for _, s := range separators {
			add(s)
		}
		for _, smaller := range bySize[size-1][:min(len(bySize[size-1]), share/len(f.parts))] {
			for _, p := range f.parts {
				add(smaller.with(p))
			}
		}
		slices.SortStableFunc(guesses, func(a, b guess) int { return cmp.Compare(b.harm, a.harm) })
		bySize = append(bySize, nil)
		for _, worst := range guesses {
			bySize[size] = append(bySize[size], worst.set)
		}
	}
	return bySize
}
