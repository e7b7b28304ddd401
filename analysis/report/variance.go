package report

import (
	"fmt"
	"slices"

	"gonum.org/v1/plot/plotter"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record/drawing"
	"github.com/diffnet/diffnet/model/cost"
)

// maxVarianceFigures bounds the series whose variance is drawn.
const maxVarianceFigures = 4

// varianceFigures draws squared bias and variance, per node, for the first few series with mini-batches.
func (s *sweep) varianceFigures() (figures []figure) {
	others, groups := analysis.Series(s.experiments, stepKey)
	groups = slices.DeleteFunc(groups, func(group []*analysis.Experiment) bool {
		plan := group[0].Plan
		return plan.Batch == 0 || plan.Costs.Specs[0].Kind == cost.LMS && len(group) == 1 // the MSD says it all
	})
	for g, group := range groups[:min(len(groups), maxVarianceFigures)] {
		c := drawing.NewChart(drawing.Axis{Label: s.say(s.keyName(stepKey)), Scale: drawing.Logarithmic}, s.replace("Error per node (dB)"))
		c.WhyEmpty = "Nothing to draw."
		// The bias has the look that it has in every figure.
		glyphs := [2]drawing.Glyph{s.lookOf(group[0]).marker(), {Shape: drawing.Disc, Color: ink, Fill: ink, Radius: 2.2}}
		var measured, predicted [2]plotter.XYs
		var bounds []drawing.Entry
		for _, e := range group {
			x, perNode := slices.Max(e.Plan.Steps), float64(perNode(e))
			c.X.Include(x)
			if e.Comparison.Unresolved {
				c.UpperBound(plotter.XY{X: x, Y: float64(e.Comparison.ResolutionDB) - perNode}, glyphs[0])
				bounds = []drawing.Entry{{Text: s.replace(unresolvedEntry.Text), Glyph: unresolvedEntry.Glyph}}
			} else {
				measured[0] = append(measured[0], plotter.XY{X: x, Y: float64(e.Comparison.BiasDB) - perNode})
			}
			predicted[0] = append(predicted[0], plotter.XY{X: x, Y: float64(e.Prediction.BiasDB) - perNode})
			measured[1] = append(measured[1], plotter.XY{X: x, Y: float64(e.Comparison.VarianceDB)})
			predicted[1] = append(predicted[1], plotter.XY{X: x, Y: float64(e.Prediction.VarianceDB)})
		}
		var keys [][]drawing.Entry
		for i, names := range [][2]string{{"Squared bias, measured", "Theory" + s.numbering(8)}, {"Variance, measured", "Small-step formula"}} {
			style := stroke(glyphs[i].Color, nil)
			c.Marks(measured[i], glyphs[i])
			if c.Line(predicted[i], style) == 1 {
				c.Marks(predicted[i], dot(style.Color))
			}
			keys = append(keys, []drawing.Entry{{Text: s.replace(names[0]), Glyph: glyphs[i]}, {Text: s.replace(names[1]), Line: style}})
		}
		figures = append(figures, figure{
			name: fmt.Sprint("variance-", g+1), subject: "Squared bias and variance", setting: s.setting(group[0], others), body: c,
			optional: g > 0 || s.biasSaysNothing(),
			legend:   append(keys, bounds), caption: "With mini-batches, a node's mean squared error is the sum of these two.",
		})
	}
	return figures
}

// lookOf returns that of an experiment's series, or the first if the bias figures have no room for it.
func (s *sweep) lookOf(e *analysis.Experiment) look {
	for _, p := range s.panels {
		for _, line := range p.series {
			if slices.Contains(line.experiments, e) {
				return line.look
			}
		}
	}
	return 0
}
