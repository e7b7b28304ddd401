package converge

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/diffnet/diffnet/internal/network/meanmatrix"
)

// iterate applies a map with extrapolation, and returns its last output.
func iterate(g func(x []float64) []float64, x []float64, blocks int) (output []float64, mixer Mixer) {
	for range blocks {
		output = g(x)
		if x = mixer.next(x, output); x == nil {
			x = output
		}
	}
	return output, mixer
}

func TestMixingSolvesASlowLinearMapInAFewBlocks(t *testing.T) {
	rates, target := []float64{1e-5, 3e-5, 0.1, 0.9}, []float64{1, -2, 3, 4}
	got, _ := iterate(func(x []float64) []float64 {
		g := slices.Clone(x)
		for i, rate := range rates {
			g[i] += rate * (target[i] - x[i])
		}
		return g
	}, make([]float64, 4), 12)
	if distance(got, target) > 1e-9 {
		t.Error(got)
	}
}

// Far from 0 the map moves at an almost constant speed, so secants overshoot wildly.
func TestMixingSurvivesAGradientThatLevelsOff(t *testing.T) {
	got, _ := iterate(func(x []float64) []float64 { return []float64{x[0] - 1e-4*math.Atan(x[0])} }, []float64{60}, 100)
	if math.Abs(got[0]) > 1e-9 {
		t.Error(got)
	}
}

// This map throws any extrapolated start far away, and contracts every other.
func TestMixingFallsBackToPlainBlocksWhenItDoesNotHelp(t *testing.T) {
	outputs := map[float64]bool{1: true}
	got, mixer := iterate(func(x []float64) []float64 {
		if !outputs[x[0]] {
			return []float64{1e9}
		}
		outputs[0.9*x[0]] = true
		return []float64{0.9 * x[0]}
	}, []float64{1}, 250)
	if math.Abs(got[0]) > 1e-9 || mixer.Failures == 0 {
		t.Errorf("%v after %d failures", got, mixer.Failures)
	}
}

func TestChecksFallOnTheSameRoundsHoweverTheyAreReached(t *testing.T) {
	pace, last := Pace{Since: 130, Trials: 1}, 0
	for round := 1; round < 50_000; round++ {
		if pace.Due(round) {
			if pace.Next(last) != round || pace.Next(round-1) != round || round-last > max(shortestBlock, round/16) {
				t.Fatalf("after %d comes %d, and Next says %d", last, round, pace.Next(last))
			}
			last = round
		}
	}
}

// For x <- (1 - r) x + noise, the mean of T rounds has a standard error of 1 / (r sqrt(T)):
// six times what it would be if the rounds were independent.
func TestStandardErrorsRespectCorrelationInTime(t *testing.T) {
	const rate, copies = 0.05, 200
	source := rand.New(rand.NewPCG(7, 8))
	pace := Pace{Regime: meanmatrix.Regime{Fluctuating: true}, Since: 1, Rate: rate, Trials: 1}
	x, sum := slices.Repeat([]float64{100}, copies), make([]float64, copies)
	var a Averager
	for round := 1; round <= pace.Enough(); round++ {
		for i := range x {
			x[i] += source.NormFloat64() - rate*x[i]
			sum[i] += x[i]
		}
		if pace.Due(round) {
			a.Add(Mark{round, [][]float64{slices.Clone(sum)}}, pace)
		}
	}
	mean, average := a.Mean(Mark{pace.Enough(), [][]float64{sum}}, pace)
	want := math.Sqrt(copies) / (rate * math.Sqrt(float64(pace.Enough()-average.From+1)))
	if stated, actual := Norm(average.StandardErrors)/want, Norm(mean)/want; math.Abs(stated-1) > 0.05 || math.Abs(actual-1) > 0.2 || len(a.Marks) > 129 {
		t.Errorf("stated errors are %.2f of the true, and actual ones %.2f, from %d marks", stated, actual, len(a.Marks))
	}
}
