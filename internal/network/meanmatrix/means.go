package meanmatrix

import (
	"math"

	"github.com/diffnet/diffnet/model/weights"
)

// meanCombination returns E[A] when the value from l reaches k with probability p_lk.
func meanCombination(a, p weights.Matrix, renormalize bool) weights.Matrix {
	if renormalize {
		return weights.Fill(a.Graph, func(l, k int) float64 { return meanRenormalized(a, p, l, k) })
	}
	return weights.Fill(a.Graph, func(l, k int) float64 { return a.At(l, k) * p.At(l, k) })
}

// Combination is meanCombination for weights whose columns need not sum to 1, as those that push
// do not. A node renormalizes only when something is missing. Only entries off the diagonal count.
func Combination(a, p weights.Matrix, renormalize bool) weights.Matrix {
	mean := meanCombination(a, p, renormalize)
	for k := 0; renormalize && k < len(a.Self); k++ {
		sum, allArrive := a.Self[k], 1.0
		for j, weight := range a.Others[k] {
			if weight != 0 {
				sum += weight
				allArrive *= p.Others[k][j]
			}
		}
		for j, weight := range a.Others[k] {
			if weight != 0 {
				mean.Others[k][j] += float64(allArrive * weight * (1 - 1/sum))
			}
		}
	}
	return mean
}

// meanRenormalized returns E[a_lk 1_l / S], where S is the weight of all that arrives.
// It writes 1/S as the integral of exp(-tS) over t > 0. The mean is then a product over
// the neighbours, so no sum over subsets is needed. As a function of log t the integrand
// is smooth and vanishes at both ends, so the trapezoid rule is exact to rounding.
func meanRenormalized(a, p weights.Matrix, l, k int) float64 {
	weight := a.At(l, k) * p.At(l, k)
	if weight == 0 {
		return 0
	}
	sure := a.Self[k] + a.At(l, k)
	var unsure []int
	for j, m := range a.Graph.Neighbours(k) {
		if chance := p.Others[k][j]; m != l && chance == 1 {
			sure += a.Others[k][j]
		} else if m != l && chance > 0 {
			unsure = append(unsure, j)
		}
	}
	if len(unsure) == 0 {
		return weight / sure
	}
	const h = 0.25
	var integral float64
	for u := -37.0; math.Exp(u)*sure < 40; u += h {
		t := math.Exp(u)
		term := t * math.Exp(-t*sure)
		for _, j := range unsure {
			term *= 1 + float64(p.Others[k][j]*math.Expm1(-t*a.Others[k][j]))
		}
		integral += float64(h * term)
	}
	return weight * integral
}

// GradientWeights returns E[C] when k has l's gradient with probability
// success(l, k), and otherwise adds c_kl to c_kk.
func GradientWeights(c weights.Matrix, success func(l, k int) float64) weights.Matrix {
	mean := weights.Fill(c.Graph, success)
	for k := range mean.Self {
		mean.Self[k] = c.Self[k]
		for j, l := range c.Graph.Neighbours(k) {
			mean.Self[k] += float64((1 - mean.Others[k][j]) * c.At(k, l))
			mean.Others[k][j] *= c.Others[k][j]
		}
	}
	return mean
}
