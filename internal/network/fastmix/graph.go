package fastmix

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/diffnet/diffnet/model/topology"
)

// MostNodes bounds a graph, since the work goes with their cube.
const MostNodes = 500

// remembered holds the last few solutions, since a sweep and a schedule ask for the same graph again and again.
var remembered struct {
	sync.Mutex
	byGraph map[string]func() Solution
}

// OnGraph returns the weights of a graph's links, in the order of its Edges. It takes its parts one by one, and
// Modulus and Least are those of the slowest part. The caller must not change the weights.
func OnGraph(g *topology.Graph) Solution {
	const mostRemembered = 64
	key := fmt.Sprint(g.Len(), g.Edges())
	remembered.Lock()
	if remembered.byGraph == nil || len(remembered.byGraph) > mostRemembered {
		remembered.byGraph = map[string]func() Solution{}
	}
	if remembered.byGraph[key] == nil {
		remembered.byGraph[key] = sync.OnceValue(func() Solution { return solveParts(g) })
	}
	solution := remembered.byGraph[key]
	remembered.Unlock()
	return solution()
}

func solveParts(g *topology.Graph) Solution {
	edges := g.Edges()
	whole, local := Solution{Weights: make([]float64, len(edges))}, make([]int, g.Len())
	for _, nodes := range g.Components() {
		for i, k := range nodes {
			local[k] = i
		}
		var links [][2]int
		var places []int
		var metropolis []float64
		for _, k := range nodes {
			for _, l := range g.Neighbours(k) {
				if place, listed := slices.BinarySearchFunc(edges, [2]int{k, l}, compareLinks); listed {
					links = append(links, [2]int{local[k], local[l]})
					places = append(places, place)
					metropolis = append(metropolis, 1/float64(1+max(len(g.Neighbours(k)), len(g.Neighbours(l)))))
				}
			}
		}
		part := solve(len(nodes), links, metropolis)
		for e, place := range places {
			whole.Weights[place] = part.Weights[e]
		}
		whole.Modulus = max(whole.Modulus, part.Modulus)
		whole.Least = max(whole.Least, part.Least)
	}
	return whole
}

func compareLinks(a, b [2]int) int { return slices.Compare(a[:], b[:]) }

// Weight returns that of the link between two nodes of the graph that was solved.
func (s Solution) Weight(edges [][2]int, l, k int) float64 {
	place, _ := slices.BinarySearchFunc(edges, [2]int{min(l, k), max(l, k)}, compareLinks)
	return s.Weights[place]
}

// Quality says how fast some weights mix, and how far that may be from the best. Results and run directories hold it.
type Quality struct {
	// SecondEigenvalue is the second largest modulus of any. No symmetric, non-negative weights have less than LeastPossible.
	SecondEigenvalue float64 `json:"second_eigenvalue"`
	LeastPossible    float64 `json:"least_possible"`
	// TimeConstant and LeastTimeConstant are the rounds in which those shrink a disagreement by the factor e.
	TimeConstant      float64 `json:"time_constant"`
	LeastTimeConstant float64 `json:"least_time_constant"`
}

// Quality returns the solution's.
func (s Solution) Quality() *Quality {
	const rounding = 1e-12
	rounds := func(modulus float64) float64 {
		if modulus < rounding {
			return 0
		}
		return -1 / math.Log(min(modulus, 1-1e-16))
	}
	return &Quality{s.Modulus, s.Least, rounds(s.Modulus), rounds(s.Least)}
}

// Sentence words it.
func (q *Quality) Sentence() string {
	return fmt.Sprintf("The fastest-mixing weights have a time constant of %.5g rounds, and no symmetric weights can have less than %.5g.",
		q.TimeConstant, q.LeastTimeConstant)
}
