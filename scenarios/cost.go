package scenarios

import (
	"math"

	"github.com/diffnet/diffnet/internal/random"
	"github.com/diffnet/diffnet/model/cost"
)

func readCosts(scenario value, e *Experiment) {
	v := scenario.get("cost")
	key := sharedKey{v.identity(), e.Seed, e.Graph}
	if e.Costs = v.costs[key]; e.Costs != nil {
		return
	}
	v.allow("kind", "ridge", "dimension", "rows", "data")
	kind := v.get("kind").choice("least-squares", cost.Kinds()...)
	ridge := v.get("ridge").within(0, 0, math.MaxFloat64)
	var specs []cost.Spec
	if v.get("data").given() {
		v.forbid("applies only to drawn data; cost.data sets it", "dimension", "rows")
		specs = readInline(v.get("data"), e)
	} else {
		specs = drawData(v, e)
	}
	if v.err != nil {
		return
	}
	e.Costs = &Costs{Specs: specs, Functions: make([]cost.Cost, len(specs))}
	for k := range specs {
		specs[k].Kind, specs[k].Ridge = kind, ridge
		var err error
		if e.Costs.Functions[k], err = cost.New(specs[k]); err != nil {
			v.fail("%v", err)
			return
		}
		v.state += float64(len(specs[k].Features))
	}
	if cost.Stack(specs).Singular() {
		v.fail("the aggregate cost is singular: the nodes' features together do not determine all %d coordinates, so there is no unique optimum; "+
			"add rows, remove a dependent feature, or give a ridge", e.Costs.Dimension())
	}
	v.costs[key] = e.Costs
}

// drawData draws each node's rows from N(0, 1), from a stream named after the node.
func drawData(v value, e *Experiment) []cost.Spec {
	m, rows := v.get("dimension").integer(4, 1, maxDimension), v.get("rows").integer(6, 1, maxDataValues)
	if float64(m)*float64(rows)*float64(e.Graph.Len()) > maxDataValues {
		v.fail("%d rows of dimension %d at each of %d nodes are over the limit of %d values", rows, m, e.Graph.Len(), maxDataValues)
	}
	if v.err != nil {
		return nil
	}
	specs := make([]cost.Spec, e.Graph.Len())
	for k, name := range e.Graph.Names() {
		key := random.Named(e.Seed, "cost", name)
		specs[k] = cost.Spec{Dimension: m, Features: make([]float64, 0, rows*m)}
		for r := range rows {
			specs[k].Targets = append(specs[k].Targets, key.At(r).At(0).Normal())
			for i := range m {
				specs[k].Features = append(specs[k].Features, key.At(r).At(1+i).Normal())
			}
		}
	}
	return specs
}

// largestDatum keeps squares and their sums finite.
const largestDatum = 1e100

func (v value) datum() float64 {
	x := v.number()
	if math.Abs(x) > largestDatum {
		v.fail("%s is too large to square; rescale the data", v.node.Value)
	}
	return x
}

func readInline(v value, e *Experiment) []cost.Spec {
	specs, m := make([]cost.Spec, e.Graph.Len()), 0
	for k, data := range v.perNode(e.Graph) {
		data.allow("features", "targets")
		rows := data.get("features").items("a list of rows, such as [[1, 2], [3, 4]]")
		for _, row := range rows {
			cells := row.items("a row of numbers, such as [1, 2]")
			if m == 0 {
				m = len(cells)
			}
			if len(cells) == 0 || len(cells) > maxDimension {
				row.fail("a row needs between 1 and %d numbers", maxDimension)
			} else if len(cells) != m {
				row.fail("ragged data: this row has %d numbers, and earlier rows have %d", len(cells), m)
			}
			for _, cell := range cells {
				specs[k].Features = append(specs[k].Features, cell.datum())
			}
		}
		targets := data.get("targets")
		for _, target := range targets.items("a list with one number for each row") {
			specs[k].Targets = append(specs[k].Targets, target.datum())
		}
		if len(specs[k].Targets) != len(rows) {
			targets.fail("ragged data: %d targets for %d rows of features", len(specs[k].Targets), len(rows))
		}
	}
	if m == 0 {
		v.fail("no node has any row")
	}
	for k := range specs {
		specs[k].Dimension = m
	}
	return specs
}
