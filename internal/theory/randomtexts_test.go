package theory_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/numeric/linear"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/testkit"
)

var textCount = flag.Int("texts", 0, "how many random texts each test should draw")

func texts() int { return testkit.Samples(*textCount, 40, 100) }

func TestARandomLinearTextEndsAtItsPredictionAndBreaksAtItsLargestStableStep(t *testing.T) {
	var limited atomic.Int64
	testkit.EachSeed(t, texts(), 21, func(t *testing.T, source *rand.Rand) string {
		scenario := testkit.DrawTextScenario(source)
		limit := float64(predict(t, scenario).LargestStableStep)
		if limit == 0 {
			expect(t, simulate(t, scenario, "step.max=1e-3").Experiments[0], record.Diverged, analysis.Inconclusive)
			return scenario
		}
		if math.IsInf(limit, 1) {
			allAgree(t, simulate(t, scenario, "sweep.step.max=[0.1, 10]"))
			return scenario
		}
		limited.Add(1)
		r := simulate(t, scenario, fmt.Sprintf("sweep.step.max=[%g, %g, %g]", 0.2*limit, 0.95*limit, 1.05*limit))
		expect(t, r.Experiments[0], record.Converged, analysis.Agrees)
		expect(t, r.Experiments[1], record.Converged, analysis.Agrees)
		// A fixed number of rounds leaves the outcome to the nodes alone.
		over := fmt.Sprint("step.max=", 1.05*limit)
		if late := motion(t, scenario, 30_000, over); !(late > 1e3) || *r.Experiments[2].Prediction.Stable {
			t.Errorf("just over %g, the estimates move by only %g", limit, late)
		}
		return scenario
	})
	if got := int(limited.Load()); got < texts()*3/4 {
		t.Errorf("only %d texts have a largest stable step", got)
	}
}

// followsItsMatrixForm compares the nodes with the matrix form, once the links have settled after the last change.
func followsItsMatrixForm(t *testing.T, scenario string, settings ...string) {
	e := parse(t, scenario, settings...).Experiments[0]
	changes := e.Changes(e.Faults)
	rounds := slices.Max(append(changes, 1)) + e.Faults.Lag() + 1
	// Follow goes on to the end of a period, once a clock's first rounds are over.
	if clock := e.Dynamics(e.Faults).Clock(); clock.Period > 1 || clock.LeadIn > 0 {
		rounds += min(clock.LeadIn, 16) + clock.Period - 1
		rounds += (clock.Period - rounds%clock.Period) % clock.Period
	}
	form := e.Dynamics(e.Faults).At(rounds).Form(e.Faults, nil)
	state := form.Start(e.Setup.Initial)
	form.Follow(state, 0, new(linear.Budget(1e12)))
	got := measure(t, parse(t, scenario, append(settings, fmt.Sprint("stop.rounds=", rounds))...), inMemory).Experiments[0]
	if off := floats.Distance(got.Estimates, form.Estimates(state), 2); got.Status != record.Diverged && !(off <= 1e-10*floats.Norm(got.Estimates, 2)) {
		t.Errorf("after %d rounds the nodes are %g from the matrix form, with %s", rounds, off, settings)
	}
}

func TestTheMatrixFormFollowsTheNodesThroughAnyFaults(t *testing.T) {
	testkit.EachSeed(t, texts(), 22, func(t *testing.T, source *rand.Rand) string {
		scenario := testkit.DrawTextScenario(source, pick(source, append(testkit.Bends, "", "", "")...)) + "step: {max: 1e-3, spread: 0.5}\n"
		settings := []string{pick(source, "cost.kind=least-squares", "cost.kind=pseudo-huber"), pick(source, "strategy=drawn", "strategy=drawn", "strategy=drawn", "strategy=admm")}
		scenario += testkit.DrawSureFaults(source, parse(t, scenario).Experiments[0].Graph.Edges())
		return testkit.EarlyAndLate(t, source, scenario, func(scenario string) {
			followsItsMatrixForm(t, scenario, settings...)
		})
	})
}

// drawExpression returns any expression that stays finite, by putting smaller ones for each V or S in a form.
func drawExpression(source *rand.Rand, shape string, depth int) string {
	leaves := map[string][]string{"V": {"w", "w", "a", "b", "c"}, "S": {"p", "q", "mu", "degree", "0.3"}}
	forms := map[string][]string{
		"V": {"(V + V)", "(V - V)", "(V - S * V)", "(S - V)", "V * S", "-V", "sqrt(1 + abs(V * V))", "V / (1 + abs(V))", "V / (1 + norm(V))", "mix(V)", "push(V)", "(mix(a) - a)", "0.1 * grad(V)", "min(V, S)", "max(V, V)", "prox(V, 0.2)", "solve(V, 0.1)", "compress(V)"},
		"S": {"(S + S)", "(S - S * S) / 2", "mix(S)", "push(S)", "min(dot(V, V), 1)", "max(V)", "min(V)", "abs(S)"},
	}
	if depth == 0 || source.IntN(4) == 0 {
		return pick(source, leaves[shape]...)
	}
	return regexp.MustCompile("[VS]").ReplaceAllStringFunc(pick(source, forms[shape]...), func(inner string) string { return drawExpression(source, inner, depth-1) })
}

// The nodes reuse blocks and work in place, and the matrix form does neither.
func TestAnyTextGivesTheSameValuesAtTheNodesAndInMatrixForm(t *testing.T) {
	testkit.EachSeed(t, texts(), 24, func(t *testing.T, source *rand.Rand) string {
		var lines []string
		for range 1 + source.IntN(6) {
			vectors := []string{"w", "a", "b", "c"}
			source.Shuffle(len(vectors), func(i, j int) { vectors[i], vectors[j] = vectors[j], vectors[i] })
			lines = append(lines, pick(source,
				pick(source, "p", "q")+" = "+drawExpression(source, "S", 2), vectors[0]+" = "+drawExpression(source, "V", 2),
				fmt.Sprintf("%s, %s = %s, %s", vectors[0], vectors[1], drawExpression(source, "V", 2), drawExpression(source, "V", 1))))
		}
		lines = append(lines, pick(source, "w = prox(w + a / 2 + p * b - q * c, 0.01)", "w, a = w - q * prox(a + b, p * p), c"))
		scenario := fmt.Sprintf("topology: {kind: path, nodes: 3}\ncost: {dimension: %d, l1: 0.1}\nweights: {a: averaging}\ninitial: {random: 0.3}\nstep: {max: 0.1}\nfaults: [{kind: cut, links: [[0, 1]], from: 3}]\n"+
			"strategy: drawn\nstrategies: {drawn: {start: 'a, b, c, p, q = w, 1 - w, w * w, 0.5, mu', round: %q}}", 1+source.IntN(3), strings.Join(lines, "\n"))
		followsItsMatrixForm(t, scenario)
		return scenario
	})
}
