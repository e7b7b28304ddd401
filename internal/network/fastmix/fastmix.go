// Package fastmix finds the symmetric, non-negative weights on a graph's links with which averaging is fastest.
//
// That is the semidefinite program of Boyd, Diaconis and Xiao's Fastest Mixing Markov Chain on a Graph. With P = I - L(w),
// where L is the weighted Laplacian, and J = 11' / n:
//
//	minimise s,  such that  s I - (P - J) >= 0,  s I + (P - J) >= 0,  w >= 0,  and diag P >= 0.
//
// It is solved by a primal-dual interior-point method. Every iterate has valid weights, and its multipliers prove
// a lower bound, so the method may stop anywhere and still say how far from the best it is.
package fastmix

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Solution is the best that was found.
type Solution struct {
	// Weights has an entry for each link.
	Weights []float64
	// Modulus is the largest of any eigenvalue of P - J. No weights give less than Least.
	Modulus, Least float64
}

const (
	mostIterations = 40
	// accuracy is the share of 1 - Modulus within which Least ends the search.
	accuracy = 1e-6
)

// solve returns the weights for a connected graph of n nodes. It sets out from valid weights, and returns none that are worse.
func solve(n int, links [][2]int, start []float64) Solution {
	p := &problem{n, links}
	best := Solution{Weights: start, Modulus: p.modulus(start)}
	it := p.firstIterate(start)
	for range mostIterations {
		if best.Modulus-best.Least <= max(accuracy*(1-best.Modulus), 1e-13) || !it.improve() {
			break
		}
		best.Least = max(best.Least, p.lowerBound(it.multipliers))
		if level := it.y[len(links)]; level < best.Modulus {
			best.Weights = slices.Clone(it.y[:len(links)])
			best.Modulus = level
		}
	}
	best.Modulus = p.modulus(best.Weights)
	best.Least = min(best.Least, best.Modulus)
	return best
}

// modulus returns the norm of P - J.
func (p *problem) modulus(weights []float64) float64 {
	var eigen mat.EigenSym
	if !eigen.Factorize(symmetric(p.slacks(append(slices.Clone(weights), 0)).blocks[0]), false) {
		return 1
	}
	return floats.Norm(eigen.Values(nil), math.Inf(1))
}

// lowerBound holds for any multipliers X1 and X2 that are positive semidefinite, whether or not they are feasible:
//
//	|P - J| trace(X1 + X2) >= <X1 - X2, P - J> = <X1 - X2, I - J> - sum_e w_e g_e,  with g_e = b_e' (X1 - X2) b_e,
//
// and that sum is at most the sum of any prices z >= 0 on the nodes with z_i + z_j >= g_e on each link.
func (p *problem) lowerBound(x cone) float64 {
	var difference mat.Dense
	difference.Sub(x.blocks[0], x.blocks[1])
	prices, raises := x.numbers[len(p.links):], make([]float64, p.n)
	for _, link := range p.links {
		short := across(&difference, link, link) - prices[link[0]] - prices[link[1]]
		for _, k := range link {
			raises[k] = max(raises[k], short/2)
		}
	}
	bound := mat.Trace(&difference) - mat.Sum(&difference)/float64(p.n) - floats.Sum(prices) - floats.Sum(raises)
	return bound / (mat.Trace(x.blocks[0]) + mat.Trace(x.blocks[1]))
}
