package report

import (
	"image/color"
	"math"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/diffnet/diffnet/scenarios"
)

// Okabe and Ito's colours, which colour-blind readers can tell apart, with grey for their yellow. Each
// series also has its own marker, which tells them apart in grey.
var (
	blue      = color.RGBA{0x00, 0x72, 0xb2, 0xff}
	vermilion = color.RGBA{0xd5, 0x5e, 0x00, 0xff}
	orange    = color.RGBA{0xe6, 0x9f, 0x00, 0xff}
	palette   = []color.Color{blue, vermilion, color.RGBA{0x00, 0x9e, 0x73, 0xff}, color.Black, color.RGBA{0xcc, 0x79, 0xa7, 0xff}, orange, color.RGBA{0x56, 0xb4, 0xe9, 0xff}, color.Gray{0x80}}
	markers   = []draw.GlyphDrawer{draw.RingGlyph{}, draw.SquareGlyph{}, draw.TriangleGlyph{}, draw.CrossGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.CircleGlyph{}, draw.PlusGlyph{}}

	ink   = color.Gray{0x33}
	faint = color.Gray{0xe4}
	shade = color.Gray{0xec}

	dashed = []vg.Length{4, 2.5}
	dotted = []vg.Length{1, 2}
)

// maxSeries is how many series one figure can tell apart.
const maxSeries = 8

func textStyle(size vg.Length) text.Style {
	return text.Style{Color: color.Black, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Handler: plot.DefaultTextHandler}
}

func stroke(c color.Color, dashes []vg.Length) draw.LineStyle {
	return draw.LineStyle{Color: c, Width: 1.1, Dashes: dashes}
}

func marker(series int) draw.GlyphStyle {
	return draw.GlyphStyle{Color: palette[series], Shape: markers[series], Radius: 3}
}

// clean removes what XML cannot hold, and line breaks.
func clean(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == 0xfffe || r == 0xffff {
			return unicode.ReplacementChar
		}
		return r
	}, s)
}

// fit shortens text to a width.
func fit(s string, style text.Style, width vg.Length) string {
	runes := []rune(clean(s))
	if len(runes) <= 200 && style.Width(string(runes)) <= width {
		return string(runes)
	}
	for runes = runes[:min(len(runes), 200)]; len(runes) > 1 && style.Width(string(runes)+"...") > width; {
		runes = runes[:len(runes)-1]
	}
	return string(runes) + "..."
}

// wrap breaks text into at most three lines of a width.
func wrap(s string, style text.Style, width vg.Length) (lines []string) {
	for word := range strings.FieldsSeq(clean(s)) {
		if last := len(lines) - 1; last >= 0 && (last == 2 || style.Width(lines[last]+" "+word) <= width) {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	for i, line := range lines {
		lines[i] = fit(line, style, width)
	}
	return lines
}

// setting writes parameters as "key=value, key=value".
func setting(parameters []scenarios.Parameter) string {
	words := make([]string, len(parameters))
	for i := range parameters {
		words[i] = scenarios.Label(parameters[i : i+1])
	}
	return strings.Join(words, ", ")
}

// pad widens an axis, so that no marker sits on its end and an empty or flat range still draws.
func pad(axis *plot.Axis, least float64) {
	if axis.Min > axis.Max {
		axis.Min, axis.Max = 0, 0
	}
	margin := math.Max((axis.Max-axis.Min)*0.05, (least-(axis.Max-axis.Min))/2)
	axis.Min -= margin
	axis.Max += margin
}

// include widens an axis so that it reaches down to low and up to high.
func include(axis *plot.Axis, low, high float64) {
	axis.Min = min(axis.Min, low)
	axis.Max = max(axis.Max, high)
}
