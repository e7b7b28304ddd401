package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/network/reference"
	"github.com/diffnet/diffnet/internal/theory/moments"
)

// This file relates a bias to the scenario's reference. The theorems give it from the optimum.

// ReferenceOf returns the point from which node k's bias is measured. It must not be changed.
func (p *Prediction) ReferenceOf(k int) []float64 {
	if p.ReferencePoints.Values == nil {
		return p.Optimum
	}
	return p.ReferencePoints.At(k)
}

// setReference records the reference as it is in the predicted regime.
func (p *Prediction) setReference(r reference.Reference) {
	p.Reference = r.Kind()
	if !r.IsOptimum() {
		names := p.Bias.Names
		p.ReferencePoints = PerNode{Names: names, Values: r.At(p.Optimum, p.network.leftOut).All(len(names))}
	}
}

// fromReference returns each node's reference minus its vector. It turns estimates into bias, and back.
func (p *Prediction) fromReference(values []float64) []float64 {
	result := make([]float64, 0, len(values))
	for k := range p.Bias.Names {
		result = append(result, p.ReferenceOf(k)...)
	}
	floats.Sub(result, values)
	return result
}

// biasOfOptimum returns the bias of estimates that are all at the optimum.
func (p *Prediction) biasOfOptimum() []float64 {
	if p.ReferencePoints.Values == nil {
		return make([]float64, len(p.Bias.Values))
	}
	return p.fromReference(slices.Repeat(p.Optimum, len(p.Bias.Names)))
}

// moveToReference is for a bias and its limits that have just been given from the optimum.
func (p *Prediction) moveToReference() {
	if p.ReferencePoints.Values == nil {
		return
	}
	shift := p.biasOfOptimum()
	if norm(shift) > 0 { // (24) is one Newton step from the optimum, and its error could be all of the bias from another point
		copy(p.BiasLimit.Values, p.BiasLimitExact.Values)
	}
	for _, values := range [][]float64{p.Bias.Values, p.BiasLimit.Values, p.BiasLimitExact.Values} {
		floats.Add(values, shift[:len(values)])
	}
	if size := norm(shift); !math.IsNaN(size) {
		p.end.scale = max(p.end.scale, size)
	}
}

// offOptimum turns a bias into the optimum minus the estimates.
func (p *Prediction) offOptimum(bias []float64) []float64 {
	shift := p.biasOfOptimum()
	return floats.SubTo(shift, bias, shift)
}

// omitWithoutReference is for crashes that were not in the scenario, and leave the running nodes no optimum.
func (p *Prediction) omitWithoutReference() {
	if points := p.ReferencePoints.Values; points != nil && math.IsNaN(points[0]) && !math.IsNaN(p.Optimum[0]) {
		p.omitBias(moments.NoReference)
	}
}
