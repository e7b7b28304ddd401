package drawing

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// This file draws a chart on a canvas, which serves SVG, PDF and PNG.

var (
	gridColor = color.Gray{0xe4}
	spanEnd   = draw.LineStyle{Color: color.Gray{0xb0}, Width: 0.4}
)

const (
	// yAxisRoom is about what the y axis takes of the width, with its labels.
	yAxisRoom = 38
	// slant is the angle of labels that do not fit side by side.
	slant = math.Pi / 6
)

// plotHeight leaves out what slanting labels add.
func plotHeight(l Layout) vg.Length { return min(0.62*l.Width, 215) }

func (c *Chart) height(l Layout) vg.Length {
	_, drop := c.xTicks(l)
	return plotHeight(l) + drop
}

// xTicks returns the ticks with labels that fit. If those must slant, it also returns how much more height they take.
func (c *Chart) xTicks(l Layout) (ticks []plot.Tick, drop vg.Length) {
	ticks = c.X.finished(0).ticks()
	if c.X.Scale != Categorical {
		return ticks, 0
	}
	style, spacing := textStyle(l.Type), (l.bodyWidth()-yAxisRoom)/vg.Length(len(ticks))
	var previous, widest vg.Length
	var crowded bool
	for i, tick := range ticks {
		// A slanting label must not leave the figure on the left.
		ticks[i].Label = fit(tick.Label, style, min(l.Width/2, (yAxisRoom+spacing*(vg.Length(i)+0.5))/vg.Length(math.Cos(slant))))
		width := style.Width(ticks[i].Label)
		crowded = crowded || (previous+width)/2+4 > spacing || i == len(ticks)-1 && width > spacing+margin
		previous = width
		widest = max(widest, width)
	}
	if !crowded {
		return ticks, 0
	}
	return ticks, widest * vg.Length(math.Sin(slant))
}

func (c *Chart) draw(canvas draw.Canvas, l Layout) {
	p, style := plot.New(), textStyle(l.Type)
	ticks, drop := c.xTicks(l)
	done := c.finished()
	for axis, own := range map[*plot.Axis]Axis{&p.X: done.X, &p.Y: done.Y} {
		axis.Min, axis.Max = own.low, own.high
		axis.Padding = 0
		axis.Label.TextStyle.Font, axis.Label.TextStyle.Handler = style.Font, style.Handler
		axis.Label.Padding = 3
		axis.Tick.Label.Font, axis.Tick.Label.Handler = style.Font, style.Handler
		axis.Tick.Length = 3
	}
	p.X.Label.Text = fit(c.X.Label, style, l.bodyWidth()-yAxisRoom)
	p.Y.Label.Text = fit(c.Y.Label, style, plotHeight(l))
	p.X.Tick.Marker = plot.ConstantTicks(ticks)
	p.Y.Tick.Marker = plot.ConstantTicks(done.yTicks())
	p.X.Tick.Label.YAlign = -1.12 // leaves room for an exponent
	if done.X.Scale == Logarithmic {
		p.X.Scale = plot.LogScale{}
	}
	if done.Y.Scale == Logarithmic {
		p.Y.Scale = plot.LogScale{}
	}
	if drop > 0 {
		p.X.Tick.Label.Rotation = slant
		p.X.Tick.Label.XAlign = draw.XRight
	}
	p.Add(painter{done})
	p.Draw(canvas)
	if c.Empty() {
		style.XAlign = draw.XCenter
		data := p.DataCanvas(canvas)
		for i, line := range wrap(c.WhyEmpty, style, data.Size().X) {
			canvas.FillText(style, data.Center().Sub(vg.Point{Y: vg.Length(i) * l.lineHeight()}), line)
		}
	}
}

func (c *Chart) yTicks() []plot.Tick {
	if c.Empty() {
		return nil
	}
	return c.Y.ticks()
}

// painter draws what lies between the axes of a finished chart.
type painter struct{ *Chart }

func (c painter) Plot(canvas draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&canvas)
	at := func(point plotter.XY) vg.Point { return vg.Point{X: toX(point.X), Y: toY(point.Y)} }
	all := func(points plotter.XYs) (placed []vg.Point) {
		for _, point := range points {
			placed = append(placed, at(point))
		}
		return placed
	}
	var ends [][]vg.Point
	for _, span := range c.spans {
		box := corners(vg.Rectangle{Min: vg.Point{X: toX(span[0]), Y: canvas.Min.Y}, Max: vg.Point{X: toX(span[1]), Y: canvas.Max.Y}})
		canvas.FillPolygon(Shade, box)
		ends = append(ends, box[1:3], []vg.Point{box[3], box[0]})
	}
	canvas.StrokeLines(spanEnd, ends...)
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = gridColor, gridColor
	grid.Plot(canvas, p)
	for _, b := range c.bands {
		canvas.FillPolygon(b.color, all(c.outline(b.low, b.high)))
	}
	for _, l := range c.lines {
		canvas.StrokeLines(l.style, canvas.ClipLinesXY(all(l.points))...)
	}
	for _, b := range c.bars {
		low, high, half := at(c.within(b.x, b.low)), at(c.within(b.x, b.high)), vg.Point{X: 2}
		canvas.StrokeLines(b.style, []vg.Point{low, high}, []vg.Point{low.Sub(half), low.Add(half)}, []vg.Point{high.Sub(half), high.Add(half)})
	}
	for _, m := range c.marks {
		for _, point := range m.points {
			m.glyph.draw(&canvas, at(point))
		}
	}
}

// within returns a point, moved to the nearest level that the y axis has.
func (c *Chart) within(x, y float64) plotter.XY {
	return plotter.XY{X: x, Y: min(max(y, c.Y.low), c.Y.high)}
}

func (c *Chart) visible(points plotter.XYs) plotter.XYs {
	return slices.DeleteFunc(slices.Clone(points), func(p plotter.XY) bool { return p.Y > c.Y.high || p.Y < c.Y.low })
}

// outline goes along one line and back along another.
func (c *Chart) outline(there, back plotter.XYs) (points plotter.XYs) {
	for _, p := range there {
		points = append(points, c.within(p.X, p.Y))
	}
	for _, p := range slices.Backward(back) {
		points = append(points, c.within(p.X, p.Y))
	}
	return points
}
