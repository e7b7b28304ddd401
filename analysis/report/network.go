package report

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/algorithm"
	"github.com/diffnet/diffnet/internal/layout"
	"github.com/diffnet/diffnet/model/fault"
)

const (
	// maxLabelled is the most nodes whose names are written.
	maxLabelled = 60
	// maxDrawnLinks bounds the figure's size. A larger graph is drawn with its failed links and a sample of the others.
	maxDrawnLinks = 20_000
	// impairingShare is the share of late messages from which a link is drawn as impaired.
	impairingShare = 0.05
)

// linkState is the worst that happened to a link, in rising order.
type linkState int

const (
	sound linkState = iota
	healed
	impaired
	failed
)

var linkStyles = [...]struct {
	name string
	line draw.LineStyle
}{
	sound:    {"sound", draw.LineStyle{Color: color.Gray{0xa8}, Width: 0.6}},
	healed:   {"had a fault", draw.LineStyle{Color: ink, Width: 1, Dashes: dotted}},
	impaired: {"impaired", draw.LineStyle{Color: orange, Width: 1.3, Dashes: []vg.Length{5, 1.5, 1, 1.5}}},
	failed:   {"failed", draw.LineStyle{Color: vermilion, Width: 1.3, Dashes: dashed}},
}

// network is the plan of the figure of one experiment's graph.
type network struct {
	index int
	*analysis.Experiment
	points [][2]float64
	// shares holds each node's q over the mean q.
	shares []float64
	edges  [][2]int
	states []linkState
}

// planNetwork draws the first experiment that lost or changed messages, or else the first.
func planNetwork(r *analysis.Result) *network {
	index := max(0, slices.IndexFunc(r.Experiments, func(e *analysis.Experiment) bool { return len(e.Faults.Untimed()) > 0 || e.Messages.Late > 0 }))
	e := r.Experiments[index]
	q := e.Prediction.Q.Values
	n := &network{index: index, Experiment: e, points: layout.Place(e.Plan.Graph), edges: e.Plan.Graph.Edges()}
	n.shares = floats.ScaleTo(make([]float64, len(q)), float64(len(q))/floats.Sum(q), q)
	n.states = make([]linkState, len(n.edges))
	faults := e.Faults.Index()
	names, oftenLate := e.Plan.Graph.Names(), map[[2]string]bool{}
	for _, link := range e.Links {
		oftenLate[[2]string{link.From, link.To}] = link.LateShare >= impairingShare
	}
	for i, edge := range n.edges {
		for _, arc := range []fault.Arc{edge, {edge[1], edge[0]}} {
			if oftenLate[[2]string{names[arc[0]], names[arc[1]]}] {
				n.states[i] = max(n.states[i], impaired)
			}
			for _, f := range faults.Covering(arc) {
				n.states[i] = max(n.states[i], stateUnder(f, e.Rounds))
			}
		}
	}
	return n
}

// stateUnder returns what a fault has done to its links by a round.
func stateUnder(f fault.Fault, round int) linkState {
	switch {
	case f.From > round:
		return sound
	case !f.Holds(round):
		return healed
	case f.Profile().Delivery == 0:
		return failed
	default:
		return impaired
	}
}

// disc is a filled circle with an outline.
type disc struct{ fill color.Color }

func (d disc) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	c.SetColor(style.Color)
	draw.CircleGlyph{}.DrawGlyph(c, style, at)
	style.Radius -= min(0.5, style.Radius/5)
	c.SetColor(d.fill)
	draw.CircleGlyph{}.DrawGlyph(c, style, at)
}

// The discs are dark, middling and light, so that they differ in grey too.
var (
	overWeighted  = entry{text: "over-weighted", glyph: draw.GlyphStyle{Color: ink, Radius: 4, Shape: disc{blue}}}
	evenWeighted  = entry{text: "fair share", glyph: draw.GlyphStyle{Color: ink, Radius: 3.3, Shape: disc{color.Gray{0xb4}}}}
	underWeighted = entry{text: "under-weighted", glyph: draw.GlyphStyle{Color: ink, Radius: 2.6, Shape: disc{color.RGBA{0xff, 0xe9, 0xa8, 0xff}}}}
	downNode      = entry{text: "down", glyph: draw.GlyphStyle{Color: color.Black, Radius: 4, Shape: draw.CrossGlyph{}}}
)

func (n *network) figure() figure {
	var width, height float64
	for _, p := range n.points {
		width = max(width, p[0])
		height = max(height, p[1])
	}
	const inset, tallest = 22, 250
	scale := min((figureWidth-3*margin-2*inset)/max(width, 1e-9), tallest/max(height, 1e-9), 90*float64(len(n.points)))
	f := figure{
		name: "network", title: "Who causes the bias: area shows each node's weight q = Cz", height: vg.Length(scale*height + 2*inset),
		caption: "The network minimises the sum of q times each node's cost. With equal q there is no bias at small steps.",
		legend:  [][]entry{{overWeighted, evenWeighted, underWeighted}, nil},
	}
	if setting := n.Plan.Dynamics(nil); algorithm.IsDerived(setting.Algorithm) && !setting.Exact() {
		f.title = "The network: area shows the weight q = Cz that diffusion gives each node"
		f.caption = "With these weights and steps, diffusion minimises the sum of q times each node's cost. " + n.Plan.Strategy + " need not."
	}
	if len(n.Parameters) > 0 {
		f.title += " (" + setting(n.Parameters) + ")"
	}
	if len(n.Down) > 0 {
		f.legend[0] = append(f.legend[0], downNode)
	}
	for state := failed; state > sound; state-- {
		if slices.Contains(n.states, state) {
			f.legend[1] = append(f.legend[1], entry{text: "link " + linkStyles[state].name, line: linkStyles[state].line})
		}
	}
	f.body = func(c draw.Canvas) {
		at := make([]vg.Point, len(n.points))
		for k, p := range n.points {
			at[k] = c.Center().Add(vg.Point{X: vg.Length(scale * (p[0] - width/2)), Y: vg.Length(scale * (p[1] - height/2))})
		}
		n.drawLinks(c, at)
		n.drawNodes(c, at)
	}
	return f
}

func (n *network) drawLinks(c draw.Canvas, at []vg.Point) {
	var paths [len(linkStyles)]vg.Path
	every := 1 + len(n.edges)/maxDrawnLinks
	for i, edge := range n.edges {
		if state := n.states[i]; i%every == 0 || state == failed {
			paths[state].Move(at[edge[0]])
			paths[state].Line(at[edge[1]])
		}
	}
	for state, path := range paths {
		style := linkStyles[state].line
		style.Width *= vg.Length(min(1, max(0.25, math.Sqrt(300/float64(len(n.edges))))))
		if len(path) > 0 {
			c.SetLineStyle(style)
			c.Stroke(path)
		}
	}
}

func (n *network) drawNodes(c draw.Canvas, at []vg.Point) {
	unit := min(7, 50/math.Sqrt(float64(len(at)+40)), 14/math.Sqrt(slices.Max(n.shares)))
	names, radii := n.Plan.Graph.Names(), make([]vg.Length, len(at))
	order := make([]int, len(at))
	floats.Argsort(slices.Clone(n.shares), order)
	// Large discs are drawn first, so that none hides a small one.
	for _, k := range slices.Backward(order) {
		style := evenWeighted.glyph
		if n.shares[k] > 1.02 {
			style = overWeighted.glyph
		} else if n.shares[k] < 0.98 {
			style = underWeighted.glyph
		}
		style.Radius = vg.Length(max(unit*math.Sqrt(max(n.shares[k], 0)), 0.5))
		if slices.Contains(n.Down, names[k]) {
			style = downNode.glyph
		}
		c.DrawGlyph(style, at[k])
		radii[k] = style.Radius
	}
	// The heaviest nodes are named first, and a name that has no free place is left out.
	label := textStyle(7)
	taken := make([]vg.Rectangle, 0, 2*maxLabelled)
	for k := 0; k < len(at) && len(at) <= maxLabelled; k++ {
		r := vg.Point{X: radii[k] * 0.8, Y: radii[k] * 0.8}
		taken = append(taken, vg.Rectangle{Min: at[k].Sub(r), Max: at[k].Add(r)})
	}
	if len(at) > maxLabelled {
		order = order[len(order)-5:]
	}
	for _, k := range slices.Backward(order) {
		name := fit(names[k], label, 70)
		size, gap := vg.Point{X: label.Width(name), Y: 7}, radii[k]+1
		for _, offset := range []vg.Point{{X: gap, Y: -3.5}, {X: -size.X / 2, Y: gap}, {X: -gap - size.X, Y: -3.5}, {X: -size.X / 2, Y: -gap - 8}} {
			box := vg.Rectangle{Min: at[k].Add(offset), Max: at[k].Add(offset).Add(size)}
			if box.Min.X >= 0 && box.Max.X <= figureWidth && !slices.ContainsFunc(taken, func(other vg.Rectangle) bool { return overlap(box, other) }) {
				c.FillPolygon(color.White, corners(box))
				c.FillText(label, box.Min.Sub(vg.Point{Y: 0.5}), name)
				taken = append(taken, box)
				break
			}
		}
	}
}

func overlap(a, b vg.Rectangle) bool {
	return a.Min.X < b.Max.X && b.Min.X < a.Max.X && a.Min.Y < b.Max.Y && b.Min.Y < a.Max.Y
}
