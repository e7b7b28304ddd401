package report

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/parallel"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/scenarios"
)

// maxLevels bounds the predicted levels on one curve. Each period between two changes of the faults has one.
const maxLevels = 24

// learning is the plan of the figures that go over the rounds.
type learning struct {
	curves []curve
	total  int
}

type curve struct {
	index int
	*analysis.Experiment
	levels []level
}

// level is the bias that (8) predicts for the network as it is in a range of rounds, both ends included.
type level struct {
	from, through int
	db            float64
}

// planLearning chooses the curves to draw. If a sweep has too many experiments, it takes evenly spaced ones.
func planLearning(r *analysis.Result) *learning {
	n := len(r.Experiments)
	l := &learning{curves: make([]curve, min(n, maxSeries)), total: n}
	parallel.For(len(l.curves), func(i int) {
		index := i * (n - 1) / max(len(l.curves)-1, 1)
		e := r.Experiments[index]
		l.curves[i] = curve{index: index, Experiment: e}
		starts := e.Periods(e.Faults, e.Rounds)
		for j := max(0, len(starts)-maxLevels); j < len(starts) && e.Status != record.Diverged; j++ {
			period := level{starts[j], e.Rounds, float64(e.Prediction.BiasDB)}
			if j+1 < len(starts) && e.Messages.Late > 0 { // the late shares are those of the whole run
				continue
			}
			if j+1 < len(starts) {
				period.through = starts[j+1] - 1
			}
			if len(e.Faults) > 0 && e.Messages.Late == 0 {
				period.db = float64(e.At(e.Faults, period.from).BiasDB)
			}
			l.curves[i].levels = append(l.curves[i].levels, period)
		}
	})
	return l
}

func (l *learning) figure() figure {
	shading := l.faultWindows()
	c := l.newChart(shading)
	f := figure{name: "learning", title: l.title("Learning curve"), height: chartHeight, caption: "The bias over the rounds, and the level that (8) predicts for each period."}
	var shortened int
	for i, curve := range l.curves {
		points := aboveRounding(curve.Experiment, func(round int) float64 { return float64(round) })
		shortened += count(len(points) < len(curve.Curve))
		l.drawCurve(c, i, points, l.style(i))
		for _, period := range curve.levels {
			c.line(plotter.XYs{{X: float64(period.from - 1), Y: period.db}, {X: float64(period.through), Y: period.db}},
				draw.LineStyle{Color: palette[i], Width: 0.7, Dashes: dashed})
		}
	}
	if shortened > 0 {
		f.caption += " Points at which the bias is zero to rounding are left out."
	}
	// A diverging curve leaves through the top, instead of flattening the others.
	c.Y.Max = min(c.Y.Max, ceiling(l.curves))
	f.legend = l.legend(shading, entry{text: "(8) for the period", line: stroke(ink, dashed)})
	f.body = c.body("Nothing to draw: the bias is zero.")
	return f
}

func (l *learning) title(subject string) string {
	if len(l.curves) < l.total {
		return fmt.Sprintf("%s, for %d of the %d experiments", subject, len(l.curves), l.total)
	}
	return subject
}

func (l *learning) faultWindows() *windows {
	shading := &windows{}
	for _, curve := range l.curves {
		for _, fault := range curve.Faults {
			shading.spans = append(shading.spans, [2]int{fault.From - 1, min(cmp.Or(fault.Until, math.MaxInt)-1, curve.Rounds)})
		}
	}
	return shading
}

// newChart returns one whose x axis has the rounds of all curves.
func (l *learning) newChart(shading *windows) *chart {
	c := newChart("round", shading)
	c.X.Min, c.X.Max = 0, 10
	for _, curve := range l.curves {
		c.X.Max = max(c.X.Max, float64(curve.Rounds))
	}
	return c
}

func (l *learning) style(i int) draw.LineStyle {
	if l.curves[i].Accelerated {
		return draw.LineStyle{Color: palette[i], Width: 1.5, Dashes: dotted}
	}
	return stroke(palette[i], nil)
}

func (l *learning) drawCurve(c *chart, i int, points plotter.XYs, style draw.LineStyle) {
	c.line(points, style)
	if len(l.curves) > 1 {
		c.marks(staggered(points, i), marker(i))
	}
}

// legend names the curves, and then the kinds of line, with some for the theory.
func (l *learning) legend(shading *windows, theory ...entry) [][]entry {
	labels, heading := l.labels()
	var names []entry
	for i, curve := range l.curves {
		name := entry{text: labels[i], line: l.style(i)}
		if curve.Status != record.Converged && curve.Status != record.Completed {
			name.text = fmt.Sprintf("%s (%s)", cmp.Or(name.text, "the run"), curve.Status)
		}
		if len(l.curves) > 1 {
			name.glyph = marker(i)
		}
		if name.text != "" {
			names = append(names, name)
		}
	}
	keys := []entry{{text: "measured", line: stroke(ink, nil)}}
	if len(l.curves) == 1 && !l.curves[0].Accelerated {
		keys[0].line = l.style(0)
	}
	if slices.ContainsFunc(l.curves, func(c curve) bool { return c.Accelerated }) {
		keys = append(keys, entry{text: "accelerated: not the plain path", line: draw.LineStyle{Color: ink, Width: 1.5, Dashes: dotted}})
	}
	keys = append(keys, theory...)
	if len(shading.spans) > 0 {
		keys = append(keys, entry{text: "a fault holds", line: draw.LineStyle{Color: shade, Width: 8}})
	}
	return [][]entry{heading, names, keys}
}

const (
	// roundingShare is the share of the estimates below which an error is only rounding.
	roundingShare = 1e-13
	// headroom is the dB above all other curves at which one that diverges leaves a figure.
	headroom = 20
)

// aboveRounding returns the points of a learning curve at which there is more to see than rounding errors.
func aboveRounding(e *analysis.Experiment, x func(round int) float64) (points plotter.XYs) {
	floor := 20 * math.Log10(roundingShare*float64(e.Comparison.Scale))
	for _, sample := range e.Curve {
		if e.Status == record.Diverged || !(float64(sample.DB) <= floor) {
			points = append(points, plotter.XY{X: x(sample.Round), Y: float64(sample.DB)})
		}
	}
	return points
}

// staggered picks a few of a curve's points for markers, which tell curves apart in grey.
func staggered(points plotter.XYs, series int) (marked plotter.XYs) {
	for _, p := range points {
		if p.X >= points[len(points)-1].X*(float64(len(marked))+float64(series+1)/maxSeries)/5 {
			marked = append(marked, p)
		}
	}
	return marked
}

// ceiling returns the highest level to show. Of one that diverged, only the start counts.
func ceiling(curves []curve) float64 {
	top := math.Inf(-1)
	for _, c := range curves {
		for i, sample := range c.Curve {
			if db := float64(sample.DB); drawable(db) && (i == 0 || c.Status != record.Diverged) {
				top = max(top, db)
			}
		}
	}
	if !drawable(top) {
		return math.Inf(1)
	}
	return top + headroom
}

// labels names the curves. If keys and values would not fit on a line, the keys go into a heading.
func (l *learning) labels() (labels []string, heading []entry) {
	var keys, values []string
	for _, c := range l.curves {
		parameters := l.varying(c.Parameters)
		own, words := make([]string, len(parameters)), make([]string, len(parameters))
		for i, p := range parameters {
			own[i] = p.Key
			words[i] = p.Text()
		}
		labels = append(labels, setting(parameters))
		keys = append(keys, strings.Join(own, ", "))
		values = append(values, strings.Join(words, ", "))
	}
	if len(slices.Compact(keys)) == 1 && slices.ContainsFunc(labels, func(label string) bool { return len(label) > 60 }) {
		return values, []entry{{text: keys[0] + ":"}}
	}
	return labels, nil
}

// varying leaves out the parameters that all the drawn curves share.
func (l *learning) varying(parameters analysis.Parameters) []scenarios.Parameter {
	return slices.DeleteFunc(slices.Clone(parameters), func(p scenarios.Parameter) bool {
		return !slices.ContainsFunc(l.curves, func(c curve) bool {
			other, _ := c.Parameters.Get(p.Key)
			return other.Text() != p.Text()
		})
	})
}

// windows shades ranges of rounds, and marks where each begins and ends.
type windows struct{ spans [][2]int }

func (w *windows) Plot(c draw.Canvas, p *plot.Plot) {
	toX, _ := p.Transforms(&c)
	slices.SortFunc(w.spans, func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
	var edges [][]vg.Point
	for _, span := range slices.Compact(w.spans) {
		if span[0] < span[1] {
			box := corners(vg.Rectangle{Min: vg.Point{X: toX(float64(span[0])), Y: c.Min.Y}, Max: vg.Point{X: toX(float64(span[1])), Y: c.Max.Y}})
			c.FillPolygon(shade, box)
			edges = append(edges, box[1:3], []vg.Point{box[3], box[0]})
		}
	}
	c.StrokeLines(draw.LineStyle{Color: color.Gray{0xb0}, Width: 0.4}, edges...)
}
