package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/record/drawing"
)

const biasAxis = "Square-norm of the bias (dB)"

func (s *sweep) figures() []figure {
	figures := make([]figure, len(s.panels))
	for i, p := range s.panels {
		figures[i] = s.draw(p)
		figures[i].optional = i >= usualPanels || s.biasSaysNothing()
		if len(s.panels) > 1 {
			figures[i].name += fmt.Sprint("-", i+1)
		}
	}
	if s.shown < s.total {
		figures[len(figures)-1].caption += fmt.Sprintf(" The figures show %d of %d series; the table has all.", s.shown, s.total)
	}
	return figures
}

// biasSaysNothing reports whether all experiments are on streams, and none has a bias that it or the theory can show.
func (w *words) biasSaysNothing() bool {
	return !slices.ContainsFunc(w.experiments, func(e *analysis.Experiment) bool { return !isStream(e) || showsABias(e) })
}

// remarks counts the special cases in a panel, which its legend or caption must explain.
type remarks struct {
	// These count experiments.
	diverged, inconclusive, unresolved, zeroBias, zeroLimit, bars, measured, accelerated int
	// drawn counts the series that have each line: (8), (24), and (24) without the faults.
	drawn [3]int
	// zeroFaultFree counts those for which the last is zero.
	zeroFaultFree int
}

// numbering returns the paper's number for an equation, as " (8)", if that applies to all experiments.
func (w *words) numbering(equation int) string {
	if slices.ContainsFunc(w.experiments, func(e *analysis.Experiment) bool { return !e.Plan.Algorithm().Theorem.InPaper }) {
		return ""
	}
	return fmt.Sprintf(" (%d)", equation)
}

func (s *sweep) draw(p panel) figure {
	c := drawing.NewChart(s.xAxis(), s.errorAxis(biasAxis))
	c.WhyEmpty = "Nothing to draw: the bias is zero, or the run diverged."
	var notes remarks
	for i, line := range p.series {
		s.drawSeries(c, line, i, len(p.series), &notes)
	}
	f := figure{
		name: "bias", subject: "Bias", setting: s.settingOfPanel(p), body: c, legend: s.legendOf(p, s.biasKeys(notes)),
		caption: "The squared distance of the estimates from the optimum at the end of the run, summed over the nodes.",
	}
	f.caption += remarksInUse(
		remark{notes.bars, "Bars span two standard errors each way."},
		remark{notes.zeroLimit, "Where a series has no dashed line, its small-step limit is zero."},
		remark{notes.zeroFaultFree, "Where a series has no dotted line, the limit without the faults is zero or the same."},
		remark{notes.unresolved, "An arrow stands for a measured bias that is below it, and too small for the run to tell from zero."},
		remark{notes.zeroBias, "There is no solid line for " + input.Count(notes.zeroBias, "experiment") + " with zero bias by the theory."},
		remark{notes.diverged, "The figure leaves out " + input.Count(notes.diverged, "experiment") + " that diverged."},
	)
	return f
}

var (
	inconclusiveGlyph = drawing.Glyph{Color: ink, Shape: drawing.Plus, Radius: 5.5}
	unresolvedEntry   = drawing.Entry{Text: "Too small to measure", Glyph: drawing.Glyph{Color: ink, Shape: drawing.Arrow, Radius: 3.5}}
	// levelDashes go with remarks.drawn.
	levelDashes = [3][]vg.Length{nil, dashed, dotted}
)

// biasKeys explains the kinds of marker and line that a figure has.
func (s *sweep) biasKeys(notes remarks) []drawing.Entry {
	measured := s.measuredEntry()
	if notes.accelerated > 0 {
		measured.Text += " (accelerated)"
	}
	keys := []counted{{notes.measured, measured}}
	for i, text := range []string{"Theory" + s.numbering(8), "Small-step limit" + s.numbering(24), "Limit without the faults"} {
		keys = append(keys, counted{notes.drawn[i], drawing.Entry{Text: text, Line: stroke(measured.Glyph.Color, levelDashes[i])}})
	}
	inconclusive := drawing.Entry{Text: "Inconclusive", Glyph: inconclusiveGlyph}
	return s.entriesInUse(append(keys, counted{notes.unresolved, unresolvedEntry}, counted{notes.inconclusive, inconclusive})...)
}

// drawSeries draws the i-th of a panel's series, and counts its special cases in notes.
func (s *sweep) drawSeries(c *drawing.Chart, line *series, i, seriesCount int, notes *remarks) {
	place := s.placeSeries(i, seriesCount)
	var limit, faultFree plotter.XYs
	for _, e := range line.experiments {
		limit = append(limit, plotter.XY{X: s.x(e), Y: float64(e.Prediction.BiasLimitDB)})
		faultFree = append(faultFree, plotter.XY{X: s.x(e), Y: float64(e.Prediction.FaultFreeLimitDB)})
		notes.zeroLimit += count(math.IsInf(float64(e.Prediction.BiasLimitDB), -1))
		notes.zeroBias += count(math.IsInf(float64(e.Prediction.BiasDB), -1))
		drawMeasuredBias(c, e, place.shift(s.x(e)), line, notes)
	}
	levels := []plotter.XYs{line.predicted, s.span(limit, line)}
	if differs(faultFree, limit) {
		levels = append(levels, s.span(faultFree, line))
		notes.zeroFaultFree += count(!slices.ContainsFunc(faultFree, func(p plotter.XY) bool { return drawing.Drawable(p.Y) }))
	}
	for j, points := range levels {
		notes.drawn[j] += count(place.drawLevels(c, points, stroke(line.look.color(), levelDashes[j])))
	}
}

func drawMeasuredBias(c *drawing.Chart, e *analysis.Experiment, x float64, line *series, notes *remarks) {
	point, glyph := plotter.XY{X: x, Y: float64(e.Comparison.BiasDB)}, line.look.marker()
	if len(line.experiments) > 40 {
		glyph.Radius /= 2
	}
	c.X.Include(x)
	notes.accelerated += count(e.Accelerated)
	if e.Status == record.Diverged {
		notes.diverged++
		return
	}
	if e.Comparison.Unresolved {
		notes.unresolved++
		c.UpperBound(plotter.XY{X: x, Y: float64(e.Comparison.ResolutionDB)}, glyph)
		return
	}
	if e.Verdict == analysis.Inconclusive && !e.Plan.Setup.NoTheory {
		notes.inconclusive++
		c.Marks(plotter.XYs{point}, inconclusiveGlyph)
	}
	if low, high := interval(e); drawing.Drawable(high) {
		notes.bars++
		c.ErrorBar(x, low, high, stroke(glyph.Color, nil))
		c.Y.Include(max(low, point.Y-10))
		c.Y.Include(high)
	}
	notes.measured += count(drawing.Drawable(point.Y))
	c.Marks(plotter.XYs{point}, glyph)
}

// span extends a level that does not depend on the step over the whole of a series' curve.
func (s *sweep) span(level plotter.XYs, line *series) plotter.XYs {
	if !s.alongSteps() || len(line.predicted) == 0 {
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

func count(b bool) int {
	if b {
		return 1
	}
	return 0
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
		if m := len(e.Prediction.Optimum); !math.IsNaN(e.Prediction.Bias.Values[i]) {
			spread += 2 * math.Abs(e.Prediction.ReferenceOf(i / m)[i%m]-x) * e.StandardErrors.Values[i] / size
		}
	}
	return 20 * math.Log10(max(size-spread, 0)), 20 * math.Log10(size+spread)
}
