package analysis

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/diffnet/diffnet/internal/numeric/parallel"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/record/require"
	"github.com/diffnet/diffnet/internal/system/guest"
	"github.com/diffnet/diffnet/internal/system/version"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/topology"
	"github.com/diffnet/diffnet/scenarios"
)

// Result is the document in result.json. docs/results.md is generated from the comments on its fields, at every depth.
type Result struct {
	// Format is that of the file, and Version that of the diffnet that wrote it.
	Format  int    `json:"format"`
	Version string `json:"version"`
	// Run is nil for a prediction alone.
	*Run
	Scenario string `json:"scenario"`
	// Shard is given if the result has only the experiments of one.
	Shard record.Shard `json:"shard,omitzero"`
	// Graph is that of the first experiment.
	Graph
	// Readings says how each input file was understood, and Warnings holds those that were printed before the run.
	Readings []string `json:"readings,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
	// Experiments has an entry for each point of the sweep.
	Experiments []*Experiment `json:"experiments"`
	// Seeds sums up the experiments that differ only in their seed, if that was swept in a run.
	Seeds []SeedSummary `json:"seeds,omitempty"`
}

// Run describes how the measurements were taken.
type Run struct {
	ID        string        `json:"run_id"`
	Simulated bool          `json:"simulated"`
	Started   time.Time     `json:"started"`
	Seconds   float64       `json:"seconds"`
	Processes int           `json:"processes"`
	Health    record.Health `json:"health"`
	// Events is the timeline. If over 8 faults of one kind begin or end together, they make one event.
	Events []record.Event `json:"events"`
	// Hosts says which nodes ran on which agent.
	Hosts []record.Host `json:"hosts,omitempty"`
	// Links sums the experiments' counts for each direction of each link.
	Links []Link `json:"links"`
}

// Graph is a network by name.
type Graph struct {
	// Nodes and Edges are the graph. An experiment has them only if its graph differs from the first.
	Nodes []string    `json:"nodes,omitzero"`
	Edges [][2]string `json:"edges,omitzero"`
	// Directed says that each of Edges is a sender and a receiver.
	Directed bool `json:"directed,omitempty"`
}

func named(g *topology.Graph) Graph {
	edges := [][2]string{}
	for _, e := range g.Links() {
		edges = append(edges, [2]string{g.Names()[e[0]], g.Names()[e[1]]})
	}
	return Graph{g.Names(), edges, g.Directed()}
}

// Experiment is one point of a sweep.
type Experiment struct {
	// Parameters holds the values of the swept keys.
	Parameters Parameters `json:"parameters"`
	// Graph is empty unless it differs from the result's.
	Graph
	// Outcome is nil for a prediction alone.
	*Outcome
	Prediction *Prediction `json:"prediction"`
	// Requirements goes by the run if there is one, and otherwise by the theory.
	Requirements []require.Requirement `json:"requirements,omitempty"`

	// Plan is what was run.
	Plan *scenarios.Experiment `json:"-"`
}

// Outcome is what was measured in an experiment, and how it compares.
type Outcome struct {
	// Status is converged, completed (a fixed number of rounds), round-limit, diverged (also for a cycle) or interrupted.
	Status record.Status `json:"status"`
	Rounds int           `json:"rounds"`
	// Verdict is agrees, disagrees or inconclusive, and Reason says why. A run that has no theory is inconclusive.
	Verdict Verdict `json:"verdict"`
	Reason  string  `json:"reason"`
	// PathVerdict and PathReason judge the learning curve alone.
	PathVerdict Verdict    `json:"path_verdict"`
	PathReason  string     `json:"path_reason"`
	Accelerated bool       `json:"accelerated"`
	Trials      int        `json:"trials"`
	Comparison  Comparison `json:"comparison"`
	// Conformance is given for a user's program that has a like.
	Conformance *Conformance `json:"conformance,omitempty"`
	// Down lists the nodes that were not running at the end, which the comparison leaves out.
	Down []string `json:"down,omitempty"`
	// Lying lists those that lied at the end.
	Lying []string `json:"lying,omitempty"`
	// Estimates holds the final ones, which never come from extrapolation. Where they fluctuate, they are the mean over
	// the trials and the steady rounds, with StandardErrors.
	Estimates      PerNode `json:"estimates"`
	StandardErrors PerNode `json:"standard_errors,omitzero"`
	// Last holds the scores of the last round, not in dB.
	Last *LastScores `json:"last,omitempty"`
	// Messages has a link's counts, summed over all. They leave out what a text does not send.
	Messages Counts `json:"messages"`
	// Gradients counts those of all nodes in all trials, without solve and argmin. A user's program has none.
	Gradients *record.Gradients `json:"gradients,omitempty"`
	// Links is given only for an experiment that had faults, a schedule or a deadline.
	Links []Link `json:"links,omitempty"`
	// SkippedRounds counts the rounds that each node skipped to catch up, if any did.
	SkippedRounds PerNode `json:"skipped_rounds,omitzero"`

	// KeptEvery is the rounds from one kept estimate to the next.
	KeptEvery  int               `json:"kept_every,omitempty"`
	Trajectory record.Trajectory `json:"-"`

	// Faults is the schedule as it was run, and Curve the measured learning curve.
	Faults fault.Schedule `json:"-"`
	Curve  []Sample       `json:"-"`
	// Points has an entry for each of Curve, with the other scores and their predictions.
	Points []CurvePoint `json:"-"`

	// Steady says that the comparison's MSD is that of the steady state, and not just of the last round.
	Steady bool `json:"-"`

	// NotPredicted says why the theory has nothing to hold the run against, or is empty.
	NotPredicted string `json:"-"`

	// simulated is that of the run.
	simulated bool
	basis     basis
	// savings holds what the algorithm had kept back by some rounds, from 0 to the last.
	savings []record.Saving
	// gradients holds their count by some rounds, from 0 to the last. It is nil if they were not counted.
	gradients []record.GradientsBy
	// missedApproximation says that the verdict is open because the run missed an approximate bias.
	missedApproximation bool
}

// Predict returns the theory's side of the result.
func Predict(plan *scenarios.Plan) *Result {
	return predictWith(plan, func(all []*Experiment) {
		parallel.For(len(all), func(i int) { all[i].Prediction = predictAlone(plan, i) })
		completeSeries(all)
	})
}

// predictAlone returns what the plan's i-th experiment does not owe to the others, apart from its share of the effort.
func predictAlone(plan *scenarios.Plan, i int) *Prediction {
	e := plan.Experiments[i]
	return ask(e, e.Faults, e.Costs.Optimum()).predictAll(effortAmong(plan.SweepSize()))
}

// predictWith returns a result whose experiments predict gives their predictions, with their series completed.
func predictWith(plan *scenarios.Plan, predict func(all []*Experiment)) *Result {
	first := plan.Experiments[0].Graph
	r := &Result{Format: record.Format, Version: version.String(), Scenario: plan.Name, Graph: named(first), Readings: plan.Readings, Warnings: plan.Warnings}
	r.Shard = plan.Shard()
	for _, e := range plan.Experiments {
		experiment := &Experiment{Parameters: e.Parameters, Plan: e}
		if !e.Graph.Equal(first) {
			experiment.Graph = named(e.Graph)
		}
		r.Experiments = append(r.Experiments, experiment)
	}
	predict(r.Experiments)
	for _, e := range r.Experiments {
		e.Prediction.withholdBias()
		e.judgeRequirements(nil)
	}
	r.Warnings = slices.Concat(r.Warnings, warnOfInstability(r.Experiments), warnOfMeanSquareInstability(r.Experiments), warnOfFalseClaims(r.Experiments))
	r.advise()
	return r
}

var errMismatch = errors.New("the measurements do not fit the scenario")

// Compare adds a run's measurements to a prediction, and gives the verdicts.
// Where faults were injected, nodes really failed or messages came late, it predicts again.
func (r *Result) Compare(run *record.Run) error {
	if len(run.Experiments) != len(r.Experiments) {
		return errMismatch
	}
	for i, e := range r.Experiments {
		if !fits(&run.Experiments[i], e.Plan) {
			return errMismatch
		}
		if measured := run.Experiments[i].Reference; measured != e.Plan.Reference.Stored() {
			return fmt.Errorf("the run's errors were measured with the reference %s, and another one takes a new run", cmp.Or(measured, "optimum"))
		}
	}
	r.Scenario = run.Scenario
	r.Run = &Run{run.ID, run.Simulated, run.Started, run.Seconds, run.Processes, run.Health, append([]record.Event{}, run.Events...), run.Hosts, nil}
	r.predictAgain(run)
	parallel.For(len(r.Experiments), func(i int) {
		r.Experiments[i].compare(&run.Experiments[i])
		r.Experiments[i].judgeRequirements(&run.Experiments[i])
		r.Experiments[i].simulated = run.Simulated
	})
	r.advise()
	r.Seeds = summariseSeeds(r.Experiments)
	r.Links = tally(r.Experiments, run.Experiments)
	return nil
}

// fits checks stored measurements before they are indexed.
func fits(m *record.Measurement, e *scenarios.Experiment) bool {
	n := e.Graph.Len()
	return len(m.Estimates) == n*e.Costs.Dimension() && len(m.Sent) == n && m.Faults.Fits(e.Graph) &&
		!slices.ContainsFunc(m.Trace, func(p record.Point) bool { return len(p.Mean) != e.Costs.Dimension() }) &&
		m.Curve.Fits() && m.Late.Fits(n) && m.Conformance.Fits(e.Graph) && !slices.ContainsFunc(m.Lengths, notALength) && (m.End == nil || m.End.Fits(n)) &&
		m.Trajectory.Fits(len(m.Estimates)) && (m.Average == nil || len(m.Average.StandardErrors) == len(m.Estimates))
}

func notALength(n int) bool { return n < 1 || n > guest.MostProbedValues }

// predictAgain replaces the predictions of the experiments that met other faults than they were made for.
func (r *Result) predictAgain(run *record.Run) {
	outdated := make([]*Experiment, len(r.Experiments))
	parallel.For(len(r.Experiments), func(i int) {
		e, m := r.Experiments[i], &run.Experiments[i]
		lateness := lateAsLoss(e.Plan, m)
		if faults := slices.Concat(m.Faults, lateness); !faults.Equal(e.Prediction.network.faults) {
			e.Prediction = ask(e.Plan, faults, e.Prediction.Optimum).predictAll(e.Prediction.effort)
			outdated[i] = e
		}
		if lateness != nil {
			e.Prediction.qualifyForLateness(m)
		}
	})
	completeSeries(slices.DeleteFunc(outdated, func(e *Experiment) bool { return e == nil }))
}

func (e *Experiment) compare(m *record.Measurement) {
	names := e.Plan.Graph.Names()
	e.Outcome = &Outcome{
		Status: m.Status, Rounds: m.Rounds, Accelerated: m.Accelerated, Trials: e.Plan.Trials,
		Down: e.Plan.Names(m.Faults.Down(m.Rounds)), Estimates: PerNode{Names: names, Values: m.Estimates},
		Lying:  e.Plan.Names(m.Faults.Lying(m.Rounds)),
		Faults: m.Faults, Last: lastScores(m, names), SkippedRounds: skippedRounds(m, names),
		KeptEvery: m.Trajectory.Every, Trajectory: m.Trajectory,
	}
	if m.Average != nil {
		e.StandardErrors = PerNode{Names: names, Values: m.Average.StandardErrors}
	}
	e.Prediction.restoreBias()
	e.judge(e.Plan, e.Prediction, m)
	e.compareCurve(m)
	if m.ChecksBias {
		e.withholdUnconfirmedBias()
	}
	if e.basis == onTheEnd {
		e.noteMissingTheory()
		e.checkPredictors(m)
	}
	e.judgeConformance(m)
}

// Counted returns how many nodes count in the scores at the end of a run.
func (e *Experiment) Counted() int {
	return e.Plan.Graph.Len() - len(e.Plan.Reference.LeftOut(e.Faults.Down(e.Rounds), e.Faults.Lying(e.Rounds)))
}

// Settled reports whether the estimates, or their mean, are where they will stay. It is for diffnet's own packages.
func (o *Outcome) Settled() bool {
	return o.Status == record.Converged || o.Steady || o.Status != record.Diverged && o.basis == onTheEnd && o.Verdict != Inconclusive
}

// Failed reports whether the experiment disagrees, diverged, or hit its cap without agreeing.
func (o *Outcome) Failed() bool {
	return o.Verdict == Disagrees || o.Status == record.Diverged || o.Status == record.RoundLimit && o.Verdict != Agrees
}
