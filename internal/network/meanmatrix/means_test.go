package meanmatrix

import (
	"math"
	"testing"

	"github.com/diffnet/diffnet/model/topology"
	"github.com/diffnet/diffnet/model/weights"
)

func TestTheRenormalizedMeanMatchesASumOverAllOutcomes(t *testing.T) {
	g := topology.Star(6)
	chances := []float64{0, 0.9, 0.5, 0.2, 1, 0}
	for _, shares := range [][]float64{{0.1, 0.3, 0.05, 0.25, 0.2, 0.1}, {0, 0.5, 0.499, 0.001, 0, 0}} {
		a := weights.Fill(g, func(l, _ int) float64 { return shares[l] })
		p := weights.Fill(g, func(l, _ int) float64 { return chances[l] })
		want := make([]float64, 6)
		for outcome := range 1 << 5 {
			chance, total := 1.0, shares[0]
			for l := 1; l < 6; l++ {
				arrived := float64(outcome >> (l - 1) & 1)
				chance, total = chance*(arrived*chances[l]+(1-arrived)*(1-chances[l])), total+arrived*shares[l]
			}
			for l := 1; l < 6 && total > 0; l++ {
				want[l] += chance * float64(outcome>>(l-1)&1) * shares[l] / total
			}
		}
		for l := 1; l < 6; l++ {
			if got := meanCombination(a, p, true).At(l, 0); math.Abs(got-want[l]) > 1e-13 {
				t.Errorf("neighbour %d: %.15g, want %.15g", l, got, want[l])
			}
		}
	}
}
