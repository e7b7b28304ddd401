package weights

import (
	"maps"
	"slices"

	"github.com/diffnet/diffnet/internal/network/fastmix"
	"github.com/diffnet/diffnet/model/topology"
)

// Rule builds a matrix whose columns sum to 1 from a graph and its step-sizes. In a directed graph, a node's
// neighbourhood is those that it hears. metropolis, hastings and fastest-mixing need every link to go both ways.
type Rule func(g *topology.Graph, steps []float64) Matrix

var rules = map[string]Rule{
	"identity":        identity,
	"averaging":       averaging,
	"relative-degree": relativeDegree,
	"metropolis":      metropolis,
	"hastings":        hastings,
	"max-degree":      maxDegree,
	"fastest-mixing":  fastestMixing,
}

// Named returns the rule of that name, or nil.
func Named(name string) Rule { return rules[name] }

// Names returns the names of all rules, sorted.
func Names() []string { return slices.Sorted(maps.Keys(rules)) }

// degree returns n_k, which counts node k itself.
func degree(g *topology.Graph, k int) float64 { return float64(len(g.Senders(k)) + 1) }

// alongLinks is Fill with a zero wherever k does not hear l.
func alongLinks(g *topology.Graph, entry func(l, k int) float64) Matrix {
	return Fill(g, func(l, k int) float64 {
		if !g.Carries(l, k) {
			return 0
		}
		return entry(l, k)
	})
}

func identity(g *topology.Graph, _ []float64) Matrix {
	return Fill(g, func(_, _ int) float64 { return 0 })
}

// a_lk = 1 / n_k
func averaging(g *topology.Graph, _ []float64) Matrix {
	return alongLinks(g, func(_, k int) float64 { return 1 / degree(g, k) })
}

// a_lk = n_l / (sum of n_m over k's closed neighbourhood)
func relativeDegree(g *topology.Graph, _ []float64) Matrix {
	total := make([]float64, g.Len())
	for k := range total {
		total[k] = degree(g, k)
		for _, m := range g.Senders(k) {
			total[k] += degree(g, m)
		}
	}
	return alongLinks(g, func(l, k int) float64 { return degree(g, l) / total[k] })
}

// a_lk = 1 / max(n_l, n_k)
func metropolis(g *topology.Graph, _ []float64) Matrix {
	return Fill(g, func(l, k int) float64 { return 1 / max(degree(g, l), degree(g, k)) })
}

// a_lk = mu_k / max(n_k mu_k, n_l mu_l). It makes theta_k proportional to
// 1 / mu_k, which meets Assumption 3 for unequal steps.
func hastings(g *topology.Graph, mu []float64) Matrix {
	return Fill(g, func(l, k int) float64 { return mu[k] / max(degree(g, k)*mu[k], degree(g, l)*mu[l]) })
}

// a_lk = 1 / (the largest n_m)
func maxDegree(g *topology.Graph, _ []float64) Matrix {
	var largest float64
	for k := range g.Len() {
		largest = max(largest, degree(g, k))
	}
	return alongLinks(g, func(_, _ int) float64 { return 1 / largest })
}

// fastestMixing gives the symmetric, non-negative weights whose second eigenvalue has the least modulus.
func fastestMixing(g *topology.Graph, _ []float64) Matrix {
	solution, edges := fastmix.OnGraph(g), g.Edges()
	return Fill(g, func(l, k int) float64 { return solution.Weight(edges, l, k) })
}
