package rundir

import (
	"os"
	"path/filepath"
	"reflect"
	"testing"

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
			// Parameters point into their own YAML, and functions hold scratch space.
			got.Parameters, want.Parameters = nil, nil
			got.Costs, want.Costs = &scenarios.Costs{Specs: got.Costs.Specs}, &scenarios.Costs{Specs: want.Costs.Specs}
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
