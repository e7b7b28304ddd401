package report

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/record/drawing"
)

// nodeFigures draws each node's MSD, where rounds are random and the nodes are few enough to tell apart.
// That is the steady MSD, or that of the last round for a run which has not shown a steady state.
func (l *learning) nodeFigures() (figures []figure) {
	for i, g := range l.groups {
		if f, drawn := l.nodeFigure(g); drawn {
			f.name = numbered("msd-by-node", i)
			f.optional = len(figures) > 0 || !asksForMSD(l.experiments) && len(l.experiments) > 1
			figures = append(figures, f)
		}
	}
	return figures
}

func (l *learning) nodeFigure(g group) (f figure, drawn bool) {
	c := drawing.NewChart(drawing.Axis{Label: l.replace("Node (position from 0)"), Scale: drawing.Counting}, l.errorAxis(msdKind.axis))
	g.curves = slices.DeleteFunc(slices.Clone(g.curves), func(c *curve) bool { return !showsItsNodes(c.Experiment) })
	steady := slices.ContainsFunc(g.curves, func(c *curve) bool { return c.Comparison.NodeMSDDB != nil })
	f = figure{subject: "Each node's MSD in the last round", setting: g.setting, body: c, caption: "Bars span two standard errors each way."}
	if steady {
		f.subject = "Each node's steady MSD"
		f.caption = "The squared distance from the optimum in the steady state, averaged over the trials. Where it is from one round, bars span two standard errors each way."
	}
	var names, keys []drawing.Entry
	for _, curve := range g.curves {
		name, levels := cmp.Or(curve.name, l.replace("Measured")), steadyNodeLevels(curve.Experiment)
		if levels.measured == nil {
			levels = lastNodeLevels(curve.Experiment)
			if steady {
				name += " (last round)"
			}
		}
		if levels.draw(c, curve.look) {
			keys = []drawing.Entry{{Text: l.replace("Theory"), Line: theoryStyle}}
		}
		names = append(names, drawing.Entry{Text: name, Glyph: curve.look.marker()})
	}
	if db := l.baselines.sharedLevel(g); steady && drawing.Drawable(db) {
		c.Line(plotter.XYs{{X: 0, Y: db}, {X: float64(g.curves[0].Plan.Graph.Len() - 1), Y: db}}, baselineStyle)
		keys = append(keys, l.baselineEntry())
	}
	f.legend = [][]drawing.Entry{names, keys}
	return f, !c.Empty()
}

func showsItsNodes(e *analysis.Experiment) bool {
	const mostNodes = 60
	measured := e.Trials > 1 || e.Comparison.NodeMSDDB != nil
	if e.Last == nil || e.Accelerated || e.Status == record.Diverged {
		return false
	}
	return measured && scatters(e) && e.Plan.Graph.Len() <= mostNodes
}

// nodeLevels holds some for each node, in dB. predicted and margins may be nil.
type nodeLevels struct{ measured, predicted, margins []float64 }

// measuredAtNodes returns each node's steady MSD, and no values if the run has none.
func measuredAtNodes(e *analysis.Experiment) analysis.PerNode {
	return *cmp.Or(e.Comparison.NodeMSDDB, &analysis.PerNode{})
}

func steadyNodeLevels(e *analysis.Experiment) nodeLevels {
	levels := nodeLevels{measured: measuredAtNodes(e).Values, predicted: e.Prediction.NodeMSDDB.Values}
	if last := lastNodeLevels(e); slices.Compare(last.measured, levels.measured) == 0 { // as under drift, one round stands for all
		levels.margins = last.margins
	}
	return levels
}

func lastNodeLevels(e *analysis.Experiment) (levels nodeLevels) {
	// The curve's own prediction is missing where it would be only rounding.
	predicted := !math.IsNaN(e.Points[len(e.Points)-1].MSD.Predicted)
	for k := range e.Estimates.Names {
		s := nodeScore(e.Last.MSD, k)
		levels.measured = append(levels.measured, decibels(s.Mean))
		levels.margins = append(levels.margins, 2*errorInDecibels(s))
		if predicted {
			levels.predicted = append(levels.predicted, decibels(s.Predicted))
		}
	}
	return levels
}

// draw reports whether the levels have a prediction.
func (n nodeLevels) draw(c *drawing.Chart, own look) bool {
	byNode := func(levels []float64) (points plotter.XYs) {
		for k, db := range levels {
			points = append(points, plotter.XY{X: float64(k), Y: db})
		}
		return points
	}
	for k, margin := range n.margins {
		drawMargin(c, plotter.XY{X: float64(k), Y: n.measured[k]}, margin, draw.LineStyle{Color: own.color(), Width: 0.5})
	}
	c.Marks(byNode(n.measured), own.marker())
	return c.Line(byNode(n.predicted), theoryStyle) > 1
}

// drawMargin draws a bar on both sides of a point, if there is one, and makes room for it.
func drawMargin(c *drawing.Chart, at plotter.XY, margin float64, style draw.LineStyle) {
	if drawing.Drawable(at.Y) && drawing.Drawable(margin) {
		c.ErrorBar(at.X, at.Y-margin, at.Y+margin, style)
		c.Y.Include(at.Y - margin)
		c.Y.Include(at.Y + margin)
	}
}

// nodeScore returns node k's part of some scores, which may be nil.
func nodeScore(scores *analysis.NodeScores, k int) analysis.Score {
	if scores == nil {
		scores = &analysis.NodeScores{}
	}
	return analysis.Score{Mean: valueAt(scores.Nodes, k), Error: valueAt(scores.NodeStandardErrors, k), Predicted: valueAt(scores.Predicted, k)}
}

// valueAt returns node k's, or NaN if there are none.
func valueAt(values analysis.PerNode, k int) float64 {
	if values.Values == nil {
		return math.NaN()
	}
	return values.Values[k]
}
