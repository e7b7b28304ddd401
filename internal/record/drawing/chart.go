package drawing

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"
)

// Chart is a plot of levels in dB. Points that cannot be drawn are left out.
type Chart struct {
	X, Y Axis
	// Ceiling is the highest level to show. What goes higher leaves through the top.
	Ceiling float64
	// NotInDB says that the values are of any size, and not levels.
	NotInDB bool
	// WhyEmpty is written where nothing could be drawn.
	WhyEmpty string

	// These are drawn in this order.
	spans  [][2]float64
	bands  []band
	lines  []line
	bars   []errorBar
	trails []trail
	marks  []marks
	bounds []marks

	hasPoints bool
}

type line struct {
	points plotter.XYs
	style  draw.LineStyle
}

type marks struct {
	points plotter.XYs
	glyph  Glyph
}

// trail is a line that gets a few markers. offset is the share of their spacing at which the first stands.
type trail struct {
	marks
	offset float64
}

// band is the area between two lines, which have the same x.
type band struct {
	low, high plotter.XYs
	color     color.Color
}

type errorBar struct {
	x, low, high float64
	style        draw.LineStyle
}

// Shade is the colour of a shaded span.
var Shade = color.Gray{0xec}

// NewChart returns an empty chart.
func NewChart(x Axis, yLabel string) *Chart {
	c := &Chart{X: x, Y: Axis{Label: yLabel}, Ceiling: math.Inf(1)}
	c.X.empty()
	c.Y.empty()
	return c
}

// Drawable reports whether a level in dB can go on an axis. A level beyond this range comes from
// rounding or divergence, and would stretch the axis until every other curve looked flat.
func Drawable(db float64) bool { return math.Abs(db) < 400 }

// Empty reports whether the chart has no point.
func (c *Chart) Empty() bool {
	return !c.hasPoints && !slices.ContainsFunc(c.bounds, func(b marks) bool { return Drawable(b.points[0].Y) })
}

// admit returns the points that can be drawn, and makes room for them.
func (c *Chart) admit(points plotter.XYs) (kept plotter.XYs) {
	for _, p := range points {
		if Drawable(p.Y) || c.NotInDB && math.Abs(p.Y) < 1e100 {
			kept = append(kept, p)
			c.X.Include(p.X)
			c.Y.Include(p.Y)
			c.hasPoints = true
		}
	}
	return kept
}

// Line joins some points, and returns how many of them could be drawn.
func (c *Chart) Line(points plotter.XYs, style draw.LineStyle) int {
	points = c.admit(points)
	if len(points) > 1 {
		c.lines = append(c.lines, line{points, style})
	}
	return len(points)
}

// Marks puts a marker on each point.
func (c *Chart) Marks(points plotter.XYs, glyph Glyph) {
	points = c.admit(points)
	if len(points) > 0 {
		c.marks = append(c.marks, marks{points, glyph})
	}
}

// Trail puts a few markers on a line, evenly along the x axis. Lines with different offsets, from 0 to 1, get theirs at different places.
func (c *Chart) Trail(points plotter.XYs, glyph Glyph, offset float64) {
	points = c.admit(points)
	if len(points) > 0 {
		c.trails = append(c.trails, trail{marks{points, glyph}, offset})
	}
}

// markTrails needs a finished x axis.
func (c *Chart) markTrails() (all []marks) {
	const markers = 4
	for _, t := range c.trails {
		var marked plotter.XYs
		end := c.X.share(t.points[len(t.points)-1].X)
		for _, p := range t.points {
			if c.X.share(p.X) >= end*(float64(len(marked))+t.offset)/markers {
				marked = append(marked, p)
			}
		}
		backing := Glyph{Shape: Disc, Color: color.White, Fill: color.White, Radius: t.glyph.Radius} // or a wide line would hide it
		all = append(all, marks{marked, backing}, marks{marked, t.glyph})
	}
	return all
}

// Band fills the area between two lines.
func (c *Chart) Band(low, high plotter.XYs, fill color.Color) {
	c.bands = append(c.bands, band{low, high, fill})
}

// ErrorBar draws a vertical range with caps. It does not widen the axes.
func (c *Chart) ErrorBar(x, low, high float64, style draw.LineStyle) {
	c.bars = append(c.bars, errorBar{x, low, high, style})
}

// ShadeSpan shades a range of x, and marks its ends.
func (c *Chart) ShadeSpan(from, to float64) {
	c.spans = append(c.spans, [2]float64{from, to})
}

// UpperBound says, with a marker, that a level is known only to be below a point.
func (c *Chart) UpperBound(at plotter.XY, glyph Glyph) {
	c.bounds = append(c.bounds, marks{plotter.XYs{at}, glyph})
}

// finished returns a copy that is ready to draw.
func (c *Chart) finished() *Chart {
	done := *c
	done.Y.high = min(c.Y.high, c.Ceiling)
	// A bound that is far below everything else is drawn just under the lowest point, so that it does not stretch the axis.
	floor := math.Inf(-1)
	if c.hasPoints {
		floor = c.Y.low - max(1, (done.Y.high-c.Y.low)/8)
	}
	var lowest []marks
	for _, b := range c.bounds {
		if at := done.admit(plotter.XYs{{X: b.points[0].X, Y: max(b.points[0].Y, floor)}}); at != nil {
			lowest = append(lowest, marks{at, b.glyph}, marks{at, Glyph{Shape: Arrow, Color: b.glyph.Color, Radius: 2 * b.glyph.Radius}})
		}
	}
	if lowest != nil { // room for the arrows
		done.Y.low -= (done.Y.high - done.Y.low) / 40
	}
	done.X = done.X.finished(0)
	leastSpan := 1.0
	if c.NotInDB {
		leastSpan = cmp.Or(1e-3*math.Abs(done.Y.high), 1)
	}
	done.Y = done.Y.finished(leastSpan)
	done.spans = done.spansOnAxis()
	slices.SortFunc(done.spans, func(a, b [2]float64) int { return slices.Compare(a[:], b[:]) })
	done.spans = slices.Compact(done.spans)
	done.spans = done.fewSpans()
	done.marks = slices.Concat(done.markTrails(), c.marks, lowest)
	for i, m := range done.marks {
		done.marks[i].points = done.visible(m.points)
	}
	done.widenHiddenLines()
	done.enlargeHiddenMarks()
	return &done
}

// spansOnAxis needs a finished x axis.
func (c *Chart) spansOnAxis() (spans [][2]float64) {
	for _, span := range c.spans {
		if from, to := max(span[0], c.X.low), min(span[1], c.X.high); from < to {
			spans = append(spans, [2]float64{from, to})
		}
	}
	return spans
}

// Pale returns a colour with an opacity from 0 to 255.
func Pale(c color.Color, opacity uint8) color.Color {
	own := straight(c)
	own.A = opacity
	return own
}

// straight returns a colour whose parts have not been multiplied by its opacity.
func straight(c color.Color) color.NRGBA {
	own, _ := color.NRGBAModel.Convert(c).(color.NRGBA)
	return own
}

// mostSpans is about as many as can be told apart. The marks on the ends of more would darken the whole chart.
const mostSpans = 60

// fewSpans joins sorted ones that are close, if there are too many.
func (c *Chart) fewSpans() (spans [][2]float64) {
	if len(c.spans) <= mostSpans {
		return c.spans
	}
	for _, span := range c.spans {
		if last := len(spans) - 1; last >= 0 && c.X.share(span[0])-c.X.share(spans[last][1]) < 1.0/mostSpans {
			spans[last][1] = max(spans[last][1], span[1])
		} else {
			spans = append(spans, span)
		}
	}
	return spans
}
