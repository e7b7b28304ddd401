package drawing

import (
	"bytes"
	"cmp"
	"html/template"

	"gonum.org/v1/plot/vg"

	"github.com/diffnet/diffnet/internal/record/presentation"
)

// LayoutFor returns that of a preset, with the sizes that a scenario gives.
func LayoutFor(preset presentation.Preset, style presentation.Style) Layout {
	// The widths for print are IEEE's, which most two-column journals are within a few millimetres of.
	l := map[presentation.Preset]Layout{
		presentation.Screen: {Width: 360, Type: 8.5, TitleType: 10},
		presentation.Column: {Width: 3.5 * vg.Inch, Type: 8, TitleType: 8},
		presentation.Page:   {Width: 7.16 * vg.Inch, Type: 8, TitleType: 8},
	}[preset]
	size := cmp.Or(vg.Length(style.FontSize), l.Type)
	return Layout{Width: cmp.Or(vg.Length(style.Width), l.Width), Type: size, TitleType: l.TitleType * size / l.Type}
}

// Inline returns an SVG file for a page, in which the XML prologue has no place. gonum has escaped the text in it.
func Inline(svg []byte) template.HTML {
	_, rest, _ := bytes.Cut(svg, []byte("<svg"))
	return "<svg" + template.HTML(rest)
}
