package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/model/cost"
)

// variance returns each node's steady-state variance under mini-batches alone, for small steps, or NaN.
func (e question) variance(p *Prediction) float64 {
	quiet := e.Network
	quiet.Batch = 0
	if e.Batch == 0 || e.faults.Index().Means(quiet, e.round).Random {
		return math.NaN()
	}
	return e.smallStepVariance(p)
}

// missesRounds reports whether some links or nodes take no part in some rounds, to the end.
func (e question) missesRounds() bool {
	return e.Setup.Rota != nil || e.faults.Awake(e.Graph.Len(), e.round) != nil
}

// smallStepVariance returns that of the point on which the nodes agree at small steps:
//
//	trace((sum q_l H_l)^-1 (sum q_l^2 R_l + s I)) / 2,  q = C Omega A2 theta
//
// H_l and the covariance R_l of the gradient's noise are taken at the limit point. s is the variance
// that noise on the links and a drifting model add in a round. It returns NaN where the formula does not apply.
func (e question) smallStepVariance(p *Prediction) float64 {
	hasALimit := e.Algorithm().Theorem.Biased && e.Dynamics(e.faults).WhyNoTheory() == "" && p.Notes == nil
	inLockstep := e.Periods == nil && !e.missesRounds()
	if !hasALimit || !inLockstep || !p.Assumptions[primitivity].Holds {
		return math.NaN()
	}
	limit := p.BiasLimit
	if p.BiasLimitExact.Values != nil {
		limit = p.BiasLimitExact
	}
	m, largest := len(p.Optimum), slices.Max(e.Steps)
	w := floats.SubTo(make([]float64, m), p.Optimum, limit.At(floats.MaxIdx(p.Theta.Values)))
	hessian, noise := mat.NewSymDense(m, nil), mat.NewSymDense(m, nil)
	for l, f := range e.Costs.Functions {
		q := largest * p.Q.Values[l]
		f.AddHessian(hessian, q, w)
		if e.Batch > 0 {
			f.(cost.Sampler).AddNoise(noise, q*q, w, e.Batch)
		}
	}
	inverse, err := cost.Invert(hessian)
	if err != nil {
		return math.NaN()
	}
	drift := e.Costs.Specs[0].Drift()
	white := drift*drift + e.Dynamics(e.faults).At(e.round).NoiseOfConsensus()
	var trace float64
	for i := range m {
		column := mat.Col(nil, i, noise)
		column[i] += white
		trace += inverse.Times(column)[i]
	}
	return trace / 2
}
