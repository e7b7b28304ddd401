package scenarios

import (
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/algorithm"
	"github.com/diffnet/diffnet/internal/declare"
	"github.com/diffnet/diffnet/internal/program"
	"github.com/diffnet/diffnet/model/cost"
)

func readCosts(scenario value, e *Experiment) {
	v := scenario.get("cost")
	e.Batch = v.get("batch").integer()
	if e.Batch > 0 && !algorithm.TakesGradients(e.algorithm()) {
		v.note("cost.batch does not apply to %s, which takes no gradient", e.Strategy)
		e.Batch = 0
	}
	key := sharedKey{v.identity(), e.Seed, e.Graph}
	if shared, ok := v.costs[key]; ok {
		e.Costs, e.dataDigest = shared.costs, shared.digest
		return
	}
	kind := v.get("kind").choice()
	if e.Batch > 0 && !sumsOverRows(kind) {
		v.get("batch").fail("needs a built-in cost that is a sum over rows")
	}
	var command []string
	if kind == program.Kind {
		command = readCommand(v.get("command"))
	}
	e.dataDigest = digestOf(e.graphDigest, scenario, "cost")
	specs := v.restoreData(e)
	if specs == nil {
		v.resolve(e.dataDigest, "data", func() { specs = readData(v, e, kind) })
	}
	if v.err != nil {
		return
	}
	common := cost.Spec{Kind: kind, Ridge: v.get("ridge").number()}
	cost.Declared(kind).Read(&common, v.ownValue)
	if !cost.Builtin(kind) {
		common.Command = command
		common.Timeout = v.get("timeout").duration()
	}
	e.Costs = buildCosts(v, e, common, specs)
	if v.err != nil {
		return
	}
	checkMinimum(v, e.Costs, e.options.Penalty)
	v.costs[key] = sharedCosts{e.Costs, e.dataDigest}
}

// sumsOverRows reports whether a kind is known to be a sum with one term for each row.
func sumsOverRows(kind string) bool {
	return cost.Builtin(kind) && cost.Declared(kind).Data != declare.QuadraticForm
}

// buildCosts joins what all nodes' costs have in common with each node's data.
func buildCosts(v value, e *Experiment, common cost.Spec, data []cost.Spec) *Costs {
	costs := &Costs{Specs: make([]cost.Spec, len(data)), Functions: make([]cost.Cost, len(data))}
	for k, own := range data {
		spec := common
		spec.Dimension = own.Dimension
		spec.Features, spec.Targets = own.Features, own.Targets
		if !cost.Builtin(spec.Kind) {
			spec.Node = e.Graph.Names()[k]
		}
		costs.Specs[k] = spec
		var err error
		if costs.Functions[k], err = cost.New(spec); err != nil {
			v.fail("%v", err)
			break
		}
		v.numbers += float64(len(spec.Features))
	}
	return costs
}

// readData returns each node's rows: from a file, inline or drawn.
func readData(v value, e *Experiment, kind string) (specs []cost.Spec) {
	data := cost.Declared(kind).Data
	var labels *classes // nil unless the targets are class labels
	if data == declare.TwoClasses {
		labels = &classes{costKind: kind}
	}
	switch inline := v.get("data"); {
	case v.err != nil:
	case v.get("file").given():
		specs = readDataFile(v, e, labels)
	case inline.given() && data == declare.QuadraticForm:
		specs = readQuadratics(inline, e)
	case inline.given():
		specs = readInline(inline, e, labels)
	default:
		specs = drawData(v, e, data)
	}
	if v.err == nil && v.get("standardize").flag() {
		standardize(v.get("standardize"), specs)
	}
	if v.err == nil && v.get("intercept").flag() {
		addIntercept(specs)
	}
	return specs
}

// addIntercept gives each row a last feature of 1.
func addIntercept(specs []cost.Spec) {
	for k, spec := range specs {
		var features []float64
		for r := range spec.Targets {
			features = append(features, spec.Row(r)...)
			features = append(features, 1)
		}
		specs[k].Dimension++
		specs[k].Features = features
	}
}

// standardize gives each feature mean 0 and variance 1 over all nodes' rows.
func standardize(v value, specs []cost.Spec) {
	m := specs[0].Dimension
	for i := range m {
		var column []float64
		for _, spec := range specs {
			for r := range spec.Targets {
				column = append(column, spec.Features[r*m+i])
			}
		}
		if slices.Min(column) == slices.Max(column) {
			v.fail("feature %d is the same in every row, so it cannot be standardized; leave it out", i+1)
			return
		}
		// These are plain sums in a fixed order, so that every machine gives the same bits.
		var mean, variance float64
		for _, x := range column {
			mean += x / float64(len(column))
		}
		for _, x := range column {
			variance += (x - mean) * (x - mean) / float64(len(column))
		}
		for _, spec := range specs {
			for r := range spec.Targets {
				spec.Features[r*m+i] = (spec.Features[r*m+i] - mean) / math.Sqrt(variance)
			}
		}
	}
}
