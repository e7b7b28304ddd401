package report

import (
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/record/drawing"
)

// steadyFigures draws the steady MSD against the swept key, where trials scatter. Elsewhere it is the bias over the nodes.
func (s *sweep) steadyFigures(b *baselines) (figures []figure) {
	if len(s.experiments) == 1 || !slices.ContainsFunc(s.experiments, scatters) {
		return nil
	}
	for i, p := range s.panels {
		if f, drawn := s.steadyFigure(p, b); drawn {
			f.name = numbered("steady-msd", i)
			// With a step of its own for each algorithm, there is no line to follow.
			lone := !s.discrete() && !slices.ContainsFunc(p.series, func(line *series) bool { return len(line.experiments) > 1 })
			f.optional = f.optional || lone || i >= usualPanels
			figures = append(figures, f)
		}
	}
	return figures
}

// steadyRemarks counts what a figure of the steady MSD has, or leaves out.
type steadyRemarks struct{ steady, unsteady, predicted, approximate, unbounded, atRest int }

func (s *sweep) steadyFigure(p panel, b *baselines) (f figure, drawn bool) {
	c := drawing.NewChart(s.xAxis(), s.errorAxis(msdKind.axis))
	var notes steadyRemarks
	for i, line := range p.series {
		s.drawSteadySeries(c, line, s.placeSeries(i, len(p.series)), &notes)
	}
	if c.Empty() {
		return f, false
	}
	f = figure{
		subject: "Steady MSD", setting: s.settingOfPanel(p), body: c, optional: notes.steady < 2,
		caption: "The squared distance from the optimum in the steady state, averaged over nodes and trials. Bars span two standard errors each way.",
	}
	measured := s.measuredEntry()
	keys := s.entriesInUse(
		counted{notes.steady + notes.unsteady, measured}, counted{notes.predicted, drawing.Entry{Text: "Theory", Line: stroke(measured.Glyph.Color, nil)}},
		counted{notes.unsteady, drawing.Entry{Text: "Last round, not shown to be steady", Glyph: inconclusiveGlyph}},
	)
	if s.drawSteadyBaseline(c, p, b) {
		keys = append(keys, s.baselineEntry())
		f.caption += baselineCaption
	}
	f.caption += remarksInUse(
		remark{notes.approximate, "The theory is approximate for " + input.Count(notes.approximate, "experiment") + "."},
		remark{notes.unbounded, "The figure leaves out " + input.Count(notes.unbounded, "experiment") + " whose MSD grows without bound."},
		remark{notes.atRest, "It leaves out " + input.Count(notes.atRest, "experiment") + " whose MSD is too small to measure."},
	)
	f.legend = s.legendOf(p, keys)
	return f, true
}

func (s *sweep) drawSteadySeries(c *drawing.Chart, line *series, place placement, notes *steadyRemarks) {
	var predicted plotter.XYs
	for _, e := range line.experiments {
		point := plotter.XY{X: place.shift(s.x(e)), Y: float64(e.Comparison.MSDDB)}
		c.X.Include(point.X)
		if e.Status == record.Diverged || math.IsInf(float64(e.Prediction.MSDDB), 1) {
			notes.unbounded++
			continue
		}
		if restsOnItsReference(e) {
			notes.atRest++
			continue
		}
		predicted = append(predicted, plotter.XY{X: s.x(e), Y: float64(e.Prediction.MSDDB)})
		notes.approximate += count(e.Prediction.MSDDB.Finite() && e.Prediction.MSDNote != "")
		if !drawing.Drawable(point.Y) {
			continue
		}
		notes.steady += count(e.Steady)
		if !e.Steady {
			notes.unsteady++
			c.Marks(plotter.XYs{point}, inconclusiveGlyph)
		}
		drawMargin(c, point, 2*float64(e.Comparison.MSDErrorDB), stroke(line.look.color(), nil))
		c.Marks(plotter.XYs{point}, line.look.marker())
	}
	notes.predicted += count(place.drawLevels(c, predicted, stroke(line.look.color(), nil)))
}

// drawSteadyBaseline draws each different one that a panel's series have, and reports whether there is any.
func (s *sweep) drawSteadyBaseline(c *drawing.Chart, p panel, b *baselines) (drawn bool) {
	var done []plotter.XYs
	for _, line := range p.series {
		var points plotter.XYs
		for _, e := range line.experiments {
			if db := b.level(e); drawing.Drawable(db) {
				points = append(points, plotter.XY{X: s.x(e), Y: db})
			}
		}
		if !slices.ContainsFunc(done, func(other plotter.XYs) bool { return slices.Equal(other, points) }) {
			done = append(done, points)
			drawn = s.placeSeries(0, 1).drawLevels(c, points, baselineStyle) || drawn
		}
	}
	return drawn
}
