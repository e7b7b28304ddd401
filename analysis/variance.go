package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/internal/algorithm"
	"github.com/diffnet/diffnet/model/cost"
)

// variance returns each node's steady-state variance under mini-batches, for small steps and C = I:
//
//	trace((sum q_k H_k)^-1 (sum q_k^2 R_k)) / 2,  q = Omega A2 theta
//
// H_k and the noise's covariance R_k are taken at the limit point. It returns NaN where the formula does not apply.
func (e question) variance(p *Prediction) float64 {
	quiet := e.Network
	quiet.Batch = 0
	if e.Batch == 0 || !algorithm.IsBiased(algorithmOf(e.Experiment)) || e.Dynamics(nil).WhyNoTheory() != "" || !e.C.Diagonal() || !p.Assumptions[primitivity].Holds || p.Notes != nil || e.faults.Index().Means(quiet, e.round).Random {
		return math.NaN()
	}
	limit := p.BiasLimit
	if p.BiasLimitExact.Values != nil {
		limit = p.BiasLimitExact
	}
	m := len(p.Optimum)
	w := floats.SubTo(make([]float64, m), p.Optimum, limit.At(0))
	hessian, noise := mat.NewSymDense(m, nil), mat.NewSymDense(m, nil)
	for k, f := range e.Costs.Functions {
		q := slices.Max(e.Steps) * p.Z.Values[k]
		f.AddHessian(hessian, q, w)
		f.(cost.Sampler).AddNoise(noise, q*q, w, e.Batch)
	}
	inverse, err := cost.Invert(hessian)
	if err != nil {
		return math.NaN()
	}
	var trace float64
	for i := range m {
		trace += inverse.Times(mat.Col(nil, i, noise))[i]
	}
	return trace / 2
}
