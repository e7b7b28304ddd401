package node

import "github.com/diffnet/diffnet/internal/numeric/lanes"

// This file shows a text the rows, or the stream's samples, of its node's own cost.

// Sample implements stepper.Costs.
func (c *groupCosts) Sample(features lanes.Block, targets lanes.Row, draw int) {
	g, spans := c.group, c.held[0].spans
	for i := range spans {
		span := &spans[i]
		span.drawKeys(g, draw)
		own := features.Span(span.from, span.to, g.lanes)
		span.cost.(lanes.RowCost).DrawSamples(own, targets[span.from:span.to], span.keys, c.group.scratch)
	}
	if c.offsets != nil {
		ofDrift := c.moved[:g.lanes]
		lanes.Dot(lanes.Row(ofDrift), features.Span(0, g.lanes, g.lanes), c.offsets.Span(0, g.lanes, g.lanes))
		lanes.Add(lanes.Block(targets), lanes.Block(targets), ofDrift)
	}
}

// RowGradient implements stepper.Costs.
func (c *groupCosts) RowGradient(dst lanes.Block, at lanes.Partial, features lanes.Block, targets lanes.Row) {
	if at.Values == nil {
		return
	}
	if c.features == nil {
		c.features = make([]float64, len(c.point))
	}
	c.counts.addOfOneRow(at.Present)
	for _, span := range c.held[0].spans {
		f := span.cost.(lanes.RowCost)
		for lane := span.from; lane < span.to; lane++ {
			if at.Has(lane) {
				at.Values.Get(c.point, lane, c.group.lanes)
				features.Get(c.features, lane, c.group.lanes)
				f.RowGradient(c.gradient, c.point, c.features, targets[lane])
				dst.Set(c.gradient, lane, c.group.lanes)
			}
		}
	}
}
