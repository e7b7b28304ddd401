package report

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record"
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
		"excess-cost", "excess_cost", "Excess cost", "excess cost (dB)", "The sum of all costs at a node's estimate, less its minimum, averaged over nodes and trials.",
		func(p analysis.CurvePoint) analysis.Score { return p.ExcessCost }, false,
	},
	{
		"disagreement", "disagreement", "Disagreement between nodes", "disagreement (dB)", "The squared distance from the nodes' mean, averaged over nodes and trials.",
		func(p analysis.CurvePoint) analysis.Score { return p.Disagreement }, true,
	},
}

func decibels(power float64) float64 { return 10 * math.Log10(power) }

// errorInDecibels returns a standard error as a change of level.
func errorInDecibels(s analysis.Score) float64 { return 10 / math.Ln10 * s.Error / s.Mean }

var theoryStyle = draw.LineStyle{Color: color.Black, Width: 0.7, Dashes: dashed}

// scoreFigures draws each score that has anything to show.
func (l *learning) scoreFigures() (figures []figure) {
	for _, kind := range scoreKinds {
		if f, drawn := l.scoreFigure(kind); drawn {
			figures = append(figures, f)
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
		if kind.squaredLength && s.Mean <= floor || !kind.squaredLength && point.MSD.Mean <= floor {
			continue
		}
		level, margin := decibels(s.Mean), 2*errorInDecibels(s)
		if !drawable(level) {
			continue
		}
		lines.measured = append(lines.measured, plotter.XY{X: x, Y: level})
		if s.Predicted > floor || !kind.squaredLength && drawable(decibels(s.Predicted)) {
			lines.predicted = append(lines.predicted, plotter.XY{X: x, Y: decibels(s.Predicted)})
		}
		if drawable(margin) {
			lines.low = append(lines.low, plotter.XY{X: x, Y: level - margin})
			lines.high = append(lines.high, plotter.XY{X: x, Y: level + margin})
		}
	}
	return lines
}

func (l *learning) scoreFigure(kind scoreKind) (f figure, drawn bool) {
	shading := l.faultWindows()
	c := l.newChart(shading)
	c.Y.Label.Text = kind.axis
	all, top := make([]scoreLines, len(l.curves)), math.Inf(-1)
	var banded, predicted bool
	for i, curve := range l.curves {
		all[i] = kind.lines(curve.Experiment)
		if len(all[i].low) > 1 {
			c.Add(band{all[i].low, all[i].high, palette[i]})
			banded = true
		}
		for j, point := range all[i].measured {
			if j == 0 || curve.Status != record.Diverged {
				top = max(top, point.Y)
			}
		}
	}
	for i := range l.curves {
		style := l.style(i)
		if len(all[i].predicted) > 1 { // the theory must show through it
			style.Color = pale(style.Color, 0x80)
			style.Width = 1.6
		}
		l.drawCurve(c, i, all[i].measured, style)
	}
	for _, lines := range all {
		c.line(lines.predicted, theoryStyle)
		predicted = predicted || len(lines.predicted) > 1
	}
	c.Y.Max = min(c.Y.Max, top+headroom)
	var more []entry
	if predicted {
		more = append(more, entry{text: "theory", line: theoryStyle})
	}
	f = figure{name: kind.figure, title: l.title(kind.title), caption: kind.caption, height: chartHeight, legend: l.legend(shading, more...)}
	if banded {
		f.caption += " Bands span two standard errors each way."
	}
	if c.empty {
		return f, false
	}
	f.body = c.body("")
	return f, true
}

// band fills the area between two lines, in a pale shade of a colour.
type band struct {
	low, high plotter.XYs
	color     color.Color
}

func (b band) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	back := slices.Clone(b.high)
	slices.Reverse(back)
	var outline []vg.Point
	for _, point := range slices.Concat(b.low, back) {
		outline = append(outline, vg.Point{X: toX(point.X), Y: toY(min(max(point.Y, p.Y.Min), p.Y.Max))})
	}
	c.FillPolygon(pale(b.color, 0x38), outline)
}

func pale(c color.Color, opacity uint8) color.Color {
	own, _ := color.NRGBAModel.Convert(c).(color.NRGBA)
	own.A = opacity
	return own
}

// nodeFigures draws each node's MSD in the last round, where rounds are random and the nodes are few enough to tell apart.
func (l *learning) nodeFigures() []figure {
	const mostNodes = 60
	c := newChart("node, by its position from 0")
	c.Y.Label.Text = "MSD (dB)"
	labels, heading := l.labels()
	var names []entry
	for i, curve := range l.curves {
		if curve.Last == nil || curve.Trials == 1 || curve.Accelerated || curve.Status == record.Diverged || curve.Plan.Graph.Len() > mostNodes {
			continue
		}
		var measured, predicted plotter.XYs
		for k := range curve.Estimates.Names {
			s := nodeScore(curve.Last.MSD, k)
			x, level, margin := float64(k), decibels(s.Mean), 2*errorInDecibels(s)
			measured = append(measured, plotter.XY{X: x, Y: level})
			predicted = append(predicted, plotter.XY{X: x, Y: decibels(s.Predicted)})
			if drawable(level) && drawable(margin) {
				c.Add(errorBar{x, level - margin, level + margin, draw.LineStyle{Color: palette[i], Width: 0.5}})
				include(&c.Y, level-margin, level+margin)
			}
		}
		c.line(predicted, theoryStyle)
		c.marks(measured, marker(i))
		names = append(names, entry{text: cmp.Or(labels[i], "measured"), glyph: marker(i)})
	}
	if c.empty {
		return nil
	}
	pad(&c.X, 6)
	return []figure{{
		name: "msd-by-node", title: "Each node's MSD in the last round", caption: "Bars span two standard errors each way.", height: chartHeight,
		legend: [][]entry{heading, names, {{text: "theory", line: theoryStyle}}}, body: c.body(""),
	}}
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
