package moments

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/network/down"
	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/model/cost"
)

// Scores are expectations of the mean over the running nodes, as package record defines them.
type Scores struct {
	// ExcessCost is NaN unless the costs are quadratic, with no penalty and a small dimension.
	MSD, ExcessCost, Disagreement float64
	// EMSE is NaN unless the costs are streams.
	EMSE float64
	// OffOptimum is the MSD from the optimum, whatever the reference.
	OffOptimum float64
	// Variance is the part of the MSD that chance causes. Size is the root mean square of the estimates' norms.
	Variance, Size float64
	// Rounding is the MSD that the theory's own rounding errors could make up.
	Rounding float64
}

// NoReference says why there are no scores while some nodes are down.
const NoReference theory.Reason = "the running nodes have no unique optimum to measure from"

// scorer works out scores.
type scorer struct {
	*model
	// hessian is that of the sum of the costs, or nil.
	hessian []float64
}

func (m *model) newScorer() scorer {
	return scorer{m, m.summedHessian()}
}

// summedHessian returns that of the sum of the costs, or nil where it does not give the excess cost cheaply.
func (p Problem) summedHessian() []float64 {
	const largestDimension = 64
	quadratic := cost.Builtin(p.Specs[0].Kind) && p.Costs[0].Quadratic() && !p.Options.Penalty.Acts()
	if p.Dimension() > largestDimension || !quadratic {
		return nil
	}
	return hessianOf(p.Costs, make([]float64, p.Dimension()))
}

// ExcessCost returns the mean excess cost of estimates that have these errors from the optimum. It is NaN where that of Scores is.
func ExcessCost(p Problem, gaps [][]float64) (mean float64) {
	s := scorer{&model{Layout: &theory.Layout{M: p.Dimension()}}, p.summedHessian()}
	for _, e := range gaps {
		mean += s.excessCost(e, nil, 0) / float64(len(gaps))
	}
	return mean
}

// EMSE returns that of an estimate which has this error from its reference. It is NaN unless the cost is a stream.
func EMSE(spec cost.Spec, e []float64) float64 {
	return scorer{model: &model{Layout: &theory.Layout{M: len(e)}}}.emse(spec, e, nil, 0)
}

func (s scorer) work(random bool) float64 {
	work := s.N * (10*s.M + len(s.hessian))
	if random {
		work += s.N * (s.N*s.M + 4*len(s.hessian))
	}
	return float64(work)
}

// errorCovariance returns that of coordinates i and j of node k's error, from which the optimum's own drift is taken out.
func (s scorer) errorCovariance(p []float64, k, i, j int) float64 {
	if p == nil {
		return 0
	}
	a, b := k*s.M+i, k*s.M+j
	covariance := p[a*s.Length+b]
	if s.drift > 0 {
		c, d := s.drift+i, s.drift+j
		covariance += p[c*s.Length+d] - p[a*s.Length+d] - p[c*s.Length+b]
	}
	return covariance
}

// score returns the network's scores for a mean and a covariance p, which may be nil. It also
// returns each node's MSD, which is NaN if it is left out.
func (s scorer) score(mean, p []float64, leftOut down.Nodes) (network Scores, nodes []float64) {
	view := s.Reference.At(s.Optimum, leftOut)
	var running []int
	for k := range s.N {
		if !view.LeftOut.Has(k) {
			running = append(running, k)
		}
	}
	share := 1 / float64(len(running))
	nodes = slices.Repeat([]float64{math.NaN()}, s.N)
	e := make([]float64, s.M)
	for _, k := range running {
		w := mean[k*s.M:][:s.M]
		floats.SubTo(e, w, view.Of(k))
		var variance float64
		for i := range e {
			variance += max(s.errorCovariance(p, k, i, i), 0)
		}
		nodes[k] = dot(e, e) + variance
		network.MSD += share * nodes[k]
		network.EMSE += share * s.emse(s.Specs[k], e, p, k)
		network.Variance += share * variance
		network.Size += share * (dot(w, w) + variance)
		floats.SubTo(e, w, s.Optimum)
		network.OffOptimum += share * (dot(e, e) + variance)
		network.ExcessCost += share * s.excessCost(e, p, k)
	}
	network.Size = math.Sqrt(network.Size)
	network.Disagreement = s.disagreement(mean, p, running)
	return network, nodes
}

// excessCost is E e'He / 2.
func (s scorer) excessCost(e, p []float64, k int) float64 {
	if s.hessian == nil {
		return math.NaN()
	}
	return s.expectedForm(s.hessian, e, p, k) / 2
}

// emse is E e'Re, where R is the covariance of node k's regressors.
func (s scorer) emse(spec cost.Spec, e, p []float64, k int) float64 {
	if spec.Kind != cost.LMS {
		return math.NaN()
	}
	return s.expectedForm(spec.Features, e, p, k)
}

// expectedForm returns E x'Ax for node k's error x, whose mean is e.
func (s scorer) expectedForm(a, e, p []float64, k int) (sum float64) {
	for i := range e {
		row := a[i*s.M:][:s.M]
		sum += e[i] * dot(row, e)
		for j := 0; j < s.M && p != nil; j++ {
			sum += row[j] * s.errorCovariance(p, k, i, j)
		}
	}
	return sum
}

func (s scorer) disagreement(mean, p []float64, running []int) float64 {
	share := 1 / float64(len(running))
	var ofMeans, ofChance float64
	for i := range s.M {
		var centre float64
		for _, k := range running {
			centre += share * mean[k*s.M+i]
		}
		for _, k := range running {
			a := k*s.M + i
			ofMeans += (mean[a] - centre) * (mean[a] - centre)
			for j := 0; j < len(running) && p != nil; j++ {
				ofChance += share * (p[a*s.Length+a] - p[a*s.Length+running[j]*s.M+i])
			}
		}
	}
	return share * (ofMeans + max(ofChance, 0))
}
