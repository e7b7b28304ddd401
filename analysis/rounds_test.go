package analysis_test

import (
	"math"
	"testing"

	"github.com/diffnet/diffnet/internal/testkit"
)

func TestTheRoundsNeededAreWithheldWhereTheMeanRoundDoesNotGiveThem(t *testing.T) {
	const (
		pair     = "topology: {kind: path, nodes: 2}\nstep: {max: 0.01}\n"
		loss     = "faults=[{kind: loss, probability: 0.3}]"
		zeroData = "cost={data: {0: {features: [[1]], targets: [1]}, 1: {features: [[1]], targets: [-1]}}}"
	)
	for _, c := range []struct{ given, withheld []string }{
		{[]string{"schedule.kind=gossip", "topology.nodes=3"}, []string{"strategy=exact-diffusion"}},
		{[]string{"strategy=extra", loss}, []string{"cost.kind=pseudo-huber"}},
		{[]string{"cost.kind=pseudo-huber", loss}, []string{"strategy=extra"}},
		{[]string{"strategy=extra", "topology.nodes=3", "schedule.kind=matchings"}, []string{"cost.kind=pseudo-huber"}},
		{[]string{zeroData, "weights.c=averaging"}, []string{"faults=[{kind: delay, rounds: 40}]"}},
	} {
		if p := testkit.Predict(t, pair, c.given...); !p.RoundsNeeded.Finite() {
			t.Errorf("%v has none", c.given)
		}
		p := testkit.Predict(t, pair, append(c.given, c.withheld...)...)
		if !math.IsNaN(float64(p.RoundsNeeded)) || !p.RoundsPerEFold.Finite() {
			t.Errorf("%v, %v: %g rounds, and %g for an e-fold", c.given, c.withheld, p.RoundsNeeded, p.RoundsPerEFold)
		}
	}
}
