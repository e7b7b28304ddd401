package drawing

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Shape is that of a marker.
type Shape int

// Only a Disc is filled, so the others show through each other.
const (
	Ring Shape = iota + 1
	Square
	Triangle
	Cross
	Diamond
	UpsideDownTriangle
	Asterisk
	Pentagon
	Plus
	// Arrow is a bar with an arrow that points down from it.
	Arrow
	Disc
)

// Glyph is a marker. The zero value is none.
type Glyph struct {
	Shape Shape
	// Fill is for a Disc, whose outline has the Color.
	Color, Fill color.Color
	Radius      vg.Length
}

const glyphLineWidth = 0.7

// strokes returns the lines of a shape of radius 1, or nil for a round one.
func (s Shape) strokes() [][]vg.Point {
	switch s {
	case Square:
		return polygon(4, 1.2, math.Pi/4)
	case Triangle:
		return polygon(3, 1.25, 0)
	case Diamond:
		return polygon(4, 1.25, 0)
	case UpsideDownTriangle:
		return polygon(3, 1.25, math.Pi)
	case Pentagon:
		return polygon(5, 1.1, 0)
	case Cross:
		return diameters(2, 1.2, math.Pi/4)
	case Plus:
		return diameters(2, 1, 0)
	case Asterisk:
		return diameters(3, 1.15, 0)
	case Arrow:
		return [][]vg.Point{{{X: -0.8}, {X: 0.8}}, {{}, {Y: -1.4}}, {{X: -0.6, Y: -0.7}, {Y: -1.4}, {X: 0.6, Y: -0.7}}}
	default:
		return nil
	}
}

// fromTop returns the point of a circle at an angle from its top.
func fromTop(radius, angle float64) vg.Point {
	return vg.Point{X: vg.Length(radius * math.Sin(angle)), Y: vg.Length(radius * math.Cos(angle))}
}

// polygon goes one side further than all round, so that its first corner is a joint like the rest.
func polygon(sides int, radius, turn float64) [][]vg.Point {
	outline := make([]vg.Point, sides+2)
	for i := range outline {
		outline[i] = fromTop(radius, turn+2*math.Pi*float64(i)/float64(sides))
	}
	return [][]vg.Point{outline}
}

func diameters(count int, radius, turn float64) (lines [][]vg.Point) {
	for i := range count {
		angle := turn + math.Pi*float64(i)/float64(count)
		lines = append(lines, []vg.Point{fromTop(radius, angle), fromTop(-radius, angle)})
	}
	return lines
}

func (g Glyph) outlineWidth() vg.Length {
	if g.Shape == Disc {
		return min(0.5, g.Radius/5)
	}
	return glyphLineWidth
}

func (g Glyph) draw(c *draw.Canvas, at vg.Point) {
	if g.Shape == 0 {
		return
	}
	var path vg.Path
	for _, line := range g.Shape.strokes() {
		path.Move(at.Add(line[0].Scale(g.Radius)))
		for _, p := range line[1:] {
			path.Line(at.Add(p.Scale(g.Radius)))
		}
	}
	if path == nil {
		path.Move(at.Add(vg.Point{X: g.Radius}))
		path.Arc(at, g.Radius, 0, 2*math.Pi)
		path.Close()
	}
	if g.Shape == Disc {
		c.SetColor(g.Fill)
		c.Fill(path)
	}
	c.SetLineStyle(draw.LineStyle{Color: g.Color, Width: g.outlineWidth()})
	c.Stroke(path)
}
