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

// learning is the plan of the figure of bias against rounds.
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
			if j+1 < len(starts) {
				period.through = starts[j+1] - 1
			}
			if len(e.Faults) > 0 {
				period.db = float64(e.At(e.Faults, period.from).BiasDB)
			}
			l.curves[i].levels = append(l.curves[i].levels, period)
		}
	})
	return l
}

func (l *learning) figure() figure {
	shading := &windows{}
	c := newChart("round", shading)
	c.X.Min, c.X.Max = 0, 10
	f := figure{name: "learning", title: "Learning curve", height: chartHeight, caption: "The bias over the rounds, and the level that (8) predicts for each period."}
	if len(l.curves) < l.total {
		f.title = fmt.Sprintf("Learning curves of %d of the %d experiments", len(l.curves), l.total)
	}
	labels, heading := l.labels()
	var names []entry
	var shortened int
	keys := []entry{{text: "measured", line: stroke(ink, nil)}, {text: "(8) for the period", line: stroke(ink, dashed)}}
	for i, curve := range l.curves {
		points := aboveRounding(curve.Experiment, func(round int) float64 { return float64(round) })
		shortened += count(len(points) < len(curve.Curve))
		style := stroke(palette[i], nil)
		if curve.Accelerated {
			style.Dashes = dotted
			style.Width = 1.5
		}
		c.line(points, style)
		if len(l.curves) > 1 {
			c.marks(staggered(points, i), marker(i))
		}
		c.X.Max = max(c.X.Max, float64(curve.Rounds))
		for _, period := range curve.levels {
			c.line(plotter.XYs{{X: float64(period.from - 1), Y: period.db}, {X: float64(period.through), Y: period.db}},
				draw.LineStyle{Color: palette[i], Width: 0.7, Dashes: dashed})
		}
		for _, fault := range curve.Faults {
			shading.spans = append(shading.spans, [2]int{fault.From - 1, min(cmp.Or(fault.Until, math.MaxInt)-1, curve.Rounds)})
		}
		label := labels[i]
		if curve.Status != record.Converged && curve.Status != record.Completed {
			label = fmt.Sprintf("%s (%s)", cmp.Or(label, "the run"), curve.Status)
		}
		if label != "" {
			names = append(names, entry{text: label, line: style})
			if len(l.curves) > 1 {
				names[len(names)-1].glyph = marker(i)
			}
		}
	}
	if slices.ContainsFunc(l.curves, func(c curve) bool { return c.Accelerated }) {
		keys = slices.Insert(keys, 1, entry{text: "accelerated: not the plain path", line: draw.LineStyle{Color: ink, Width: 1.5, Dashes: dotted}})
	}
	if len(shading.spans) > 0 {
		keys = append(keys, entry{text: "a fault holds", line: draw.LineStyle{Color: shade, Width: 8}})
	}
	if shortened > 0 {
		f.caption += " Points at which the bias is zero to rounding are left out."
	}
	// A diverging curve leaves through the top, instead of flattening the others.
	c.Y.Max = min(c.Y.Max, ceiling(l.curves))
	f.legend = [][]entry{heading, names, keys}
	f.body = c.body("Nothing to draw: the bias is zero.")
	return f
}

// aboveRounding returns the points of a learning curve at which there is more to see than rounding errors.
func aboveRounding(e *analysis.Experiment, x func(round int) float64) (points plotter.XYs) {
	const rounding = 1e-13
	floor := 20 * math.Log10(rounding*float64(e.Comparison.Scale))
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

// ceiling returns the highest level to show: 20 dB above all curves. Of one that diverged, only the start counts.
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
	return top + 20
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
