package algorithm_test

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/diffnet/diffnet"
	"github.com/diffnet/diffnet/internal/language/algorithm"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
)

// heavyBall is ATC with momentum. It says nothing of its theory.
type heavyBall struct{}

func (heavyBall) Weights() algorithm.Weights { return algorithm.Weights{A1: "a"} }

func (heavyBall) Round(n *algorithm.Node) {
	velocity, psi := n.Remember(n.Dimension), n.Vector()
	gradient := n.Gradient(n.W)
	n.Do(func() {
		lanes.Scale(velocity, 0.5, velocity)
		lanes.SubtractProduct(velocity, velocity, n.Step, gradient)
		lanes.Add(psi, n.W, velocity)
	})
	n.Combine(n.W, algorithm.Exchange{Role: algorithm.ForA1}, n.A1, psi)
}

func TestMain(m *testing.M) {
	algorithm.Register("heavy-ball", heavyBall{})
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

const ring = "topology: {kind: ring, nodes: 4}\nweights: {a: averaging}\nstep: {max: 5e-3, spread: 0.5}\n"

func TestAnAlgorithmWithoutTheoryRunsAndBorrowsNoPrediction(t *testing.T) {
	result := run(t, ring+"strategy: heavy-ball\naccelerate: true\nbias_budget: -40", diffnet.Options{Simulate: true})
	e := result.Experiments[0]
	if e.Status != "converged" || e.Verdict != "inconclusive" || !math.IsNaN(e.Bias["0"][0]) || !math.IsNaN(e.BiasLimit["0"][0]) {
		t.Errorf("%s and %s, with a bias of %v and a limit of %v", e.Status, e.Verdict, e.Bias["0"], e.BiasLimit["0"])
	}
	var document struct {
		Warnings    []string
		Experiments []struct {
			Reason      string
			Accelerated bool
			Prediction  struct{ Stable, Advice json.RawMessage }
		}
	}
	if err := json.Unmarshal(result.JSON, &document); err != nil {
		t.Fatal(err)
	}
	got := document.Experiments[0]
	if !strings.Contains(got.Reason, "nothing is known of where heavy-ball ends") || got.Accelerated || string(got.Prediction.Stable) != "null" || got.Prediction.Advice != nil {
		t.Errorf("%+v", got)
	}
	if len(document.Warnings) != 1 || !strings.Contains(document.Warnings[0], "accelerate does not apply to heavy-ball") {
		t.Errorf("warnings: %q", document.Warnings)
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
