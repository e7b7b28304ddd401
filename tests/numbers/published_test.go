package numbers

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/model/weights"
	"github.com/diffnet/diffnet/scenarios"
)

// This file holds each rival's recursion as its authors wrote it, on matrices with a row for each node.

// term is a coefficient and a matrix.
type term struct {
	times float64
	x     mat.Matrix
}

func sum(first mat.Matrix, rest ...term) *mat.Dense {
	total := mat.DenseCopyOf(first)
	for _, t := range rest {
		total.Apply(func(i, j int, v float64) float64 { return v + t.times*t.x.At(i, j) }, total)
	}
	return total
}

func product(a, b mat.Matrix) *mat.Dense {
	var c mat.Dense
	c.Mul(a, b)
	return &c
}

// matrices is an experiment in that notation.
type matrices struct {
	*scenarios.Experiment
	n, m int
	// w combines, and half is (I + w) / 2.
	w, half *mat.Dense
	mu      *mat.DiagDense
}

func transposed(a weights.Matrix) *mat.Dense {
	w := mat.NewDense(len(a.Self), len(a.Self), nil)
	w.Apply(func(k, l int, _ float64) float64 { return a.At(l, k) }, w)
	return w
}

// published returns the estimates after some rounds.
func published(e *scenarios.Experiment, rounds int) []float64 {
	n, m := e.Graph.Len(), e.Costs.Dimension()
	p := matrices{Experiment: e, n: n, m: m, w: transposed(e.A1), mu: mat.NewDiagDense(n, e.Steps)}
	p.half = sum(p.w, term{-0.5, p.w}, term{0.5, mat.NewDiagDense(n, slices.Repeat([]float64{1}, n))})
	x := mat.NewDense(n, m, slices.Clone(e.Setup.Initial))
	next := map[string]func(start *mat.Dense) recursion{
		"dgd": p.dgd, "extra": p.extra, "pg-extra": p.extra, "exact-diffusion": p.exactDiffusion, "nids": p.nids,
		"gradient-tracking": p.tracking, "push-diging": p.pushDIGing, "push-pull": p.pushPull, "choco": p.choco, "admm": p.admm,
	}[e.Strategy](x)
	for range rounds {
		x = next(x)
	}
	return x.RawMatrix().Data
}

// recursion returns the next estimates.
type recursion func(x *mat.Dense) *mat.Dense

func (p matrices) gradient(x *mat.Dense) *mat.Dense {
	g := mat.NewDense(p.n, p.m, nil)
	for k, f := range p.Costs.Functions {
		f.Gradient(g.RawRowView(k), x.RawRowView(k))
	}
	return g
}

// descent is minus mu times the gradient at a point.
func (p matrices) descent(x *mat.Dense) term { return term{-1, product(p.mu, p.gradient(x))} }

func negated(t term) term { return term{-t.times, t.x} }

func (p matrices) shrink(z *mat.Dense) *mat.Dense {
	var x mat.Dense
	x.Apply(func(k, _ int, v float64) float64 {
		return math.Copysign(max(0, math.Abs(v)-p.Steps[k]*p.Setup.Options.Penalty.L1), v)
	}, z)
	return &x
}

func (p matrices) dgd(*mat.Dense) recursion {
	return func(x *mat.Dense) *mat.Dense { return sum(product(p.w, x), p.descent(x)) }
}

// extra is PG-EXTRA, which without a penalty is EXTRA.
func (p matrices) extra(*mat.Dense) recursion {
	var z, before *mat.Dense
	return func(x *mat.Dense) *mat.Dense {
		if z == nil {
			z = sum(product(p.w, x), p.descent(x))
		} else {
			z = sum(z, term{1, product(p.w, x)}, term{-1, product(p.half, before)}, p.descent(x), negated(p.descent(before)))
		}
		before = x
		return p.shrink(z)
	}
}

func (p matrices) exactDiffusion(psi *mat.Dense) recursion {
	return func(x *mat.Dense) *mat.Dense {
		adapted := sum(x, p.descent(x))
		phi := sum(adapted, term{1, x}, term{-1, psi})
		psi = adapted
		return product(p.half, phi)
	}
}

func (p matrices) nids(*mat.Dense) recursion {
	var z, before *mat.Dense
	return func(x *mat.Dense) *mat.Dense {
		if z == nil {
			z = sum(x, p.descent(x))
		} else {
			mixed := product(p.half, sum(x, term{1, x}, term{-1, before}, p.descent(x), negated(p.descent(before))))
			z = sum(z, term{-1, x}, term{1, mixed})
		}
		before = x
		return p.shrink(z)
	}
}

// tracked combines y by c, and moves w by a rule that is given mu y.
func (p matrices) tracked(start, c *mat.Dense, move func(x *mat.Dense, step term) *mat.Dense) recursion {
	y := p.gradient(start)
	return func(x *mat.Dense) *mat.Dense {
		next := move(x, term{-1, product(p.mu, y)})
		y = sum(product(c, y), term{1, p.gradient(next)}, term{-1, p.gradient(x)})
		return next
	}
}

func (p matrices) tracking(start *mat.Dense) recursion {
	return p.tracked(start, p.w, func(x *mat.Dense, step term) *mat.Dense { return sum(product(p.w, x), step) })
}

func (p matrices) pushPull(start *mat.Dense) recursion {
	return p.tracked(start, transposed(p.Push), func(x *mat.Dense, step term) *mat.Dense { return product(p.w, sum(x, step)) })
}

func (p matrices) pushDIGing(start *mat.Dense) recursion {
	c, u, v := transposed(p.Push), start, mat.NewDense(p.n, 1, slices.Repeat([]float64{1}, p.n))
	return p.tracked(start, c, func(_ *mat.Dense, step term) *mat.Dense {
		u = product(c, sum(u, step))
		v = product(c, v)
		var x mat.Dense
		x.Apply(func(k, _ int, value float64) float64 { return value / v.At(k, 0) }, u)
		return &x
	})
}

// choco keeps the largest coordinate, and has gamma at its default.
func (p matrices) choco(*mat.Dense) recursion {
	const gamma = 0.3
	public := mat.NewDense(p.n, p.m, nil)
	return func(x *mat.Dense) *mat.Dense {
		adapted := sum(x, p.descent(x))
		gaps := sum(adapted, term{-1, public})
		for k := range p.n {
			gap := gaps.RawRowView(k)
			largest := floats.MaxIdx(floats.MulTo(make([]float64, p.m), gap, gap))
			public.RawRowView(k)[largest] += gap[largest]
		}
		return sum(adapted, term{gamma, product(p.w, public)}, term{-gamma, public})
	}
}

// admm finds each minimiser by plain gradient descent.
func (p matrices) admm(*mat.Dense) recursion {
	const rho, alpha = 3, 0.7
	z := mat.NewDense(p.n*p.n, p.m, nil)
	of := func(z *mat.Dense, k, l int) []float64 { return z.RawRowView(k*p.n + l) }
	return func(*mat.Dense) *mat.Dense {
		x, before, slope := mat.NewDense(p.n, p.m, nil), mat.DenseCopyOf(z), make([]float64, p.m)
		for k, f := range p.Costs.Functions {
			_, curvature := f.Curvature()
			w, neighbours := x.RawRowView(k), p.Graph.Neighbours(k)
			for range 400 {
				f.Gradient(slope, w)
				for _, l := range neighbours {
					floats.AddScaled(slope, rho, w)
					floats.Sub(slope, of(before, k, l))
				}
				floats.AddScaled(w, -1/(curvature+rho*float64(len(neighbours))), slope)
			}
			for _, l := range neighbours {
				floats.Scale(1-alpha, of(z, l, k))
				floats.AddScaled(of(z, l, k), 2*alpha*rho, w)
				floats.AddScaled(of(z, l, k), -alpha, of(before, k, l))
			}
		}
		return x
	}
}
