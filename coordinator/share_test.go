package coordinator

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestEveryTrialIsInOneShareAndEveryCopyHasWork(t *testing.T) {
	source := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		trials, cores := make([]int, 1+source.IntN(20)), 1+source.IntN(9)
		for i := range trials {
			trials[i] = 1 + source.IntN(1<<source.IntN(11))
		}
		given := make([][]int, len(trials))
		for i, n := range trials {
			given[i] = make([]int, n)
		}
		for _, shares := range shareOut(trials, cores) {
			if len(shares) == 0 || slices.ContainsFunc(shares, func(s share) bool { return s.trials < 1 }) {
				t.Fatalf("%v on %d cores: a copy has the shares %v", trials, cores, shares)
			}
			for _, s := range shares {
				for trial := range s.trials {
					given[s.experiment][s.first+trial]++
				}
			}
		}
		if counts := slices.Concat(given...); slices.Min(counts) != 1 || slices.Max(counts) != 1 {
			t.Fatalf("%v on %d cores: the trials are given out %v times", trials, cores, given)
		}
	}
}

func TestTheTrialsOfOneExperimentAreSplitAcrossCores(t *testing.T) {
	want := [][]share{{{0, 0, 48}}, {{0, 48, 48}}}
	if got := shareOut([]int{96}, 2); !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got %v, want %v", got, want)
	}
}
