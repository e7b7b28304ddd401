package testkit

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// TextWithAStart has a start that is random too, under mini-batches.
const TextWithAStart = `strategy: own
strategies:
  own:
    start: |
      y = grad(w)
      old = y
      share = 1 / degree
    round: |
      w = mix(w) - share * mu * y
      new = grad(w)
      y = mix(y) + new - old
      old = new
`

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

// DrawText returns the keys strategies and strategy, for a linear text or one with a piece that is not.
func DrawText(source *rand.Rand, more ...string) string {
	pieces := append([]string{Pick(source, descents...), Pick(source, combinations...)}, more...)
	for range source.IntN(3) {
		pieces = append(pieces, Pick(source, slices.Concat(descents, combinations, additions, additions)...))
	}
	source.Shuffle(len(pieces), func(i, j int) { pieces[i], pieces[j] = pieces[j], pieces[i] })
	for i, piece := range pieces {
		coefficient := fmt.Sprintf("%.2f", 0.2+0.7*source.Float64())
		pieces[i] = strings.NewReplacer("C", coefficient, "N", fmt.Sprint(i)).Replace(piece)
	}
	round := "x = w\n" + strings.Join(pieces, "\n") + "\nw = x"
	return fmt.Sprintf("strategy: drawn\nstrategies: {drawn: {round: %q}}\n", round)
}

// DrawTextScenario returns a drawn text on a drawn network, without its step and stop.
func DrawTextScenario(source *rand.Rand, more ...string) string {
	return DrawText(source, more...) + fmt.Sprintf(
		"seed: %d\ntopology: {kind: %s, nodes: %d}\ncost: {dimension: %d}\nweights: {a: %s}\ninitial: {random: %d}\n",
		source.IntN(1e6), Pick(source, "random", "ring", "path", "star"), Pick(source, 3, 4, 5, 8, 20),
		1+source.IntN(3), Pick(source, "averaging", "relative-degree", "metropolis"), source.IntN(2))
}

// Bends are the pieces that make a text other than linear.
var Bends = []string{
	"x = x - mu * grad(x) / (1 + norm(grad(x)))",
	"x = min(max(x, -0.3), 0.4)",
	"x = x - mu * sign(x) * sqrt(abs(x) + 1) * min(abs(x), 0.1)",
	"x = x - mu * x * dot(x, x) - 0.1 * mu * (max(x) + min(x))",
	"vN = push(1 + vN) - 1\nx = x - mu * grad(x) / (1 + abs(vN))",
}
