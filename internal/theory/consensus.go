package theory

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/internal/numeric/linear"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/model/fault"
)

const epsilon = 0x1p-52

// consensus describes how a class moves at small steps, when its nodes move as one:
// each round, by the gradient of a blend of the costs.
type consensus struct {
	Class
	chain *Chain
	// shares holds the blend's weight for each node's cost: C M A2 theta, over the inertia.
	shares map[int]float64
	blend  *cost.Blend
	// inertia is 1 plus the mean age of what is combined and the mean length of a sleep, which slows the class by that factor.
	inertia float64
}

// consensusOf returns the consensus of each of a chain's classes.
func (s *System) consensusOf(c *Chain) []consensus {
	c.Solve(linear.DenseLimit)
	all := make([]consensus, len(c.Classes))
	for i, class := range c.Classes {
		adapting := c.A2.Times(class.Theta)
		inertia := 1 + s.meanAge(c, c.A2, class.Theta) + s.meanAge(c, c.A1, adapting)
		for j := 0; s.awake != nil && j < len(c.Nodes); j++ {
			inertia += class.Theta[j] * (1/s.awake[c.Nodes[j]] - 1)
		}
		shares := map[int]float64{}
		for j, weight := range adapting {
			k := c.Nodes[j]
			for l, share := range s.Regime.C.Column(k) {
				shares[l] += weight * s.Steps[k] * share / inertia
			}
		}
		all[i] = consensus{class, c, shares, cost.Weigh(s.Costs, shares), inertia}
	}
	return all
}

// meanAge returns sum_k theta_k sum_l a_lk age_lk.
func (s *System) meanAge(c *Chain, a Mixing, theta []float64) (age float64) {
	for k, column := range a {
		for _, t := range column {
			lag, held := s.ageOf(fault.Arc{c.Nodes[t.node], c.Nodes[k]})
			age += theta[k] * t.weight * (float64(lag) + held)
		}
	}
	return age
}

// hessian returns the blend's Hessian at the class's level of the network's estimates.
func (c consensus) hessian(estimates []float64, m int) *mat.SymDense {
	return c.blend.Hessian(c.Level(c.chain.gather(estimates, m), m))
}

// Rates returns a Hessian's eigenvalues in ascending order, without those of directions
// that are flat to working precision: nothing moves along them, so there is nothing to wait for.
func Rates(hessian *mat.SymDense) []float64 {
	values := cost.Eigenvalues(hessian)
	if len(values) == 0 {
		return nil
	}
	top, noise := values[len(values)-1], 64*epsilon*float64(len(values))
	if values[0] < noise*top || top == 0 {
		// Scaling the diagonal to 1 tells a flat direction from a badly scaled one.
		scaled, _ := cost.Equilibrate(hessian)
		flat, _ := slices.BinarySearch(cost.Eigenvalues(scaled), noise)
		values = values[flat:]
	}
	for i := range values {
		values[i] = max(values[i], epsilon*top)
	}
	return values
}

// modes holds the eigenvectors of a Hessian, without those of its flat directions.
type modes struct {
	// directions[i] has the eigenvalue rates[i].
	directions [][]float64
	rates      []float64
}

func modesOf(hessian *mat.SymDense) modes {
	all := modes{rates: Rates(hessian)}
	scaled, m := mat.NewSymDense(hessian.SymmetricDim(), nil), hessian.SymmetricDim()
	if len(all.rates) > 0 {
		scaled.ScaleSym(1/slices.Max(all.rates), hessian)
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(scaled, true) {
		return modes{}
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	for j := m - len(all.rates); j < m; j++ {
		all.directions = append(all.directions, mat.Col(nil, j, &vectors))
	}
	return all
}
