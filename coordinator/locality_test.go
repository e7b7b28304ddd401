package coordinator

import (
	"testing"

	"github.com/diffnet/diffnet/scenarios"
)

func TestASeedHoldsOnlyWhatIsLocal(t *testing.T) {
	for gradients, costs := range map[string]int{"local": 2, "remote": 1} {
		plan, err := scenarios.Parse("test", []byte("topology: {kind: path, nodes: 9}\nweights: {c: averaging}\nsweep: {strategy: [atc, cta]}\n"+
			"faults: [{kind: cut, links: [[4, 5]]}]\ngradients: "+gradients))
		if err != nil {
			t.Fatal(err)
		}
		if s := seed(0, NewState(plan).reopenUnfinished(plan)); len(s.Costs) != costs || s.Experiments[1].Faults != nil {
			t.Errorf("%s gradients: %d costs, and faults %v", gradients, len(s.Costs), s.Experiments[1].Faults)
		}
	}
}
