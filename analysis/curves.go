package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/scenarios"
)

// Sample is the square-norm of the bias at a round.
type Sample struct {
	Round int          `json:"round"`
	DB    record.Float `json:"db"`
}

// Learning turns a trace into a learning curve, which starts from the first estimates at round 0.
// A trace gives distances only from one point, so under another reference than the optimum the curve has round 0 alone.
func (e *Experiment) Learning(trace []record.Point) []Sample {
	optimum := e.Prediction.Optimum
	if r := e.Plan.Reference; !r.IsOptimum() {
		bias := r.At(optimum, nil).All(e.Plan.Graph.Len())
		if initial := e.Plan.Setup.Initial; initial != nil {
			floats.Sub(bias, initial)
		}
		return []Sample{{0, decibels(bias)}}
	}
	start := record.Point{Nodes: e.Plan.Graph.Len(), Mean: make(record.Vector, len(optimum))}
	if initial := e.Plan.Setup.Initial; initial != nil {
		start = record.PointOf(0, len(optimum), slices.Collect(slices.Chunk(initial, len(optimum))))
	}
	curve := make([]Sample, 0, 1+len(trace))
	for _, p := range slices.Concat([]record.Point{start}, trace) {
		distance := floats.Distance(p.Mean, optimum, 2)
		curve = append(curve, Sample{p.Round, record.Float(10 * math.Log10(float64(p.Nodes)*distance*distance+float64(p.Spread)))})
	}
	return curve
}

// At returns the bias that the faults of one round would leave if they lasted.
// The rounds that it would take are left out.
func (e *Experiment) At(faults fault.Schedule, round int) *Prediction {
	q := ask(e.Plan, faults, e.Prediction.Optimum)
	q.round, q.depth = round, biasOnly
	p := q.predict()
	p.end.failedCheck = p.BiasIsRough() && !q.biasHolds(p, q.crudeScatter(p))
	p.withholdBias()
	return p
}

// AtStep is At the end, with all step-sizes scaled so that this is the largest.
func (e *Experiment) AtStep(faults fault.Schedule, largest float64) *Prediction {
	return (&Experiment{Plan: withLargestStep(e.Plan, largest), Prediction: e.Prediction}).At(faults, e.Plan.Stop.Horizon())
}

func withLargestStep(e *scenarios.Experiment, largest float64) *scenarios.Experiment {
	scaled := *e
	scaled.Steps = floats.ScaleTo(make([]float64, len(e.Steps)), largest/slices.Max(e.Steps), e.Steps)
	return &scaled
}

// StepBound returns the largest step at which, with all scaled alike, some node reaches its bound.
func (e *Experiment) StepBound() float64 {
	steps := e.Plan.Steps
	return slices.Max(steps) * slices.Min(floats.DivTo(make([]float64, len(steps)), e.Prediction.StepBounds.Values, steps))
}

// Periods returns the first round of each stretch without a change, up to a round.
func (e *Experiment) Periods(faults fault.Schedule, upTo int) []int {
	starts := slices.Compact(append([]int{1}, e.Plan.Changes(faults)...))
	return slices.DeleteFunc(starts, func(round int) bool { return round > max(upTo, 1) })
}
