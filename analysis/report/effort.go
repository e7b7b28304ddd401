package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record/drawing"
	"github.com/diffnet/diffnet/internal/record/presentation"
)

// This file draws the MSD against what it has taken: messages, bytes, gradients and seconds.

// effortKind is one of those.
type effortKind struct {
	figure, axis, subject, caption string
	// by returns what one trial had taken by a round, or NaN.
	by func(e *analysis.Experiment, round int) float64
}

func messagesBy(e *analysis.Experiment, round int) float64 {
	messages, _ := e.SentBy(round)
	return messages
}

func bytesBy(e *analysis.Experiment, round int) float64 {
	_, bytes := e.SentBy(round)
	return bytes
}

func evaluationsBy(e *analysis.Experiment, round int) float64 {
	evaluations, _ := e.GradientsBy(round)
	return evaluations
}

func rowsBy(e *analysis.Experiment, round int) float64 {
	_, rows := e.GradientsBy(round)
	return rows
}

func secondsBy(e *analysis.Experiment, round int) float64 {
	at, _ := slices.BinarySearchFunc(e.Points, round, func(point analysis.CurvePoint, round int) int { return point.Round - round })
	return e.Points[at].Seconds
}

var (
	inMessages    = effortKind{"messages", "Messages sent", "Error against messages", "the messages that one trial had sent.", messagesBy}
	inBytes       = effortKind{"bytes", "Bytes sent", "Error against bytes", "the bytes that one trial had sent.", bytesBy}
	inEvaluations = effortKind{
		"gradients", "Gradient evaluations", "Error against gradient evaluations", "the gradients that all nodes had taken in one trial.", evaluationsBy,
	}
	inRows = effortKind{
		"gradients", "Gradient evaluations, of one row each", inEvaluations.subject,
		"the gradients that all nodes had taken in one trial. A gradient counts once for each row or sample that went into it.", rowsBy,
	}
	inSeconds = effortKind{
		"seconds", "Time (seconds)", "Error against wall-clock time",
		"the time at which the last node had ended each round. Starting the processes, and the reports and checks between legs, are not counted.", secondsBy,
	}
)

// effortFigures returns those against seconds, and the others. Unless the curves of a figure
// differ in what a round takes, it only repeats that against the rounds, and is optional.
func (l *learning) effortFigures(r *analysis.Result) (seconds, others []figure) {
	timed := slices.ContainsFunc(l.curves(), func(c *curve) bool { return len(c.Faults.Timed()) > 0 || c.Plan.Setup.Deadline > 0 })
	timed = timed || len(r.Hosts) > 0 && len(r.Experiments) == 1
	for i, g := range l.groups {
		add := func(to *[]figure, kind effortKind, name string, telling bool) {
			if f, drawn := l.effortFigure(kind, g); drawn {
				f.name = name
				f.optional = i > 0 || !telling
				*to = append(*to, f)
			}
		}
		add(&seconds, inSeconds, numbered(inSeconds.figure, i), timed)
		for _, kind := range []effortKind{inBytes, inMessages} {
			add(&others, kind, fmt.Sprint(kind.figure, "-", i+1), g.differsIn(bytesBy, oneRound) || g.differsIn(messagesBy, oneRound))
		}
		gradients := inEvaluations
		if g.differsIn(rowsBy, evaluationsBy) {
			gradients = inRows
		}
		add(&others, gradients, numbered(gradients.figure, i), g.differsIn(gradients.by, oneRound))
	}
	return seconds, others
}

func oneRound(_ *analysis.Experiment, round int) float64 { return float64(round) }

// differsIn reports whether a group's curves take different amounts of one thing for each of another. Those that take none do not count.
func (g group) differsIn(amount, per func(e *analysis.Experiment, round int) float64) bool {
	experiments := make([]*analysis.Experiment, len(g.curves))
	for i, c := range g.curves {
		experiments[i] = c.Experiment
	}
	return differIn(experiments, func(e *analysis.Experiment) float64 { return amount(e, e.Rounds) / per(e, e.Rounds) })
}

// effortFigure draws the MSD, whose floor does not move with the number of trials. The first release recorded only the bias.
func (l *learning) effortFigure(kind effortKind, g group) (f figure, drawn bool) {
	g.curves = slices.DeleteFunc(slices.Clone(g.curves), func(c *curve) bool {
		return len(c.Points) == 0 || !(kind.by(c.Experiment, c.Points[len(c.Points)-1].Round) > 0)
	})
	onlyBias := slices.ContainsFunc(g.curves, func(c *curve) bool { return math.IsNaN(c.Points[0].MSD.Mean) })
	axis, what := msdKind.axis, "The squared distance from the optimum, averaged over nodes and trials"
	if onlyBias {
		axis, what = biasAxis, "The squared distance of the trials' mean from the optimum"
	}
	all, measured := make([]scoreLines, len(g.curves)), make([]plotter.XYs, len(g.curves))
	for i, curve := range g.curves {
		lines := msdKind.lines(curve.Experiment)
		if onlyBias {
			lines = scoreLines{measured: aboveRounding(curve.Experiment)}
		}
		all[i] = scoreLines{measured: kind.spread(curve.Experiment, lines.measured), predicted: kind.spread(curve.Experiment, lines.predicted)}
		measured[i] = all[i].measured
	}
	end := 1.5 * lastChange(measured) // soon after all curves have levelled off
	if hasRange := slices.ContainsFunc(l.style.Axes, func(a presentation.Axes) bool { return presentation.KindOf(a.Figure) == kind.figure }); !hasRange {
		beyond := func(p plotter.XY) bool { return p.X > end }
		for i, lines := range all {
			all[i] = scoreLines{measured: slices.DeleteFunc(lines.measured, beyond), predicted: slices.DeleteFunc(lines.predicted, beyond)}
		}
	}
	c := drawing.NewChart(drawing.Axis{Label: l.replace(kind.axis), Scale: drawing.FromZero}, l.errorAxis(axis))
	keys := l.drawScores(c, g, all)
	f = figure{subject: kind.subject, setting: g.setting, body: c, legend: l.legend(g, keys...), caption: what + ", against " + kind.caption}
	if keys != nil {
		f.caption += " The theory's MSD in each round is drawn at what had been counted by then."
	}
	return f, !c.Empty()
}

// spread moves points from their rounds to what those had taken, and drops any for which that is not known.
func (kind effortKind) spread(e *analysis.Experiment, points plotter.XYs) (moved plotter.XYs) {
	for _, p := range points {
		if x := kind.by(e, int(p.X)); !math.IsNaN(x) {
			moved = append(moved, plotter.XY{X: x, Y: p.Y})
		}
	}
	return moved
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
