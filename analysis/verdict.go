package analysis

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/diffnet/diffnet/model/cost"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/scenarios"
)

// Verdict says whether a measurement matches (8).
type Verdict string

// The verdicts.
const (
	Agrees       Verdict = "agrees"
	Disagrees    Verdict = "disagrees"
	Inconclusive Verdict = "inconclusive"
)

// Comparison holds the figures behind a verdict.
type Comparison struct {
	// BiasDB is the square-norm of the measured bias.
	BiasDB record.Float `json:"bias_db"`
	// Error is the distance from (8), and Allowed the most that still agrees,
	// both relative to the norm of the estimates. Under random faults Allowed is
	// only a guide: the test goes by PValue.
	Error   record.Float `json:"error"`
	Allowed record.Float `json:"allowed"`
	// DistanceFromLimit is |measured bias - (24)| / |(24)|.
	DistanceFromLimit record.Float `json:"distance_from_limit"`
	// VarianceDB is the nodes' mean variance, if they never settle.
	VarianceDB record.Float `json:"variance_db"`
	// Test is present when the estimates are a mean.
	Test *Test `json:"test,omitempty"`
}

const epsilon = 0x1p-52

// judge fills in an outcome's comparison, verdict and reason.
func (o *Outcome) judge(e *scenarios.Experiment, p *Prediction, m *record.Measurement) {
	measured, predicted := p.over(m.Estimates), p.over(p.estimates())
	bias := p.over(p.fromOptimum(m.Estimates))
	size := liveNorm(o.Estimates, p.regime.Down)
	distance := floats.Distance(measured, predicted, 2)
	// The tolerance is the run's. The rest is what the prediction itself may be off by.
	allowed := e.Stop.Tolerance*size + p.uncertainty + 16*epsilon*p.scale
	o.Comparison = Comparison{
		BiasDB: decibels(bias), DistanceFromLimit: p.distanceFromLimit(bias),
		Error: relative(distance, size), Allowed: relative(allowed, size),
	}
	c := &o.Comparison
	if size == 0 { // nothing to be relative to
		c.Allowed = record.Float(e.Stop.Tolerance)
	}
	if c.VarianceDB = record.Float(math.NaN()); m.Average != nil {
		c.VarianceDB = record.Float(10 * math.Log10(float64(m.Average.Variance)))
	}
	if measured == nil {
		c.BiasDB = decibels([]float64{liveNorm(PerNode{Names: o.Estimates.Names, Values: p.fromOptimum(m.Estimates)}, p.regime.Down)})
		c.Error = record.Float(math.NaN())
	}
	// The reasons speak of (8), in whose place a rival has its own prediction.
	if e.Exact() {
		defer func() { o.Reason = strings.ReplaceAll(o.Reason, "(8)", "the optimum") }()
	} else if e.Rival() != nil {
		defer func() { o.Reason = strings.ReplaceAll(o.Reason, "(8)", "the predicted fixed point") }()
	}
	settled := m.Status == record.Converged || m.Status == record.Completed && float64(m.Distance) <= e.Stop.Tolerance
	switch {
	case m.Status == record.Diverged && p.Assumptions[stepBound].Holds && measured != nil && guaranteed(e):
		o.conclude(Disagrees, "the run diverged, though bound (7) holds")
	case m.Status == record.Diverged && !p.Assumptions[stepBound].Holds:
		o.conclude(Inconclusive, "the run diverged; its step is over %s, where the theory makes no claim", e.BoundName())
	case m.Status == record.Diverged:
		o.conclude(Inconclusive, "the run diverged; the bound on the step is no guarantee here")
	case measured == nil:
		o.conclude(Inconclusive, "there is %s", append(p.Notes, "no prediction")[0])
	case m.Status == record.Interrupted:
		o.conclude(Inconclusive, "the run was stopped after %d rounds", m.Rounds)
	case p.regime.Restless:
		o.judgeMean(e, p, m, allowed, size)
	case m.Stalled:
		o.conclude(Inconclusive, "rounding errors keep the estimated distance at %.1e, above the tolerance; loosen stop.tolerance or take a larger step", m.Distance)
	case m.Status == record.RoundLimit:
		o.conclude(Inconclusive, "not converged at the cap of %d rounds, %.1e from (8)", m.Rounds, c.Error)
	case distance <= allowed:
		o.conclude(Agrees, "the estimates are %.1e from (8), within the tolerance of %.1e", c.Error, c.Allowed)
	case settled:
		o.conclude(Disagrees, "the estimates settled %.1e from (8), outside the tolerance of %.1e", c.Error, c.Allowed)
	default:
		o.conclude(Inconclusive, "after %d rounds the estimates are still on their way, %.1e from (8)", m.Rounds, c.Error)
	}
}

// guaranteed reports whether a step within the bound is proven to converge.
func guaranteed(e *scenarios.Experiment) bool {
	return e.Rival() == nil && e.Batch == 0 && cost.Builtin(e.Costs.Specs[0].Kind)
}

func (o *Outcome) conclude(verdict Verdict, format string, args ...any) {
	o.Verdict, o.Reason = verdict, fmt.Sprintf(format, args...)
}

func liveNorm(estimates PerNode, down []int) (size float64) {
	for k := range estimates.Names {
		if _, isDown := slices.BinarySearch(down, k); !isDown {
			size = math.Hypot(size, norm(estimates.At(k)))
		}
	}
	return size
}

func relative(x, size float64) record.Float {
	if x == 0 {
		return 0
	}
	return record.Float(x / size)
}
