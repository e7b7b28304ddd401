package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/diffnet/diffnet/internal/record"
)

// This file measures the MSD and the variance of a run's steady state.

const (
	// leastFolds is the shortest transient, in correlation times, after which a run counts as steady.
	leastFolds = 10
	// curveBatchLength is in correlation times. A curve gives at least leastCurveBatches, or none.
	curveBatchLength  = 4
	leastCurveBatches = 4
)

// steadyCurve is the part of a learning curve that is in the steady state, at the ends of periods.
type steadyCurve struct {
	rounds []int
	// msd holds the trials' mean in each of the rounds, and errors its standard error.
	msd, errors []float64
	// trials holds each one's mean over trialPoints of the rounds. It is nil for one trial, and under a period.
	trials      []float64
	trialPoints int
	// batches holds the means over spans of equal time. It is nil if they are too few, or trials end apart.
	batches []float64
}

// steadyCurve returns nil if the run has not been in a steady state.
func (e *Experiment) steadyCurve(m *record.Measurement) *steadyCurve {
	a, c := m.Average, &m.Curve
	stationary := !e.Prediction.unbounded && e.Plan.Setup.Options.Decay.Power == 0
	if a == nil || a.Jumps != nil || !stationary || !(m.EFold > 0) {
		return nil
	}
	if float64(a.From-a.Since) < leastFolds*float64(m.EFold) {
		return nil
	}
	// A start that is far away, beside a small MSD, takes longer to forget. This share of the error may be left of it.
	const leftover = 0.005
	first, _ := slices.BinarySearch(c.Rounds, a.From)
	if first == len(c.Rounds) {
		return nil
	}
	level := stat.Mean(c.MSD.Means[(first+len(c.Rounds))/2:], nil)
	folds := math.Log(math.Sqrt(transientMSD(m)/level) / leftover)
	forgotten := float64(a.Since) + folds*float64(m.EFold)

	s, period := &steadyCurve{}, e.Plan.Dynamics(m.Faults).Period()
	for i, round := range c.Rounds {
		if i >= first && !(float64(round) < forgotten) && round%period == 0 {
			s.rounds = append(s.rounds, round)
			s.msd = append(s.msd, c.MSD.Means[i])
			s.errors = append(s.errors, c.MSD.Error(i))
		}
	}
	if s.rounds == nil || !e.Prediction.RoundsPerEFold.Finite() && s.trends() {
		return nil
	}
	if period == 1 {
		s.averageTrials(c.Windows)
	}
	if !e.Prediction.trialsEndApart(e.Plan) {
		s.cutIntoBatches(curveBatchLength * e.correlationTime(m))
	}
	return s
}

// trends reports whether the two halves of the rounds differ by over 1 dB. Where the
// theory has no rate, only that shows a transient which is slower than the run has guessed.
func (s *steadyCurve) trends() bool {
	const mostChange = 0.25
	half, _ := slices.BinarySearch(s.rounds, (s.rounds[0]+s.lastRound()+1)/2)
	if half == 0 {
		return false
	}
	early, late := stat.Mean(s.msd[:half], nil), stat.Mean(s.msd[half:], nil)
	return math.Abs(early-late) > mostChange*min(early, late)
}

func (s *steadyCurve) lastRound() int { return s.rounds[len(s.rounds)-1] }

// correlationTime returns the rounds in which squared errors forget their past.
// Noise that feeds on itself lengthens it.
func (e *Experiment) correlationTime(m *record.Measurement) float64 {
	p, eFold := e.Prediction, float64(m.EFold)
	if p.RoundsPerEFold.Finite() {
		eFold = max(eFold, float64(p.RoundsPerEFold))
	}
	return eFold*max(1, p.feedback/2) + p.network.regime.Burst
}

// transientMSD returns the largest MSD from the last change of the network until the mean began.
func transientMSD(m *record.Measurement) (largest float64) {
	c, a := &m.Curve, m.Average
	from, _ := slices.BinarySearch(c.Rounds, a.Since)
	until, _ := slices.BinarySearch(c.Rounds, a.From)
	for _, msd := range c.MSD.Means[max(0, min(from, until)-1):until] {
		largest = max(largest, msd)
	}
	return largest
}

// averageTrials uses the windows that lie wholly in the steady state.
func (s *steadyCurve) averageTrials(windows []record.Window) {
	for _, w := range windows {
		if w.Rounds[0] < s.rounds[0] {
			continue
		}
		if s.trials == nil {
			s.trials = make([]float64, len(w.MSD))
		}
		floats.Add(s.trials, w.MSD)
		s.trialPoints += len(w.Rounds)
	}
	floats.Scale(1/float64(s.trialPoints), s.trials)
}

// cutIntoBatches makes them of about equal time, and not of equal points, since those thin out.
func (s *steadyCurve) cutIntoBatches(leastRounds float64) {
	const most = 32
	span := float64(s.lastRound() - s.rounds[0] + 1)
	count := math.Floor(min(span/leastRounds, most))
	if !(count >= leastCurveBatches) {
		return
	}
	points := make([][]float64, int(count))
	for i, round := range s.rounds {
		batch := int(float64(round-s.rounds[0]) * count / span)
		points[batch] = append(points[batch], s.msd[i])
	}
	points = slices.DeleteFunc(points, func(batch []float64) bool { return batch == nil })
	if len(points) < leastCurveBatches {
		return
	}
	for _, batch := range points {
		s.batches = append(s.batches, stat.Mean(batch, nil))
	}
}

// byBatches reports whether the batches are to be used, since the trials are too few to be.
func (s *steadyCurve) byBatches() bool { return len(s.trials) < leastBatches && s.batches != nil }

// batchWidening allows for the correlation of neighbouring batches, which lie nearer together than independent ones.
var batchWidening = 1 / math.Sqrt(1-1.0/curveBatchLength)

// score returns the steady MSD and its standard error.
func (s *steadyCurve) score() Score {
	standardError := func(means []float64) float64 { return stat.StdDev(means, nil) / math.Sqrt(float64(len(means))) }
	switch {
	case s.byBatches():
		return Score{Mean: stat.Mean(s.batches, nil), Error: batchWidening * standardError(s.batches)}
	case s.trials != nil: // the windows may have fewer points, so this error is rather too large
		return Score{Mean: stat.Mean(s.msd, nil), Error: standardError(s.trials)}
	}
	// However the points are correlated, their mean has no more error than they have.
	return Score{Mean: stat.Mean(s.msd, nil), Error: stat.Mean(s.errors, nil)}
}

// measureMSD averages over the steady state, which may be nil, and otherwise takes the last round.
func (e *Experiment) measureMSD(m *record.Measurement, steady *steadyCurve) {
	c := &e.Comparison
	c.MSDDB, c.MSDErrorDB = notKnown, notKnown
	c.LastMSDDB = notKnown
	c.EMSEDB = notKnown
	if len(e.Points) == 0 || m.Average != nil && m.Average.Jumps != nil { // jumps change the variance
		return
	}
	last := e.Points[len(e.Points)-1]
	msd, from := last.MSD, last.Round
	c.LastMSDDB = powerDB(msd.Mean)
	c.EMSEDB = powerDB(last.EMSE.Mean)
	e.Steady = steady != nil || e.restsAtTheEnd(m)
	if e.Last != nil {
		c.MSDTrialsDB = e.Last.MSD.Trials.InDB()
	}
	if steady != nil {
		c.MSDTrialsDB = record.QuantilesOf(steady.trials).InDB()
		msd = steady.score()
		from = steady.rounds[0]
		c.EMSEDB = powerDB(msd.Mean * steady.emsePerMSD(&m.Curve))
	}
	c.MSDDB = powerDB(msd.Mean)
	c.MSDFromRound = from
	c.MSDErrorDB = record.Float(10 / math.Ln10 * msd.Error / msd.Mean)
}

// emsePerMSD returns the ratio of the two over the steady rounds that have both, or NaN.
func (s *steadyCurve) emsePerMSD(c *record.Curve) float64 {
	var emse, msd float64
	for i, round := range s.rounds {
		if own := scoreOf(c.EMSE, c.Position(round)).Mean; !math.IsNaN(own) {
			emse += own
			msd += s.msd[i]
		}
	}
	return emse / msd
}

// restsAtTheEnd reports whether the estimates have stopped moving, by the stopping rule's own reading.
func (e *Experiment) restsAtTheEnd(m *record.Measurement) bool {
	return m.Average == nil && (m.Status == record.Converged || float64(m.Distance) <= e.Plan.Stop.Tolerance)
}

// measureNodes gives each node's steady MSD. That is its squared bias plus its variance, where its own sums
// over the steady rounds give those. Otherwise it is that of the last round, if that is no single random sample.
func (e *Experiment) measureNodes(m *record.Measurement, steady *steadyCurve) {
	if !e.Steady || e.Last == nil {
		return
	}
	bySums := steady != nil && len(m.Average.Variances) == len(e.Estimates.Names) && e.sumsGiveVariance(m)
	if steady != nil && !bySums && e.Trials == 1 {
		return
	}
	levels := scalars(e.Estimates.Names, nil)
	for k, msd := range e.Last.MSD.Nodes.Values {
		if bySums && !math.IsNaN(msd) {
			msd = math.Pow(floats.Distance(e.Estimates.At(k), e.Prediction.ReferenceOf(k), 2), 2) + m.Average.Variances[k]
		}
		levels.Values[k] = float64(powerDB(msd))
	}
	e.Comparison.NodeMSDDB = &levels
}

// measureVariance gives that of the steady state, which may be nil.
func (e *Experiment) measureVariance(m *record.Measurement, steady *steadyCurve) {
	e.Comparison.VarianceDB = notKnown
	switch {
	case steady == nil || e.Trials == 1 && e.Prediction.trialsEndApart(e.Plan):
	case e.sumsGiveVariance(m) && e.Counted()+len(e.Down) == e.Plan.Graph.Len(): // those of liars are in their mean
		e.Comparison.VarianceDB = powerDB(float64(m.Average.Variance))
	case e.Trials > 1:
		e.Comparison.VarianceDB = powerDB(e.spreadOfTrials(&m.Curve, steady))
	}
}

// sumsGiveVariance reports whether the nodes' own sums do. They have every round, but take
// for variance whatever moves in time, such as a transient or a drifting model.
func (e *Experiment) sumsGiveVariance(m *record.Measurement) bool {
	const negligible = 0.01
	a, eFold := m.Average, float64(m.EFold)
	variance, window := float64(a.Variance), float64(m.Rounds-a.From+1)
	transient := transientMSD(m) * math.Exp(-2*float64(a.From-a.Since)/eFold) * min(1, eFold/window)
	// A sum of squares is rounded to a grain in each round. That averages out, if the squares vary by more.
	square := math.Pow(norm(m.Estimates), 2) / float64(e.Plan.Graph.Len())
	grain := epsilon * (float64(m.Rounds)*square + eFold*slices.Max(m.Curve.MSD.Means))
	resolved := grain < math.Sqrt(square*variance)+variance
	return resolved && transient+grain/math.Sqrt(window) < negligible*variance && !e.Plan.Dynamics(m.Faults).Drifts()
}

// spreadOfTrials returns the variance between the trials' errors, which is the MSD less the squared error of
// their mean. It returns NaN if rounding has left nothing of that.
func (e *Experiment) spreadOfTrials(c *record.Curve, steady *steadyCurve) float64 {
	running, trials := float64(e.Counted()), float64(e.Trials)
	var bias float64
	for _, round := range steady.rounds {
		bias += c.Bias[c.Position(round)] / running / float64(len(steady.rounds))
	}
	msd := stat.Mean(steady.msd, nil)
	if msd-bias < 1e-6*msd {
		return math.NaN()
	}
	return steady.score().Mean * min(1, (1-bias/msd)*trials/(trials-1))
}
