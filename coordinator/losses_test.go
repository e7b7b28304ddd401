package coordinator_test

import (
	"fmt"
	"testing"
)

func TestTheLossesOfALinkFollowItsPositionAndNotItsNames(t *testing.T) {
	ring := func(nodes, first, second, third string) string {
		return fmt.Sprintf("topology: {nodes: %s, edges: [[%s, %s], [%[3]s, %s], [%[4]s, %[2]s]]}\n", nodes, first, second, third) +
			"step: {max: 1e-3, spread: 0.5}\nstop: {rounds: 300}\nfaults: [{kind: loss, probability: 0.5}]"
	}
	base := simulate(t, ring("[a, b, c]", "a", "b", "c"))
	renamed, reordered := simulate(t, ring("[x, y, z]", "x", "y", "z")), simulate(t, ring("[c, a, b]", "a", "b", "c"))

	if len(base.Links) != 6 || base.Links[0].Dropped == 0 {
		t.Fatalf("there are no losses to compare: %+v", base.Links)
	}
	for i, link := range base.Links {
		if renamed.Links[i].Counts != link.Counts || reordered.Links[i].Counts != link.Counts {
			t.Errorf("the losses of %+v did not stay in their position", link)
		}
	}
}

func TestLossForEachDirectionDrawsAsSeparateFaultsDo(t *testing.T) {
	const ring = "topology: {kind: ring, nodes: 4}\nstop: {rounds: 50}\nfaults: "
	identical(t, "each",
		simulate(t, ring+"[{kind: loss, each: [[1, 0, 0.5], [0, 1, 0.25], [2, 3, 0.5]]}]").Experiments[0],
		simulate(t, ring+"[{kind: loss, oneway: true, links: [[2, 3], [1, 0]], probability: 0.5}, {kind: loss, oneway: true, links: [[0, 1]], probability: 0.25}]").Experiments[0])
}
