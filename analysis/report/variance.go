package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/model/cost"
)

// maxVarianceFigures bounds the series whose variance is drawn.
const maxVarianceFigures = 4

// varianceFigures draws squared bias and variance, per node, for the first few series with mini-batches.
func varianceFigures(r *analysis.Result) (figures []figure) {
	_, groups := analysis.Series(r.Experiments, stepKey)
	groups = slices.DeleteFunc(groups, func(group []*analysis.Experiment) bool {
		plan := group[0].Plan
		return plan.Batch == 0 || plan.Costs.Specs[0].Kind == cost.LMS && len(group) == 1 // the MSD says it all
	})
	for g, group := range groups[:min(len(groups), maxVarianceFigures)] {
		c := newChart("largest step-size")
		c.Y.Label.Text = "per node (dB)"
		var measured, predicted [2]plotter.XYs
		for _, e := range group {
			x, perNode := slices.Max(e.Plan.Steps), 10*math.Log10(float64(e.Plan.Graph.Len()-len(e.Down)))
			include(&c.X, x, x)
			if e.Comparison.Unresolved {
				c.bounds = append(c.bounds, upperBound{plotter.XY{X: x, Y: float64(e.Comparison.ResolutionDB) - perNode}, palette[0]})
			} else {
				measured[0] = append(measured[0], plotter.XY{X: x, Y: float64(e.Comparison.BiasDB) - perNode})
			}
			predicted[0] = append(predicted[0], plotter.XY{X: x, Y: float64(e.Prediction.BiasDB) - perNode})
			measured[1] = append(measured[1], plotter.XY{X: x, Y: float64(e.Comparison.VarianceDB)})
			predicted[1] = append(predicted[1], plotter.XY{X: x, Y: float64(e.Prediction.VarianceDB)})
		}
		var keys [][]entry
		for i, names := range [][2]string{{"squared bias, measured", "by (8)"}, {"variance, measured", "by the small-step formula"}} {
			c.marks(measured[i], marker(i))
			c.line(predicted[i], stroke(palette[i], nil))
			if len(group) == 1 {
				c.marks(predicted[i], draw.GlyphStyle{Color: palette[i], Shape: draw.CircleGlyph{}, Radius: 1.2})
			}
			keys = append(keys, []entry{{text: names[0], glyph: marker(i)}, {text: names[1], line: stroke(palette[i], nil)}})
		}
		if c.bounds != nil {
			keys[0] = append(keys[0], entry{text: "below what the run resolves", glyph: boundGlyph(palette[0])})
		}
		c.placeBounds()
		(&sweep{key: stepKey}).scaleAxis(&c.X)
		figures = append(figures, figure{
			name: fmt.Sprint("variance-", g+1), title: cmp.Or(setting(group[0].Parameters.Without(stepKey)), "Squared bias and variance"), height: chartHeight,
			legend: keys, body: c.body("Nothing to draw."), caption: "With mini-batches, a node's mean squared error is the sum of these two.",
		})
	}
	return figures
}
