package report

import (
	"image/color"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/diffnet/diffnet/internal/record/drawing"
)

// Okabe and Ito's colours, which colour-blind readers can tell apart, with grey for their yellow. Each
// series also has its own marker, which tells them apart in grey.
var (
	blue      = color.RGBA{0x00, 0x72, 0xb2, 0xff}
	vermilion = color.RGBA{0xd5, 0x5e, 0x00, 0xff}
	orange    = color.RGBA{0xe6, 0x9f, 0x00, 0xff}
	palette   = [maxSeries]color.Color{blue, vermilion, color.RGBA{0x00, 0x9e, 0x73, 0xff}, color.Black,
		color.RGBA{0xcc, 0x79, 0xa7, 0xff}, orange, color.RGBA{0x56, 0xb4, 0xe9, 0xff}, color.Gray{0x80}}
	shapes = [maxSeries]drawing.Shape{drawing.Ring, drawing.Square, drawing.Triangle, drawing.Cross,
		drawing.Diamond, drawing.UpsideDownTriangle, drawing.Asterisk, drawing.Pentagon}

	ink = color.Gray{0x33}

	dashed = []vg.Length{4, 2.5}
	dotted = []vg.Length{1, 2}
)

// maxSeries is how many series one figure can tell apart.
const maxSeries = 8

// look is a series' number in the run, which gives it the same colour and marker in every figure.
type look int

func (l look) color() color.Color { return palette[l%maxSeries] }

// marker pairs the shapes with other colours each time that those are used up.
func (l look) marker() drawing.Glyph {
	return drawing.Glyph{Shape: shapes[(l+l/maxSeries)%maxSeries], Color: l.color(), Radius: 2.7}
}

func (l look) entry(text string) drawing.Entry {
	return drawing.Entry{Text: text, Line: stroke(l.color(), nil), Glyph: l.marker()}
}

func stroke(c color.Color, dashes []vg.Length) draw.LineStyle {
	return draw.LineStyle{Color: c, Width: 1, Dashes: dashes}
}

// dot stands for a line of one point.
func dot(c color.Color) drawing.Glyph {
	return drawing.Glyph{Shape: drawing.Disc, Color: c, Fill: c, Radius: 1.1}
}
