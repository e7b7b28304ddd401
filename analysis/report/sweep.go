package report

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/numeric/parallel"
	"github.com/diffnet/diffnet/internal/record"
)

const (
	stepKey = "step.max"
	// maxPanels bounds the figures of a sweep. The tables hold all experiments.
	maxPanels = 12
	// usualPanels is how many of them are drawn unasked.
	usualPanels = 4
	// Above this many unknowns, (8) is drawn only through the steps that were run.
	maxCurveUnknowns = 1000
)

// sweep gives each swept key its part in the figures: one goes along the x axis of
// the bias, some tell the series of a figure apart, and the rest tell figures apart.
type sweep struct {
	*words
	// key is on the x axis. If its values are not numbers, categories has an experiment for each.
	key        string
	categories []*analysis.Experiment
	// eachASeries says that every experiment is both a category and a series, and is named by all the keys.
	eachASeries            bool
	seriesKeys, figureKeys []string
	panels                 []panel
	// total counts the series of the sweep, and shown those that have a place in a panel.
	shown, total int
}

// panel is the series of one figure.
type panel struct {
	// spelling is the setting that they share, as the scenario has it.
	spelling string
	series   []*series
}

type series struct {
	look look
	// experiments are in the order of the x axis.
	experiments []*analysis.Experiment
	// predicted is the bias by (8) along the x axis.
	predicted plotter.XYs
}

func planSweep(w *words) *sweep {
	s := &sweep{words: w}
	s.chooseKey()
	_, groups := analysis.Series(w.experiments, s.key)
	// A sweep that is no full grid has no key that all series run along.
	uneven := slices.ContainsFunc(groups, func(group []*analysis.Experiment) bool { return len(group) != len(s.categories) })
	s.eachASeries = s.categories != nil && (len(groups) == 1 && len(w.experiments) <= 2*maxSeries || uneven && len(w.experiments) <= maxSeries)
	if s.eachASeries {
		s.categories = w.experiments
		s.seriesKeys = w.keys
		groups = slices.Collect(slices.Chunk(w.experiments, 1))
	} else {
		s.chooseSeriesKeys(groups)
	}
	s.total = len(groups)
	var all []*series
	looks := map[string]look{}
	for _, group := range groups {
		shared, own := spelling(only(group[0], s.figureKeys)), identity(group[0], s.seriesKeys)
		at := slices.IndexFunc(s.panels, func(p panel) bool { return p.spelling == shared && (len(p.series) < maxSeries || s.eachASeries) })
		if at < 0 && len(s.panels) == maxPanels {
			continue
		}
		if at < 0 {
			at = len(s.panels)
			s.panels = append(s.panels, panel{spelling: shared})
		}
		if _, seen := looks[own]; !seen {
			looks[own] = look(len(looks))
		}
		all = append(all, &series{look: looks[own], experiments: group})
		s.panels[at].series = append(s.panels[at].series, all[len(all)-1])
	}
	s.shown = len(all)
	parallel.For(len(all), func(i int) { s.predict(all[i]) })
	return s
}

// only returns an experiment's parameters that have some keys.
func only(e *analysis.Experiment, keys []string) (parameters analysis.Parameters) {
	for _, p := range e.Parameters {
		if slices.Contains(keys, p.Key) {
			parameters = append(parameters, p)
		}
	}
	return parameters
}

// identity is the same for two experiments exactly if they have the same values at some keys.
func identity(e *analysis.Experiment, keys []string) (values string) {
	for _, key := range keys {
		p, _ := e.Parameters.Get(key)
		values += string(p.Value) + "\n"
	}
	return values
}

// chooseKey takes the one that the scenario names. Otherwise it prefers the step,
// then the numeric key with the most values, then the key with the most.
// The algorithm, and the key that the scenario wants for the series, are taken only if no other key varies.
func (s *sweep) chooseKey() {
	s.key = stepKey
	best := 0
	for _, key := range s.keys {
		numeric := !slices.ContainsFunc(s.experiments, func(e *analysis.Experiment) bool {
			p, _ := e.Parameters.Get(key)
			_, isNumber := p.Number()
			return !isNumber && key != stepKey
		})
		values := len(s.values[key])
		score := values
		switch {
		case values < 2:
			continue
		case key == s.style.Against:
			score = math.MaxInt
		case key == cmp.Or(s.style.Series, "strategy"):
			score = 1
		case key == stepKey:
			score = math.MaxInt - 1
		case numeric && key != "seed":
			score += len(s.experiments)
		}
		if score >= best {
			best = score
			s.key = key
			// Two numbers make no curve, so they stay categories and stand side by side.
			s.categories = nil
			if !numeric || key != stepKey && (values == 2 || s.crowds(key)) {
				s.categories = s.firstOfEach(key)
			}
		}
	}
}

// crowds reports whether a numeric axis would put some of a key's values on one point. A seed's size means nothing, so one far seed is enough.
func (s *sweep) crowds(key string) bool {
	var values []float64
	for _, e := range s.firstOfEach(key) {
		p, _ := e.Parameters.Get(key)
		x, _ := p.Number()
		values = append(values, x)
	}
	slices.Sort(values)
	low, high := values[0], values[len(values)-1]
	leastGap := high - low
	for i := 1; i < len(values); i++ {
		leastGap = min(leastGap, values[i]-values[i-1])
	}
	return high-low < 1e-3*math.Abs(high) || key == "seed" && leastGap < (high-low)/float64(4*len(values))
}

// firstOfEach returns the first experiment with each value of a key, or without it.
func (s *sweep) firstOfEach(key string) (firsts []*analysis.Experiment) {
	seen := map[string]bool{}
	for _, e := range s.experiments {
		if own := identity(e, []string{key}); !seen[own] {
			seen[own] = true
			firsts = append(firsts, e)
		}
	}
	return firsts
}

// chooseSeriesKeys takes all other keys if the series fit in one figure, unless the scenario names one.
func (s *sweep) chooseSeriesKeys(groups [][]*analysis.Experiment) {
	others := slices.DeleteFunc(slices.Clone(s.keys), func(key string) bool { return key == s.key })
	without := func(key string) []string {
		return slices.DeleteFunc(slices.Clone(others), func(other string) bool { return other == key })
	}
	// variesAlone reports whether two series differ in nothing but a key.
	variesAlone := func(key string) bool {
		rest, settings := without(key), map[string]bool{}
		for _, group := range groups {
			settings[identity(group[0], rest)] = true
		}
		return len(settings) < len(groups)
	}
	candidates := slices.DeleteFunc(slices.Clone(others), func(key string) bool { return !variesAlone(key) })
	switch {
	case slices.Contains(others, s.style.Series):
		s.seriesKeys = []string{s.style.Series}
	case len(groups) <= maxSeries || len(candidates) == 0:
		s.seriesKeys = others
		return
	case slices.Contains(candidates, "strategy"):
		s.seriesKeys = []string{"strategy"}
	default:
		s.seriesKeys = candidates[len(candidates)-1:]
	}
	s.figureKeys = without(s.seriesKeys[0])
}

func (s *sweep) x(e *analysis.Experiment) float64 {
	switch {
	case s.eachASeries:
		return float64(slices.Index(s.categories, e))
	case s.key == stepKey:
		return slices.Max(e.Plan.Steps)
	case s.categories != nil:
		own := identity(e, []string{s.key})
		return float64(slices.IndexFunc(s.categories, func(first *analysis.Experiment) bool { return identity(first, []string{s.key}) == own }))
	}
	p, _ := e.Parameters.Get(s.key)
	x, _ := p.Number()
	return x
}

// alongSteps reports whether the x axis is the step.
func (s *sweep) alongSteps() bool { return s.key == stepKey && s.categories == nil }

// seriesName is empty only where there is one series.
func (s *sweep) seriesName(e *analysis.Experiment) string {
	name := s.setting(e, s.seriesKeys)
	if name == "" && s.total > 1 {
		return s.nameByOwnKeys(e, s.key)
	}
	return name
}

// predict works out (8) for a series. If the x axis is the step, it adds points between the steps
// that were run, or around the only one. It adds none beyond bound (7) or the largest stable step.
func (s *sweep) predict(line *series) {
	for _, e := range line.experiments {
		if e.Status != record.Diverged && !isUnstable(e.Prediction) {
			line.predicted = append(line.predicted, plotter.XY{X: s.x(e), Y: float64(e.Prediction.BiasDB)})
		}
	}
	first := line.experiments[0]
	unknowns := len(first.Estimates.Values)
	tooLarge := unknowns > maxCurveUnknowns || !first.Plan.Costs.Quadratic() && unknowns > maxCurveUnknowns/5
	if !s.alongSteps() || tooLarge {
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
