package drawing

import (
	"bytes"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// This file writes what every figure has in pgfplots: its frame, its colours, its markers and its legend.

// texOpening and texClosing make a file that is a whole document, unless it is read into one that has pgfplots.
const (
	texOpening = `% A figure from diffnet. Compile it as it is, or \input it into a document that has \usepackage{pgfplots}.
\ifdefined\pgfplotsset
  \def\diffnetEnd{\leavevmode\box0\endgroup}
  \begingroup
\else
  \documentclass{article}
  \usepackage{pgfplots}
  \pgfplotsset{compat=1.13}
  \def\diffnetEnd{%
    \ifdefined\pdfpagewidth\else\let\pdfpagewidth\pagewidth\let\pdfpageheight\pageheight\fi
    \pdfpagewidth=\dimexpr\wd0+4pt\relax \pdfpageheight=\dimexpr\ht0+\dp0+4pt\relax
    \hoffset=\dimexpr2pt-1in\relax \voffset=\hoffset
    \shipout\box0 \end{document}}
  \begin{document}
\fi
`
	texClosing = `\end{tikzpicture}}%
\diffnetEnd%
`
)

// texWriter collects the body of a picture, and the colours and markers that it uses.
type texWriter struct {
	Figure
	layout Layout
	body   bytes.Buffer
	colors []color.NRGBA
	shapes []Shape
}

func (f Figure) tex(l Layout) []byte {
	w := &texWriter{Figure: f, layout: l}
	f.Body.writeTeX(w)
	var file bytes.Buffer
	file.WriteString(texOpening)
	size := math.Floor(l.Type.Points()) // LaTeX's own fonts come in whole points
	fmt.Fprintf(&file, "\\setbox0\\hbox{\\fontsize{%g}{%.1f}\\selectfont\\pgfplotsset{compat=1.13}%%\n", size, 1.2*size)
	for i, c := range w.colors {
		fmt.Fprintf(&file, "\\definecolor{diffnet%d}{RGB}{%d,%d,%d}%%\n", i, c.R, c.G, c.B)
	}
	for _, shape := range w.shapes {
		declareMark(&file, shape)
	}
	fmt.Fprintf(&file, "\\begin{tikzpicture}\n%s%s", w.body.Bytes(), texClosing)
	return file.Bytes()
}

func (w *texWriter) printf(format string, args ...any) { fmt.Fprintf(&w.body, format, args...) }

func declareMark(file *bytes.Buffer, shape Shape) {
	fmt.Fprintf(file, `\pgfdeclareplotmark{diffnet%d}{`, shape)
	for _, line := range shape.strokes() {
		command := `\pgfpathmoveto`
		for _, p := range line {
			fmt.Fprintf(file, `%s{\pgfqpoint{%.3f\pgfplotmarksize}{%.3f\pgfplotmarksize}}`, command, p.X, p.Y)
			command = `\pgfpathlineto`
		}
	}
	file.WriteString("\\pgfusepathqstroke}%\n")
}

// colorName leaves out the colour's opacity.
func (w *texWriter) colorName(c color.Color) string {
	own := straight(Pale(c, 0xff))
	if !slices.Contains(w.colors, own) {
		w.colors = append(w.colors, own)
	}
	return fmt.Sprint("diffnet", slices.Index(w.colors, own))
}

func (w *texWriter) colorOptions(c color.Color) string {
	if opacity := straight(c).A; opacity < 0xff {
		return fmt.Sprintf("%s, opacity=%.2f", w.colorName(c), float64(opacity)/0xff)
	}
	return w.colorName(c)
}

func (w *texWriter) lineOptions(style draw.LineStyle) string {
	options := fmt.Sprintf("%s, line width=%.2fpt", w.colorOptions(style.Color), style.Width)
	var pattern []string
	for i, length := range style.Dashes {
		pattern = append(pattern, fmt.Sprintf("%s %gpt", []string{"on", "off"}[i%2], length))
	}
	if pattern == nil {
		return options
	}
	return options + ", dash pattern=" + strings.Join(pattern, " ")
}

func (w *texWriter) markOptions(g Glyph) string {
	mark, fill := fmt.Sprint("diffnet", g.Shape), ""
	switch {
	case g.Shape == Ring:
		mark = "o"
	case g.Shape == Disc:
		mark = "*"
		fill = ", fill=" + w.colorName(g.Fill)
	case !slices.Contains(w.shapes, g.Shape):
		w.shapes = append(w.shapes, g.Shape)
	}
	return fmt.Sprintf("mark=%s, mark size=%.2fpt, mark options={solid, draw=%s%s, line width=%.2fpt}", mark, g.Radius, w.colorName(g.Color), fill, g.outlineWidth())
}

// texWidth estimates a text's in a document's own font, which may be wider than this package's.
func (w *texWriter) texWidth(s string) vg.Length { return 1.12 * textStyle(w.layout.Type).Width(s) }

// beginAxis opens an axis that has some options, the title, and a place for the legend below it.
// room is what the axis's labels take to its left and below it.
func (w *texWriter) beginAxis(room vg.Point, options ...string) {
	if w.Title != "" {
		title := strings.Join(wrap(w.Title, textStyle(w.layout.Type), w.layout.Width), " ")
		options = append(options, "title={"+texText(title)+"}", fmt.Sprintf("title style={align=center, text width=%.0fpt, inner sep=0pt}", w.layout.bodyWidth()-room.X))
	}
	columns := w.legendColumns()
	options = append(options, fmt.Sprint("legend columns=", columns), "legend cell align=left",
		fmt.Sprintf("legend style={draw=none, fill=none, inner sep=0pt, at={(0,0)}, anchor=north west, xshift=-%.0fpt, yshift=-%.0fpt,", room.X, room.Y)+
			"\n    nodes={inner sep=1.5pt}, /tikz/every even column/.append style={column sep=5pt}}")
	w.printf("\\begin{axis}[\n  scale only axis,\n  %s,\n]\n", strings.Join(options, ",\n  "))
}

const texKeyWidth = 28

// legendColumns returns the most that fit side by side.
func (w *texWriter) legendColumns() int {
	columns := 1
	for _, group := range w.Legend {
		columns = max(columns, len(group))
	}
	for ; columns > 1; columns-- {
		widths, total := make([]vg.Length, columns), vg.Length(0)
		for _, group := range w.Legend {
			for i, e := range group {
				widths[i%columns] = max(widths[i%columns], w.texWidth(clean(e.Text))+texKeyWidth)
			}
		}
		for _, width := range widths {
			total += width
		}
		if total <= w.layout.Width {
			break
		}
	}
	return columns
}

// endAxis writes the legend. No plot has an entry of its own, so that each can have several parts.
func (w *texWriter) endAxis() {
	columns := w.legendColumns()
	groups := slices.DeleteFunc(slices.Clone(w.Legend), func(group []Entry) bool { return len(group) == 0 })
	for g, group := range groups {
		for _, e := range group {
			options := []string{"only marks"}
			if e.Glyph.Shape == 0 {
				options[0] = "empty legend"
			}
			if e.Line.Color != nil {
				options[0] = w.lineOptions(e.Line)
			}
			if e.Glyph.Shape != 0 {
				options = append(options, w.markOptions(e.Glyph))
			}
			lines := wrap(e.Text, textStyle(w.layout.Type), (w.layout.bodyWidth()-texKeyWidth)/1.12)
			for i, line := range lines {
				lines[i] = texText(line)
			}
			w.printf("\\addlegendimage{%s}\n\\addlegendentry[align=left]{%s}\n", strings.Join(options, ", "), strings.Join(lines, `\\{}`))
		}
		for filled := len(group); g < len(groups)-1 && filled%columns != 0; filled++ {
			w.printf("\\addlegendimage{empty legend}\n\\addlegendentry{~}\n")
		}
	}
	w.printf("\\end{axis}\n")
}
