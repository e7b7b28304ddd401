package coordinator_test

import (
	"fmt"
	"strings"
	"testing"
)

// linkByLink writes a fault once for each link of a ring.
func linkByLink(nodes int, fault string) string {
	var faults []string
	for k := range nodes {
		faults = append(faults, fmt.Sprintf("{%s, links: [[%d, %d]]}", fault, k, (k+1)%nodes))
	}
	return strings.Join(faults, ", ")
}

func TestFaultsWrittenLinkByLinkAreTheSameAsOneOnAllLinks(t *testing.T) {
	const ring = "topology: {kind: ring, nodes: 12}\nstep: {max: 1e-2}\n"
	for _, c := range []struct{ fault, settings string }{
		{"kind: delay, rounds: 20", ""},
		{"kind: delay, rounds: 5", "accelerate: true"},
		{"kind: noise, sigma: 0.1, until: 200", ""},
	} {
		once := simulate(t, ring+"faults: [{"+c.fault+"}]\n"+c.settings).Experiments[0]
		each := simulate(t, ring+"faults: ["+linkByLink(12, c.fault)+"]\n"+c.settings).Experiments[0]
		identical(t, c.fault, each, once)
		if each.Prediction.RoundsNeeded != once.Prediction.RoundsNeeded {
			t.Errorf("%s: %g rounds are needed, want %g", c.fault, each.Prediction.RoundsNeeded, once.Prediction.RoundsNeeded)
		}
	}
}

func TestDelaysOneAfterAnotherAreTheSameAsOneThatLasts(t *testing.T) {
	var faults []string
	for i := range 10 {
		faults = append(faults, fmt.Sprintf("{kind: delay, rounds: 200, from: %d, until: %d}", 1+10*i, 11+10*i))
	}
	split := simulate(t, small+"faults: ["+strings.Join(faults, ", ")+"]").Experiments[0]
	whole := simulate(t, small+"faults: [{kind: delay, rounds: 200, until: 101}]").Experiments[0]
	identical(t, "split", split, whole)
}
