package drawing

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// This file writes a chart or a graph in pgfplots.

func (c *Chart) writeTeX(w *texWriter) {
	leftRoom, bottomRoom := 5.2*w.layout.Type, 3.6*w.layout.Type
	ticks, drop := c.xTicks(w.layout)
	done := c.finished()
	style := textStyle(w.layout.Type)
	options := []string{
		fmt.Sprintf("width=%.0fpt, height=%.0fpt", w.layout.bodyWidth()-leftRoom-margin, plotHeight(w.layout)-bottomRoom),
		axisOptions("x", done.X, fit(c.X.Label, style, w.layout.bodyWidth()-leftRoom), ticks),
		axisOptions("y", done.Y, fit(c.Y.Label, style, plotHeight(w.layout)), done.yTicks()),
		"axis lines*=left, scaled ticks=false, tick align=outside, major tick length=3pt, minor tick length=1.5pt, tick style={black}",
		"grid=major, grid style={black!10}, line join=round, set layers",
	}
	if done.X.Scale == Logarithmic {
		options = append(options, "xmode=log")
	}
	if done.Y.Scale == Logarithmic {
		options = append(options, "ymode=log")
	}
	if drop > 0 {
		options = append(options, fmt.Sprintf("xticklabel style={rotate=%.0f, anchor=north east, inner sep=1pt}", slant*180/math.Pi))
	}
	if c.X.Label == "" {
		bottomRoom -= w.layout.lineHeight()
	}
	w.beginAxis(vg.Point{X: leftRoom - margin, Y: bottomRoom + 1.12*drop}, options...)
	for _, span := range done.spans {
		box := plotter.XYs{{X: span[0], Y: done.Y.low}, {X: span[0], Y: done.Y.high}, {X: span[1], Y: done.Y.high}, {X: span[1], Y: done.Y.low}}
		w.addPlot("on layer=axis background, draw=none, fill="+w.colorName(Shade), box)
		w.addPlot(w.lineOptions(spanEnd), box[:2])
		w.addPlot(w.lineOptions(spanEnd), box[2:])
	}
	dashes := done.takeDashes()
	for _, b := range done.bands {
		w.addPlot("draw=none, fill="+w.colorOptions(b.color), done.outline(done.thin(b.low), done.thin(b.high)))
	}
	for _, l := range done.lines {
		w.addPlot(w.lineOptions(l.style), done.nearAxis(done.thin(l.points)))
	}
	for _, l := range dashes {
		ends := done.nearAxis(l.points)
		w.drawSegment(w.lineOptions(l.style), ends[0], ends[1])
	}
	for _, b := range done.fewBars() {
		w.drawSegment(w.lineOptions(b.style)+", |-|", done.within(b.x, b.low), done.within(b.x, b.high))
	}
	for _, m := range done.fewMarks() {
		w.addPlot("only marks, "+w.markOptions(m.glyph), m.points)
	}
	if c.Empty() { // pgfplots ignores the ranges of an axis that has no plot
		w.addPlot("draw=none", plotter.XYs{{X: done.X.low, Y: done.Y.low}})
		w.printf("\\node[align=center, text width=%.0fpt] at (rel axis cs:0.5,0.5) {%s};\n", w.layout.Width/2, texText(c.WhyEmpty))
	}
	w.endAxis()
}

func axisOptions(letter string, a Axis, label string, ticks []plot.Tick) string {
	var major, minor, labels []string
	for _, tick := range ticks {
		if tick.IsMinor() {
			minor = append(minor, fmt.Sprintf("%.8g", tick.Value))
		} else {
			major = append(major, fmt.Sprintf("%.8g", tick.Value))
			labels = append(labels, "{"+texText(tick.Label)+"}")
		}
	}
	options := fmt.Sprintf("%[1]slabel={%[2]s}, %[1]smin=%.8[3]g, %[1]smax=%.8[4]g,\n  ", letter, texText(label), a.low, a.high)
	if major == nil {
		return options + letter + `tick=\empty`
	}
	// pgfplots takes the braces off a list with one label, and would then split that at its commas.
	options += fmt.Sprintf("%[1]stick={%[2]s}, %[1]sticklabels={%[3]s,}", letter, strings.Join(major, ","), strings.Join(labels, ","))
	if minor != nil {
		options += fmt.Sprintf(", minor %stick={%s}", letter, strings.Join(minor, ","))
	}
	return options
}

func (w *texWriter) addPlot(options string, points plotter.XYs) {
	if len(points) == 0 {
		return
	}
	w.printf("\\addplot[forget plot, %s] coordinates {", options)
	for i, p := range points {
		if i%8 == 0 {
			w.printf("\n ")
		}
		w.printf(" (%.8g,%.7g)", p.X, p.Y)
	}
	w.printf("};\n")
}

// drawSegment draws a plain path, which takes a fraction of a plot's memory.
func (w *texWriter) drawSegment(options string, from, to plotter.XY) {
	w.printf("\\draw[%s] (axis cs:%.8g,%.7g) -- (axis cs:%.8g,%.7g);\n", options, from.X, from.Y, to.X, to.Y)
}

// nearAxis moves the points that are so far above or below the chart that TeX's lengths would overflow.
func (c *Chart) nearAxis(points plotter.XYs) plotter.XYs {
	const heights = 20
	moved := slices.Clone(points)
	for i, p := range points {
		moved[i].Y = max(min(p.Y, c.Y.at(1+heights)), c.Y.at(-heights))
	}
	return moved
}

// writeTeX draws the graph in plain TikZ, which takes less memory, over an axis that only holds the title and the legend.
func (g *Graph) writeTeX(w *texWriter) {
	s := g.sketch(w.layout, mostTeXLinks)
	w.beginAxis(vg.Point{}, fmt.Sprintf("width=%.0fpt, height=%.0fpt", s.size.X, s.size.Y), "hide axis, xmin=0, xmax=1, ymin=0, ymax=1")
	w.addPlot("draw=none", plotter.XYs{{}, {X: 1, Y: 1}})
	w.endAxis()
	point := func(p vg.Point) string { return fmt.Sprintf("(%.1fpt,%.1fpt)", p.X, p.Y) }
	for _, set := range s.links {
		for lines := range slices.Chunk(set.lines, 50) {
			w.printf("\\draw[%s]", w.lineOptions(set.style))
			for _, line := range lines {
				w.printf("\n  %s -- %s", point(line[0]), point(line[1]))
			}
			w.printf(";\n")
		}
	}
	for _, d := range s.fewDiscs() {
		if d.glyph.Shape == Disc {
			outline := w.lineOptions(draw.LineStyle{Color: d.glyph.Color, Width: d.glyph.outlineWidth()})
			w.printf("\\draw[%s, fill=%s] %s circle (%.2fpt);\n", outline, w.colorName(d.glyph.Fill), point(d.at), d.glyph.Radius)
		} else {
			w.printf("\\draw plot[only marks, %s] coordinates {%s};\n", w.markOptions(d.glyph), point(d.at))
		}
	}
	for _, n := range s.names {
		w.printf("\\node[fill=white, inner sep=0.3pt] at %s {%s};\n", point(n.box.Min.Add(n.box.Max).Scale(0.5)), texText(n.text))
	}
}
