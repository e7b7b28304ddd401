package scenarios_test

import (
	"slices"
	"testing"

	"github.com/diffnet/diffnet/scenarios"
)

func TestWhichDrawsFollowANodesNameAndWhichItsPosition(t *testing.T) {
	ring := func(nodes string) *scenarios.Experiment {
		plan, err := scenarios.Parse("test.yaml", []byte("topology: {nodes: "+nodes+", edges: [[a, b], [b, c], [c, a]]}\nstep: {max: 1e-3, spread: 0.5}"))
		if err != nil {
			t.Fatal(err)
		}
		return plan.Experiments[0]
	}
	was, is := ring("[a, b, c]"), ring("[c, a, b]")
	if !slices.Contains(was.Steps, 1e-3) || len(was.Costs.Specs[0].Features) == 0 {
		t.Fatalf("nothing was drawn: steps %v, and costs %+v", was.Steps, was.Costs.Specs)
	}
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
