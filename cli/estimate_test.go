package cli

import (
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/scenarios"
)

func TestManyTrialsAreWarnedOfOnlyWhereTheyAreSlow(t *testing.T) {
	for _, c := range []struct {
		cost, rounds string
		warned       bool
	}{
		{"least-squares", "20000", false},
		{"least-squares", "2000000", true},
		{"logistic", "20000", true},
	} {
		plan, err := scenarios.Load("quickstart", "topology.nodes=50", "topology.degree=4", "trials=1000",
			"faults=[{kind: loss, probability: 0.3}]", "cost.kind="+c.cost, "cost.ridge=0.1", "stop={rounds: "+c.rounds+"}")
		if err != nil {
			t.Fatal(err)
		}
		warning := lengthWarning(analysis.Predict(plan), coordinator.Options{Simulate: true})
		if (warning != "") != c.warned {
			t.Errorf("%s for %s rounds: %q", c.cost, c.rounds, warning)
		}
	}
}
