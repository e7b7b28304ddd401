package theory

import (
	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/language/algorithm"
	"github.com/diffnet/diffnet/internal/numeric/hessian"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/model/fault"
)

// gradients is M R: each node's step times the Hessians of the costs that it descends.
// A remote gradient that comes late was taken at an earlier phi of the node that asked.
type gradients struct {
	channel
	fresh []hessian.Matrix
	stale []staleGradient
	// constant is the steps times the linearised gradients at zero, or nil.
	constant []float64
}

type staleGradient struct {
	*staleRead
	hessian.Matrix
}

// newGradients linearises a chain's costs at estimates of the whole network.
func (s *System) newGradients(c *Chain, estimates []float64) *gradients {
	m := s.Dimension()
	g := &gradients{channel: channel{m: m}}
	points := c.gather(estimates, m)
	if s.form.Gradient == algorithm.AtCombination {
		c.A1.AddDifferences(points, c.gather(estimates, m), m)
	}
	for i, k := range c.Nodes {
		point, fresh := points[i*m:][:m], &cost.Blend{}
		for l, weight := range s.Regime.C.Column(k) {
			var stale staleness
			if s.Remote && l != k {
				stale = s.stalenessOf(fault.Arc{k, l}, fault.Arc{l, k})
			}
			if stale.age() == 0 {
				fresh.Add(s.Costs[l], s.Steps[k]*weight)
				continue
			}
			late := &cost.Blend{}
			late.Add(s.Costs[l], s.Steps[k]*weight)
			g.stale = append(g.stale, staleGradient{g.open(len(c.Nodes), i, stale), hessian.At(late, point)})
		}
		g.fresh = append(g.fresh, hessian.At(fresh, point))
	}
	return g
}

// AddSteps adds scale times M R x to dst.
func (g *gradients) AddSteps(dst []float64, scale float64, x []float64) {
	m := g.m
	for k := range g.fresh {
		g.fresh[k].AddProduct(dst[k*m:][:m], scale, x[k*m:][:m])
	}
	for i := range g.stale {
		t := &g.stale[i]
		t.AddProduct(dst[t.sender*m:][:m], scale, g.read(t.staleRead, x))
	}
	if g.constant != nil {
		floats.AddScaled(dst, scale, g.constant)
	}
	g.send(x)
}

// addConstantTerm makes AddSteps add the linearised gradients themselves, and not only their disturbances.
func (g *gradients) addConstantTerm() {
	m := g.m
	g.constant = make([]float64, len(g.fresh)*m)
	add := func(k int, h *hessian.Matrix) {
		floats.Add(g.constant[k*m:][:m], h.GradientAtZero())
	}
	for k := range g.fresh {
		add(k, &g.fresh[k])
	}
	for i, t := range g.stale {
		add(t.sender, &g.stale[i].Matrix)
	}
}
