package coordinator_test

import (
	"testing"
)

func TestAMillionRoundsLeaveABoundedTrace(t *testing.T) {
	slow(t)
	curve := simulate(t, "topology: {kind: path, nodes: 2}\nstop: {rounds: 1e6}\nfaults: [{kind: noise, sigma: 0.1}]").Experiments[0].Curve
	if len(curve) > 2001 || len(curve) < 1500 || curve[len(curve)-1].Round != 1e6 || curve[1000].Round != 1000 {
		t.Errorf("%d points: %v ... %v", len(curve), curve[:6], curve[len(curve)-1])
	}
}
