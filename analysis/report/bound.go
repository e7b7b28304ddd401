package report

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// upperBound says that a level is known only to be below a point.
type upperBound struct {
	plotter.XY
	colour color.Color
}

// placeBounds draws the chart's upper bounds. A bound that is far below everything else is
// drawn just under the lowest point, so that it does not stretch the axis.
func (c *chart) placeBounds() {
	floor := math.Inf(-1)
	if !c.empty {
		floor = c.Y.Min - max(1, (c.Y.Max-c.Y.Min)/8)
	}
	for _, b := range c.bounds {
		c.marks(plotter.XYs{{X: b.X, Y: max(b.Y, floor)}}, boundGlyph(b.colour))
	}
}

func boundGlyph(colour color.Color) draw.GlyphStyle {
	return draw.GlyphStyle{Color: colour, Shape: arrowGlyph{}, Radius: 4}
}

// arrowGlyph is a bar with an arrow that points down from it.
type arrowGlyph struct{}

func (arrowGlyph) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	r := style.Radius
	point := func(x, y vg.Length) vg.Point { return at.Add(vg.Point{X: x * r, Y: y * r}) }
	c.StrokeLines(draw.LineStyle{Color: style.Color, Width: 0.9},
		[]vg.Point{point(-0.8, 0), point(0.8, 0)},
		[]vg.Point{point(0, 0), point(0, -1.4)},
		[]vg.Point{point(-0.6, -0.7), point(0, -1.4), point(0.6, -0.7)})
}
