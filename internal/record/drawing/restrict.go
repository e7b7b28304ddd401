package drawing

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"

	"github.com/diffnet/diffnet/internal/record/presentation"
)

// This file gives a chart the limits and scales that its user asks for.

// Restrict applies some ranges to a chart that has all its points. It leaves an axis as it is if it cannot have its range, and says why.
func (c *Chart) Restrict(x, y presentation.Range) (errX, errY error) {
	if !c.NotInDB && y.Log != nil && *y.Log {
		errY = errors.New("its levels are in dB, which is a logarithm already")
	} else {
		errY = c.Y.restrict(y)
	}
	errX = c.X.restrict(x)
	if c.Y.to != nil {
		c.Ceiling = math.Inf(1)
	}
	if errX == nil && x != (presentation.Range{}) || c.Y.Scale == Logarithmic {
		c.crop()
	}
	return errX, errY
}

func (a *Axis) restrict(r presentation.Range) error {
	if a.Scale == Categorical && r != (presentation.Range{}) {
		return errors.New("it has categories, and not numbers")
	}
	a.from = r.From
	a.to = r.To
	switch {
	case r.Log == nil:
	case *r.Log:
		a.Scale = Logarithmic
	case a.Scale == Logarithmic || a.Scale == Automatic:
		a.Scale = Linear
	}
	return nil
}

// shows reports whether a value is within the limits, and has a place on the scale.
func (a Axis) shows(x float64) bool {
	return (a.from == nil || x >= *a.from) && (a.to == nil || x <= *a.to) && (a.Scale != Logarithmic || x > 0)
}

// crop drops what lies beside the x axis or has no logarithm, and fits the axes to the rest.
func (c *Chart) crop() {
	whole := *c
	scale := c.X.finished(0)
	c.X.empty()
	c.Y.empty()
	c.hasPoints = false
	c.lines = nil
	c.marks = nil
	c.trails = nil
	for _, l := range whole.lines {
		c.Line(c.cropLine(l.points, scale), l.style)
	}
	for _, m := range whole.marks {
		c.Marks(c.cropPoints(m.points), m.glyph)
	}
	for _, t := range whole.trails {
		c.Trail(c.cropPoints(t.points), t.glyph, t.offset)
	}
	for i, b := range c.bands {
		c.bands[i] = band{c.cropLine(b.low, scale), c.cropLine(b.high, scale), b.color}
	}
	c.bars = slices.DeleteFunc(c.bars, func(b errorBar) bool { return !c.X.shows(b.x) })
	c.bounds = slices.DeleteFunc(c.bounds, func(b marks) bool { return !c.X.shows(b.points[0].X) })
	for _, b := range c.bounds {
		c.X.Include(b.points[0].X)
	}
}

func (c *Chart) cropPoints(points plotter.XYs) plotter.XYs {
	return slices.DeleteFunc(slices.Clone(points), func(p plotter.XY) bool {
		return !c.X.shows(p.X) || c.Y.Scale == Logarithmic && p.Y <= 0
	})
}

// cropLine also keeps the points at which a line crosses the limits, as it runs straight on a finished x axis.
func (c *Chart) cropLine(points plotter.XYs, scale Axis) plotter.XYs {
	var crossed plotter.XYs
	for i, p := range points {
		for _, limit := range []*float64{c.X.from, c.X.to} {
			if i == 0 || limit == nil || points[i-1].X >= *limit || *limit >= p.X {
				continue
			}
			before := points[i-1]
			share := (scale.share(*limit) - scale.share(before.X)) / (scale.share(p.X) - scale.share(before.X))
			if !math.IsNaN(share) {
				crossed = append(crossed, plotter.XY{X: *limit, Y: before.Y + share*(p.Y-before.Y)})
			}
		}
		crossed = append(crossed, p)
	}
	return c.cropPoints(crossed)
}
