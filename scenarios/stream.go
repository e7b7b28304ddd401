package scenarios

import (
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/numeric/random"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/model/topology"
	"github.com/diffnet/diffnet/model/weights"
	"github.com/diffnet/diffnet/scenarios/internal/table"
)

// This file reads the data of an LMS cost, which describes a stream of samples.

func streamKeys() []*declaration {
	variances := func() *declaration {
		variance := func() *declaration { return aNumber(0, table.Largest) }
		return either(variance(), aList("a range of variances, such as [0.5, 1.5]", variance()).ofLength(2, 2), aMapping(nodeFileKeys()...))
	}
	return []*declaration{
		key("power", variances(), "The variance of each entry of a regressor, the range from which a node's is drawn, or a file with each node's. Default: [0.5, 1.5]."),
		key("noise", variances(), "The variance of the noise on a measurement, the range from which a node's is drawn, or a file with each node's. Default: [0.01, 0.1]."),
		key("spread", aNumber(0, table.Largest), "The standard deviation of a node's model about the common one."),
	}
}

func streamExclusions() []exclusion {
	drawn := []string{"cost.power", "cost.noise", "cost.spread"}
	return []exclusion{
		{keys: drawn, by: "cost.kind", word: cost.LMS, unless: true, waivable: true, why: "applies only to kind: lms"},
		{keys: drawn, by: "cost.data", waivable: true, why: "applies only to drawn data"},
		{keys: []string{"cost.rows"}, by: "cost.kind", word: cost.LMS, waivable: true, why: "does not apply to an lms cost, which has no rows"},
	}
}

// readRanges returns the bounds of each node's variance. A file gives each its own, and leaves nothing to draw.
func readRanges(v value, g *topology.Graph, low, high float64) (ranges [][2]float64) {
	if !v.isMapping() {
		return slices.Repeat([][2]float64{readRange(v, low, high)}, g.Len())
	}
	v.checkDeclared()
	for _, x := range readNodeFile(v, g, aNumber(0, table.Largest)) {
		ranges = append(ranges, [2]float64{x, x})
	}
	return ranges
}

// readRange reads a number, or a pair of bounds.
func readRange(v value, low, high float64) [2]float64 {
	if !v.given() {
		return [2]float64{low, high}
	}
	bounds := v.oneOrMore()
	if v.err != nil {
		return [2]float64{}
	}
	low = bounds[0].number()
	high = bounds[len(bounds)-1].number()
	if low > high {
		v.fail("the first bound must not be above the second")
	}
	return [2]float64{low, high}
}

// drawStreams gives each node white regressors, and a model near a common one that is drawn from N(0, I).
func drawStreams(v value, e *Experiment) []cost.Spec {
	m, spread := v.get("dimension").integer(), v.get("spread").number()
	power, noise := readRanges(v.get("power"), e.Graph, 0.5, 1.5), readRanges(v.get("noise"), e.Graph, 0.01, 0.1)
	if float64(m)*float64(m)*float64(e.Graph.Len()) > maxDataValues {
		v.fail("a covariance of dimension %d at each of %d nodes is over the limit of %d values", m, e.Graph.Len(), maxDataValues)
	}
	if v.err != nil {
		return nil
	}
	common, specs := random.Named(e.Seed, "model"), make([]cost.Spec, e.Graph.Len())
	for k, name := range e.Graph.Names() {
		key := random.Named(e.Seed, "stream", name)
		within := func(bounds [2]float64, draw int) float64 {
			return bounds[0] + float64((bounds[1]-bounds[0])*key.At(draw).Uniform())
		}
		specs[k] = cost.Spec{Dimension: m, Features: make([]float64, m*m), Noise: within(noise[k], 1)}
		for i := range m {
			specs[k].Features[i*m+i] = within(power[k], 0)
			specs[k].Targets = append(specs[k].Targets, common.At(i).Normal()+float64(spread*key.At(2).At(i).Normal()))
		}
	}
	return specs
}

func readStreams(v value, e *Experiment) []cost.Spec {
	specs := readMatrices(v, e, inlineKeys{"covariance", "model", []string{"noise"}}, "it is not a covariance")
	for k := 0; k < len(specs) && v.err == nil; k++ {
		noise := v.get(e.Graph.Names()[k]).get("noise")
		if !noise.given() {
			noise.expect()
		}
		specs[k].Noise = noise.number()
	}
	return specs
}

// checkImpulses warns of half a description of them, which would give none.
func checkImpulses(v value, common cost.Spec) {
	chance, variance := v.get("impulse_probability"), v.get("impulse_noise")
	switch {
	case common.Kind != cost.LMS || chance.given() == variance.given():
	case chance.given():
		chance.note("there are no impulses, since cost.impulse_noise does not give their variance")
	default:
		variance.note("there are no impulses, since cost.impulse_probability does not give their chance")
	}
}

// checkDrift refuses what would not follow a model that moves.
func checkDrift(v value, e *Experiment) {
	drift, first := v.get("drift"), e.Costs.Specs[0]
	switch {
	case first.Drift() == 0:
	case first.Ridge > 0 || e.Setup.Options.Penalty.Acts():
		drift.fail("cannot be given together with ridge, l1 or box, under which the optimum would not move with the model")
	case !e.Algorithm().Uses(language.Gradient, language.SharedGradient, language.Sample) || e.Algorithm().Uses(language.Solve, language.Argmin):
		drift.fail("%s solves with the whole cost and not with samples, so it cannot track a model that moves", e.Strategy)
	}
}

// relativeVariance is the one rule for weights that goes by the costs.
const relativeVariance = "relative-variance"

// weighByVariance returns the weights of the rule relative-variance, given the steps' proportions.
func weighByVariance(v value, e *Experiment, shape []float64) weights.Matrix {
	const rule = relativeVariance
	// a_lk is in proportion to 1 / (mu_l^2 noise_l trace R_l), as in Sayed's Diffusion Adaptation over Networks.
	variances, largest := make([]float64, len(shape)), slices.Max(shape)
	for l, spec := range e.Costs.Specs {
		if spec.Kind != cost.LMS {
			v.fail("%s goes by the noise and the regressors of each node, so it needs cost.kind: lms", rule)
			return weights.Named("identity")(e.Graph, shape)
		}
		for i := range spec.Dimension {
			variances[l] += spec.Row(i)[i]
		}
		variances[l] *= spec.WholeNoise() * (shape[l] / largest) * (shape[l] / largest)
		if !(variances[l] > 1e-300 && variances[l] < math.MaxFloat64) {
			v.fail("%s divides by each node's noise, power and step, and at %s their product is zero or out of range", rule, input.Shorten(e.Graph.Names()[l]))
		}
	}
	totals := make([]float64, len(shape))
	for k := range totals {
		totals[k] = 1 / variances[k]
		for _, l := range e.Graph.Senders(k) {
			totals[k] += 1 / variances[l]
		}
	}
	return weights.Fill(e.Graph, func(l, k int) float64 {
		if !e.Graph.Carries(l, k) {
			return 0
		}
		return 1 / variances[l] / totals[k]
	})
}
