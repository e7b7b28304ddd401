package export

import (
	"github.com/diffnet/diffnet/cli/internal/arraywriter"
	"github.com/diffnet/diffnet/internal/input/declare"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/scenarios"
)

// addCosts adds the data as the nodes hold it, so standardized and with any intercept.
func (v *variables) addCosts(c *scenarios.Costs) {
	common := c.Specs[0] // nodes differ only in their data
	v.add("cost", arraywriter.Text(common.Kind))
	v.add("ridge", arraywriter.Number(common.Ridge))
	if common.FreeIntercept {
		v.add("free_intercept", arraywriter.Truth(true))
	}
	if common.Kind == cost.PseudoHuber {
		v.add("delta", arraywriter.Number(common.Delta))
	}
	for _, own := range common.Own {
		v.add(own.Key, arraywriter.Number(own.Number))
	}
	switch cost.Declared(common.Kind).Data {
	case declare.QuadraticForm:
		v.addForms("H", "b", c.Specs)
	case declare.Stream:
		v.addForms("covariance", "model", c.Specs)
		v.add("noise", arraywriter.Numbers(func(k int) float64 { return c.Specs[k].Noise }, len(c.Specs)))
	default:
		rows := stack(c.Specs)
		v.add("X", rows.features())
		v.add("y", rows.targets())
		v.add("owner", arraywriter.Indices(func(r int) int { return rows.owners[r] }, len(rows.owners)))
	}
	if common.Classes > 0 {
		v.add("classes", arraywriter.Texts(c.Classes))
	}
	if c.Test != nil {
		rows := stack([]cost.Spec{*c.Test})
		v.add("X_test", rows.features())
		v.add("y_test", rows.targets())
	}
}

// addForms adds each node's M x M matrix and its vector of M.
func (v *variables) addForms(matrix, vector string, specs []cost.Spec) {
	n, m := len(specs), specs[0].Dimension
	v.add(matrix, arraywriter.Numbers(func(i int) float64 { return specs[i/(m*m)].Features[i%(m*m)] }, n, m, m))
	v.add(vector, arraywriter.Numbers(func(i int) float64 { return specs[i/m].Targets[i%m] }, n, m))
}

// stackedRows is the rows of one node after another, which needs no padding where their numbers differ.
type stackedRows struct {
	specs []cost.Spec
	// owners has the node of each row, and firstRows the first row of each node.
	owners, firstRows []int
}

func stack(specs []cost.Spec) stackedRows {
	s := stackedRows{specs: specs}
	for k, spec := range specs {
		s.firstRows = append(s.firstRows, len(s.owners))
		for range spec.Targets {
			s.owners = append(s.owners, k)
		}
	}
	return s
}

func (s stackedRows) features() arraywriter.Array {
	width := s.specs[0].Dimension / max(s.specs[0].Classes, 1)
	return arraywriter.Numbers(func(i int) float64 {
		k := s.owners[i/width]
		return s.specs[k].Features[i-s.firstRows[k]*width]
	}, len(s.owners), width)
}

// targets returns those of a softmax cost as positions among its classes.
func (s stackedRows) targets() arraywriter.Array {
	target := func(r int) float64 {
		k := s.owners[r]
		return s.specs[k].Targets[r-s.firstRows[k]]
	}
	if s.specs[0].Classes > 0 {
		return arraywriter.Indices(func(r int) int { return int(target(r)) }, len(s.owners))
	}
	return arraywriter.Numbers(target, len(s.owners))
}
