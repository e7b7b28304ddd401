package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/record/drawing"
	"github.com/diffnet/diffnet/model/fault"
)

// This file draws the bias over the rounds, and has what all figures of curves share.

// maxLevels bounds the predicted levels on one curve. Each stretch has one.
const maxLevels = 24

// level is the bias that (8) predicts for the network as it is in a range of rounds, both ends included.
type level struct {
	from, through int
	db            float64
}

func predictLevels(e *analysis.Experiment) (levels []level) {
	starts := e.Periods(e.Faults, e.Rounds)
	for j := max(0, len(starts)-maxLevels); j < len(starts) && e.Status != record.Diverged; j++ {
		stretch := level{starts[j], e.Rounds, float64(e.Prediction.BiasDB)}
		if j+1 < len(starts) && e.Messages.Late > 0 { // the late shares are those of the whole run
			continue
		}
		if j+1 < len(starts) {
			stretch.through = starts[j+1] - 1
		}
		if slices.ContainsFunc(e.Faults, comesOrGoes) && e.Messages.Late == 0 {
			stretch.db = float64(e.At(e.Faults, stretch.from).BiasDB)
		}
		levels = append(levels, stretch)
	}
	return levels
}

func comesOrGoes(f fault.Fault) bool { return f.From > 1 || f.Until > 0 }

func (l *learning) biasFigures() (figures []figure) {
	for i, g := range l.groups {
		c, keys := l.newChart(g, biasAxis)
		c.WhyEmpty = "Nothing to draw: the bias is zero."
		f := figure{
			name: numbered("learning", i), subject: "Bias over the rounds", setting: g.setting, body: c, optional: i > 0 || l.biasSaysNothing() || len(l.experiments) > 1 && asksForMSD(l.experiments),
			caption: "The squared distance of the trials' mean from the optimum, and the level at which the theory says that it settles.",
		}
		var shortened, levels int
		for j, curve := range g.curves {
			points := aboveRounding(curve.Experiment)
			shortened += count(len(points) < len(curve.Curve))
			g.drawCurve(c, j, points, curve.style())
			for _, stretch := range curve.levels {
				levels += c.Line(plotter.XYs{{X: float64(stretch.from - 1), Y: stretch.db}, {X: float64(stretch.through), Y: stretch.db}},
					draw.LineStyle{Color: curve.look.color(), Width: 0.7, Dashes: dashed})
			}
		}
		if shortened > 0 {
			f.caption += " Points at which the bias is zero to rounding are left out."
		}
		if levels > 0 {
			keys = slices.Insert(keys, 0, drawing.Entry{Text: l.replace("Predicted level" + l.numbering(8)), Line: stroke(ink, dashed)})
		}
		c.Ceiling = g.ceiling()
		f.legend = l.legend(g, keys...)
		figures = append(figures, f)
	}
	return figures
}

// newChart returns one whose x axis has the rounds of a group's curves. It shades those in
// which a fault comes or goes, and returns a legend's entry for that if there are any.
func (l *learning) newChart(g group, yLabel string) (c *drawing.Chart, shading []drawing.Entry) {
	c = drawing.NewChart(drawing.Axis{Label: l.replace("Round"), Scale: drawing.FromZero}, l.errorAxis(yLabel))
	c.X.Include(10)
	for _, curve := range g.curves {
		c.X.Include(float64(curve.Rounds))
		for _, f := range curve.Faults {
			if from, to := f.From-1, min(cmp.Or(f.Until, math.MaxInt)-1, curve.Rounds); comesOrGoes(f) && from < to {
				c.ShadeSpan(float64(from), float64(to))
				shading = []drawing.Entry{{Text: l.replace("During a fault"), Line: draw.LineStyle{Color: drawing.Shade, Width: 8}}}
			}
		}
	}
	return c, shading
}

func (c *curve) style() draw.LineStyle {
	if c.Accelerated {
		return draw.LineStyle{Color: c.look.color(), Width: 1.4, Dashes: dotted}
	}
	return stroke(c.look.color(), nil)
}

// drawCurve draws the i-th of a group. One that has a name gets a few markers, which tell curves apart in grey.
func (g group) drawCurve(c *drawing.Chart, i int, points plotter.XYs, style draw.LineStyle) {
	c.Line(points, style)
	if g.curves[i].name != "" {
		c.Trail(points, g.curves[i].look.marker(), (float64(i)+0.5)/float64(len(g.curves)))
	}
}

// legend names a group's curves, and then the kinds of line, with some further keys.
func (l *learning) legend(g group, keys ...drawing.Entry) [][]drawing.Entry {
	var names []drawing.Entry
	var accelerated bool
	for _, curve := range g.curves {
		name := drawing.Entry{Text: cmp.Or(curve.name, l.replace("Measured")), Line: curve.style()}
		if curve.name != "" {
			name.Glyph = curve.look.marker()
		}
		if ending := unusualEndings[curve.Status]; ending != "" {
			name.Text = fmt.Sprintf("%s (%s)", name.Text, ending)
		}
		names = append(names, name)
		accelerated = accelerated || curve.Accelerated
	}
	if accelerated {
		keys = append(keys, drawing.Entry{Text: l.replace("Accelerated, so not the plain path"), Line: draw.LineStyle{Color: ink, Width: 1.4, Dashes: dotted}})
	}
	if len(names) == 1 {
		return [][]drawing.Entry{append(names, keys...)}
	}
	return [][]drawing.Entry{names, keys}
}

var unusualEndings = map[record.Status]string{record.Diverged: "diverged", record.RoundLimit: "not converged", record.Interrupted: "interrupted"}

const (
	// roundingShare is the share of the estimates below which an error is only rounding.
	roundingShare = 1e-13
	// headroom is the dB above all other curves at which one that diverges leaves a figure.
	headroom = 20
)

// aboveRounding returns the points of a learning curve at which there is more to see than rounding errors.
func aboveRounding(e *analysis.Experiment) (points plotter.XYs) {
	floor := 20 * math.Log10(roundingShare*float64(e.Comparison.Scale))
	for _, sample := range e.Curve {
		if e.Status == record.Diverged || !(float64(sample.DB) <= floor) {
			points = append(points, plotter.XY{X: float64(sample.Round), Y: float64(sample.DB)})
		}
	}
	return points
}

// highest returns the top of a curve's points. Of one that diverged, only the start counts.
func (c *curve) highest(points plotter.XYs) float64 {
	top := math.Inf(-1)
	for i, p := range points {
		if drawing.Drawable(p.Y) && (i == 0 || c.Status != record.Diverged) {
			top = max(top, p.Y)
		}
	}
	return top
}

// ceiling returns the highest bias to show. A curve that diverges leaves through the top, instead of flattening the others.
func (g group) ceiling() float64 {
	top := math.Inf(-1)
	for _, c := range g.curves {
		top = max(top, c.highest(aboveRounding(c.Experiment)))
	}
	if !drawing.Drawable(top) {
		return math.Inf(1)
	}
	return top + headroom
}
