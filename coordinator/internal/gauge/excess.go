package gauge

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/numeric/lanes"
	"github.com/diffnet/diffnet/internal/numeric/proximal"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/scenarios"
)

const (
	// workOfARow is the operations that a row's loss takes, beside the product with its features.
	workOfARow = 30
	// Up to smallDimension, a quadratic cost goes by its Hessian even if its rows would be less work.
	smallDimension = 64
)

// excessCost works out J(w) - J(optimum), where J is the sum of all the costs.
// For one node, that can be as much work as a round is for the whole network.
type excessCost struct {
	costs   []cost.Cost
	penalty proximal.Penalty
	// l1 is that of all nodes together, and least is J(optimum).
	l1, least float64
	// halfHessian, unless it is nil, gives it as e'He / 2 with no cancellation. zeros is a vector of them.
	halfHessian, zeros []float64
	ration
}

func newExcessCost(e *scenarios.Experiment) *excessCost {
	specs, m, penalty := e.Costs.Specs, e.Costs.Dimension(), e.Setup.Options.Penalty
	nodes, trials := float64(len(specs)), float64(e.Trials)
	x := &excessCost{costs: e.Costs.Functions, penalty: penalty, l1: penalty.L1 * nodes, zeros: make([]float64, m), ration: ration{stride: 1}}
	if !cost.Builtin(specs[0].Kind) { // its values are unknown, or a question to another program each
		return x
	}
	var work float64
	for _, spec := range specs {
		work += float64(len(spec.Targets) * (m + workOfARow))
	}
	// A point may take a small share of what a round takes a process, in messaging and in arithmetic.
	allowed := 4000 + float64(trials*(256+float64(work/nodes/16)))
	byHessian := e.Costs.Quadratic() && !penalty.Acts() && (m <= smallDimension || float64(m*m) < work)
	if byHessian {
		work = float64(m * m)
		hessian := cost.Sum(x.costs).Hessian(x.zeros)
		for at := range m * m {
			x.halfHessian = append(x.halfHessian, hessian.At(at/m, at%m)/2)
		}
	} else {
		x.least = x.value(e.Costs.Optimum())
	}
	x.stride = int(math.Ceil(trials * work / allowed))
	x.affordable = nodes*trials*work <= mostWorkAtTheEnd
	return x
}

// cheap reports whether it is worked out in every round, from the Hessian.
func (x *excessCost) cheap() bool { return x.halfHessian != nil && x.stride == 1 && x.affordable }

func (x *excessCost) value(w []float64) float64 {
	sum := float64(x.l1 * floats.Norm(x.penalty.Shrunk(w), 1))
	for _, f := range x.costs {
		sum += f.Value(w)
	}
	return sum
}

// setWanted gives each lane of dst the excess cost of its estimate w, whose error is e, or NaN unless
// it is wanted. The lanes go through the entries of wanted again and again.
func (x *excessCost) setWanted(dst lanes.Block, w, e lanes.Span, wanted []bool, scratch lanes.Block) {
	point := scratch[:len(x.zeros)]
	for lane := range dst {
		switch {
		case !wanted[lane%len(wanted)]:
			dst[lane] = math.NaN()
		case x.halfHessian != nil:
			x.setByHessian(dst[lane:lane+1], lanes.Block(e.Values).Span(lane, lane+1, e.Stride), point.Span(0, 1, 1))
		default:
			lanes.Block(w.Values).Get(point, lane, w.Stride)
			dst[lane] = x.value(point) - x.least
			if math.Abs(dst[lane]) <= 1e-14*math.Abs(x.least) { // only rounding is left
				dst[lane] = 0
			}
		}
	}
}

func (x *excessCost) setByHessian(dst lanes.Block, e, scratch lanes.Span) {
	lanes.Affine(scratch, x.halfHessian, x.zeros, e)
	lanes.Dot(lanes.Row(dst), scratch, e)
}
