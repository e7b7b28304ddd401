package report

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record/drawing"
	"github.com/diffnet/diffnet/internal/record/sheet"
)

// maxMismatchFigures bounds the experiments whose program is drawn against its like.
const maxMismatchFigures = 4

// mismatched returns the experiments that have a course around a mismatch.
func mismatched(r *analysis.Result) (experiments []*analysis.Experiment) {
	for _, e := range r.Experiments {
		if e.Conformance != nil && len(e.Conformance.Measured.Course) > 0 {
			experiments = append(experiments, e)
		}
	}
	return experiments
}

// mismatchFigures draws a program against its like, at the node where they first differ.
func (w *words) mismatchFigures(r *analysis.Result) (figures []figure) {
	experiments := mismatched(r)
	for i, e := range experiments[:min(len(experiments), maxMismatchFigures)] {
		estimates, gaps := w.estimateFigure(e), w.gapFigure(e)
		estimates.name = numbered("mismatch", i)
		gaps.name = numbered("mismatch-size", i)
		figures = append(figures, estimates, gaps)
	}
	return figures
}

// chartAround returns an empty chart of the rounds around a mismatch, and the legend's entry for its shade.
func (w *words) chartAround(c *analysis.Conformance, yLabel string) (*drawing.Chart, drawing.Entry) {
	chart := drawing.NewChart(drawing.Axis{Label: w.replace("Round"), Scale: drawing.Counting}, w.replace(yLabel))
	chart.WhyEmpty = "Nothing to draw."
	first := float64(*c.Round)
	chart.X.Include(first - 1)
	chart.X.Include(first + 1)
	chart.ShadeSpan(first-0.5, first+0.5)
	return chart, drawing.Entry{Text: fmt.Sprint("Round ", *c.Round), Line: draw.LineStyle{Color: drawing.Shade, Width: 8}}
}

func (w *words) estimateFigure(e *analysis.Experiment) figure {
	c := e.Conformance
	chart, shade := w.chartAround(c, fmt.Sprintf("Coordinate %d of the estimate", c.Measured.Coordinate+1))
	chart.NotInDB = true
	var got, expected plotter.XYs
	for _, p := range c.Measured.Course {
		got = append(got, plotter.XY{X: float64(p.Round), Y: float64(p.Got)})
		expected = append(expected, plotter.XY{X: float64(p.Round), Y: float64(p.Expected)})
	}
	marker, line := look(1).marker(), stroke(blue, nil)
	marker.Radius = 1.8
	if chart.Line(expected, line) == 1 {
		chart.Marks(expected, dot(blue))
	}
	chart.Marks(got, marker)
	return figure{
		subject: "The program and its like at node " + input.Shorten(*c.Node), setting: w.setting(e, w.keys), body: chart,
		legend:  [][]drawing.Entry{{{Text: w.replace("With the program"), Glyph: marker}, {Text: "With " + input.Shorten(c.Like), Line: line}, shade}},
		caption: "The coordinate, counted from 1, that differs most in the first round in which any does. Both networks meet the same faults and draws.",
	}
}

func (w *words) gapFigure(e *analysis.Experiment) figure {
	c := e.Conformance
	chart, shade := w.chartAround(c, "Relative difference (dB)")
	decibels := func(x float64) float64 { return 20 * math.Log10(x) }
	var gaps plotter.XYs
	for _, p := range c.Measured.Course {
		gaps = append(gaps, plotter.XY{X: float64(p.Round), Y: decibels(float64(p.Gap))})
	}
	marker, line, tolerance := look(1).marker(), stroke(ink, dashed), decibels(c.Tolerance)
	marker.Radius = 1.8
	chart.Marks(gaps, marker)
	chart.Line(plotter.XYs{{X: min(gaps[0].X, float64(*c.Round-1)), Y: tolerance}, {X: max(gaps[len(gaps)-1].X, float64(*c.Round+1)), Y: tolerance}}, line)
	return figure{
		subject: "Their difference at node " + input.Shorten(*c.Node), setting: w.setting(e, w.keys), body: chart,
		legend:  [][]drawing.Entry{{{Text: w.replace("Difference"), Glyph: marker}, {Text: w.replace("Tolerance"), Line: line}, shade}},
		caption: "The largest difference in any coordinate. Double precision rounds at about −320 dB, and single precision at −145 dB. A difference of zero is not drawn.",
	}
}

// mismatchTable has the numbers behind those figures.
func mismatchTable(r *analysis.Result) File {
	t := newTable("mismatch", "experiment", "node", "trial", "coordinate", "round", "got", "expected", "gap")
	for i, e := range r.Experiments {
		c := e.Conformance
		for j := 0; c != nil && j < len(c.Measured.Course); j++ {
			p := c.Measured.Course[j]
			t.Add(whole(i), sheet.Text(*c.Node), whole(*c.Trial), whole(c.Measured.Coordinate+1), whole(p.Round), sheet.Number(p.Got), sheet.Number(p.Expected), sheet.Number(p.Gap))
		}
	}
	return t.file()
}

// passage is a paragraph of the page, or lines in a fixed-width font.
type passage struct {
	Text  string
	Fixed bool
}

func explanationOf(lines []string) (passages []passage) {
	for _, line := range lines {
		text, fixed := strings.CutPrefix(line, "    ")
		if last := len(passages) - 1; fixed && last >= 0 && passages[last].Fixed {
			passages[last].Text += "\n" + text
		} else {
			passages = append(passages, passage{text, fixed})
		}
	}
	return passages
}

// describeGuest says what runs at the nodes of an experiment that has a user's program.
func describeGuest(e *analysis.Experiment) string {
	spec := e.Plan.Setup.Guest
	var words []string
	for _, word := range spec.Command {
		words = append(words, baseName(word))
	}
	text := "Your own program, " + input.Shorten(strings.Join(words, " ")) + ", runs at every node."
	if len(spec.Nodes) < e.Plan.Graph.Len() {
		text = strings.TrimSuffix(text, "every node.") + input.Count(len(spec.Nodes), "node") + ": " + input.List(e.Plan.Names(spec.Nodes), 6) + "."
	}
	if spec.Like == "" {
		return text
	}
	return text + " It should behave as " + spec.Like + "."
}
