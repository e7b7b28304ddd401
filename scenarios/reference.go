package scenarios

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/network/down"
	"github.com/diffnet/diffnet/internal/network/reference"
	"github.com/diffnet/diffnet/internal/numeric/proximal"
	"github.com/diffnet/diffnet/model/cost"
)

// This file reads what the bias and the MSD are measured from.

func aReference() *declaration {
	return either(
		aChoice(reference.Optimum, reference.Optimum, reference.Own, reference.Running),
		aList("a list with one number for each coordinate", aDatum()).ofLength(1, unbounded),
	)
}

// sharedReference names one that experiments share, so that its minimisers are found once.
type sharedReference struct {
	costs *Costs
	kind  string
}

func readReference(scenario value, e *Experiment) {
	v := scenario.get("reference")
	if v.isList() {
		e.Reference = readReferenceVector(v, e)
	} else if kind := v.choice(); kind != reference.Optimum && v.err == nil {
		e.Reference = referenceOfKind(v, e, kind)
	}
	if v.err != nil || e.Reference.IsOptimum() {
		return
	}
	if e.Budget != nil {
		scenario.get("bias_budget").fail("needs reference: optimum, since a smaller step need not bring the estimates nearer to %s",
			reference.Words(e.Reference.Kind()))
	}
	if e.Reference.Kind() == reference.Running {
		checkRunningNodes(v, e)
	}
}

func readReferenceVector(v value, e *Experiment) reference.Reference {
	// From further away, the rounding of a bias would be as large as the default tolerance of the estimates.
	const farthest = 1e6
	vector := readVector(v, e.Costs.Dimension())
	if v.err != nil {
		return reference.Reference{}
	}
	setting := e.Dynamics(e.Faults)
	if setting.Drifts() {
		v.fail("a vector stays where it is while the model drifts away; use optimum or own, which move with it")
	}
	size := max(floats.Norm(e.Costs.Optimum(), 2), setting.Size().Natural)
	if size > 0 && floats.Norm(vector, 2) > farthest*size {
		v.fail("this is over a million times the size of the estimates, %.3g, so rounding would hide their errors", size)
	}
	return reference.Fixed(reference.Vector, vector)
}

func referenceOfKind(v value, e *Experiment, kind string) reference.Reference {
	key, costs, penalty := sharedReference{e.Costs, kind}, e.Costs, e.Setup.Options.Penalty
	if _, made := v.references[key]; made {
		return v.references[key]
	}
	if kind == reference.Own {
		v.references[key] = reference.Fixed(kind, ownMinimisers(v, e))
	} else {
		v.references[key] = reference.OfRunning(func(leftOut down.Nodes) []float64 { return costs.without(leftOut).uniqueMinimiser(penalty) })
	}
	return v.references[key]
}

func ownMinimisers(v value, e *Experiment) (points []float64) {
	penalty := e.Setup.Options.Penalty
	for k, spec := range e.Costs.Specs {
		alone := &Costs{Specs: e.Costs.Specs[k : k+1], Functions: e.Costs.Functions[k : k+1]}
		point := alone.uniqueMinimiser(penalty)
		if math.IsNaN(point[0]) {
			v.fail("own needs a unique minimiser at every node, and node %s has none: %s",
				input.Shorten(e.Graph.Names()[k]), whyNoMinimiser(alone))
			return nil
		}
		if spec.Kind == cost.LMS && spec.Ridge == 0 && !penalty.Acts() { // the same, without rounding
			point = spec.Targets
		}
		points = append(points, point...)
	}
	v.numbers += float64(len(points))
	return points
}

// checkRunningNodes refuses scripted crashes and lies that leave the running nodes without an optimum.
func checkRunningNodes(v value, e *Experiment) {
	for _, round := range e.Changes(e.Faults) {
		crashed := e.Faults.Down(round)
		leftOut := e.Reference.LeftOut(crashed, e.Faults.Lying(round))
		if round > e.Stop.Horizon() || len(leftOut) == 0 || len(crashed) == e.Graph.Len() {
			continue
		}
		if len(leftOut) == e.Graph.Len() {
			v.fail("in round %d every node lies or is down, so none is left to score", round)
			return
		}
		if view := e.Reference.At(e.Costs.Optimum(), leftOut); !view.Known() {
			v.fail("the nodes that run in round %d, which are all but %s, have no unique optimum: %s",
				round, input.List(e.Names(view.LeftOut), 5), whyNoMinimiser(e.Costs.without(view.LeftOut)))
			return
		}
	}
}

// without returns the costs of all but some nodes. If none is left, they are costs without a minimiser.
func (c *Costs) without(leftOut down.Nodes) *Costs {
	others := &Costs{}
	for k, spec := range c.Specs {
		if !leftOut.Has(k) {
			others.Specs = append(others.Specs, spec)
			others.Functions = append(others.Functions, c.Functions[k])
		}
	}
	if others.Specs == nil {
		return &Costs{Specs: c.Specs[:1], Functions: c.Functions[:1], irregular: true}
	}
	return others
}

// uniqueMinimiser is findOptimum for costs that checkMinimum has not seen. It is NaN if there is none.
func (c *Costs) uniqueMinimiser(penalty proximal.Penalty) []float64 {
	kind := c.Specs[0].Kind
	undetermined := sumsOverRows(kind) && !penalty.Acts() && cost.Stack(c.Specs).Singular()
	if c.irregular || undetermined || !cost.Builtin(kind) && !isRegular(c, penalty) {
		return slices.Repeat([]float64{math.NaN()}, c.Dimension())
	}
	return c.findOptimum(penalty)
}

// whyNoMinimiser gives the likely cause, and what to do about it.
func whyNoMinimiser(c *Costs) string {
	const remedy = "; give cost.ridge, or another reference"
	switch kind := c.Specs[0].Kind; {
	case c.Err() != nil:
		return c.Err().Error()
	case !cost.Builtin(kind):
		return "the cost is not convex, is not smooth or has no single minimum" + remedy
	case sumsOverRows(kind) && !cost.Stack(c.Specs).Singular():
		return "the cost falls for ever, as it does where a plane separates the classes" + remedy
	}
	return "the data does not determine every coordinate" + remedy
}
