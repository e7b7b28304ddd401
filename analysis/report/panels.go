package report

import (
	"cmp"
	"fmt"
	"slices"
	"unicode/utf8"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record/drawing"
)

// This file has what the figures against a swept key share.

func (s *sweep) xAxis() drawing.Axis {
	axis := drawing.Axis{Scale: drawing.Automatic}
	switch {
	case s.eachASeries:
		for _, e := range s.categories {
			axis.Categories = append(axis.Categories, s.seriesName(e))
		}
		if s.namesInLegend() {
			clear(axis.Categories)
		}
		axis.Scale = drawing.Categorical
		axis.Label, _ = s.label(s.key) // the categories name themselves
		return axis
	case s.categories != nil:
		axis.Categories, _ = s.categoryNames()
		axis.Scale = drawing.Categorical
	case s.key == stepKey:
		axis.Scale = drawing.Logarithmic
	case s.key == "seed":
		axis.Scale = drawing.Counting
	}
	axis.Label = s.say(s.keyName(s.key))
	return axis
}

// longestOnAxis bounds the letters of a category's name.
const longestOnAxis = 20

// categoryNames returns those of the x axis. If any is too long, they are numbers, which some entries for the legend explain.
func (s *sweep) categoryNames() (names []string, explained []drawing.Entry) {
	for _, e := range s.categories {
		names = append(names, s.say(cmp.Or(s.valueIn(e, s.key).bare, phrase{text: "default"})))
	}
	if s.eachASeries || len(names) > 2*maxSeries || !slices.ContainsFunc(names, tooLongForAxis) {
		return names, nil
	}
	for i, name := range names {
		names[i] = fmt.Sprint(i + 1)
		explained = append(explained, drawing.Entry{Text: names[i] + ": " + name})
	}
	return names, explained
}

func tooLongForAxis(name string) bool { return utf8.RuneCountInString(name) > longestOnAxis }

// namesInLegend reports whether the series are named there, and not along the x axis.
func (s *sweep) namesInLegend() bool {
	return !s.eachASeries || slices.ContainsFunc(s.categories, func(e *analysis.Experiment) bool { return tooLongForAxis(s.seriesName(e)) })
}

func (s *sweep) settingOfPanel(p panel) string {
	return s.setting(p.series[0].experiments[0], s.figureKeys)
}

// legendOf names a panel's categories and series where the axis does not, and then has some keys.
func (s *sweep) legendOf(p panel, keys []drawing.Entry) [][]drawing.Entry {
	var names []drawing.Entry
	for i := 0; s.namesInLegend() && i < len(p.series); i++ {
		names = append(names, p.series[i].look.entry(s.seriesName(p.series[i].experiments[0])))
	}
	_, explained := s.categoryNames()
	return [][]drawing.Entry{explained, names, keys}
}

// placement is where a series stands at each point of the x axis. There are no values between two categories or
// two seeds, so there the series stand side by side, and each has a width. Elsewhere that is zero.
type placement struct{ offset, width float64 }

// placeSeries returns that of the i-th of a panel's series.
func (s *sweep) placeSeries(i, seriesCount int) placement {
	const together = 0.8
	switch {
	case !s.discrete():
		return placement{}
	case s.eachASeries:
		return placement{0, together}
	}
	width := together / float64(seriesCount)
	return placement{width*(float64(i)+0.5) - together/2, width}
}

func (p placement) shift(x float64) float64 { return x + p.offset }

// drawLevels joins some predictions, or gives each a short line of its own. It reports whether any could be drawn.
func (p placement) drawLevels(c *drawing.Chart, points plotter.XYs, style draw.LineStyle) bool {
	drawn := 0
	if p.width == 0 {
		drawn = c.Line(points, style)
	}
	for i := 0; p.width > 0 && i < len(points); i++ {
		x, y := p.shift(points[i].X), points[i].Y
		drawn += c.Line(plotter.XYs{{X: x - 0.45*p.width, Y: y}, {X: x + 0.45*p.width, Y: y}}, style)
	}
	if drawn == 1 { // one point makes no line
		c.Marks(points, dot(style.Color))
	}
	return drawn > 0
}

func (s *sweep) discrete() bool { return s.categories != nil || s.key == "seed" }

// measuredEntry explains the markers. It has the colour of the only series, or none.
func (s *sweep) measuredEntry() drawing.Entry {
	measured := drawing.Entry{Text: "Measured", Glyph: look(0).marker()}
	if s.total > 1 {
		measured.Glyph.Color = ink
	}
	return measured
}

// counted is an entry of a legend, and remark a sentence of a caption, with the number of things that need it.
type (
	counted struct {
		uses  int
		entry drawing.Entry
	}
	remark struct {
		uses int
		text string
	}
)

func (s *sweep) entriesInUse(all ...counted) (entries []drawing.Entry) {
	for _, c := range all {
		if c.uses > 0 {
			c.entry.Text = s.replace(c.entry.Text)
			entries = append(entries, c.entry)
		}
	}
	return entries
}

func remarksInUse(all ...remark) (text string) {
	for _, r := range all {
		if r.uses > 0 {
			text += " " + r.text
		}
	}
	return text
}
