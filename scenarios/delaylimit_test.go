package scenarios_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/scenarios"
)

func TestTheSizeLimitCountsEachLinksOwnDelay(t *testing.T) {
	const ring = "topology: {kind: ring, nodes: 500}\ncost: {dimension: 30, ridge: 1}\nstep: {max: 1e-4}\n"
	linkByLink := func(rounds int) string {
		var faults []string
		for k := range 500 {
			faults = append(faults, fmt.Sprintf("{kind: delay, rounds: %d, links: [[%d, %d]]}", rounds, k, (k+1)%500))
		}
		return strings.Join(faults, ", ")
	}
	for faults, fits := range map[string]bool{
		linkByLink(100): true,
		"{kind: delay, rounds: 10000, links: [[0, 1]]}": true,
		linkByLink(10000): false,
		"{kind: delay, rounds: 4000}, " + linkByLink(4000): false,
	} {
		_, err := scenarios.Parse("test.yaml", []byte(ring+"faults: ["+faults+"]"))
		if fits && err != nil || !fits && !strings.Contains(fmt.Sprint(err), "numbers in memory") {
			t.Errorf("%.60s: %v", faults, err)
		}
	}
}
