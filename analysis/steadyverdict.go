package analysis

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/diffnet/diffnet/internal/record"
)

// The steady MSD may be out by these dB for reasons other than chance.
const (
	// exactSlackDB covers what is left of the transient, and the theory's rounding.
	exactSlackDB = 0.1
	// approximateSlackDB is what an approximate figure promises.
	approximateSlackDB = 1
)

// judgeSteadyMSD tests the measured steady MSD, unless the test of the path has done so. A pass changes no verdict.
func (e *Experiment) judgeSteadyMSD(path *pathJudgement, steady *steadyCurve) {
	p := e.Prediction
	if steady == nil || !e.steadyMSDIsToBeTested(path.m) {
		return
	}
	s := e.steadyStretch(path.m, steady)
	if s.trials == nil {
		return
	}
	f := path.compare(s, path.hasLightTail())
	if f.p >= falseAlarmRate {
		return
	}
	finding := fmt.Sprintf("from round %d on the MSD is %.2f dB, and its predicted steady state is %s",
		s.from, e.Comparison.MSDDB, levelInWords(p.MSDDB))
	exact := p.MSDNote == "" && p.end.doubt == ""
	switch {
	case exact && (f.trusted || f.mean > 2*f.expected): // no rare event that was missed could halve the MSD
		e.conclude(Disagrees, "%s, p = %.1e", finding, f.p)
	case e.Verdict != Agrees:
		return
	case exact:
		e.conclude(Inconclusive, "%s, but rare events that the run may have missed could explain that; "+
			"take more trials", finding)
	default:
		e.conclude(Inconclusive, "%s, more than chance explains, but that prediction is only approximate", finding)
	}
	e.basis = onTheSteadyMSD
}

func (e *Experiment) steadyMSDIsToBeTested(m *record.Measurement) bool {
	p, path := e.Prediction, e.Comparison.Path
	predicted := p.MSDDB < math.MaxFloat64 && !p.network.fromLateShares && e.Plan.Periods == nil
	// A path with nothing random in it is compared exactly, and so has no Test.
	tested := path != nil && path.ThroughRound == e.Rounds && (path.Test != nil || e.PathVerdict == Agrees)
	movedByAcceleration := m.Accelerated && p.trialsEndApart(e.Plan)
	return predicted && !tested && !movedByAcceleration && e.Verdict != Disagrees && m.Status != record.Interrupted
}

// steadyStretch returns independent means of the steady MSD, from the trials or else from batches. It may have none.
func (e *Experiment) steadyStretch(m *record.Measurement, steady *steadyCurve) stretch {
	s := stretch{score: msdScore, from: steady.rounds[0], through: steady.lastRound()}
	var means []float64
	switch {
	case steady.byBatches():
		mean := stat.Mean(steady.batches, nil)
		for _, x := range steady.batches {
			means = append(means, max(mean+batchWidening*(x-mean), x/batchWidening)) // and never negative
		}
		s.points = float64(len(steady.msd)*e.Trials) / float64(len(means))
	case len(steady.trials) >= leastBatches:
		means = steady.trials
		s.points = float64(steady.trialPoints)
	default:
		return s
	}
	slackDB := exactSlackDB
	if e.Prediction.MSDNote != "" {
		slackDB = approximateSlackDB
	}
	expected := math.Pow(10, float64(e.Prediction.MSDDB)/10)
	rounding := 1e-9 * e.Prediction.network.size.Scale(norm(m.Estimates))
	slack := expected*(math.Pow(10, slackDB/10)-1) + rounding*(2*math.Sqrt(expected)+rounding)
	if unit := expected + slack; unit > 0 {
		s.trials = floats.ScaleTo(make([]float64, len(means)), 1/unit, means)
		s.expected = expected / unit
		s.slack = slack / unit
	}
	return s
}

func levelInWords(db record.Float) string {
	if !db.Finite() {
		return "zero"
	}
	return fmt.Sprintf("%.2f dB", db)
}
