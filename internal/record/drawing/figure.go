// Package drawing turns a description of a figure into SVG, PDF, PNG or pgfplots. It knows nothing of experiments.
package drawing

import (
	"bytes"
	"fmt"
	"image/color"
	"io"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

// Layout holds a figure's width and the sizes of its type.
type Layout struct{ Width, Type, TitleType vg.Length }

// Sizes in points.
const (
	margin   = 4
	keyWidth = 20
	// entryGap lies between two entries on a line of the legend.
	entryGap = 10
)

func (l Layout) lineHeight() vg.Length { return 1.35 * l.Type }

// bodyWidth leaves room on the right for the last tick's label.
func (l Layout) bodyWidth() vg.Length { return l.Width - 3*margin }

// Figure is a title, a body and a legend. The legend is below the body, so it never covers data.
type Figure struct {
	Title string
	Body  Body
	// Legend holds groups of entries. Each group begins a new line.
	Legend [][]Entry
}

// Body is a Chart or a Graph.
type Body interface {
	height(Layout) vg.Length
	draw(draw.Canvas, Layout)
	// writeTeX writes the body as an axis, and has the writer add the title and the legend to it.
	writeTeX(*texWriter)
}

// Entry is one item of a legend: a sample of a line or a marker, and what it means. Either may be left zero.
type Entry struct {
	Text  string
	Line  draw.LineStyle
	Glyph Glyph
}

// placed is an entry at its place in the legend. Lines count from 1.
type placed struct {
	Entry
	x    vg.Length
	line int
}

// flowLegend places the entries from left to right, and begins a new line when one is full.
func (f Figure) flowLegend(l Layout) (entries []placed, lines int) {
	style := textStyle(l.Type)
	for _, group := range f.Legend {
		x := l.Width
		for _, e := range group {
			// A long entry has a line to itself, and goes on below.
			for i, part := range wrap(e.Text, style, l.Width-2*margin-keyWidth) {
				width := keyWidth + style.Width(part)
				if i > 0 {
					e = Entry{}
				}
				if i > 0 || x+width > l.Width-margin {
					x = margin
					lines++
				}
				e.Text = part
				entries = append(entries, placed{e, x, lines})
				x += width + entryGap
			}
		}
	}
	return entries, lines
}

// Render returns the figure as a file of a format (svg, pdf, png or tex), and the letters that it shows as ?.
func (f Figure) Render(l Layout, format string) (file []byte, lacking []rune, err error) {
	if format == "tex" {
		file = f.tex(l)
		return file, lackingInTeX(file), nil
	}
	heading := textStyle(l.TitleType)
	title := wrap(f.Title, heading, l.Width-2*margin)
	entries, lines := f.flowLegend(l)
	top, bottom := 2*margin+1.25*l.TitleType*vg.Length(len(title)), margin+l.lineHeight()*(vg.Length(lines)+0.3)
	height := top + f.Body.height(l) + bottom
	surface, err := newSurface(format, l.Width, height)
	if err != nil {
		return nil, nil, err
	}
	setter := &typesetter{surface: surface}
	if format != "svg" { // a browser finds fonts by itself
		surface = setter
	}
	c := draw.New(surface)
	c.FillPolygon(color.White, corners(c.Rectangle))
	for i, line := range title {
		c.FillText(heading, vg.Point{X: margin, Y: height - margin/2 - 1.25*l.TitleType*vg.Length(i+1)}, line)
	}
	f.Body.draw(draw.Crop(c, margin, -2*margin, bottom, -top), l)
	label := textStyle(l.Type)
	label.YAlign = -0.38 // the middle of a small letter
	for _, e := range entries {
		y := bottom - l.lineHeight()*(vg.Length(e.line)-0.1)
		if e.Line.Color != nil {
			c.StrokeLine2(e.Line, e.x, y, e.x+keyWidth-4, y)
		}
		e.Glyph.draw(&c, vg.Point{X: e.x + keyWidth/2 - 2, Y: y})
		c.FillText(label, vg.Point{X: e.x + keyWidth, Y: y}, e.Text)
	}
	var data bytes.Buffer
	_, err = surface.WriteTo(&data)
	return data.Bytes(), setter.lacking, err
}

func corners(r vg.Rectangle) []vg.Point {
	return []vg.Point{r.Min, {X: r.Max.X, Y: r.Min.Y}, r.Max, {X: r.Min.X, Y: r.Max.Y}}
}

type surface interface {
	vg.CanvasSizer
	io.WriterTo
}

func newSurface(format string, width, height vg.Length) (surface, error) {
	switch format {
	case "svg":
		return newSVG(width, height), nil
	case "png":
		return vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(300))}, nil
	case "pdf":
		return newPDF(width, height), nil
	}
	return nil, fmt.Errorf("unknown format %q", format)
}
