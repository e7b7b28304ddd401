package report

import (
	"bytes"
	"fmt"
	"image/color"
	"io"
	"strings"

	"golang.org/x/text/encoding/charmap"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Sizes in points. At this width the text stays legible in a paper's column and on a phone.
const (
	figureWidth = 360
	margin      = 6
	lineHeight  = 12
	keyWidth    = 20
)

// figure is a title, a body and a legend. The legend is below the body, so it never covers data.
type figure struct {
	name, title, caption string
	height               vg.Length
	body                 func(draw.Canvas)
	// legend holds groups of entries. Each group begins a new line.
	legend [][]entry
}

// entry is one item of a legend: a sample of a line or a marker, and what it means.
// Either style may be left zero.
type entry struct {
	text  string
	line  draw.LineStyle
	glyph draw.GlyphStyle
}

// placed is an entry at its place in the legend.
type placed struct {
	entry
	x    vg.Length
	line int
}

// flowLegend places the entries from left to right, and begins a new line when one is full.
func (f figure) flowLegend() (entries []placed, lines int) {
	style := textStyle(8.5)
	for _, group := range f.legend {
		x := vg.Length(figureWidth)
		for _, e := range group {
			e.text = fit(e.text, style, figureWidth-2*margin-keyWidth)
			width := keyWidth + style.Width(e.text)
			if x+width > figureWidth-margin {
				x = margin
				lines++
			}
			entries = append(entries, placed{e, x, lines})
			x = x + width + 12
		}
	}
	return entries, lines
}

func (f figure) render(format string) ([]byte, error) {
	heading, label := textStyle(10), textStyle(8.5)
	title := wrap(f.title, heading, figureWidth-2*margin)
	entries, lines := f.flowLegend()
	top, bottom := vg.Length(2*margin+lineHeight*len(title)), vg.Length(2*margin+lineHeight*lines)
	height := top + f.height + bottom
	surface, err := newSurface(format, height)
	if err != nil {
		return nil, err
	}
	c := draw.New(surface)
	c.FillPolygon(color.White, corners(c.Rectangle))
	for i, line := range title {
		c.FillText(heading, vg.Point{X: margin, Y: height - margin - vg.Length(lineHeight*(i+1))}, line)
	}
	f.body(draw.Crop(c, margin, -2*margin, bottom, -top))
	label.YAlign = draw.YCenter
	for _, e := range entries {
		y := bottom - vg.Length(lineHeight*e.line)
		if e.entry.line.Color != nil {
			c.StrokeLine2(e.entry.line, e.x, y, e.x+keyWidth-4, y)
		}
		if e.glyph.Shape != nil {
			c.DrawGlyph(e.glyph, vg.Point{X: e.x + keyWidth/2 - 2, Y: y})
		}
		c.FillText(label, vg.Point{X: e.x + keyWidth, Y: y}, e.text)
	}
	var data bytes.Buffer
	if _, err := surface.WriteTo(&data); err != nil || format != "svg" {
		return data.Bytes(), err
	}
	// Arial has the same metrics, for readers who lack the font.
	return bytes.ReplaceAll(data.Bytes(), []byte(`"font-family:Liberation Sans;font-variant:none;`), []byte(`"font-family:Liberation Sans,Arial,Helvetica,sans-serif;`)), nil
}

func corners(r vg.Rectangle) []vg.Point {
	return []vg.Point{r.Min, {X: r.Max.X, Y: r.Min.Y}, r.Max, {X: r.Min.X, Y: r.Max.Y}}
}

type surface interface {
	vg.CanvasSizer
	io.WriterTo
}

func newSurface(format string, height vg.Length) (surface, error) {
	switch format {
	case "svg":
		return vgsvg.New(figureWidth, height), nil
	case "png":
		return vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(figureWidth, height), vgimg.UseDPI(300))}, nil
	case "pdf":
		return pdf{vgpdf.New(figureWidth, height)}, nil
	}
	return nil, fmt.Errorf("unknown format %q", format)
}

// pdf converts text to Windows-1252, the encoding of the embedded font. gonum alone would write UTF-8.
type pdf struct{ *vgpdf.Canvas }

func (p pdf) FillString(face font.Face, at vg.Point, text string) {
	var encoded strings.Builder
	for _, r := range text {
		b, ok := charmap.Windows1252.EncodeRune(r)
		if !ok {
			b = '?'
		}
		encoded.WriteByte(b)
	}
	p.Canvas.FillString(face, at, encoded.String())
}
