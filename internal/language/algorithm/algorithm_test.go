package algorithm_test

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/diffnet/diffnet"
	"github.com/diffnet/diffnet/internal/language/algorithm"
)

func TestMain(m *testing.M) {
	diffnet.Init()
	m.Run()
}

func run(t *testing.T, scenario string, options diffnet.Options) *diffnet.Result {
	t.Helper()
	path := filepath.Join(t.TempDir(), "s.yaml")
	if err := os.WriteFile(path, []byte(scenario), 0o666); err != nil {
		t.Fatal(err)
	}
	result, err := diffnet.Run(t.Context(), path, options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestEveryBuiltInIsAFileThatAUserCouldHaveWritten(t *testing.T) {
	for _, name := range algorithm.NamesWhere(func(a algorithm.Algorithm) bool { return a.Round != "" }) {
		file, err := filepath.Abs("builtin/" + name + ".yaml")
		if err != nil {
			t.Fatal(err)
		}
		const ring = "topology: {kind: ring, nodes: 4}\nstop: {rounds: 30}\n"
		own := run(t, ring+"strategy: own\nstrategies: {own: {file: '"+file+"'}}", diffnet.Options{Simulate: true})
		builtIn := run(t, ring+"strategy: "+name, diffnet.Options{Simulate: true})
		if got, want := own.Experiments[0].Estimates, builtIn.Experiments[0].Estimates; !reflect.DeepEqual(got, want) {
			t.Errorf("%s gives %v as a file, and %v built in", name, got, want)
		}
		if a, _ := algorithm.Named(name); !strings.HasSuffix(a.Summary, ".") || strings.HasPrefix(a.Title, "#") {
			t.Errorf("%s has the summary %q and the title %q", name, a.Summary, a.Title)
		}
	}
}

func TestEveryAlgorithmGivesTheSameBitsAloneInMemoryAndInASweepOnProcesses(t *testing.T) {
	const scenario = "topology: {kind: ring, nodes: 4}\nstep: {max: 5e-3}\nstop: {rounds: 30}\ntrials: 3\non_missing: hold\n" +
		"faults: [{kind: loss, probability: 0.3}, {kind: delay, rounds: 1, from: 9}, {kind: crash, nodes: [2], from: 5, until: 12}]\n"
	names := algorithm.Names()
	together := run(t, scenario+"sweep: {strategy: ["+strings.Join(names, ", ")+"]}", diffnet.Options{})
	for i, name := range names {
		alone := run(t, scenario+"strategy: "+name, diffnet.Options{Simulate: true}).Experiments[0]
		if alone.Estimates["0"][0] == 0 || !reflect.DeepEqual(alone.Estimates, together.Experiments[i].Estimates) {
			t.Errorf("%s gives %v alone, and %v in the sweep", name, alone.Estimates, together.Experiments[i].Estimates)
		}
	}
}
