package analysis

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/language/algorithm"
	"github.com/diffnet/diffnet/internal/network/down"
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
	// BiasDB is the square-norm of the measured bias. ResolutionDB is the least that the run
	// can tell from zero, and Unresolved says that BiasDB is no more than that.
	BiasDB       record.Float `json:"bias_db"`
	ResolutionDB record.Float `json:"resolution_db"`
	Unresolved   bool         `json:"unresolved"`
	// Error is the distance from the prediction, and Allowed the most that still agrees, both relative to Scale. Under
	// random faults Allowed is only a guide, and the test decides.
	Error   record.Float `json:"error"`
	Allowed record.Float `json:"allowed"`
	// Scale is the norm of the estimates or, if that is tiny, a thousandth of the costs' natural size.
	Scale record.Float `json:"scale"`
	// DistanceFromLimit is |measured bias - (24)| / |(24)|, if the run can resolve (24).
	DistanceFromLimit record.Float `json:"distance_from_limit"`
	// VarianceDB is the nodes' mean variance, if they fluctuate in a steady state, and did not jump.
	VarianceDB record.Float `json:"variance_db"`
	// MSDDB is the measured MSD from the round MSDFromRound on, and MSDErrorDB its standard error. That is the steady MSD
	// if the run had 10 e-folds to settle and has forgotten its start, and otherwise that of the last round. It is NaN if
	// acceleration moved fluctuating estimates.
	MSDDB        record.Float `json:"msd_db"`
	MSDErrorDB   record.Float `json:"msd_error_db"`
	MSDFromRound int          `json:"msd_from_round,omitempty"`
	// MSDTrialsDB says how that MSD is spread over the trials, if there are several.
	MSDTrialsDB *record.Quantiles `json:"msd_trials_db,omitempty"`
	// EMSEDB is a stream's excess mean-square error, over the same rounds as MSDDB.
	EMSEDB record.Float `json:"emse_db"`
	// NodeMSDDB is each node's MSD in the steady state, if the run has reached that.
	NodeMSDDB *PerNode `json:"node_msd_db,omitempty"`
	// LastMSDDB is the MSD in the last round.
	LastMSDDB record.Float `json:"last_msd_db"`
	// Path holds the figures behind the verdict on the learning curve, if it was compared.
	Path *PathComparison `json:"path,omitempty"`
	// Test is given if the estimates are a mean.
	Test *Test `json:"test,omitempty"`
}

const epsilon = 0x1p-52

// judgement is the work of giving one experiment its verdict.
type judgement struct {
	*Outcome
	plan *scenarios.Experiment
	p    *Prediction
	m    *record.Measurement
	// target is what to call the prediction.
	target string
	// measured and predicted hold the estimates of the nodes that have a prediction.
	measured, predicted []float64
	// size is the norm of the live estimates. distance and allowed are absolute.
	size, scale, distance, allowed float64
}

// judge fills in an outcome's comparison, verdict and reason.
func (o *Outcome) judge(e *scenarios.Experiment, p *Prediction, m *record.Measurement) {
	target := targetName(e.Algorithm(), p)
	if p.doubtsClaim(e) {
		p = p.claimed()
		target = "the optimum that " + e.Strategy + " claims to reach"
	}
	j := &judgement{Outcome: o, plan: e, p: p, m: m, target: target, measured: p.atPredicted(m.Estimates), predicted: p.atPredicted(p.estimates())}
	j.compare()
	nextChange := j.nextChange()
	switch {
	case p.refutedAtEveryStep(e) && m.Status != record.Interrupted && !(j.distance <= j.allowed):
		j.conclude(Disagrees, "%s claims to be exact, but the run did not reach the optimum, and %s", e.Strategy, p.instability())
	case m.Status == record.Diverged:
		j.judgeDivergence()
	case j.measured == nil:
		j.conclude(Inconclusive, "there is %s", append(p.Notes, "no prediction")[0])
	case m.Status == record.Interrupted:
		j.conclude(Inconclusive, "the run was stopped after %s", input.Count(m.Rounds, "round"))
	case nextChange > 0:
		j.conclude(Inconclusive, "the network is still changing: the run hit its cap of %d rounds before the change in round %d", m.Rounds, nextChange)
	case p.unstable():
		j.conclude(Inconclusive, "%s; the run had not left it after %d rounds, but nothing holds it there", p.instability(), m.Rounds)
		if j.distance > j.allowed {
			j.conclude(Inconclusive, "%s, so the run cannot settle there", p.instability())
		}
	case p.meanSquareInstability() != "" && !p.unbounded: // a mean of such trials has no standard error
		j.conclude(Inconclusive, "%s", p.meanSquareInstability())
	case m.Accelerated && p.modes.unstableStretch != "":
		j.conclude(Inconclusive, "%s, where a plain run may diverge though this accelerated one did not", p.modes.unstableStretch)
	case p.network.regime.Fluctuating && !(p.end.stills && j.distance <= j.allowed):
		j.judgeMean()
	default:
		j.judgePoint()
	}
	if nextChange > 0 {
		o.Comparison.Error, o.Comparison.DistanceFromLimit = notKnown, notKnown
	}
}

// targetName returns what to call the point at which an algorithm is predicted to end.
func targetName(a algorithm.Algorithm, p *Prediction) string {
	if a.Theorem.InPaper && !p.network.lies {
		return "the prediction"
	}
	proven, derived := a.Theorem.Exact() && p.DerivedFrom == "", !a.Theorem.KnowsModes() && p.Exact != nil && *p.Exact
	if proven || derived {
		return "the optimum"
	}
	return "the predicted fixed point"
}

var notKnown = record.Float(math.NaN())

// compare fills in the figures that every verdict has.
func (j *judgement) compare() {
	p, names := j.p, j.Estimates.Names
	bias := p.atPredicted(p.fromReference(j.m.Estimates))
	j.size = liveNorm(j.Estimates, p.network.regime.Down)
	j.distance = floats.Distance(j.measured, j.predicted, 2)
	j.scale = p.network.size.Scale(j.size)
	// The tolerance is the run's. The rest is what the prediction itself may be off by.
	j.allowed = j.plan.Stop.Tolerance*j.scale + p.end.uncertainty + 16*epsilon*p.end.scale
	j.Comparison = Comparison{
		BiasDB: decibels(bias), DistanceFromLimit: p.distanceFromLimit(bias),
		Error: relative(j.distance, j.scale), Scale: record.Float(j.scale),
	}
	c := &j.Comparison
	resolution := j.allowed
	if a := j.m.Average; a != nil {
		// The statistical test has its own threshold, if it comes to that.
		const standardErrors = 4
		if spread := norm(a.StandardErrors); spread < math.MaxFloat64 {
			resolution += standardErrors * spread
		}
	}
	if j.measured == nil {
		c.BiasDB = decibels([]float64{liveNorm(PerNode{Names: names, Values: p.fromReference(j.m.Estimates)}, p.network.leftOut)})
		c.Error = notKnown
	}
	j.resolve(resolution)
}

// resolve records the least distance that the run can tell from none.
func (j *judgement) resolve(distance float64) {
	c := &j.Comparison
	c.Allowed = relative(distance, j.scale)
	c.ResolutionDB = decibels([]float64{distance})
	if j.scale == 0 { // nothing to be relative to
		c.Allowed = record.Float(j.plan.Stop.Tolerance)
	}
	c.Unresolved = c.BiasDB <= c.ResolutionDB && j.m.Status != record.Diverged
	if j.p.BiasLimitDB <= c.ResolutionDB {
		c.DistanceFromLimit = notKnown
	}
}

// nextChange returns the first round after the run's last in which the network changes
// on its way to the one of the prediction, or 0.
func (j *judgement) nextChange() int {
	for _, round := range j.plan.Changes(j.m.Faults.Untimed()) {
		if round > max(j.m.Rounds, 1) && round <= j.plan.Stop.Horizon() {
			return round
		}
	}
	return 0
}

// judgePoint gives the verdict on estimates that should settle.
func (j *judgement) judgePoint() {
	m, c := j.m, &j.Comparison
	near := float64(m.Distance) <= j.plan.Stop.Tolerance && !m.Unconfirmed
	settled := m.Status == record.Converged || m.Status == record.Completed && near
	// On a very large network, the stopping rule may not have found the slowest mode, which is this much slower than it assumed.
	slower := float64(j.p.RoundsPerEFold / m.EFold)
	switch {
	case j.distance <= j.allowed:
		j.conclude(Agrees, "the estimates are %.1e from %s, within the tolerance of %.1e", c.Error, j.target, c.Allowed)
	case m.Stalled:
		j.conclude(Inconclusive, "rounding errors stalled the run %.1e from %s, outside the tolerance of %.1e; loosen stop.tolerance or take a larger step", c.Error, j.target, c.Allowed)
	case m.Status == record.RoundLimit:
		j.conclude(Inconclusive, "not converged at the cap of %d rounds, %.1e from %s", m.Rounds, c.Error, j.target)
	case !settled:
		j.conclude(Inconclusive, "after %d rounds the estimates are still on their way, %.1e from %s", m.Rounds, c.Error, j.target)
	case (j.plan.Exact() || j.p.end.conserving) && j.distance <= j.allowed+j.accumulatedRounding():
		j.conclude(Inconclusive, "the estimates settled %.1e from %s, outside the tolerance of %.1e, but rounding errors that add up in the memory of %s can explain that; loosen stop.tolerance", c.Error, j.target, c.Allowed, j.plan.Strategy)
	case m.EFold > 0 && slower > 2 && j.distance <= slower*j.allowed:
		j.conclude(Inconclusive, "the run stopped %.1e from %s, on a network that mixes more slowly than it could tell; tighten stop.tolerance", c.Error, j.target)
	case j.p.Approximate != "":
		j.missedApproximation = true
		j.conclude(Inconclusive, "the estimates settled %.1e from %s, which is only approximate here: %s", c.Error, j.target, j.p.Approximate)
	case j.p.end.doubt != "":
		j.conclude(Inconclusive, "the estimates settled %.1e from %s, but %s", c.Error, j.target, j.p.end.doubt)
	case j.p.end.conserving && m.Accelerated:
		j.conclude(Inconclusive, "the estimates settled %.1e from %s, but extrapolation may have moved what %s conserves; try accelerate: false", c.Error, j.target, j.plan.Strategy)
	default:
		j.conclude(Disagrees, "the estimates settled %.1e from %s, outside the tolerance of %.1e", c.Error, j.target, c.Allowed)
	}
}

// accumulatedRounding bounds the error in a sum that is kept over all rounds.
func (j *judgement) accumulatedRounding() float64 {
	size := max(j.size, j.p.end.scale)
	if !j.p.end.conserving {
		return epsilon * float64(j.m.Rounds) * size
	}
	// A text may keep its sum in units in which a rounding weighs as much as the rounds of an e-fold.
	size = max(size, norm(j.plan.Setup.Initial))
	for _, point := range j.m.Trace {
		size = max(size, math.Sqrt(float64(point.Nodes))*norm(point.Mean)+math.Sqrt(float64(point.Spread)))
	}
	return epsilon * float64(j.m.Rounds) * size * min(max(1, j.plainEFold()), float64(j.m.Rounds))
}

func (o *Outcome) conclude(verdict Verdict, format string, args ...any) {
	o.Verdict = verdict
	o.Reason = fmt.Sprintf(format, args...)
}

func liveNorm(estimates PerNode, crashed down.Nodes) (size float64) {
	for k := range estimates.Names {
		if !crashed.Has(k) {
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

func norm(x []float64) float64 { return floats.Norm(x, 2) }
