package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/plotter"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record/drawing"
)

// spent returns the messages and bytes that one trial had sent by a round.
func spent(e *analysis.Experiment, round int) [2]float64 {
	messages, bytes := e.SentBy(round)
	return [2]float64{messages, bytes}
}

// trafficFigures draws error against messages and against bytes, if any algorithm ran that is not the paper's.
func (l *learning) trafficFigures() (figures []figure) {
	if !slices.ContainsFunc(l.experiments, func(e *analysis.Experiment) bool { return !e.Plan.Algorithm().Theorem.InPaper }) {
		return nil
	}
	for u, unit := range []string{"Messages", "Bytes"} {
		for i, g := range l.groups {
			g.curves = slices.DeleteFunc(slices.Clone(g.curves), func(c *curve) bool { return c.Messages.Sent == 0 })
			if len(g.curves) > 0 {
				f := l.trafficFigure(g, unit, func(e *analysis.Experiment, round int) float64 { return spent(e, round)[u] })
				f.name = fmt.Sprint(strings.ToLower(unit), "-", i+1)
				figures = append(figures, f)
			}
		}
	}
	return figures
}

// trafficFigure draws the MSD, whose floor does not move with the number of trials. The first release recorded only the bias.
func (l *learning) trafficFigure(g group, unit string, x func(e *analysis.Experiment, round int) float64) figure {
	onlyBias := slices.ContainsFunc(g.curves, func(c *curve) bool { return len(c.Points) == 0 })
	axis, what := scoreKinds[0].axis, "The squared distance from the optimum, averaged over nodes and trials"
	if onlyBias {
		axis, what = biasAxis, "The squared distance of the trials' mean from the optimum"
	}
	c, name := drawing.NewChart(drawing.Axis{Label: l.replace(unit + " sent"), Scale: drawing.FromZero}, l.errorAxis(axis)), strings.ToLower(unit)
	c.WhyEmpty = "Nothing to draw: the error is zero."
	measured, predicted := make([]plotter.XYs, len(g.curves)), make([]plotter.XYs, len(g.curves))
	top := math.Inf(-1)
	for j, curve := range g.curves {
		lines := scoreKinds[0].lines(curve.Experiment)
		if onlyBias {
			lines = scoreLines{measured: aboveRounding(curve.Experiment)}
		}
		for _, points := range []plotter.XYs{lines.measured, lines.predicted} {
			for i, p := range points {
				points[i].X = x(curve.Experiment, int(p.X))
			}
		}
		measured[j], predicted[j] = lines.measured, lines.predicted
		top = max(top, curve.highest(lines.measured))
	}
	end := 1.5 * lastChange(measured)
	beyond := func(p plotter.XY) bool { return p.X > end }
	for j, points := range measured {
		style := g.curves[j].style()
		if len(predicted[j]) > 1 { // the theory must show through it
			style.Color = drawing.Pale(style.Color, 0x90)
			style.Width = 1.6
		}
		g.drawCurve(c, j, slices.DeleteFunc(points, beyond), style)
	}
	caption := what + ", against the " + name + " that one trial took. It ends soon after all curves have levelled off."
	var withTheory bool
	for _, points := range predicted {
		withTheory = c.Line(slices.DeleteFunc(points, beyond), theoryStyle) > 1 || withTheory
	}
	var keys []drawing.Entry
	if withTheory {
		keys = []drawing.Entry{{Text: l.replace("Theory"), Line: theoryStyle}}
		caption += " The theory's MSD in each round is drawn at the " + name + " that had been counted by then."
	}
	c.Ceiling = top + headroom
	return figure{subject: "Error against " + name, setting: g.setting, body: c, legend: l.legend(g, keys...), caption: caption}
}

// lastChange returns the x from which every line stays near its end, as a share of its whole fall. It is infinite if none ever moves.
func lastChange(lines []plotter.XYs) float64 {
	const near = 0.01
	last := 0.0
	for _, points := range lines {
		for i := 1; i < len(points); i++ {
			if end := points[len(points)-1].Y; !(math.Abs(points[i-1].Y-end) <= near*math.Abs(points[0].Y-end)) {
				last = max(last, points[i].X)
			}
		}
	}
	return cmp.Or(last, math.Inf(1))
}
