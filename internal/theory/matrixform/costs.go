package matrixform

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/internal/numeric/hessian"
	"github.com/diffnet/diffnet/model/cost"
)

// nodeCost is one node's cost.
type nodeCost struct {
	cost.Cost
	blend *cost.Blend
	// constant is the Hessian of a quadratic cost, and otherwise nil.
	constant *hessian.Matrix
	// atZero is the gradient at zero.
	atZero []float64
}

func newNodeCosts(p Problem) []nodeCost {
	all, zero := make([]nodeCost, len(p.Costs)), make([]float64, p.Specs[0].Dimension)
	for k, f := range p.Costs {
		all[k] = nodeCost{Cost: f, blend: cost.Sum(p.Costs[k : k+1]), atZero: make([]float64, len(zero))}
		f.Gradient(all[k].atZero, zero)
		if f.Quadratic() {
			all[k].constant = new(hessian.At(all[k].blend, zero))
		}
	}
	return all
}

func (c *nodeCost) gradient(dst, x []float64) {
	if c.constant == nil {
		c.Gradient(dst, x)
		return
	}
	copy(dst, c.atZero)
	c.constant.AddProduct(dst, 1, x)
}

func (c *nodeCost) hessianAt(x []float64) *hessian.Matrix {
	if c.constant != nil {
		return c.constant
	}
	return new(hessian.At(c.blend, slices.Clone(x)))
}

// gradientWork is roughly the operations in one gradient at every node.
func (f *Form) gradientWork() (work float64) {
	// askingAProgram stands for a question to a cost of the user's own.
	const askingAProgram = 30_000
	for k, spec := range f.Specs {
		switch {
		case !cost.Builtin(spec.Kind):
			work += askingAProgram
		case f.Costs[k].Quadratic() && f.m <= hessian.MaxStoredDimension:
			work += float64(f.m * (f.m + 4))
		default:
			work += float64(2*len(spec.Features) + 30*len(spec.Targets))
		}
	}
	return work
}

// solveWork is gradientWork for a resolvent.
func (f *Form) solveWork() float64 {
	work := float64(f.n * (200 + 2*f.m*f.m))
	if f.Costs[0].Quadratic() {
		return work
	}
	return 3 * (work + f.gradientWork()) * float64(f.m+2)
}

// gradientSize returns the size of the terms in the gradients at points of a size.
func (f *Form) gradientSize(point float64) (size float64) {
	for _, c := range f.costs {
		_, curvature := c.Curvature()
		size += (float64(curvature*point) + rootMeanSquare(c.atZero)) / float64(f.n)
	}
	return size
}

// resolvent minimises J(v) + pull |v|^2 / 2 - b'v at one node.
type resolvent struct {
	// factors is that of the Hessian plus pull I, near the last minimiser. usable says that it exists.
	factors mat.Cholesky
	pull    float64
	usable  bool
}

// solve is Newton's method from v. Where there is no minimiser, v becomes NaN.
func (r *resolvent) solve(c *nodeCost, v, b []float64, pull float64) {
	residual := func(at []float64) []float64 {
		g := make([]float64, len(at))
		c.gradient(g, at)
		floats.AddScaled(g, pull, at)
		floats.Sub(g, b)
		return g
	}
	if c.constant != nil || !(floats.Norm(v, 1) < math.MaxFloat64) {
		clear(v)
	}
	for range 100 {
		if c.constant == nil || !r.usable || r.pull != pull {
			r.factorise(c, v, pull)
		}
		step := residual(v)
		size := floats.Norm(step, 2)
		r.divide(step)
		last := c.constant != nil || !(floats.Norm(step, 2) > 1e-9*floats.Norm(v, 2))
		for tries := 0; !last && floats.Norm(residual(floats.SubTo(make([]float64, len(v)), v, step)), 2) >= size; tries++ {
			floats.Scale(0.5, step)
			last = tries == 40
		}
		floats.Sub(v, step)
		if last {
			return
		}
	}
}

func (r *resolvent) factorise(c *nodeCost, v []float64, pull float64) {
	h := c.blend.Hessian(v)
	for i := range v {
		h.SetSym(i, i, h.At(i, i)+pull)
	}
	r.pull = pull
	r.usable = mat.Norm(h, 1) < math.MaxFloat64 && r.factors.Factorize(h)
}

// divide multiplies x by the inverse of the Hessian plus pull I.
func (r *resolvent) divide(x []float64) {
	if !r.usable {
		fill(x, math.NaN())
		return
	}
	vector := mat.NewVecDense(len(x), x)
	_ = r.factors.SolveVecTo(vector, vector) // the error only warns of a poor condition number
}
