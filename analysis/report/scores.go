package report

import (
	"cmp"
	"image/color"
	"math"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/record/drawing"
)

// scoreKind is one of the scores that a learning curve has.
type scoreKind struct {
	// figure and column name it in files.
	figure, column, title, axis, caption string
	of                                   func(analysis.CurvePoint) analysis.Score
	// squaredLength says that it is a squared distance, whose rounding can be told from the size of the estimates.
	squaredLength bool
}

var scoreKinds = []scoreKind{
	{
		"msd", "msd", "Mean-square deviation", "MSD (dB)", "The squared distance from the optimum, averaged over nodes and trials.",
		func(p analysis.CurvePoint) analysis.Score { return p.MSD }, true,
	},
	{
		"excess-cost", "excess_cost", "Excess cost", "Excess cost (dB)", "The sum of all costs at a node's estimate, less its minimum, averaged over nodes and trials.",
		func(p analysis.CurvePoint) analysis.Score { return p.ExcessCost }, false,
	},
	{
		"disagreement", "disagreement", "Disagreement between nodes", "Disagreement (dB)", "The squared distance from the nodes' mean, averaged over nodes and trials.",
		func(p analysis.CurvePoint) analysis.Score { return p.Disagreement }, true,
	},
}

func decibels(power float64) float64 { return 10 * math.Log10(power) }

// errorInDecibels returns a standard error as a change of level.
func errorInDecibels(s analysis.Score) float64 { return 10 / math.Ln10 * s.Error / s.Mean }

var theoryStyle = draw.LineStyle{Color: color.Black, Width: 0.6, Dashes: dashed}

// scoreFigures draws each score that has anything to show, for each group.
func (l *learning) scoreFigures() (figures []figure) {
	for k, kind := range scoreKinds {
		for i, g := range l.groups {
			if f, drawn := l.scoreFigure(kind, g); drawn {
				f.name = numbered(kind.figure, i)
				f.secondary = k > 0 && len(l.groups) > 1
				figures = append(figures, f)
			}
		}
	}
	return figures
}

// scoreLines is one experiment's part of a figure. low and high lie two standard errors from the measured line.
type scoreLines struct{ measured, predicted, low, high plotter.XYs }

func (kind scoreKind) lines(e *analysis.Experiment) (lines scoreLines) {
	floor := math.Pow(roundingShare*float64(e.Comparison.Scale), 2) / float64(e.Plan.Graph.Len())
	if e.Status == record.Diverged {
		floor = 0
	}
	for _, point := range e.Points {
		s, x := kind.of(point), float64(point.Round)
		atOptimum := e.Plan.Reference.IsOptimum() && point.MSD.Mean <= floor
		onlyRounding := kind.squaredLength && s.Mean <= floor || !kind.squaredLength && atOptimum
		level, margin := decibels(s.Mean), 2*errorInDecibels(s)
		if onlyRounding || !drawing.Drawable(level) {
			continue
		}
		lines.measured = append(lines.measured, plotter.XY{X: x, Y: level})
		if s.Predicted > floor || !kind.squaredLength && drawing.Drawable(decibels(s.Predicted)) {
			lines.predicted = append(lines.predicted, plotter.XY{X: x, Y: decibels(s.Predicted)})
		}
		if drawing.Drawable(margin) {
			lines.low = append(lines.low, plotter.XY{X: x, Y: level - margin})
			lines.high = append(lines.high, plotter.XY{X: x, Y: level + margin})
		}
	}
	return lines
}

func (l *learning) scoreFigure(kind scoreKind, g group) (f figure, drawn bool) {
	c, shading := l.newChart(g, kind.axis)
	all, top := make([]scoreLines, len(g.curves)), math.Inf(-1)
	var banded, predicted bool
	for i, curve := range g.curves {
		all[i] = kind.lines(curve.Experiment)
		if len(all[i].low) > 1 {
			c.Band(all[i].low, all[i].high, drawing.Pale(curve.look.color(), 0x38))
			banded = true
		}
		top = max(top, curve.highest(all[i].measured))
		style := curve.style()
		if len(all[i].predicted) > 1 { // the theory must show through it
			style.Color = drawing.Pale(style.Color, 0x90)
			style.Width = 1.6
		}
		g.drawCurve(c, i, all[i].measured, style)
	}
	for _, lines := range all {
		predicted = c.Line(lines.predicted, theoryStyle) > 1 || predicted
	}
	c.Ceiling = top + headroom
	var keys []drawing.Entry
	if predicted {
		keys = append(keys, drawing.Entry{Text: l.replace("Theory"), Line: theoryStyle})
	}
	f = figure{subject: kind.title, setting: g.setting, caption: kind.caption, body: c, legend: l.legend(g, append(keys, shading...)...)}
	if banded {
		f.caption += " Bands span two standard errors each way."
	}
	f.caption += l.omission()
	return f, !c.Empty()
}

// nodeFigures draws each node's MSD in the last round, where rounds are random and the nodes are few enough to tell apart.
func (l *learning) nodeFigures() (figures []figure) {
	const mostNodes = 60
	for i, g := range l.groups {
		c := drawing.NewChart(drawing.Axis{Label: l.replace("Node (position from 0)"), Scale: drawing.Counting}, l.errorAxis(scoreKinds[0].axis))
		var names, keys []drawing.Entry
		for _, curve := range g.curves {
			plainTrials := curve.Trials != 1 && !curve.Accelerated && curve.Status != record.Diverged
			if curve.Last == nil || !plainTrials || curve.Plan.Graph.Len() > mostNodes {
				continue
			}
			if drawNodeScores(c, curve) {
				keys = []drawing.Entry{{Text: l.replace("Theory"), Line: theoryStyle}}
			}
			names = append(names, drawing.Entry{Text: cmp.Or(curve.name, l.replace("Measured")), Glyph: curve.look.marker()})
		}
		if !c.Empty() {
			figures = append(figures, figure{
				name: numbered("msd-by-node", i), subject: "Each node's MSD in the last round", setting: g.setting,
				caption: "Bars span two standard errors each way.", body: c, legend: [][]drawing.Entry{names, keys}, secondary: len(l.groups) > 1,
			})
		}
	}
	return figures
}

// drawNodeScores reports whether they have a prediction.
func drawNodeScores(c *drawing.Chart, curve *curve) bool {
	var measured, predicted plotter.XYs
	for k := range curve.Estimates.Names {
		s := nodeScore(curve.Last.MSD, k)
		x, level, margin := float64(k), decibels(s.Mean), 2*errorInDecibels(s)
		measured = append(measured, plotter.XY{X: x, Y: level})
		predicted = append(predicted, plotter.XY{X: x, Y: decibels(s.Predicted)})
		if drawing.Drawable(level) && drawing.Drawable(margin) {
			c.ErrorBar(x, level-margin, level+margin, draw.LineStyle{Color: curve.look.color(), Width: 0.5})
			c.Y.Include(level - margin)
			c.Y.Include(level + margin)
		}
	}
	c.Marks(measured, curve.look.marker())
	// The curve's own prediction is missing where it would be only rounding.
	return !math.IsNaN(curve.Points[len(curve.Points)-1].MSD.Predicted) && c.Line(predicted, theoryStyle) > 1
}

// nodeScore returns node k's part of some scores, which may be nil.
func nodeScore(scores *analysis.NodeScores, k int) analysis.Score {
	if scores == nil {
		scores = &analysis.NodeScores{}
	}
	at := func(values analysis.PerNode) float64 {
		if values.Values == nil {
			return math.NaN()
		}
		return values.Values[k]
	}
	return analysis.Score{Mean: at(scores.Nodes), Error: at(scores.NodeStandardErrors), Predicted: at(scores.Predicted)}
}
