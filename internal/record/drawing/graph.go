package drawing

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Graph is a picture of nodes and links.
type Graph struct {
	Nodes []Node
	// Links are drawn in order.
	Links []Links
	// Carries says whether a link leads from one node to another. One that leads only one way gets an arrowhead.
	Carries func(from, to int) bool
}

// Node has a place whose coordinates are at least 0.
type Node struct {
	Name  string
	Place [2]float64
	// Glyph gets a radius that makes its area proportional to the Weight, unless it is other than a Disc. A usual weight is 1.
	Glyph  Glyph
	Weight float64
}

// Links are some that share a style. If a graph has too many, only a sample is drawn of those that are not Essential.
type Links struct {
	Ends      [][2]int
	Style     draw.LineStyle
	Essential bool
}

const (
	// mostNamed is the most nodes that all get their names. A larger graph has those of the heaviest few.
	mostNamed, fewNamed = 60, 5
	// inset leaves room for the outer nodes and their names.
	inset = 18
)

// sketch is a graph in points, from its lower left corner.
type sketch struct {
	size vg.Point
	// discs are in the order in which to draw them.
	discs []disc
	links []strokeSet
	names []name
}

type disc struct {
	at    vg.Point
	glyph Glyph
}

type strokeSet struct {
	lines [][]vg.Point
	style draw.LineStyle
}

type name struct {
	text string
	box  vg.Rectangle
}

// extent returns the size of the nodes' places, and how many points a unit of them gets.
func (g *Graph) extent(l Layout) (width, height, scale float64) {
	for _, n := range g.Nodes {
		width = max(width, n.Place[0])
		height = max(height, n.Place[1])
	}
	tallest := min(250, 0.7*float64(l.Width))
	return width, height, min(float64(l.bodyWidth()-2*inset)/max(width, 1e-9), tallest/max(height, 1e-9), 90*float64(len(g.Nodes)))
}

func (g *Graph) height(l Layout) vg.Length {
	_, height, scale := g.extent(l)
	return vg.Length(scale*height) + 2*inset
}

func (g *Graph) sketch(l Layout, mostLinks int) *sketch {
	width, _, scale := g.extent(l)
	s := &sketch{size: vg.Point{X: l.bodyWidth(), Y: g.height(l)}}
	at := func(n Node) vg.Point {
		return vg.Point{X: s.size.X/2 + vg.Length(scale*(n.Place[0]-width/2)), Y: inset + vg.Length(scale*n.Place[1])}
	}
	links := 0
	for _, set := range g.Links {
		links += len(set.Ends)
	}
	for _, set := range g.Links {
		every := 1 + links/mostLinks
		if set.Essential {
			every = 1 + len(set.Ends)/mostLinks
		}
		strokes := strokeSet{style: set.Style}
		strokes.style.Width *= vg.Length(min(1, max(0.25, math.Sqrt(300/float64(links)))))
		heads := strokeSet{style: draw.LineStyle{Color: strokes.style.Color, Width: strokes.style.Width}}
		for i := 0; i < len(set.Ends); i += every {
			a, b := set.Ends[i][0], set.Ends[i][1]
			strokes.lines = append(strokes.lines, []vg.Point{at(g.Nodes[a]), at(g.Nodes[b])})
			switch {
			case !g.Carries(b, a):
				heads.lines = append(heads.lines, arrowhead(at(g.Nodes[a]), at(g.Nodes[b]))...)
			case !g.Carries(a, b):
				heads.lines = append(heads.lines, arrowhead(at(g.Nodes[b]), at(g.Nodes[a]))...)
			}
		}
		s.links = append(s.links, strokes, heads)
	}
	// Large discs are drawn first, so that none hides a small one.
	nodes := slices.Clone(g.Nodes)
	slices.SortStableFunc(nodes, func(a, b Node) int { return cmp.Compare(b.Weight, a.Weight) })
	unit := min(7, 50/math.Sqrt(float64(len(nodes)+40)), 14/math.Sqrt(max(nodes[0].Weight, 1))) * min(1, float64(l.Width)/360)
	for _, n := range nodes {
		if n.Glyph.Shape == Disc {
			n.Glyph.Radius = vg.Length(max(unit*math.Sqrt(max(n.Weight, 0)), 0.5))
		}
		s.discs = append(s.discs, disc{at(n), n.Glyph})
	}
	s.placeNames(nodes, l)
	return s
}

// arrowhead returns the two strokes of one that lies on a link, nearer its end but clear of the node there.
func arrowhead(from, to vg.Point) [][]vg.Point {
	along := to.Sub(from)
	length := math.Hypot(float64(along.X), float64(along.Y))
	if length == 0 {
		return nil
	}
	tip, back := from.Add(along.Scale(0.65)), along.Scale(vg.Length(-min(5/length, 0.3)))
	aside := vg.Point{X: -back.Y / 2, Y: back.X / 2}
	return [][]vg.Point{{tip, tip.Add(back).Add(aside)}, {tip, tip.Add(back).Sub(aside)}}
}

// placeNames takes the nodes in the order of the discs, and leaves out a name that finds no free place.
func (s *sketch) placeNames(nodes []Node, l Layout) {
	var taken []vg.Rectangle
	if len(nodes) > mostNamed {
		nodes = nodes[:fewNamed]
	}
	for _, d := range s.discs[:len(nodes)] {
		r := vg.Point{X: 0.8 * d.glyph.Radius, Y: 0.8 * d.glyph.Radius}
		taken = append(taken, vg.Rectangle{Min: d.at.Sub(r), Max: d.at.Add(r)})
	}
	style := textStyle(l.nameType())
	for i, n := range nodes {
		text := fit(n.Name, style, 70)
		size, gap := vg.Point{X: style.Width(text), Y: style.Font.Size}, s.discs[i].glyph.Radius+1
		for _, offset := range []vg.Point{{X: gap, Y: -size.Y / 2}, {X: -size.X / 2, Y: gap}, {X: -gap - size.X, Y: -size.Y / 2}, {X: -size.X / 2, Y: -gap - size.Y}} {
			corner := s.discs[i].at.Add(offset)
			box := vg.Rectangle{Min: corner, Max: corner.Add(size)}
			if box.Min.X >= 0 && box.Max.X <= s.size.X && !slices.ContainsFunc(taken, func(other vg.Rectangle) bool { return overlap(box, other) }) {
				s.names = append(s.names, name{text, box})
				taken = append(taken, box)
				break
			}
		}
	}
}

// nameType is the size of the nodes' names.
func (l Layout) nameType() vg.Length { return min(l.Type, 8) }

func overlap(a, b vg.Rectangle) bool {
	return a.Min.X < b.Max.X && b.Min.X < a.Max.X && a.Min.Y < b.Max.Y && b.Min.Y < a.Max.Y
}

func (g *Graph) draw(c draw.Canvas, l Layout) {
	const mostLinks = 20_000
	s := g.sketch(l, mostLinks)
	c.Push()
	defer c.Pop()
	c.Translate(c.Min)
	for _, set := range s.links {
		var path vg.Path
		for _, line := range set.lines {
			path.Move(line[0])
			path.Line(line[1])
		}
		if path != nil {
			c.SetLineStyle(set.style)
			c.Stroke(path)
		}
	}
	for _, d := range s.discs {
		d.glyph.draw(&c, d.at)
	}
	for _, n := range s.names {
		c.FillPolygon(color.White, corners(n.box))
		c.FillText(textStyle(l.nameType()), n.box.Min.Add(vg.Point{Y: 0.4}), n.text)
	}
}
