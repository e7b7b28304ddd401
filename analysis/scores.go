package analysis

import (
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/theory/moments"
	"github.com/diffnet/diffnet/model/fault"
)

// Score is a mean over the trials, with its standard error and its expectation by the theory. Each is NaN where it is not known.
type Score struct{ Mean, Error, Predicted float64 }

// CurvePoint holds the network's scores in a round, as package record defines them.
type CurvePoint struct {
	Round                         int
	MSD, ExcessCost, Disagreement Score
	// EMSE is NaN unless the costs are streams.
	EMSE Score
	// Seconds is the wall-clock time from the first round until this one had ended, or NaN without real processes.
	Seconds float64
	// These are NaN without test rows, and in the rounds in which they were not worked out.
	TestLoss, TestAccuracy Score
}

// NodeScores holds a score of the last round: the running nodes' mean, and each node's own. Standard errors need several trials.
type NodeScores struct {
	// Mean is that of the running nodes, and Nodes has each one's own.
	Mean          record.Float `json:"mean"`
	StandardError record.Float `json:"standard_error"`
	// Trials says how the nodes' mean is spread over the trials.
	Trials             *record.Quantiles `json:"trials,omitempty"`
	Nodes              PerNode           `json:"nodes"`
	NodeStandardErrors PerNode           `json:"node_standard_errors,omitzero"`
	// Predicted holds each node's expected score, where the theory gives it.
	Predicted PerNode `json:"predicted,omitzero"`
}

// LastScores holds the scores of the last round. The last two are nil without test rows.
type LastScores struct {
	MSD          *NodeScores `json:"msd"`
	ExcessCost   *NodeScores `json:"excess_cost"`
	Disagreement *NodeScores `json:"disagreement"`
	TestLoss     *NodeScores `json:"test_loss,omitempty"`
	TestAccuracy *NodeScores `json:"test_accuracy,omitempty"`
}

// endOf returns the scores of the last round, or nil.
func endOf(m *record.Measurement) *record.End {
	if m.End == nil || m.End.Network.Rounds[0] != m.Rounds {
		return nil
	}
	return m.End
}

func lastScores(m *record.Measurement, names []string) *LastScores {
	end := endOf(m)
	if end == nil {
		return nil
	}
	join := func(network, nodes record.Series) *NodeScores {
		if len(network.Means) == 0 || len(nodes.Means) == 0 {
			return nil
		}
		s := &NodeScores{Mean: record.Float(network.Means[0]), StandardError: record.Float(network.Error(0)), Nodes: scalars(names, nodes.Means)}
		s.Trials = network.Trials
		if len(nodes.Errors) == len(names) {
			s.NodeStandardErrors = scalars(names, nodes.Errors)
		}
		return s
	}
	network, nodes := end.Network, end.Nodes
	return &LastScores{
		join(network.MSD, nodes.MSD), join(network.ExcessCost, nodes.ExcessCost), join(network.Disagreement, nodes.Disagreement),
		join(network.TestLoss, nodes.TestLoss), join(network.TestAccuracy, nodes.TestAccuracy),
	}
}

// measuredPoints returns a measurement's curve with its last round, and the bias at each point.
func measuredPoints(m *record.Measurement) (points []CurvePoint, bias []Sample) {
	add := func(c *record.Curve) {
		for i, round := range c.Rounds {
			points = append(points, pointOf(c.Scores, i, round, c.SecondsAt(i)))
			bias = append(bias, Sample{round, powerDB(c.Bias[i])})
		}
	}
	add(&m.Curve)
	end := endOf(m)
	if end == nil {
		return points, bias
	}
	if !slices.Contains(m.Curve.Rounds, m.Rounds) {
		add(&end.Network)
		if m.Seconds > 0 {
			points[len(points)-1].Seconds = m.Seconds
		}
	}
	last := &points[len(points)-1]
	last.TestLoss = scoreOf(end.Network.TestLoss, 0)
	last.TestAccuracy = scoreOf(end.Network.TestAccuracy, 0)
	return points, bias
}

// pointOf returns the i-th of some scores. Those that they lack are NaN.
func pointOf(s record.Scores, i, round int, seconds float64) CurvePoint {
	return CurvePoint{
		Round: round, MSD: scoreOf(s.MSD, i), ExcessCost: scoreOf(s.ExcessCost, i), Disagreement: scoreOf(s.Disagreement, i),
		EMSE: scoreOf(s.EMSE, i), Seconds: seconds, TestLoss: scoreOf(s.TestLoss, i), TestAccuracy: scoreOf(s.TestAccuracy, i),
	}
}

func scoreOf(s record.Series, i int) Score {
	if i >= len(s.Means) {
		return Score{math.NaN(), math.NaN(), math.NaN()}
	}
	return Score{s.Means[i], s.Error(i), math.NaN()}
}

func roundsOf(points []CurvePoint) []int {
	rounds := make([]int, len(points))
	for i, point := range points {
		rounds[i] = point.Round
	}
	return rounds
}

// predict leaves out the scores that are lost in the theory's own rounding.
func (c *CurvePoint) predict(s moments.Scores) {
	if s.MSD > 1e-18*s.Size*s.Size {
		c.MSD.Predicted = s.MSD
		c.EMSE.Predicted = s.EMSE
	}
	if s.OffOptimum > 1e-18*s.Size*s.Size {
		c.ExcessCost.Predicted = s.ExcessCost
	}
	if s.Disagreement > 1e-24*s.Size*s.Size+1e-13*s.Variance {
		c.Disagreement.Predicted = s.Disagreement
	}
}

// compareCurve fills in the curves, and judges the path.
func (e *Experiment) compareCurve(m *record.Measurement) {
	p, q := e.Prediction, ask(e.Plan, m.Faults, e.Prediction.Optimum)
	q.late = m.Late
	if !m.Late.Empty() { // the path so far was that of the late shares
		p.pathRounds = nil
	}
	e.Points, e.Curve = measuredPoints(m)
	if len(e.Points) > 0 && !m.Accelerated {
		q.follow(p, roundsOf(e.Points))
		p.setLastMSD(e.Plan)
		for i, scores := range p.path.Scores {
			e.Points[i].predict(scores)
		}
		if e.Last != nil && p.path.Short == nil {
			e.Last.MSD.Predicted = scalars(e.Estimates.Names, p.path.NodeMSD)
		}
	}
	steady, path := e.steadyCurve(m), &pathJudgement{Outcome: e.Outcome, question: q, p: p, m: m}
	e.measureMSD(m, steady)
	e.measureVariance(m, steady)
	e.measureNodes(m, steady)
	path.judge()
	e.judgeByCurve()
	e.judgeSteadyMSD(path, steady)
	e.Curve, e.Points = withTrace(e.Learning(m.Trace), e.Curve, e.Points)
}

// withTrace adds the points of a trace that lie before or after a curve. An earlier release recorded
// only a trace, and a run that has not stopped has no scores for its last round.
func withTrace(trace, bias []Sample, points []CurvePoint) ([]Sample, []CurvePoint) {
	first, last := math.MaxInt, math.MaxInt
	if len(bias) > 0 {
		first, last = bias[0].Round, bias[len(bias)-1].Round
	}
	before := slices.DeleteFunc(slices.Clone(trace), func(s Sample) bool { return s.Round >= first })
	after := slices.DeleteFunc(trace, func(s Sample) bool { return s.Round <= last })
	unscored := func(samples []Sample) (points []CurvePoint) {
		for _, s := range samples {
			points = append(points, pointOf(record.Scores{}, 0, s.Round, math.NaN()))
		}
		return points
	}
	return slices.Concat(before, bias, after), slices.Concat(unscored(before), points, unscored(after))
}

// ExpectedMSD returns the prediction that goes with the measured MSD: that of the last round if it
// is from that round alone, and otherwise the steady state.
func (e *Experiment) ExpectedMSD() record.Float {
	if e.Outcome != nil && !e.Accelerated && e.Comparison.MSDDB == e.Comparison.LastMSDDB {
		return e.Prediction.LastMSDDB
	}
	return e.Prediction.MSDDB
}

// Follower gives a live run's curve with its prediction. It is not safe for concurrent use.
type Follower struct {
	faults fault.Schedule
	// scores holds the path's in the first of rounds.
	rounds []int
	scores []moments.Scores
}

// Curves returns the bias and the scores so far. It works out the path again only if the faults have changed, or the run has passed its end.
func (f *Follower) Curves(e *Experiment, m *record.Measurement) (bias []Sample, points []CurvePoint) {
	points, bias = measuredPoints(m)
	if !m.Accelerated && m.Late.Empty() {
		f.predict(e, m, points)
	}
	return withTrace(e.Learning(m.Trace), bias, points)
}

func (f *Follower) predict(e *Experiment, m *record.Measurement, points []CurvePoint) {
	if f.rounds == nil || !f.faults.Equal(m.Faults) || m.Rounds > f.rounds[len(f.rounds)-1] {
		f.faults = m.Faults
		f.rounds = curveRounds(e.Plan, m.Faults, max(record.DenseRounds, 4*m.Rounds))
		f.scores = ask(e.Plan, m.Faults, e.Prediction.Optimum).path(f.rounds, effortAmong(1)).Scores
	}
	for i := range points {
		if at, found := slices.BinarySearch(f.rounds, points[i].Round); found && at < len(f.scores) {
			points[i].predict(f.scores[at])
		}
	}
}
