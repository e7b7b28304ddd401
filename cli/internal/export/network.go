package export

import (
	"iter"

	"github.com/diffnet/diffnet/cli/internal/arraywriter"
	"github.com/diffnet/diffnet/internal/language/algorithm"
	"github.com/diffnet/diffnet/internal/network/rota"
	"github.com/diffnet/diffnet/model/topology"
	"github.com/diffnet/diffnet/model/weights"
)

const (
	// mostDenseNodes keeps an N x N matrix within 8 MB. Over it, matrices are sparse.
	mostDenseNodes = 1000
	// mostTurnValues bounds the matrices of all of a schedule's turns together. Over it, only their links are listed.
	mostTurnValues = 4_000_000
)

func (v *variables) addGraph(g *topology.Graph) {
	edges := g.Links()
	v.add("nodes", arraywriter.Texts(g.Names()))
	v.add("edges", arraywriter.Indices(func(i int) int { return edges[i/2][i%2] }, len(edges), 2))
	v.add("adjacency", square(g.Len(), func(k int) iter.Seq2[int, float64] {
		return func(yield func(int, float64) bool) {
			for _, l := range g.Senders(k) {
				if !yield(l, 1) {
					return
				}
			}
		}
	}))
	if g.Positions != nil {
		v.add("positions", arraywriter.Numbers(func(i int) float64 { return g.Positions[i/2][i%2] }, g.Len(), 2))
	}
}

func square(n int, column func(k int) iter.Seq2[int, float64]) arraywriter.Array {
	matrix := arraywriter.Sparse(n, column)
	if n <= mostDenseNodes {
		return matrix.Dense()
	}
	return matrix
}

// combination is one of an algorithm's matrices: where it stands among them all, and among the weights of a link.
type combination struct {
	name   string
	among  func(rota.Matrices) weights.Matrix
	onLink func(rota.Weights) float64
}

// combinationsOf leaves out the matrices that a plan holds only as stand-ins for the theory.
func combinationsOf(a algorithm.Algorithm) (used []combination) {
	uses := a.Weights()
	if uses.Unweighted {
		return nil
	}
	if !uses.Pushes {
		used = append(used, combination{"A1", func(m rota.Matrices) weights.Matrix { return m.A1 }, func(w rota.Weights) float64 { return w.A1 }})
	}
	if uses.Pushes || uses.AlsoPushes {
		used = append(used, combination{"A_push", func(m rota.Matrices) weights.Matrix { return m.Push }, func(w rota.Weights) float64 { return w.Push }})
	}
	return append(used,
		combination{"A2", func(m rota.Matrices) weights.Matrix { return m.A2 }, func(w rota.Weights) float64 { return w.A2 }},
		combination{"C", func(m rota.Matrices) weights.Matrix { return m.C }, func(w rota.Weights) float64 { return w.C }})
}

// addWeights gives the means of a schedule other names, so that no loop takes them for a round's weights.
func (v *variables) addWeights(e Experiment) {
	s, g := e.setting, e.Plan.Graph
	combinations, suffix := combinationsOf(s.Algorithm), ""
	if s.Rota != nil {
		suffix = "_mean"
	}
	for _, c := range combinations {
		matrix := c.among(rota.Matrices{A1: s.A1, A2: s.A2, C: s.C, Push: s.Push})
		v.add(c.name+suffix, square(g.Len(), func(k int) iter.Seq2[int, float64] { return matrix.Column(k) }))
	}
	if s.Rota != nil {
		v.addTurnLinks(s.Rota, combinations)
		v.addTurnMatrices(g, s.Rota, combinations)
	}
}

func (v *variables) addTurnLinks(r *rota.Rota, combinations []combination) {
	var links [][3]int
	var onLinks []rota.Weights
	for number, turn := range r.Turns {
		for _, use := range turn {
			links = append(links, [3]int{number, use.From, use.To})
			onLinks = append(onLinks, use.Weights)
		}
	}
	v.add("turns", arraywriter.Integer(len(r.Turns)))
	v.add("turns_drawn", arraywriter.Truth(r.Drawn))
	v.add("turn_links", arraywriter.Indices(func(i int) int { return links[i/3][i%3] }, len(links), 3))
	for _, c := range combinations {
		v.add(c.name+"_links", arraywriter.Numbers(func(i int) float64 { return c.onLink(onLinks[i]) }, len(links)))
	}
}

func (v *variables) addTurnMatrices(g *topology.Graph, r *rota.Rota, combinations []combination) {
	n := g.Len()
	if n > mostDenseNodes || len(r.Turns)*n*n > mostTurnValues {
		return
	}
	matrices := make([]rota.Matrices, len(r.Turns))
	for number, turn := range r.Turns {
		matrices[number] = rota.Mean(g, turn)
	}
	for _, c := range combinations {
		v.add(c.name+"_turns", arraywriter.Numbers(func(i int) float64 { return c.among(matrices[i/(n*n)]).At(i/n%n, i%n) }, len(r.Turns), n, n))
	}
}
