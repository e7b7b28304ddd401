package stress

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/diffnet/diffnet/internal/network/layout"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/record/drawing"
	"github.com/diffnet/diffnet/internal/record/require"
)

// This file draws the network, with each link and node coloured by the harm that its failure does alone.

// shades go from light to dark, so that they differ in grey too.
var shades = []color.Color{
	color.RGBA{0xfe, 0xd9, 0x76, 0xff}, color.RGBA{0xfe, 0xa1, 0x4c, 0xff}, color.RGBA{0xf0, 0x5b, 0x28, 0xff},
	color.RGBA{0xc4, 0x16, 0x22, 0xff}, color.RGBA{0x6e, 0x00, 0x26, 0xff},
}

// These classes follow those of the shades.
const (
	unstable = iota + 5
	harmless
	unknown
	classCount
)

// scale sorts harms into classes of equal width.
type scale struct{ low, width float64 }

func newScale(rows []Row) scale {
	low, high := math.Inf(1), math.Inf(-1)
	for _, row := range rows {
		if record.Float(row.harm).Finite() {
			low = min(low, row.harm)
			high = max(high, row.harm)
		}
	}
	return scale{low, max(high-low, 0.05) / float64(len(shades))}
}

func (s scale) classOf(harm float64) int {
	switch {
	case math.IsNaN(harm):
		return unknown
	case math.IsInf(harm, 1):
		return unstable
	case math.IsInf(harm, -1):
		return harmless
	}
	return min(int((harm-s.low)/s.width), len(shades)-1)
}

// entry returns how a class is drawn, and what it means.
func (s scale) entry(class int, by require.Name) drawing.Entry {
	e := drawing.Entry{Line: draw.LineStyle{Width: 0.8}, Glyph: drawing.Glyph{Shape: drawing.Disc, Color: color.Gray{0x33}, Radius: 3}}
	switch class {
	case unstable:
		e.Text, e.Line.Color = "Unstable", color.Black
		e.Line.Width = 2.6
		e.Line.Dashes = []vg.Length{4, 2}
	case harmless:
		e.Text = "Zero"
		e.Line.Color = color.RGBA{0x56, 0xb4, 0xe9, 0xff}
	case unknown:
		e.Text = "Not tried, or not known"
		e.Line.Color = color.Gray{0xc8}
	default:
		from := s.low + float64(float64(class)*s.width)
		e.Text = fmt.Sprintf("%s to %s", strings.Fields(by.Amount(from))[0], by.Amount(from+s.width))
		e.Text = strings.ReplaceAll(e.Text, "-", "−")
		e.Line.Color = shades[class]
		e.Line.Width += 0.45 * vg.Length(class)
	}
	e.Glyph.Fill = e.Line.Color
	return e
}

func (f *Findings) picture() drawing.Figure {
	g, s := f.experiment.Graph, newScale(slices.Concat(f.singleCuts, f.singleCrashes))
	classes := map[part]int{}
	for _, row := range slices.Concat(f.singleCuts, f.singleCrashes) {
		classes[row.set[0]] = s.classOf(row.harm)
	}
	used := make([]bool, classCount)
	classOf := func(p part) int {
		class, tried := classes[p]
		if !tried {
			class = unknown
		}
		used[class] = true
		return class
	}
	// The worst are drawn last, and so on top.
	order := []int{unknown, harmless, 0, 1, 2, 3, 4, unstable}
	graph := &drawing.Graph{Links: make([]drawing.Links, classCount), Carries: g.Carries}
	for _, link := range g.Edges() {
		place := slices.Index(order, classOf(link))
		graph.Links[place].Ends = append(graph.Links[place].Ends, link)
	}
	for k, place := range layout.Place(g) {
		class := classOf(part{k, k})
		weight := 0.5 + float64(0.12*float64(max(slices.Index(order, class)-2, 0)))
		graph.Nodes = append(graph.Nodes, drawing.Node{Name: g.Names()[k], Place: place, Glyph: s.entry(class, f.RankedBy).Glyph, Weight: weight})
	}
	var legend []drawing.Entry
	for place, class := range slices.Backward(order) {
		entry := s.entry(class, f.RankedBy)
		graph.Links[place].Style = entry.Line
		graph.Links[place].Essential = class == len(shades)-1 || class == unstable
		if used[class] {
			legend = append(legend, entry)
		}
	}
	subject := f.RankedBy.Subject()
	title := strings.TrimSuffix("T"+subject[1:]+" when one link or node fails: "+f.Label(), ": ")
	return drawing.Figure{Title: title, Body: graph, Legend: [][]drawing.Entry{legend}}
}
