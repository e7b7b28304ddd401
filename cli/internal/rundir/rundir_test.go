package rundir

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/fxamacker/cbor/v2"

	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/network/reference"
	"github.com/diffnet/diffnet/scenarios"
)

const testdata = "../../../tests/testdata/"

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func write(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	must(t, os.WriteFile(path, []byte(text), 0o666))
	return path
}

func TestEveryKindOfPlanIsRestoredToTheBit(t *testing.T) {
	names, _ := filepath.Glob(testdata + "verdicts/*.yaml")
	if len(names) == 0 {
		t.Fatal("no scenarios in", testdata)
	}
	free := write(t, "s.yaml", "topology: {kind: random, nodes: 6, degree: 3}\nweights: {c: relative-degree}\n"+
		"clock: free\nperiod: {spread: 0.5}\ngradients: remote\ncost: {batch: , ridge: ~, rows: '6'}")
	for _, name := range append(append(names, scenarios.Builtins()...), free, testdata+"golden/cost-logistic.json") {
		plan, err := scenarios.Load(name)
		must(t, err)
		dir, err := Create(t.TempDir(), plan)
		must(t, err)
		restored, err := dir.Plan()
		must(t, err)
		dir.Close()
		if !reflect.DeepEqual(restored.Warnings, plan.Warnings) || !reflect.DeepEqual(restored.Readings, plan.Readings) {
			t.Errorf("%s: %v", name, restored.Warnings)
		}
		for i, e := range plan.Experiments {
			got, want := *restored.Experiments[i], *e
			// Parameters and the root point into their own YAML, and functions hold scratch space.
			for _, own := range []*scenarios.Experiment{&got, &want} {
				root := reflect.ValueOf(own).Elem().FieldByName("root")
				reflect.NewAt(root.Type(), root.Addr().UnsafePointer()).Elem().SetZero()
			}
			got.Parameters, want.Parameters = nil, nil
			got.Costs, want.Costs = &scenarios.Costs{Specs: got.Costs.Specs}, &scenarios.Costs{Specs: want.Costs.Specs}
			if got.Reference.Stored() == want.Reference.Stored() {
				got.Reference = reference.Reference{}
				want.Reference = reference.Reference{}
			}
			if !reflect.DeepEqual(got, want) {
				t.Errorf("%s: experiment %d differs", name, i)
			}
		}
	}
}

func TestAScenarioWithKeysSetFromOutsideOpensOnceStored(t *testing.T) {
	edges, data := write(t, "e.txt", "a b\nb c\n"), write(t, "d.csv", "a,y\n1,2\n2,1\n3,5\n")
	for _, settings := range [][]string{
		{"topology.file=" + edges, "cost.file=" + data}, {"topology.kind=ring"}, {"topology.edges=[[a, b]]", "topology.nodes=null"},
	} {
		plan, err := scenarios.Load("quickstart", settings...)
		must(t, err)
		dir, err := Create(t.TempDir(), plan)
		must(t, err)
		dir.Close()
		stored, err := scenarios.Load(filepath.Join(dir.Path, "scenario.yaml"))
		must(t, err)
		if !stored.Experiments[0].Graph.Equal(plan.Experiments[0].Graph) {
			t.Error(settings, stored.Experiments[0].Graph.Names())
		}
	}
}

func TestACheckpointWrittenInPiecesComesBackWhole(t *testing.T) {
	for _, settings := range [][]string{
		{"accelerate=true", "step.max=1e-6"},
		{"accelerate=true", "step.max=1e-6", "trials=5", "on_missing=hold", "faults=[{kind: loss, probability: 0.3}, {kind: crash, nodes: [2]}]"},
	} {
		plan, err := scenarios.Load("quickstart", append(settings, "stop.rounds=100")...)
		must(t, err)
		state := coordinator.NewState(plan)
		must(t, coordinator.Run(t.Context(), plan, state, coordinator.Options{Simulate: true}))
		dir, err := Create(t.TempDir(), plan)
		must(t, err)
		must(t, dir.SaveCheckpoint(state))
		restored, err := dir.Checkpoint()
		must(t, err)
		dir.Close()
		want, err := cbor.Marshal(state)
		must(t, err)
		got, err := cbor.Marshal(restored)
		must(t, err)
		if len(state.Memories[0].Nodes[0]) == 0 || !bytes.Equal(got, want) {
			t.Errorf("%v: %d bytes came back, of %d", settings, len(got), len(want))
		}
	}
}
