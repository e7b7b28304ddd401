package dynamics

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/internal/algorithm"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/model/fault"
)

// maxStoredDimension is the dimension up to which it pays to form a Hessian.
const maxStoredDimension = 64

// Hessian is that of a blend of costs at a point.
type Hessian struct {
	blend *cost.Blend
	point []float64
	// rows is nil if the dimension is too large.
	rows []float64
}

// NewHessian returns a blend's Hessian at a point.
func NewHessian(blend *cost.Blend, point []float64) Hessian {
	h, m := Hessian{blend: blend, point: point}, len(point)
	if m > maxStoredDimension {
		return h
	}
	formed := blend.Hessian(point)
	h.rows = make([]float64, m*m)
	for i := range h.rows {
		h.rows[i] = formed.At(i/m, i%m)
	}
	return h
}

// AddTo adds weight times the Hessian to a matrix of the same size.
func (h *Hessian) AddTo(dst *mat.SymDense, weight float64) {
	if h.rows != nil {
		floats.AddScaled(dst.RawSymmetric().Data, weight, h.rows)
	} else if weight != 0 {
		h.blend.AddHessian(dst, weight, h.point)
	}
}

// AddProduct adds scale times the Hessian times x to dst.
func (h *Hessian) AddProduct(dst []float64, scale float64, x []float64) {
	if h.rows == nil {
		h.blend.AddProduct(dst, scale, h.point, x)
		return
	}
	for i := range x {
		var sum float64
		for j, entry := range h.rows[i*len(x):][:len(x)] {
			sum += entry * x[j]
		}
		dst[i] += scale * sum
	}
}

// gradients is M R: each node's step times the Hessians of the costs that it descends.
// A remote gradient that comes late was taken at an earlier phi of the node that asked.
type gradients struct {
	channel
	fresh []Hessian
	stale []staleGradient
	// constant is the steps times the linearised gradients at zero, or nil.
	constant []float64
}

type staleGradient struct {
	*staleRead
	Hessian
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
			g.stale = append(g.stale, staleGradient{g.open(len(c.Nodes), i, stale), NewHessian(late, point)})
		}
		g.fresh = append(g.fresh, NewHessian(fresh, point))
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
	add := func(k int, h *Hessian) {
		gradient, _ := h.blend.Gradient(h.point)
		h.AddProduct(gradient, -1, h.point)
		floats.Add(g.constant[k*m:][:m], gradient)
	}
	for k := range g.fresh {
		add(k, &g.fresh[k])
	}
	for i, t := range g.stale {
		add(t.sender, &g.stale[i].Hessian)
	}
}
