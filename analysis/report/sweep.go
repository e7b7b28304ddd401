package report

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/parallel"
	"github.com/diffnet/diffnet/internal/record"
)

const (
	stepKey = "step.max"
	// maxPanels bounds the figures of a sweep. The tables hold all experiments.
	maxPanels = 12
	// Above this many unknowns, (8) is drawn only through the steps that were run.
	maxCurveUnknowns = 1000
)

// sweep is the plan of the figures of bias against what was swept.
type sweep struct {
	// key is on the x axis. If its values are not numbers, categories lists them.
	key        string
	categories []string
	panels     []panel
	// total counts the series of the sweep, and shown those that have a place in a panel.
	shown, total int
}

type panel struct {
	title  string
	series []*series
}

type series struct {
	label       string
	experiments []*analysis.Experiment
	// predicted is the bias by (8) along the x axis.
	predicted plotter.XYs
}

func planSweep(r *analysis.Result) *sweep {
	s := &sweep{}
	s.chooseKey(r.Experiments)
	_, groups := analysis.Series(r.Experiments, s.key)
	s.total = len(groups)
	// Of the keys that are not on the x axis, the last labels a series and the others title its figure.
	// If all series fit in one figure, all those keys go into the labels.
	titles := make([]string, len(groups))
	labels := make([]string, len(groups))
	for i, group := range groups {
		others := group[0].Parameters.Without(s.key)
		split := max(len(others)-1, 0)
		if len(groups) <= maxSeries {
			split = 0
		}
		titles[i] = setting(others[:split])
		labels[i] = setting(others[split:])
	}
	var all []*series
	for i, group := range groups {
		at := slices.IndexFunc(s.panels, func(p panel) bool { return p.title == titles[i] && len(p.series) < maxSeries })
		if at < 0 && len(s.panels) == maxPanels {
			continue
		}
		if at < 0 {
			at = len(s.panels)
			s.panels = append(s.panels, panel{title: titles[i]})
		}
		all = append(all, &series{label: labels[i], experiments: group})
		s.panels[at].series = append(s.panels[at].series, all[len(all)-1])
	}
	s.shown = len(all)
	parallel.For(len(all), func(i int) { s.predict(all[i]) })
	return s
}

// chooseKey prefers the step, then the numeric key with the most values, then the key with the most.
func (s *sweep) chooseKey(experiments []*analysis.Experiment) {
	keys, _ := analysis.Series(experiments, "")
	s.key = stepKey
	best := 1
	for _, key := range keys {
		var values []string
		numeric := true
		for _, e := range experiments {
			p, swept := e.Parameters.Get(key)
			_, isNumber := p.Number()
			numeric = numeric && (isNumber || key == stepKey)
			if swept && !slices.Contains(values, p.Text()) {
				values = append(values, p.Text())
			}
		}
		score := len(values)
		if numeric && score > 1 && key != "seed" {
			score += len(experiments)
			if key == stepKey {
				score = math.MaxInt
			}
		}
		if score > 1 && score >= best {
			best = score
			s.key = key
			s.categories = values
			// Two numbers make no curve, so they stay categories and stand side by side.
			if numeric && (len(values) > 2 || key == stepKey) {
				s.categories = nil
			}
		}
	}
	if s.categories != nil && slices.ContainsFunc(experiments, func(e *analysis.Experiment) bool { return s.x(e) < 0 }) {
		s.categories = append(s.categories, "(not set)")
	}
}

func (s *sweep) x(e *analysis.Experiment) float64 {
	p, swept := e.Parameters.Get(s.key)
	switch {
	case s.key == stepKey:
		return slices.Max(e.Plan.Steps)
	case s.categories != nil && !swept:
		return float64(slices.Index(s.categories, "(not set)"))
	case s.categories != nil:
		return float64(slices.Index(s.categories, p.Text()))
	}
	x, _ := p.Number()
	return x
}

// predict works out (8) for a series. If the x axis is the step, it adds points between the steps
// that were run, or around the only one. It adds none beyond bound (7) or the largest stable step.
func (s *sweep) predict(line *series) {
	for _, e := range line.experiments {
		if unstable := e.Prediction.Stable != nil && !*e.Prediction.Stable; e.Status != record.Diverged && !unstable {
			line.predicted = append(line.predicted, plotter.XY{X: s.x(e), Y: float64(e.Prediction.BiasDB)})
		}
	}
	first := line.experiments[0]
	if s.key != stepKey || len(first.Estimates.Values) > maxCurveUnknowns || !first.Plan.Costs.Quadratic() && len(first.Estimates.Values) > maxCurveUnknowns/5 {
		return
	}
	bound := min(first.StepBound(), math.MaxFloat32)
	if limit := float64(first.Prediction.LargestStableStep); limit < bound {
		bound = limit
	}
	if bound == 0 || math.IsNaN(float64(first.Prediction.BiasDB)) {
		return
	}
	low, high := s.x(first), min(s.x(line.experiments[len(line.experiments)-1]), bound)
	if len(line.experiments) == 1 {
		low = high / 100
		high = min(high*10, max(high, bound/2))
	}
	spacing := max(0.25, math.Log10(high/low)/24)
	for exponent := math.Log10(low); exponent < math.Log10(high)+1e-6; exponent += spacing {
		x := math.Pow(10, exponent)
		if !slices.ContainsFunc(line.predicted, func(p plotter.XY) bool { return math.Abs(math.Log10(p.X/x)) < spacing/2 }) {
			line.predicted = append(line.predicted, plotter.XY{X: x, Y: float64(first.AtStep(first.Faults, x).BiasDB)})
		}
	}
	slices.SortFunc(line.predicted, func(a, b plotter.XY) int { return cmp.Compare(a.X, b.X) })
}
