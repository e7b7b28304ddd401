package record

import (
	"math"
	"testing"
)

func TestQuantilesAreScoresOfTrials(t *testing.T) {
	scores := make([]float64, 100)
	for i := range scores {
		scores[i] = float64(1 + (i+40)%100)
	}
	if got, want := *QuantilesOf(scores), (Quantiles{Q05: 5, Median: 50, Q95: 95, Worst: 100, WorstTrial: 59}); got != want {
		t.Errorf("%+v, want %+v", got, want)
	}
	if got := QuantilesOfMerit(scores); got.Worst != 1 || got.WorstTrial != 60 {
		t.Errorf("the worst merit is %+v", got)
	}
	if QuantilesOf([]float64{1}) != nil || QuantilesOf([]float64{1, math.NaN()}) != nil {
		t.Error("one trial, or a score that is not known, has quantiles")
	}
}
