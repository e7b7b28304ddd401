package record

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Quantiles says how a score is spread over the trials. Each is the score of some trial.
type Quantiles struct {
	Q05    Float `json:"q05"`
	Median Float `json:"median"`
	Q95    Float `json:"q95"`
	// Worst is the score of WorstTrial, which counts from 0.
	Worst      Float `json:"worst"`
	WorstTrial int   `json:"worst_trial"`
}

// QuantilesOf returns those of an error or a cost. It returns nil for one trial, and where the score is not known.
func QuantilesOf(trials []float64) *Quantiles {
	if len(trials) < 2 || floats.HasNaN(trials) {
		return nil
	}
	sorted := slices.Sorted(slices.Values(trials))
	at := func(share float64) Float { return Float(stat.Quantile(share, stat.Empirical, sorted, nil)) }
	return &Quantiles{at(0.05), at(0.5), at(0.95), at(1), floats.MaxIdx(trials)}
}

// QuantilesOfMerit is QuantilesOf for a score of which the least is the worst.
func QuantilesOfMerit(trials []float64) *Quantiles {
	q := QuantilesOf(trials)
	if q != nil {
		q.WorstTrial = floats.MinIdx(trials)
		q.Worst = Float(trials[q.WorstTrial])
	}
	return q
}

// InDB returns them as levels. They may be nil.
func (q *Quantiles) InDB() *Quantiles {
	if q == nil {
		return nil
	}
	level := func(x Float) Float { return Float(10 * math.Log10(float64(x))) }
	return &Quantiles{level(q.Q05), level(q.Median), level(q.Q95), level(q.Worst), q.WorstTrial}
}
