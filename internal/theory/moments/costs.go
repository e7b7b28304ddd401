package moments

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/model/cost"
)

// nodeCost holds what has been worked out of one node's cost. Each field is nil until it is needed.
type nodeCost struct {
	// hessian is given row by row, and so is resolvent: the inverse of the Hessian plus pull I.
	hessian, resolvent []float64
	pull               float64
	sampling           *sampling
}

func (b *builder) hessianOf(l int) []float64 {
	c := &b.costs[l]
	if c.hessian == nil {
		c.hessian = hessianOf(b.Costs[l:l+1], b.M)
		b.work += float64(b.M * (b.M + len(b.Specs[l].Features)))
	}
	return c.hessian
}

// hessianOf returns that of the sum of some quadratic costs, row by row.
func hessianOf(costs []cost.Cost, m int) []float64 {
	return mat.DenseCopyOf(cost.Sum(costs).Hessian(make([]float64, m))).RawMatrix().Data
}

// gradients returns node l's at some points. One mini-batch, or one sample of its stream, serves them all.
func (b *builder) gradients(l int, points ...vector) []vector {
	moved, results := slices.Clone(points), make([]vector, len(points))
	for i := range points {
		if b.drift > 0 {
			moved[i] = b.sum(1, points[i], -1, b.after[b.drift:][:b.M])
		}
		results[i] = b.meanGradient(l, moved[i])
	}
	if b.Batch == 0 || len(points) == 0 || len(b.Specs[l].Targets) == 0 {
		return results
	}
	if !b.Costs[l].Quadratic() {
		b.fail(NotLinear)
	}
	if b.allowRandom() {
		noise := b.samplingNoise(l, moved)
		for i := range results {
			results[i] = b.sum(1, results[i], 1, noise[i*b.M:])
		}
	}
	return results
}

func (b *builder) meanGradient(l int, x vector) vector {
	f, numbers := b.Costs[l], make([]float64, b.M)
	f.Gradient(numbers, x.constants())
	b.work += 100
	if rows := len(b.Specs[l].Targets); f.Quadratic() {
		b.work += float64(b.M * min(b.M, 2*rows))
	} else {
		b.work += float64(rows * (2*b.M + 30))
	}
	switch {
	case x.sure() || b.failed():
	case f.Quadratic():
		gradient := b.times(b.hessianOf(l), x)
		for i := range gradient {
			gradient[i].constant = numbers[i]
		}
		return gradient
	default:
		b.fail(NotLinear)
	}
	return sureVector(numbers...)
}

// minimiser returns the v that minimises J_k(v) + pull |v|^2 / 2 - linear'v.
func (b *builder) minimiser(k int, linear vector, pull float64) vector {
	c := &b.costs[k]
	switch {
	case !b.Costs[k].Quadratic():
		b.fail(CurvedSolve)
	case float64(b.N)*math.Pow(float64(b.M), 3) > 1e9:
		b.fail(theory.TooLarge)
	case c.resolvent == nil || c.pull != pull:
		shifted := mat.NewDense(b.M, b.M, slices.Clone(b.hessianOf(k)))
		for i := range b.M {
			shifted.Set(i, i, shifted.At(i, i)+pull)
		}
		var inverse mat.Dense
		if math.IsNaN(pull) || inverse.Inverse(shifted) != nil {
			b.fail(NoMinimiser)
			break
		}
		c.resolvent, c.pull = inverse.RawMatrix().Data, pull
		b.work += float64(2000 + b.M*b.M*b.M)
	}
	if b.failed() {
		return linear
	}
	return b.times(c.resolvent, b.sum(1, linear, -1, b.meanGradient(k, make(vector, b.M))))
}
