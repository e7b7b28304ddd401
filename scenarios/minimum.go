package scenarios

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/numeric/parallel"
	"github.com/diffnet/diffnet/internal/numeric/proximal"
	"github.com/diffnet/diffnet/internal/numeric/random"
	"github.com/diffnet/diffnet/model/cost"
)

// illConditioned is the condition number at which a plain run needs about a million rounds at the default step.
const illConditioned = 1e4

const singularCost = "the aggregate cost is singular: the nodes' data together does not determine all %d coordinates, so there is no unique optimum; " +
	"add rows, remove a dependent feature, or give a ridge"

// checkMinimum refuses costs whose sum has no unique minimiser.
func checkMinimum(v value, costs *Costs, penalty proximal.Penalty) {
	first := costs.Specs[0]
	if penalty.Acts() && cost.Builtin(first.Kind) { // it may single out a point where the data does not
		if err := costs.keepMinimiser(penalty); err != nil {
			v.fail(singularCost, first.Dimension)
		} else if sumsOverRows(first.Kind) && !cost.Stack(costs.Specs).Singular() {
			checkDesign(v, costs)
		}
		return
	}
	if sumsOverRows(first.Kind) {
		checkDesign(v, costs)
	}
	known := cost.Declared(first.Kind).Minimum
	if v.err != nil || known.LeastSquares {
		return
	}
	var err error
	if cost.Builtin(first.Kind) {
		err = costs.keepMinimiser(penalty)
	} else {
		costs.irregular = !isRegular(costs, penalty)
	}
	switch {
	case costs.Err() != nil:
		v.fail("%v", costs.Err())
	case costs.irregular:
		v.note("cost: the sum of these costs is not convex, is not smooth or has no single minimum, so there is no prediction")
	case err == nil:
	case known.MissingWithoutRidge != "" && first.Ridge == 0:
		v.fail("%s", known.MissingWithoutRidge)
	default:
		v.fail(singularCost, first.Dimension)
	}
}

// Optimum returns the minimiser of (1) with any penalty, which must not be changed. It is NaN for costs that
// are not convex or not smooth. Errors are measured from it by default, and nothing that steers a run may use it.
func (c *Costs) Optimum() []float64 {
	if c.optimum == nil {
		return c.findOptimum(proximal.Penalty{})
	}
	return c.optimum()
}

func (c *Costs) findOptimum(penalty proximal.Penalty) []float64 {
	if c.Specs[0].Kind == cost.LeastSquares && !penalty.Acts() {
		return cost.Stack(c.Specs).Solve()
	}
	if !c.irregular {
		if optimum, err := minimise(c, penalty); err == nil {
			return optimum
		}
	}
	return slices.Repeat([]float64{math.NaN()}, c.Dimension())
}

// keepMinimiser looks for the optimum now, so that Optimum need not do so again.
func (c *Costs) keepMinimiser(penalty proximal.Penalty) error {
	optimum, err := minimise(c, penalty)
	if err == nil {
		c.optimum = func() []float64 { return optimum }
	}
	return err
}

func minimise(costs *Costs, penalty proximal.Penalty) ([]float64, error) {
	if penalty.Acts() {
		return proximal.Optimum(costs.Functions, penalty, costs.Dimension())
	}
	return cost.Sum(costs.Functions).Minimise(make([]float64, costs.Dimension()))
}

// isRegular reports whether a user's own costs seem convex and smooth, with one minimiser.
func isRegular(costs *Costs, penalty proximal.Penalty) bool {
	zero := make([]float64, costs.Dimension())
	// The first question to a user's program starts it, and programs start faster side by side.
	parallel.For(len(costs.Functions), func(k int) { costs.Functions[k].Gradient(make([]float64, len(zero)), zero) })
	sum := cost.Sum(costs.Functions)
	if bendsDown(sum, zero) { // that takes a few gradients, where the search takes Hessians
		return false
	}
	minimiser, err := minimise(costs, penalty)
	return err == nil && looksRegular(sum, minimiser)
}

// probeLines is the number of lines along which a cost is tried.
const probeLines = 3

// probeDirection returns that of a line, with length 1.
func probeDirection(line, dimension int) []float64 {
	direction := make([]float64, dimension)
	for i := range direction {
		direction[i] = random.Key(5).At(line).At(i).Uniform() - 0.5
	}
	floats.Scale(1/floats.Norm(direction, 2), direction)
	return direction
}

// bendsDown reports whether a cost's slope clearly falls along some line through zero.
func bendsDown(sum *cost.Blend, zero []float64) bool {
	const reach = 0.01
	for line := range probeLines {
		direction := probeDirection(line, len(zero))
		ahead, size := sum.Gradient(floats.ScaleTo(make([]float64, len(zero)), reach, direction))
		behind, _ := sum.Gradient(floats.ScaleTo(make([]float64, len(zero)), -reach, direction))
		var rise float64
		for i, x := range direction {
			rise += float64((ahead[i] - behind[i]) * x)
		}
		if rise < -1e-4*size {
			return true
		}
	}
	return false
}

// spareHessians is for costs of which nothing is predicted. Only a default step would need their exact curvature.
func spareHessians(costs *Costs, step value) {
	if !costs.irregular || len(step.givenAmong([]string{"max", "each", "file"})) == 0 {
		return
	}
	for _, f := range costs.Functions {
		if own, can := f.(interface{ SpareHessians() }); can {
			own.SpareHessians()
		}
	}
}

// looksRegular tries a cost along a few lines through a minimiser. Along each, the slope of a convex
// cost never falls, and that of a smooth one has no step at the minimiser. Passing proves neither.
func looksRegular(sum *cost.Blend, minimiser []float64) bool {
	unit := max(1, floats.Norm(minimiser, 2))
	for line := range probeLines {
		direction := probeDirection(line, len(minimiser))
		slope := func(distance float64) (along, size float64) {
			gradient, size := sum.Gradient(floats.AddScaledTo(make([]float64, len(direction)), minimiser, float64(distance*unit), direction))
			return floats.Dot(gradient, direction), size
		}
		rise := func(distance float64) float64 {
			ahead, _ := slope(distance)
			behind, _ := slope(-distance)
			return ahead - behind
		}
		// A smooth slope rises ten times as much over ten times the way, and a step no more at all.
		// A bend that is narrow beside its distance from zero shows as smooth from closer by.
		smoothCloseBy := func() bool { return rise(3e-8) <= rise(3e-7)/2 && rise(3e-7) > 1e-3*rise(3e-5) }
		if rise(3e-5) > rise(3e-4)/2 && !smoothCloseBy() {
			return false
		}
		last := math.Inf(-1)
		for _, distance := range []float64{-4, -2, -1.5, -1, -0.7, -0.4, -0.2, 0, 0.2, 0.4, 0.7, 1, 1.5, 2, 4} {
			along, size := slope(distance)
			if along < last-float64(1e-6*size) {
				return false
			}
			last = along
		}
	}
	return true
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
