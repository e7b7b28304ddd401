package tests

import (
	"fmt"
	"slices"
	"testing"
)

func TestWhichDrawsFollowANodesNameAndWhichItsPosition(t *testing.T) {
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
	was, is := base.Experiments[0].Plan, reordered.Experiments[0].Plan
	if slices.Index(was.Steps, 1e-3) != slices.Index(is.Steps, 1e-3) {
		t.Errorf("the largest step did not stay in its position: %v and %v", was.Steps, is.Steps)
	}
	for k, name := range was.Graph.Names() {
		moved, _ := is.Graph.Index(name)
		sameStep := was.Steps[k] == is.Steps[moved] || max(was.Steps[k], is.Steps[moved]) == 1e-3
		if !sameStep || !slices.Equal(was.Costs.Specs[k].Features, is.Costs.Specs[moved].Features) {
			t.Errorf("the step or the data of %s did not follow its name", name)
		}
	}
}
