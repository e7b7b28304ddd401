package scenarios

import (
	"github.com/diffnet/diffnet/internal/parallel"
	"github.com/diffnet/diffnet/model/cost"
)

// illConditioned is the condition number at which a plain run needs about a million rounds at the default step.
const illConditioned = 1e4

const singularCost = "the aggregate cost is singular: the nodes' data together does not determine all %d coordinates, so there is no unique optimum; " +
	"add rows, remove a dependent feature, or give a ridge"

// checkMinimum refuses costs whose sum has no unique minimiser. It does not keep the minimiser that it finds.
func checkMinimum(v value, costs *Costs) {
	first := costs.Specs[0]
	if sumsOverRows(first.Kind) {
		checkDesign(v, costs)
	}
	known := cost.Declared(first.Kind).Minimum
	if v.err != nil || known.LeastSquares {
		return
	}
	// The first question to a user's program starts it, and programs start faster side by side.
	parallel.For(len(costs.Functions), func(k int) { costs.Functions[k].Curvature() })
	switch _, err := cost.Sum(costs.Functions).Minimise(make([]float64, first.Dimension)); {
	case costs.Err() != nil:
		v.fail("%v", costs.Err())
	case err == nil:
	case !cost.Builtin(first.Kind):
		v.fail("the sum of these costs has no unique minimiser that Newton's method can find; they must be convex and twice differentiable, and a ridge helps")
	case known.MissingWithoutRidge != "" && first.Ridge == 0:
		v.fail("%s", known.MissingWithoutRidge)
	default:
		v.fail(singularCost, first.Dimension)
	}
}

// checkDesign refuses rows that do not determine every coordinate, and warns of rows that barely do.
func checkDesign(v value, costs *Costs) {
	design := cost.Stack(costs.Specs)
	if design.Singular() {
		v.fail(singularCost, costs.Dimension())
		return
	}
	if condition := design.Condition(); condition > illConditioned && !v.get("standardize").flag() {
		v.note("cost: the data is badly scaled, with a condition number of %.1e, so a run may be very slow; standardize: true usually helps", condition)
	} else if condition > 100*illConditioned {
		v.note("cost: the features are nearly dependent, with a condition number of %.1e even with standardize; a ridge helps", condition)
	}
}
