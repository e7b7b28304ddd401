package report

import (
	"image/color"
	"math"
	"slices"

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

var (
	msdKind = scoreKind{
		"msd", "msd", "Mean-square deviation", "MSD (dB)", "The squared distance from the optimum, averaged over nodes and trials.",
		func(p analysis.CurvePoint) analysis.Score { return p.MSD }, true,
	}
	emseKind = scoreKind{
		"emse", "emse", "Excess mean-square error", "EMSE (dB)",
		"What a node's distance from the optimum adds to its mean squared error on a new sample of its own, averaged over nodes and trials.",
		func(p analysis.CurvePoint) analysis.Score { return p.EMSE }, false,
	}
)

// scoreKinds holds those that every run has.
var scoreKinds = []scoreKind{
	msdKind,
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
	for _, kind := range slices.Insert(slices.Clone(scoreKinds), 1, emseKind) {
		for i, g := range l.groups {
			if f, drawn := l.scoreFigure(kind, g); drawn {
				f.name = numbered(kind.figure, i)
				f.optional = !l.drawsUnasked(kind, i)
				figures = append(figures, f)
			}
		}
	}
	return figures
}

// drawsUnasked reports whether a score is drawn for the i-th group. In a sweep, the other scores mostly repeat the MSD.
func (l *learning) drawsUnasked(kind scoreKind, i int) bool {
	switch kind.figure {
	case msdKind.figure:
		return l.isUsual(i)
	case emseKind.figure:
		return i == 0
	}
	return len(l.experiments) == 1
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
	all := make([]scoreLines, len(g.curves))
	for i, curve := range g.curves {
		all[i] = kind.lines(curve.Experiment)
	}
	keys := l.drawScores(c, g, all)
	if c.Empty() {
		return f, false
	}
	f = figure{subject: kind.title, setting: g.setting, caption: kind.caption, body: c}
	if slices.ContainsFunc(all, func(lines scoreLines) bool { return len(lines.low) > 1 }) {
		f.caption += " Bands span two standard errors each way."
	}
	if c.Line(l.baselines.curveOf(g, kind), baselineStyle) > 1 {
		keys = append(keys, l.baselineEntry())
		f.caption += baselineCaption
	}
	f.caption += l.omission(g)
	f.legend = l.legend(g, append(keys, shading...)...)
	return f, true
}

// drawScores draws the lines of a group's curves, and returns the legend's entry for the theory if any has one.
func (l *learning) drawScores(c *drawing.Chart, g group, all []scoreLines) (keys []drawing.Entry) {
	top := math.Inf(-1)
	for i, curve := range g.curves {
		if len(all[i].low) > 1 {
			c.Band(all[i].low, all[i].high, drawing.Pale(curve.look.color(), 0x38))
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
		if c.Line(lines.predicted, theoryStyle) > 1 {
			keys = []drawing.Entry{{Text: l.replace("Theory"), Line: theoryStyle}}
		}
	}
	c.Ceiling = top + headroom
	return keys
}
