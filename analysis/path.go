package analysis

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/internal/theory/moments"
)

// PathComparison holds the figures behind the verdict on a learning curve.
type PathComparison struct {
	// ThroughRound is the last round that has a prediction.
	ThroughRound int `json:"through_round"`
	// Error is the largest distance from the prediction in the rounds that are not random,
	// relative to the size of the estimates. Allowed is the most that agrees in that round.
	Error   record.Float `json:"error"`
	Allowed record.Float `json:"allowed"`
	// Test is given if the random rounds were tested.
	Test *PathTest `json:"test,omitempty"`
}

// pathJudgement is the work of giving one learning curve its verdict.
type pathJudgement struct {
	*Outcome
	question question
	p        *Prediction
	m        *record.Measurement
	// sizes holds the largest size of the estimates up to each point that has a prediction.
	sizes []float64
	// coinRarity is that of the text and of any lies, once the random rounds are tested.
	coinRarity float64
}

func (j *pathJudgement) conclude(verdict Verdict, format string, args ...any) {
	j.PathVerdict = verdict
	j.PathReason = fmt.Sprintf(format, args...)
}

func (j *pathJudgement) judge() {
	path := j.p.path
	switch {
	case len(j.m.Curve.Rounds) == 0:
		j.conclude(Inconclusive, "no curve of the MSD was recorded")
		return
	case j.m.Accelerated:
		j.conclude(Inconclusive, "the run was accelerated, so it did not take the plain path; try accelerate: false")
		return
	case len(path.Scores) == 0:
		j.conclude(Inconclusive, "there is no prediction of the path, since %s", withWayOut(path.Short))
		return
	}
	size := max(norm(j.p.Optimum), j.p.network.size.Natural/math.Sqrt(float64(j.question.Graph.Len())))
	if !j.question.Reference.IsOptimum() { // the MSD is rounded as the distance from the reference is
		size = max(size, math.Sqrt(path.Scores[0].MSD)-path.Scores[0].Size)
	}
	for _, scores := range path.Scores {
		size = max(size, scores.Size)
		j.sizes = append(j.sizes, size)
	}
	through := j.Points[len(path.Scores)-1].Round
	j.Comparison.Path = &PathComparison{ThroughRound: through}
	j.judgeExactly()
	if j.PathVerdict == Agrees && slices.ContainsFunc(path.Scores, func(s moments.Scores) bool { return s.Variance > 0 }) {
		j.judgeByChance()
	}
	switch {
	case j.PathVerdict != Agrees || path.Short == nil:
	case through == 0:
		j.conclude(Inconclusive, "there is no prediction of the path, since %s", withWayOut(path.Short))
	case through < record.DenseRounds || !errors.Is(path.Short, moments.OutOfWork):
		j.conclude(Inconclusive, "it follows the theory through round %d, and has no prediction after that, since %s",
			through, withWayOut(path.Short))
	default:
		j.PathReason += fmt.Sprintf("; the rounds after %d were not compared, since %s",
			through, withWayOut(path.Short))
	}
}

// allowedAt returns how far rounding may have moved the estimates by a point, relative to their size.
func (j *pathJudgement) allowedAt(point int) float64 {
	const tolerance, roundingsInARound = 1e-9, 64
	rounds := float64(j.Points[point].Round)
	weight := float64(roundingsInARound)
	if j.p.end.conserving || j.question.Exact() { // a rounding in a conserved sum may weigh as much as the rounds of an e-fold
		weight += min(rounds, cmp.Or(float64(j.m.EFold), rounds))
	}
	return tolerance*j.question.Setup.Guest.Coarseness() + weight*epsilon*rounds
}

// gapAt returns how far two sets of scores at least put the estimates apart, relative to their size. A NaN is infinitely far.
func (j *pathJudgement) gapAt(point int, msd, disagreement float64) float64 {
	predicted := j.p.path.Scores[point]
	gap := max(math.Abs(math.Sqrt(msd)-math.Sqrt(predicted.MSD)), math.Abs(math.Sqrt(disagreement)-math.Sqrt(predicted.Disagreement)))
	if math.IsNaN(gap) {
		return math.Inf(1)
	}
	return float64(relative(gap, j.sizes[point]))
}

// gapAtTheEnd is gapAt for the last estimates themselves, or 0 if they are not predicted exactly.
func (j *pathJudgement) gapAtTheEnd(estimates []float64) float64 {
	path, last := j.p.path, len(j.sizes)-1
	if path.Short != nil || path.Random || j.m.Average != nil || len(estimates) == 0 || j.Points[last].Round != j.m.Rounds {
		return 0
	}
	distance := floats.Distance(estimates, path.Estimates, 2) / math.Sqrt(float64(j.question.Graph.Len()))
	return float64(relative(distance, j.sizes[last]))
}

// judgeExactly compares the points that chance has not touched.
func (j *pathJudgement) judgeExactly() {
	worst, largest, last := 0, 0.0, len(j.sizes)-1
	for i, predicted := range j.p.path.Scores {
		if predicted.Variance != 0 {
			break
		}
		gap := j.gapAt(i, j.Points[i].MSD.Mean, j.Points[i].Disagreement.Mean)
		if i == last {
			gap = max(gap, j.gapAtTheEnd(j.m.Estimates))
		}
		if gap/j.allowedAt(i) > largest/j.allowedAt(worst) {
			worst, largest = i, gap
		}
	}
	c, round := j.Comparison.Path, j.Points[worst].Round
	c.Error = record.Float(largest)
	c.Allowed = record.Float(j.allowedAt(worst))
	switch {
	case c.Error <= c.Allowed:
		j.conclude(Agrees, "it is within %.1e of the predicted path, through round %d", c.Error, c.ThroughRound)
	case j.roundingExplains(worst, largest):
		j.conclude(Inconclusive, "in round %d it is %.1e from the predicted path, but this run enlarges rounding errors enough to explain that", round, c.Error)
	default:
		j.conclude(Disagrees, "in round %d the estimates are %.1e from the predicted path, outside the tolerance of %.1e", round, c.Error, c.Allowed)
	}
}

// roundingExplains follows the path again, with small errors in every round, to see whether they could grow to a gap by a point.
func (j *pathJudgement) roundingExplains(point int, gap float64) bool {
	const jitter = 1e-13
	// An operand of sign that is zero but for rounding falls on each side of it in one of the two.
	return j.disturbanceExplains(point, gap, jitter) || j.disturbanceExplains(point, gap, -jitter)
}

func (j *pathJudgement) disturbanceExplains(point int, gap, jitter float64) bool {
	const margin = 100
	effort := j.p.effort
	effort.Jitter = jitter
	effort.JitterSize = max(j.sizes[0], theory.SizeOfLies(j.m.Faults, j.Points[point].Round)) // lies may cancel
	disturbed := moments.Follow(j.question.problem(), j.p.pathRounds[:point+1], effort)
	var largest float64
	for i, scores := range disturbed.Scores {
		largest = max(largest, j.gapAt(i, scores.MSD, scores.Disagreement))
	}
	if point == len(j.sizes)-1 {
		largest = max(largest, j.gapAtTheEnd(disturbed.Estimates))
	}
	return min(gap, 1) <= margin*largest || disturbed.Short != nil && !errors.Is(disturbed.Short, moments.OutOfWork)
}
