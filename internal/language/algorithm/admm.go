package algorithm

import (
	"fmt"

	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/model/fault"
)

// admm is relaxed ADMM. A node keeps z_l for each neighbour l:
//
//	w = argmin J(v) + rho degree |v|^2 / 2 - v' sum_l z_l
//	z_l' = (1 - alpha) z_l + alpha q_l, if it hears q_l = 2 rho w_l - z_k from l
type admm struct{}

func (admm) Describe() Description {
	return Description{
		Title:   "ADMM",
		Summary: "Relaxed ADMM, which is exact under loss, by Bastianello, Carli, Schenato and Todescato.",
		Equations: "w = argmin J(v) + rho * degree * |v|² / 2 - v' * (the sum of z[l] over the neighbours l)\n" +
			"send 2 * rho * w - z[l] to each neighbour l\nz[l] = (1 - alpha) * z[l] + alpha * (what l sent), if that came",
		Parameters: []Parameter{{Name: "rho", Value: 1}, {Name: "alpha", Value: 0.5}},
	}
}

func (admm) Weights() Weights { return Weights{Unweighted: true} }

func (admm) Round(n *Node) {
	rho, alpha := n.Parameters.Row(0, n.Lanes), n.Parameters.Row(1, n.Lanes)
	z, offers := make([]lanes.Block, n.Degree), make([]lanes.Block, n.Degree)
	for j := range z {
		z[j] = n.Remember(n.Dimension)
		offers[j] = n.Vector()
	}
	sum, pull, twice, gap := n.Vector(), n.Rows(1), n.Rows(1), n.Vector()
	lanes.Scale(pull, float64(n.Degree), lanes.Block(rho))
	lanes.Scale(twice, 2, lanes.Block(rho))
	n.Do(func() {
		clear(sum)
		for j := range z {
			lanes.Add(sum, sum, z[j])
		}
		n.Costs.Solve(n.W, sum, lanes.Row(pull))
		for j, offer := range offers {
			lanes.Multiply(offer, lanes.Row(twice), n.W)
			lanes.AddScaled(offer, -1, z[j])
		}
	})
	heard := n.SendEach(Exchange{Perishable: true}, n.Dimension, offers)
	n.Do(func() {
		for j, q := range heard {
			if q.Values == nil {
				continue
			}
			copy(gap, q.Values)
			lanes.AddScaled(gap, -1, z[j])
			lanes.AddProduct(z[j], alpha, lanes.Partial{Values: gap, Present: q.Present})
		}
	})
}

func (admm) CheckParameter(p Parameter) error {
	if p.Value <= 0 || p.Name == "alpha" && p.Value > 1 {
		return fmt.Errorf("admm needs rho above 0, and alpha above 0 and at most 1; found %g", p.Value)
	}
	return nil
}

// Survives holds for as long as true values keep coming over every link, however rarely or late.
func (admm) Survives(f fault.Fault, _ fault.Policy) bool {
	return f.Profile().Distortion == 0 && f.Profile().Delivery > 0 || f.Until > 0
}

func (admm) Relaxation(parameters []Parameter) (rho, alpha float64) {
	return parameters[0].Value, parameters[1].Value
}
