package cost

import "github.com/diffnet/diffnet/internal/numeric/lanes"

// This file takes a rowwise cost's gradients in many lanes at once. It follows
// Gradient and BatchGradient operation by operation, so that no bit differs.

// noConstant is the b of an Affine that is only a product. Adding 0 changes no sum that began at 0.
var noConstant = []float64{0}

func (c *rowwise) Gradients(dst, at lanes.Span, scratch *lanes.Scratch) {
	c.setRidgeGradients(dst, at)
	slopes := scratch.Numbers(at.Lanes)
	for r, y := range c.Targets {
		row := c.Row(r)
		lanes.Affine(slopes.Span(0, at.Lanes, at.Lanes), row, noConstant, at)
		for t, prediction := range slopes {
			slopes[t] = c.loss.slope(prediction, y)
		}
		for i, x := range row {
			lanes.AddScaled(lanes.Block(dst.Row(i)), x, slopes)
		}
	}
}

func (c *rowwise) setRidgeGradients(dst, at lanes.Span) {
	setRidgeGradients(dst, at, c.Ridge)
	if c.FreeIntercept {
		clear(dst.Row(c.ridged()))
	}
}

func setRidgeGradients(dst, at lanes.Span, ridge float64) {
	for i := range at.Rows {
		lanes.Scale(lanes.Block(dst.Row(i)), 2*ridge, lanes.Block(at.Row(i)))
	}
}

func (c *rowwise) BatchGradients(dst, at lanes.Span, batch int, keys lanes.Keys, scratch *lanes.Scratch) {
	c.setRidgeGradients(dst, at)
	if len(c.Targets) == 0 {
		return
	}
	n, weight := at.Lanes, float64(len(c.Targets))/float64(batch)
	numbers, draws := scratch.Numbers((2+at.Rows)*n), scratch.Keys(n)
	slopes, targets, features := numbers.Row(0, n), numbers.Row(1, n), numbers[2*n:].Span(0, n, n)
	for b := range batch {
		lanes.Children(draws, keys, b)
		lanes.DrawRows(features, c.Features, draws)
		lanes.DrawRows(lanes.Block(targets).Span(0, n, n), c.Targets, draws)
		lanes.Dot(slopes, features, at)
		c.turnIntoSlopes(slopes, targets)
		lanes.Scale(lanes.Block(slopes), weight, lanes.Block(slopes))
		lanes.AddMultiples(dst, slopes, features)
	}
}

// turnIntoSlopes replaces each prediction by the slope of the loss there.
func (c *rowwise) turnIntoSlopes(predictions, targets lanes.Row) {
	if _, isSquared := c.loss.(squared); isSquared { // 2 (p - y)
		p := lanes.Block(predictions)
		lanes.AddScaled(p, -1, lanes.Block(targets))
		lanes.Scale(p, 2, p)
		return
	}
	for t, p := range predictions {
		predictions[t] = c.loss.slope(p, targets[t])
	}
}
