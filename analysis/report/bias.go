package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record"
)

func (s *sweep) figures() []figure {
	figures := make([]figure, len(s.panels))
	for i, p := range s.panels {
		figures[i] = s.draw(p)
		if len(s.panels) > 1 {
			figures[i].name += fmt.Sprint("-", i+1)
		}
	}
	if s.shown < s.total {
		figures[len(figures)-1].caption += fmt.Sprintf(" The figures show %d of %d series; the table has all.", s.shown, s.total)
	}
	return figures
}

// remarks counts the special cases in a panel, which its legend or caption must explain.
type remarks struct {
	// These count experiments.
	diverged, inconclusive, unresolved, zeroBias, zeroLimit, bars, accelerated int
	// These count the series whose limit (24) without the faults is drawn, and those for which it is zero.
	faultFree, zeroFaultFree int
}

func (s *sweep) draw(p panel) figure {
	xLabel := s.key
	if s.key == stepKey {
		xLabel = "largest step-size"
	}
	c := newChart(xLabel)
	var names []entry
	var notes remarks
	for i, line := range p.series {
		s.drawSeries(c, line, i, len(p.series), &notes)
		if line.label != "" {
			names = append(names, entry{line.label, stroke(palette[i], nil), marker(i)})
		}
	}
	s.scaleAxis(&c.X)
	c.placeBounds()
	measured := marker(0)
	measured.Color = ink
	keys := []entry{{text: "measured", glyph: measured}, {text: "(8), exact", line: stroke(ink, nil)}, {text: "(24), small-step limit", line: stroke(ink, dashed)}}
	if notes.accelerated > 0 {
		keys[0].text += " (accelerated)"
	}
	if notes.faultFree > 0 {
		keys = append(keys, entry{text: "(24) without the faults", line: stroke(ink, dotted)})
	}
	if notes.unresolved > 0 {
		keys = append(keys, entry{text: "below what the run resolves", glyph: boundGlyph(ink)})
	}
	if notes.inconclusive > 0 {
		keys = append(keys, entry{text: "inconclusive", glyph: inconclusiveGlyph})
	}
	f := figure{
		name: "bias", title: cmp.Or(p.title, "Bias against "+xLabel), height: chartHeight, legend: [][]entry{names, keys},
		body: c.body("Nothing to draw: the bias is zero, or the run diverged."), caption: "Bias against " + xLabel + ".",
	}
	for _, note := range []struct {
		count int
		text  string
	}{
		{notes.bars, "Bars span two standard errors each way."},
		{notes.zeroLimit, "Where a series has no dashed line, (24) is zero."},
		{notes.zeroFaultFree, "Where a series has no dotted line, (24) without the faults is zero or the same."},
		{notes.unresolved, "An arrow stands for a measured bias that is below it, and too small for the run to tell from zero."},
		{notes.zeroBias, "No solid line: " + input.Count(notes.zeroBias, "experiment") + " with zero bias by the theory."},
		{notes.diverged, "Not drawn: " + input.Count(notes.diverged, "experiment") + " that diverged."},
	} {
		if note.count > 0 {
			f.caption += " " + note.text
		}
	}
	return f
}

var inconclusiveGlyph = draw.GlyphStyle{Color: ink, Shape: draw.PlusGlyph{}, Radius: 5.5}

// drawSeries draws the i-th of a panel's series, and counts its special cases in notes.
func (s *sweep) drawSeries(c *chart, line *series, i, seriesCount int, notes *remarks) {
	// There are no values between two categories or two seeds. So each prediction is a
	// short horizontal line, and the series stand side by side.
	width := 0.8 / float64(seriesCount)
	shift := func(x float64) float64 {
		if !s.discrete() {
			return x
		}
		return x - 0.4 + width*(float64(i)+0.5)
	}
	glyph := marker(i)
	if len(line.experiments) > 40 {
		glyph.Radius /= 2
	}
	var limit, faultFree plotter.XYs
	for _, e := range line.experiments {
		point := plotter.XY{X: shift(s.x(e)), Y: float64(e.Comparison.BiasDB)}
		limit = append(limit, plotter.XY{X: s.x(e), Y: float64(e.Prediction.BiasLimitDB)})
		include(&c.X, point.X, point.X)
		notes.zeroLimit += count(math.IsInf(limit[len(limit)-1].Y, -1))
		notes.accelerated += count(e.Accelerated)
		faultFree = append(faultFree, plotter.XY{X: s.x(e), Y: float64(e.Prediction.FaultFreeLimitDB)})
		notes.zeroBias += count(math.IsInf(float64(e.Prediction.BiasDB), -1))
		if e.Status == record.Diverged {
			notes.diverged++
			continue
		}
		if e.Comparison.Unresolved {
			notes.unresolved++
			c.bounds = append(c.bounds, upperBound{plotter.XY{X: point.X, Y: float64(e.Comparison.ResolutionDB)}, palette[i]})
			continue
		}
		if e.Verdict == analysis.Inconclusive {
			notes.inconclusive++
			c.marks(plotter.XYs{point}, inconclusiveGlyph)
		}
		if low, high := interval(e); drawable(high) {
			notes.bars++
			c.Add(errorBar{point.X, low, high, stroke(palette[i], nil)})
			include(&c.Y, max(low, point.Y-10), high)
		}
		c.marks(plotter.XYs{point}, glyph)
	}
	levels := []plotter.XYs{line.predicted, s.span(limit, line)}
	if differs(faultFree, limit) {
		levels = append(levels, s.span(faultFree, line))
		visible := slices.ContainsFunc(faultFree, func(p plotter.XY) bool { return drawable(p.Y) })
		notes.faultFree += count(visible)
		notes.zeroFaultFree += count(!visible)
	}
	for j, points := range levels {
		style := stroke(palette[i], [][]vg.Length{nil, dashed, dotted}[j])
		if !s.discrete() {
			c.line(points, style)
			// One point makes no line, so it gets a dot.
			if len(points) > 1 && len(drawablePoints(points)) == 1 {
				c.marks(points, draw.GlyphStyle{Color: palette[i], Shape: draw.CircleGlyph{}, Radius: 1.2})
			}
			continue
		}
		for _, p := range points {
			c.line(plotter.XYs{{X: shift(p.X) - 0.45*width, Y: p.Y}, {X: shift(p.X) + 0.45*width, Y: p.Y}}, style)
		}
	}
}

// span extends a level that does not depend on the step over the whole of a series' curve.
func (s *sweep) span(level plotter.XYs, line *series) plotter.XYs {
	if s.key != stepKey || len(line.predicted) == 0 {
		return level
	}
	level = append(slices.Clone(level), plotter.XY{X: line.predicted[len(line.predicted)-1].X, Y: level[0].Y}, plotter.XY{X: line.predicted[0].X, Y: level[0].Y})
	slices.SortFunc(level, func(a, b plotter.XY) int { return cmp.Compare(a.X, b.X) })
	return level
}

// differs reports whether two lists of levels are visibly apart anywhere.
func differs(a, b plotter.XYs) bool {
	for i := range a {
		if math.Abs(a[i].Y-b[i].Y) > 0.01 {
			return true
		}
	}
	return false
}

func (s *sweep) discrete() bool { return s.categories != nil || s.key == "seed" }

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}

func (s *sweep) scaleAxis(axis *plot.Axis) {
	switch {
	case s.categories != nil:
		var ticks plot.ConstantTicks
		every := 1 + len(s.categories)/9
		for i := 0; i < len(s.categories); i += every {
			ticks = append(ticks, plot.Tick{Value: float64(i), Label: fit(s.categories[i], textStyle(8.5), vg.Length(290*every/len(s.categories)))})
		}
		axis.Tick.Marker = ticks
		axis.Min = -0.5
		axis.Max = float64(len(s.categories)) - 0.5
	case axis.Min > 1e-300 && axis.Max < 1e300 && (s.key == stepKey || axis.Max >= 100*axis.Min && !s.discrete()):
		room := max(math.Pow(10, 0.03*(math.Log10(axis.Max)-math.Log10(axis.Min))), 2*axis.Min/axis.Max)
		axis.Scale = plot.LogScale{}
		axis.Tick.Marker = decadeTicks{}
		axis.Min = max(axis.Min/room, 1e-305)
		axis.Max = min(axis.Max*room, 1e305)
	default:
		axis.Min = max(min(axis.Min, 1e300), -1e300)
		axis.Max = min(max(axis.Max, -1e300), 1e300)
		pad(axis, math.Abs(axis.Max)*1e-3+1e-300)
	}
}

// interval returns the levels, in dB, two standard errors below and above the measured
// square-norm, or NaNs if there are none. It treats the errors of the coordinates as
// fully correlated, which gives the widest interval.
func interval(e *analysis.Experiment) (low, high float64) {
	if e.StandardErrors.Values == nil || e.Comparison.Unresolved {
		return math.NaN(), math.NaN()
	}
	size, spread := math.Pow(10, float64(e.Comparison.BiasDB)/20), 0.0
	for i, x := range e.Estimates.Values {
		if optimum := e.Prediction.Optimum; !math.IsNaN(e.Prediction.Bias.Values[i]) {
			spread += 2 * math.Abs(optimum[i%len(optimum)]-x) * e.StandardErrors.Values[i] / size
		}
	}
	return 20 * math.Log10(max(size-spread, 0)), 20 * math.Log10(size+spread)
}
