package drawing

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
)

// This file keeps a series visible where a later one is drawn on top of it.

const (
	// near is the share of an axis within which two things cover each other.
	near = 0.004
	// mostLayers bounds how often a line or a marker is made larger.
	mostLayers = 2
)

// widenHiddenLines makes a line wider than each later one that covers it, so that it shows on both sides.
func (c *Chart) widenHiddenLines() {
	c.lines = slices.Clone(c.lines)
	layers := make([]int, len(c.lines))
	for i := len(c.lines) - 1; i >= 0; i-- {
		below := &c.lines[i]
		for j := i + 1; j < len(c.lines); j++ {
			above := c.lines[j]
			if slices.Equal(above.style.Dashes, below.style.Dashes) && above.style.Color != below.style.Color && c.covers(above.points, below.points) {
				layers[i] = max(layers[i], layers[j]+1)
			}
		}
		below.style.Width += 1.1 * vg.Length(min(layers[i], mostLayers))
	}
}

// covers reports whether one line runs along nearly all of another.
func (c *Chart) covers(above, below plotter.XYs) bool {
	const samples = 20
	from, to, covered := c.X.share(below[0].X), c.X.share(below[len(below)-1].X), 0
	for i := range samples {
		share := from + (to-from)*(float64(i)+0.5)/samples
		if math.Abs(c.heightAt(above, share)-c.heightAt(below, share)) < near {
			covered++
		}
	}
	return covered >= samples-3
}

// heightAt returns a line's share of the y axis at a share of the x axis, or NaN beyond its ends.
func (c *Chart) heightAt(points plotter.XYs, share float64) float64 {
	i, _ := slices.BinarySearchFunc(points, share, func(p plotter.XY, share float64) int { return cmp.Compare(c.X.share(p.X), share) })
	if i == 0 || i == len(points) {
		return math.NaN()
	}
	left, right := c.X.share(points[i-1].X), c.X.share(points[i].X)
	return c.Y.share(points[i-1].Y + (points[i].Y-points[i-1].Y)*(share-left)/(right-left))
}

// enlargeHiddenMarks makes a marker larger for each later one of another colour on the same spot, so that they nest.
func (c *Chart) enlargeHiddenMarks() {
	const mostCompared = 2000
	var all []marks
	for _, m := range c.marks {
		for _, p := range m.points {
			all = append(all, marks{plotter.XYs{p}, m.glyph})
		}
	}
	if len(all) > mostCompared {
		return
	}
	c.marks = nil
	for i, m := range all {
		layers := 0
		for _, above := range all[i+1:] {
			otherSeries := m.glyph.marksASeries() && above.glyph.marksASeries() && above.glyph.Color != m.glyph.Color
			if otherSeries && c.sameSpot(m.points[0], above.points[0]) {
				layers++
			}
		}
		m.glyph.Radius += 1.4 * vg.Length(min(layers, mostLayers))
		if last := len(c.marks) - 1; last >= 0 && c.marks[last].glyph == m.glyph {
			c.marks[last].points = append(c.marks[last].points, m.points...)
		} else {
			c.marks = append(c.marks, m)
		}
	}
}

func (g Glyph) marksASeries() bool { return g.Shape < Plus }

func (c *Chart) sameSpot(a, b plotter.XY) bool {
	return math.Abs(c.Y.share(a.Y)-c.Y.share(b.Y)) < near && math.Abs(c.X.share(a.X)-c.X.share(b.X)) < near
}
