package tests

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/algorithm"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/scenarios"
)

// term is a coefficient and a matrix with one row for each node.
type term struct {
	times float64
	x     mat.Matrix
}

func sum(first mat.Matrix, rest ...term) *mat.Dense {
	total := mat.DenseCopyOf(first)
	for _, t := range rest {
		total.Apply(func(i, j int, v float64) float64 { return v + t.times*t.x.At(i, j) }, total)
	}
	return total
}

func product(a, b mat.Matrix) *mat.Dense {
	var c mat.Dense
	c.Mul(a, b)
	return &c
}

// published runs a rival's recursion as its authors wrote it, on whole matrices.
func published(e *scenarios.Experiment, rounds int) []float64 {
	n, m, a := e.Graph.Len(), e.Costs.Dimension(), e.A1
	if e.Strategy == "push-diging" {
		a = e.Push
	}
	w, mu := mat.NewDense(n, n, nil), mat.NewDiagDense(n, e.Steps)
	w.Apply(func(k, l int, _ float64) float64 { return a.At(l, k) }, w)
	half := sum(w, term{-0.5, w}, term{0.5, mat.NewDiagDense(n, slices.Repeat([]float64{1}, n))})
	gradient := func(x *mat.Dense) *mat.Dense {
		g := mat.NewDense(n, m, nil)
		for k, f := range e.Costs.Functions {
			f.Gradient(g.RawRowView(k), x.RawRowView(k))
		}
		return g
	}
	x := mat.NewDense(n, m, nil)
	before, psi, u, y, v := x, x, x, gradient(x), mat.NewDense(n, 1, slices.Repeat([]float64{1}, n))
	for round := range rounds {
		var next *mat.Dense
		switch {
		case e.Strategy == "dgd" || e.Strategy == "extra" && round == 0:
			next = sum(product(w, x), term{-1, product(mu, gradient(x))})
		case e.Strategy == "extra":
			next = sum(x, term{1, product(w, x)}, term{-1, product(half, before)}, term{-1, product(mu, sum(gradient(x), term{-1, gradient(before)}))})
		case e.Strategy == "exact-diffusion":
			adapted := sum(x, term{-1, product(mu, gradient(x))})
			next, psi = product(half, sum(adapted, term{1, x}, term{-1, psi})), adapted
		case e.Strategy == "gradient-tracking":
			next = sum(product(w, x), term{-1, product(mu, y)})
		case e.Strategy == "push-diging":
			u, v, next = product(w, sum(u, term{-1, product(mu, y)})), product(w, v), mat.NewDense(n, m, nil)
			next.Apply(func(k, _ int, value float64) float64 { return value / v.At(k, 0) }, u)
		}
		before, x, y = x, next, sum(product(w, y), term{1, gradient(next)}, term{-1, gradient(x)})
	}
	return x.RawMatrix().Data
}

// rivals returns every algorithm in the table that is not the paper's.
func rivals() []string {
	return slices.DeleteFunc(algorithm.Names(), func(name string) bool { return algorithm.InPaper(algorithm.Named(name)) })
}

const contest = `
topology: {kind: random, nodes: 6, degree: 2.5}
cost: {kind: pseudo-huber}
step: {max: 2e-2, spread: 0.5}
stop: {rounds: 40}
sweep:
  - {strategy: [dgd, push-diging], weights.a: [relative-degree]}
  - {strategy: [exact-diffusion, extra], weights.a: [hastings]}
  - {strategy: [gradient-tracking, atc, cta], weights.a: [metropolis]}
`

func TestEachRivalOnRealProcessesIsItsPublishedMatrixForm(t *testing.T) {
	plan := parse(t, contest)
	got := compare(t, plan, measure(t, plan, coordinator.Options{}))
	for _, name := range rivals() {
		if !slices.ContainsFunc(got.Experiments[:len(rivals())], func(e *analysis.Experiment) bool { return e.Plan.Strategy == name }) {
			t.Fatalf("add %s to the contest, and its recursion to published", name)
		}
	}
	for i, e := range got.Experiments[:len(rivals())] {
		if off := floats.Distance(e.Estimates.Values, published(e.Plan, 40), 2); !(off < 1e-12) {
			t.Errorf("%s is %g from its matrix form", e.Plan.Strategy, off)
		}
		messages := int64(40 * 2 * len(got.Edges))
		if values := []int64{4, 9, 4, 4, 8}[i]; e.Messages.Sent != messages || e.Messages.Bytes != 8*values*messages {
			t.Errorf("%s sent %+v", e.Plan.Strategy, e.Messages)
		}
	}
	faulty := parse(t, contest+"faults: [{kind: loss, probability: 0.2}, {kind: delay, rounds: 2}, {kind: crash, nodes: [1], from: 9, until: 20}]\non_missing: hold")
	for i, e := range compare(t, faulty, measure(t, faulty, coordinator.Options{})).Experiments {
		identical(t, "under faults", e, compare(t, faulty, measure(t, faulty, inMemory)).Experiments[i])
	}
}

func TestEveryRivalReachesItsOwnPrediction(t *testing.T) {
	source := rand.New(rand.NewPCG(8, 8))
	for _, name := range slices.Repeat(rivals(), 20) {
		rule := map[string]string{"exact-diffusion": "hastings", "extra": "hastings", "gradient-tracking": "metropolis"}[name]
		if rule == "" {
			rule = pick(source, "averaging", "relative-degree", "metropolis")
		}
		scenario := drawScenario(source, 3+source.IntN(8)) + "step: {spread: 0.5}\n"
		settings := []string{"strategy=" + name, "weights={a: " + rule + "}", pick(source, "cost.kind=least-squares", "cost.kind=pseudo-huber")}
		r := simulate(t, scenario, settings...)
		if allAgree(t, r); r.Experiments[0].Plan.Exact() && r.Experiments[0].Comparison.BiasDB > -140 || t.Failed() {
			t.Fatal(scenario, settings, r.Experiments[0].Comparison)
		}
	}
}

func TestOnlyPushDIGingIsExactOnADirectedNetwork(t *testing.T) {
	const directed = "topology: {kind: ring, nodes: 4}\nweights: {a: [[0.5, 0.3, 0, 0], [0.2, 0.7, 0.4, 0], [0, 0, 0.6, 0.5], [0.3, 0, 0, 0.5]]}\n"
	r := simulate(t, directed+"sweep: {strategy: [push-diging, atc]}")
	if allAgree(t, r); r.Experiments[0].Comparison.BiasDB > -150 || r.Experiments[1].Comparison.BiasDB < -40 || r.Experiments[0].Plan.Push.At(2, 1) != 0 {
		t.Error(r.Experiments[0].Comparison, r.Experiments[1].Comparison)
	}
	for settings, want := range map[string]string{
		"strategy=exact-diffusion":         "it may blow up",
		"strategy=extra":                   "a_lk / mu_k = a_kl / mu_l",
		"strategy=gradient-tracking":       "doubly stochastic",
		"strategy=dgd weights.c=averaging": "weights.c must be identity",
	} {
		if _, err := scenarios.Parse("s", []byte(directed), strings.Fields(settings)...); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: %v", settings, err)
		}
	}
}

func TestAFaultThatVoidsAGuaranteeLeavesNoPrediction(t *testing.T) {
	const ring = "topology: {kind: ring, nodes: 5}\ntrials: 16\nsweep: {strategy: [dgd, exact-diffusion, extra, gradient-tracking, push-diging]}\nfaults: "
	for faults, predicted := range map[string]int{
		"[{kind: latency, time: 1ms}]":                                 5,
		"[{kind: cut, links: [[0, 1]], from: 5}]":                      4,
		"[{kind: crash, nodes: [0], from: 5, until: 50}]":              4,
		"[{kind: crash, nodes: [0], from: 5}]":                         1,
		"[{kind: cut, links: [[0, 1]], oneway: true, until: 30}]":      1,
		"[{kind: loss, probability: 0.3, links: [[0, 1]], from: 100}]": 1,
	} {
		for i, e := range simulate(t, ring+faults).Experiments {
			if i < predicted {
				expect(t, e, record.Converged, analysis.Agrees)
			} else if e.Verdict != analysis.Inconclusive || !strings.Contains(e.Reason, "no prediction") || e.Prediction.BiasDB.Finite() {
				t.Errorf("%s under %s: %s", e.Plan.Strategy, faults, e.Reason)
			}
		}
	}
}

func TestTheRivalsBuiltinIsDrawnAgainstMessagesAndBytes(t *testing.T) {
	text, _ := scenarios.Builtin("rivals")
	files := drawn(t, simulate(t, text))
	says(t, files, "figures/messages-1.svg", "million messages", "push-diging", "probability=0<")
	says(t, files, "figures/bytes-2.svg", "million bytes", "exact-diffusion", "probability=0.2<")
}
