package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/model/cost"
)

// variance returns each node's steady-state variance under mini-batches alone, for small steps:
//
//	trace((sum q_l H_l)^-1 (sum q_l^2 R_l + drift^2 I)) / 2,  q = C Omega A2 theta
//
// H_l and the covariance R_l of the gradient's noise are taken at the limit point.
// It returns NaN where the formula does not apply.
func (e question) variance(p *Prediction) float64 {
	quiet := e.Network
	quiet.Batch = 0
	if e.Batch == 0 || e.Periods != nil || e.Setup.Rota != nil || e.faults.Index().Means(quiet, e.round).Random {
		return math.NaN()
	}
	hasALimit := e.Algorithm().Theorem.Biased && e.Dynamics(e.faults).WhyNoTheory() == "" && p.Notes == nil && !p.network.lies
	if !hasALimit || !p.Assumptions[primitivity].Holds {
		return math.NaN()
	}
	limit := p.BiasLimit
	if p.BiasLimitExact.Values != nil {
		limit = p.BiasLimitExact
	}
	m, largest := len(p.Optimum), slices.Max(e.Steps)
	central := floats.MaxIdx(p.Theta.Values)
	w := floats.SubTo(make([]float64, m), p.ReferenceOf(central), limit.At(central))
	hessian, noise := mat.NewSymDense(m, nil), mat.NewSymDense(m, nil)
	for l, f := range e.Costs.Functions {
		q := largest * p.Q.Values[l]
		f.AddHessian(hessian, q, w)
		f.(cost.Sampler).AddNoise(noise, q*q, w, e.Batch)
	}
	inverse, err := cost.Invert(hessian)
	if err != nil {
		return math.NaN()
	}
	drift := e.Costs.Specs[0].Drift()
	var trace float64
	for i := range m {
		column := mat.Col(nil, i, noise)
		column[i] += drift * drift
		trace += inverse.Times(column)[i]
	}
	return trace / 2
}
