package tests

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
	"github.com/diffnet/diffnet/internal/numeric/parallel"
	"github.com/diffnet/diffnet/internal/record"
)

var textCount = flag.Int("texts", 100, "how many random texts each test should draw")

// The pieces of a random text. Each moves x. C stands for a coefficient, and N keeps the names of two pieces apart.
var (
	descents = []string{
		"x = x - mu * grad(x)",
		"x -= C * mu * grad(w)",
		"x = x - mu / (1 + degree) * grad(x)",
		"for _ in range(3):\n  x = x - mu * grad(x) / 3",
		"x = solve(x, mu) - C * mu * grad(w)",
		"meanN = meanN + C * (grad(x) - meanN)\nx = x - mu * meanN",
		"y = grad(x) + sN\nsN = sN + mix(y) - y\nx = x - mu * y",
		"y = grad(w) + sN\nsN = sN + push(y) - y\nx = x - mu * y",
	}
	combinations = []string{
		"x = mix(x)",
		"x = mix(mix(x))",
		"x = x + C * (mix(w) - w)",
		"x = x + C * (mix(x) - x)",
		"x = x + eN\nchange = 0.5 * C * (mix(x) - x)\neN = eN + change\nx = x + change",
	}
	additions = []string{
		"x = x + 0.5 * C * (w - beforeN)\nbeforeN = w",
		"x = x - C * mu * (x - 1)",
		"x, oldN = x + 0.3 * C * (oldN - x), x",
	}
)

// drawText returns the keys strategies and strategy, for a linear text or one with a piece that is not.
func drawText(source *rand.Rand, more ...string) string {
	pieces := append([]string{pick(source, descents...), pick(source, combinations...)}, more...)
	for range source.IntN(3) {
		pieces = append(pieces, pick(source, slices.Concat(descents, combinations, additions, additions)...))
	}
	source.Shuffle(len(pieces), func(i, j int) { pieces[i], pieces[j] = pieces[j], pieces[i] })
	round := "x = w\n"
	for i, piece := range pieces {
		round += strings.NewReplacer("C", fmt.Sprintf("%.2f", 0.2+0.7*source.Float64()), "N", fmt.Sprint(i)).Replace(piece) + "\n"
	}
	return fmt.Sprintf("strategy: drawn\nstrategies: {drawn: {round: %q}}\n", round+"w = x")
}

func drawTextScenario(source *rand.Rand, more ...string) string {
	return drawText(source, more...) + fmt.Sprintf("seed: %d\ntopology: {kind: %s, nodes: %d}\ncost: {dimension: %d}\nweights: {a: %s}\ninitial: {random: %d}\n",
		source.IntN(1e6), pick(source, "random", "ring", "path", "star"), pick(source, 3, 4, 5, 8, 20), 1+source.IntN(3),
		pick(source, "averaging", "relative-degree", "metropolis"), source.IntN(2))
}

// eachSeed runs a check for many seeds, and logs the scenario that it returns if it fails.
func eachSeed(t *testing.T, stream uint64, check func(t *testing.T, source *rand.Rand) string) {
	parallel.For(samples(*textCount), func(seed int) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			if scenario := check(t, rand.New(rand.NewPCG(uint64(seed), stream))); t.Failed() && scenario != "" {
				t.Log(scenario)
			}
		})
	})
}

func TestARandomLinearTextEndsAtItsPredictionAndBreaksAtItsLargestStableStep(t *testing.T) {
	var limited atomic.Int64
	eachSeed(t, 21, func(t *testing.T, source *rand.Rand) string {
		scenario := drawTextScenario(source)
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
	if got := int(limited.Load()); got < samples(*textCount)*3/4 {
		t.Errorf("only %d texts have a largest stable step", got)
	}
}

// The pieces that make a text other than linear.
var bends = []string{
	"x = x - mu * grad(x) / (1 + norm(grad(x)))",
	"x = min(max(x, -0.3), 0.4)",
	"x = x - mu * sign(x) * sqrt(abs(x) + 1) * min(abs(x), 0.1)",
	"x = x - mu * x * dot(x, x) - 0.1 * mu * (max(x) + min(x))",
	"vN = push(1 + vN) - 1\nx = x - mu * grad(x) / (1 + abs(vN))",
}

// drawSureFaults returns faults that draw nothing.
func drawSureFaults(source *rand.Rand, edges [][2]int) string {
	var faults []string
	for range 1 + source.IntN(4) {
		edge, from := pick(source, edges...), 1+source.IntN(30)
		links := pick(source, "links: all", fmt.Sprintf("links: [[%d, %d]], oneway: %t", edge[0], edge[1], source.IntN(2) == 0))
		kind := pick(source, "cut, "+links, fmt.Sprintf("partition, nodes: [%d]", edge[0]), fmt.Sprintf("crash, nodes: [%d]", edge[1]), fmt.Sprintf("delay, rounds: %d, %s", 1+source.IntN(4), links))
		faults = append(faults, fmt.Sprintf("{kind: %s, from: %d%s}", kind, from, pick(source, "", fmt.Sprint(", until: ", from+1+source.IntN(20)))))
	}
	return fmt.Sprintf("faults: [%s]\non_missing: %s\nhold_rounds: %d\n", strings.Join(faults, ", "), pick(source, "self", "renormalize", "hold"), pick(source, 2, 100))
}

// followsItsMatrixForm compares the nodes with the matrix form, once the links have settled after the last change.
func followsItsMatrixForm(t *testing.T, scenario string, settings ...string) {
	e := parse(t, scenario, settings...).Experiments[0]
	changes := e.Changes(e.Faults)
	rounds := slices.Max(append(changes, 1)) + e.Faults.Lag() + 1
	form := e.Dynamics(e.Faults).At(rounds).Form(e.Faults)
	state := form.Start(e.Dynamics(nil).Initial)
	form.Follow(state, changes, new(linear.Budget(1e12)))
	got := measure(t, parse(t, scenario, append(settings, fmt.Sprint("stop.rounds=", rounds))...), inMemory).Experiments[0]
	if off := floats.Distance(got.Estimates, form.Estimates(state), 2); got.Status != record.Diverged && !(off <= 1e-10*floats.Norm(got.Estimates, 2)) {
		t.Errorf("after %d rounds the nodes are %g from the matrix form, with %s", rounds, off, settings)
	}
}

func TestTheMatrixFormFollowsTheNodesThroughAnyFaults(t *testing.T) {
	eachSeed(t, 22, func(t *testing.T, source *rand.Rand) string {
		scenario := drawTextScenario(source, pick(source, append(bends, "", "", "")...)) + "step: {max: 1e-3, spread: 0.5}\n"
		settings := []string{pick(source, "cost.kind=least-squares", "cost.kind=pseudo-huber"), pick(source, "strategy=drawn", "strategy=drawn", "strategy=drawn", "strategy=admm")}
		scenario += drawSureFaults(source, parse(t, scenario).Experiments[0].Graph.Edges())
		followsItsMatrixForm(t, scenario, settings...)
		return scenario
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
	eachSeed(t, 24, func(t *testing.T, source *rand.Rand) string {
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

func TestMixedScenariosWithTextsNeverGetAWrongVerdict(t *testing.T) {
	slow(t)
	seen := &tally{counts: map[string]int{}, fewest: math.Inf(1)}
	eachSeed(t, 23, func(t *testing.T, source *rand.Rand) string {
		scenario := drawTextScenario(source, pick(source, "", "", "", pick(source, bends...)))
		scenario = strings.Replace(scenario, "cost: {", "cost: {"+pick(source, "", "", "", "kind: pseudo-huber, ", "kind: logistic, ridge: 0.1, ", "batch: 2, "), 1)
		scenario = strings.Replace(scenario, "strategy: drawn", "strategy: "+pick(source, "drawn", "drawn", "drawn", "drawn", "drawn", "admm", "push-pull", "choco"), 1)
		plain := parse(t, scenario).Experiments[0]
		scenario += fmt.Sprintf("step: {max: %.3g}\nstop: {tolerance: %g}\n", slices.Max(plain.Steps)*pick(source, 1, 1, 1, 0.2, 0.02, 1e-4, 6, 20), pick(source, 1e-4, 1e-8, 1e-8, 1e-11))
		loss := fmt.Sprintf("faults: [{kind: loss, probability: %g}]\non_missing: %s\ntrials: 16\n", pick(source, 0.05, 0.3), pick(source, "self", "renormalize", "hold"))
		checkMixed(t, scenario+pick(source, "", loss, drawSchedule(source, plain), drawSureFaults(source, plain.Graph.Edges())), seen)
		return ""
	})
	seen.report(t, *textCount*3/4)
}
