package analysis

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/internal/theory/moments"
)

// PathTest compares each trial's MSD and disagreement, averaged over stretches of rounds,
// with the theory's. The p-value has Bonferroni's correction for the number of those comparisons.
type PathTest struct {
	Comparisons    int          `json:"comparisons"`
	PValue         record.Float `json:"p_value"`
	FalseAlarmRate float64      `json:"false_alarm_rate"`
	// MissableDB is about the error in the MSD of the last rounds up to which the test might have passed it.
	MissableDB record.Float `json:"missable_db"`
}

// stretch is one score over some rounds. Its numbers are in units of the prediction plus its rounding.
type stretch struct {
	score         string
	from, through int
	points        float64
	// trials holds each one's mean. Rounding explains a distance of slack from expected.
	trials          []float64
	expected, slack float64
	// variance is the predicted one of the estimates. dwindling says that chance multiplies what is left of the score.
	variance  float64
	dwindling bool
}

const msdScore = "MSD"

// windows returns a stretch for each window that has a prediction.
func (j *pathJudgement) windows(score string, measured func(record.Window) []float64, predicted func(moments.Scores) float64) (all []stretch) {
	for _, w := range j.m.Curve.Windows {
		s := stretch{score: score, from: w.Rounds[0], through: w.Rounds[len(w.Rounds)-1], points: float64(len(w.Rounds))}
		if j.m.Curve.Position(s.through) >= len(j.sizes) {
			break
		}
		for _, round := range w.Rounds {
			i := j.m.Curve.Position(round)
			scores, rounding := j.p.path.Scores[i], j.allowedAt(i)*j.sizes[i]
			s.expected += predicted(scores)
			s.variance += scores.Variance
			s.slack += rounding * (2*math.Sqrt(predicted(scores)) + rounding)
			s.slack += j.allowedAt(i)*scores.Variance + scores.Rounding
		}
		unit := s.expected + s.slack
		if !(unit > 0 && unit < math.MaxFloat64) {
			continue
		}
		s.trials = floats.ScaleTo(make([]float64, len(measured(w))), 1/unit, measured(w))
		s.expected /= unit
		s.slack /= unit
		s.variance /= unit
		s.dwindling = j.dwindles(s.through, predicted)
		all = append(all, s)
	}
	return all
}

// withPools adds stretches of the last 2, 4, 8 and so on, which show a small error that lasts.
func withPools(windows []stretch) []stretch {
	all := slices.Clone(windows)
	for count := 2; count <= len(windows); count *= 2 {
		last := windows[len(windows)-count:]
		pool := stretch{score: last[0].score, from: last[0].from, through: last[count-1].through, trials: make([]float64, len(last[0].trials))}
		for _, s := range last {
			pool.points += s.points
		}
		for _, s := range last {
			share := s.points / pool.points
			floats.AddScaled(pool.trials, share, s.trials)
			pool.expected += share * s.expected
			pool.slack += share * s.slack
			pool.variance += share * s.variance
			pool.dwindling = pool.dwindling || s.dwindling
		}
		all = append(all, pool)
	}
	return all
}

// finding is the outcome of comparing one stretch.
type finding struct {
	stretch
	mean, standardError, p float64
	// trusted says that the trials have seen enough of what is rare for p to be believed.
	trusted bool
}

// compare gives a two-sided p-value. Squared errors are skewed: a sample that lacks the rare large ones has a low mean
// and a small spread too, which would fool Student's t. So a low mean must also be too low for two skewed laws.
func (j *pathJudgement) compare(s stretch, lightTail bool) finding {
	n := float64(len(s.trials))
	mean, deviation := stat.MeanStdDev(s.trials, nil)
	events, low := j.eventsIn(s), mean < s.expected
	f := finding{stretch: s, mean: mean, standardError: deviation / math.Sqrt(n), p: 1}
	mayLackLargeErrors := low && (!lightTail || s.dwindling)
	f.trusted = n*events >= leastEvents && !mayLackLargeErrors
	excess := math.Abs(mean-s.expected) - s.slack
	if !(excess > 0) {
		return f
	}
	if deviation <= 1e-9*mean {
		f.p = j.chanceOfSameTrials(s, mean)
		return f
	}
	t := excess / f.standardError
	tail := studentTail(t, n)
	// Over a few rounds, or with few rare events, the skew may also go the other way.
	const fewRounds = 8
	if low || n*events < symmetricEvents || s.points < fewRounds {
		tail = max(tail, gammaTail(t, n, min(j.leastShape(low), events)))
	}
	if low {
		tail = max(tail, logNormalTail(s.trials, s.expected-s.slack))
	}
	f.p = min(1, 2*tail)
	return f
}

// leastShape returns that of the most skewed gamma law that a trial's score may follow, as far as it bears on one side.
func (j *pathJudgement) leastShape(low bool) float64 {
	// A coordinate that random compression or a coin passes over for many rounds on end makes a rare, large error.
	const ofOneSquare, underRandomCompression = 0.5, 0.15
	setting := j.question.Dynamics(j.m.Faults)
	if low && (setting.Options.Compression.Draws() || setting.TextDraws() || setting.EverLies(theory.Scales)) {
		return underRandomCompression
	}
	return ofOneSquare
}

func studentTail(t, n float64) float64 {
	if math.IsInf(t, 1) {
		return 0
	}
	return distuv.StudentsT{Sigma: 1, Nu: n - 1}.Survival(t)
}

// gammaTail returns about the chance that n draws from a shifted gamma law of some shape give a t as far below zero.
// A shape of 1/2 is the square of one normal variate, which is the most skewed sum of such squares.
func gammaTail(t, n, shape float64) float64 {
	if math.IsInf(t, 1) {
		return 0
	}
	// The spread of such draws is in proportion to their mean, so t tells the mean's ratio to its expectation.
	ratio := 1 / (1 + t/math.Sqrt(n*shape))
	return mathext.GammaIncReg(n*shape, n*shape*ratio)
}

// logNormalTail returns the chance of draws as low, if they come from a log-normal law with some mean, as
// products of random factors nearly do. It is the ratio of likelihoods, read as Student's t.
func logNormalTail(draws []float64, expected float64) float64 {
	logs, n := make([]float64, len(draws)), float64(len(draws))
	for i, x := range draws {
		logs[i] = math.Log(x / expected)
	}
	mean, variance := stat.PopMeanVariance(logs, nil)
	if !(mean+variance/2 < 0) {
		return 0.5
	}
	second := variance + mean*mean
	fitted := 2 * second / (math.Sqrt(1+second) + 1) // the variance that fits best, given the expectation
	gap := mean + fitted/2
	logRatio := math.Log(fitted/variance) + (variance+gap*gap)/fitted - 1
	return studentTail(math.Sqrt((n-1)*math.Expm1(max(logRatio, 0))), n)
}

// judgeByChance tests the random rounds.
func (j *pathJudgement) judgeByChance() {
	j.coinRarity = j.question.Dynamics(j.m.Faults).CoinRarity()
	stretches := slices.Concat(
		withPools(j.windows(msdScore, func(w record.Window) []float64 { return w.MSD }, func(s moments.Scores) float64 { return s.MSD })),
		withPools(j.windows("disagreement", func(w record.Window) []float64 { return w.Disagreement }, func(s moments.Scores) float64 { return s.Disagreement })))
	if len(stretches) == 0 || len(stretches[0].trials) < leastBatches {
		j.conclude(Inconclusive, "the rounds are random, so a verdict on the curve takes at least %d trials", leastBatches)
		return
	}
	count, lightTail := float64(len(stretches)), j.hasLightTail()
	worst, worstTrusted, precision := finding{p: 1}, finding{p: 1}, math.Inf(1)
	for _, s := range stretches {
		f := j.compare(s, lightTail)
		if f.p < worst.p {
			worst = f
		}
		if f.trusted && f.p < worstTrusted.p {
			worstTrusted = f
		}
		if s.score == msdScore && s.through == stretches[len(stretches)-1].through {
			precision = min(precision, f.standardError/f.mean)
		}
	}
	threshold := distuv.StudentsT{Sigma: 1, Nu: float64(len(stretches[0].trials) - 1)}.Quantile(1 - falseAlarmRate/(2*count))
	missable := record.Float(10 / math.Ln10 * (threshold + sureErrors) * precision)
	test := &PathTest{len(stretches), record.Float(min(1, count*worst.p)), falseAlarmRate, missable}
	j.Comparison.Path.Test = test
	switch {
	case count*worstTrusted.p < falseAlarmRate:
		j.conclude(Disagrees, "%s, p = %.1e", worstTrusted, count*worstTrusted.p)
	case test.PValue < falseAlarmRate:
		j.conclude(Inconclusive, "%s, but rare events that these trials may have missed could explain that; take more of them", worst)
	case j.m.Status == record.Diverged:
		j.conclude(Inconclusive, "the run diverged")
	case !missable.Finite():
		j.conclude(Agrees, "it is as near to the predicted one as chance allows, p = %.2g", test.PValue)
	default:
		j.conclude(Agrees, "it is as near to the predicted one as chance allows, p = %.2g; it could have missed an error of about %.2g dB in the MSD of the last rounds", test.PValue, missable)
	}
}

func (f finding) String() string {
	rounds, side := fmt.Sprintf("over rounds %d to %d", f.from, f.through), "above"
	if f.from == f.through {
		rounds = fmt.Sprint("in round ", f.from)
	}
	if f.mean < f.expected {
		side = "below"
	}
	return fmt.Sprintf("%s the %s is %.3g dB %s its prediction", rounds, f.score, math.Abs(float64(powerDB(f.mean/f.expected))), side)
}
