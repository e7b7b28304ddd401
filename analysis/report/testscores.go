package report

import (
	"math"

	"gonum.org/v1/plot/plotter"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record/drawing"
)

// testKind is a score on the test rows.
type testKind struct {
	figure, title, axis string
	// unit is what 1 is on the axis.
	unit float64
	of   func(analysis.CurvePoint) analysis.Score
}

var testKinds = []testKind{
	{"test-accuracy", "Accuracy on the test rows", "Test accuracy (%)", 100, func(p analysis.CurvePoint) analysis.Score { return p.TestAccuracy }},
	{"test-loss", "Loss on the test rows", "Test loss", 1, func(p analysis.CurvePoint) analysis.Score { return p.TestLoss }},
}

// testFigures draws each score that was worked out along the curve, for each group.
func (l *learning) testFigures() (figures []figure) {
	for _, kind := range testKinds {
		for i, g := range l.groups {
			if f, drawn := l.testFigure(kind, g); drawn {
				f.name = numbered(kind.figure, i)
				f.optional = !l.isUsual(i)
				figures = append(figures, f)
			}
		}
	}
	return figures
}

func (l *learning) testFigure(kind testKind, g group) (f figure, drawn bool) {
	c, shading := l.newChart(g, kind.axis)
	c.NotInDB = true
	c.Ceiling = math.Inf(-1)
	for i, curve := range g.curves {
		var measured plotter.XYs
		for _, point := range curve.Points {
			if y := kind.unit * kind.of(point).Mean; drawing.Drawable(y) {
				measured = append(measured, plotter.XY{X: float64(point.Round), Y: y})
			}
		}
		drawn = drawn || len(measured) > 1
		c.Ceiling = max(c.Ceiling, 2*curve.highest(measured))
		g.drawCurve(c, i, measured, curve.style())
	}
	caption := "The mean over nodes and trials, on the rows from which no node learns." + l.omission(g)
	return figure{subject: kind.title, setting: g.setting, caption: caption, body: c, legend: l.legend(g, shading...)}, drawn
}
