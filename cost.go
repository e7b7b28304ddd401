package diffnet

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/model/cost"
)

// Data is one node's share of a scenario's data: drawn, inline or from a file.
type Data struct {
	Node      string
	Dimension int
	// Features has one row for each target.
	Features [][]float64
	Targets  []float64
}

// Gradient sets dst, which starts at zero, to a convex cost's gradient at w.
// It is called by one goroutine at a time, and must keep neither slice.
type Gradient func(dst, w []float64)

// RegisterCost makes kind a value of cost.kind. build returns one node's cost.
// The scenario's ridge is added to it, and its Hessians are taken by finite
// differences. RegisterCost panics if the name is taken or not in lower case.
func RegisterCost(kind string, build func(Data) (Gradient, error)) {
	err := cost.Register(kind, func(spec cost.Spec) (cost.Oracle, error) {
		gradient, err := build(Data{spec.Node, spec.Dimension, spec.Rows(), slices.Clone(spec.Targets)})
		return func(points [][]float64) ([][]float64, error) {
			all := make([][]float64, len(points))
			for i, w := range points {
				all[i] = make([]float64, len(w))
				gradient(all[i], slices.Clone(w))
				if math.IsNaN(floats.Sum(all[i])) && floats.Norm(w, 1) < 1e6 {
					return nil, fmt.Errorf("its gradient at %v is %v", w, all[i])
				}
			}
			return all, nil
		}, err
	})
	if err != nil {
		panic("diffnet.RegisterCost: " + err.Error())
	}
}
