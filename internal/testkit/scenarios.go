package testkit

import (
	"fmt"
	"strings"

	"github.com/diffnet/diffnet/internal/language/algorithm"
)

// Small converges in about a thousand rounds.
const Small = `
topology: {kind: random, nodes: 6, degree: 3}
weights: {a: averaging, c: relative-degree}
step: {max: 4e-3, spread: 0.5}
stop: {tolerance: 1e-8}
`

// StreamingLMS has enough trials for a verdict on its learning curve.
const StreamingLMS = `
topology: {kind: ring, nodes: 5}
cost: {kind: lms, dimension: 2}
weights: {a: averaging}
step: {max: 0.1}
stop: {rounds: 60}
trials: 200
`

// Rivals returns the algorithms of that family.
func Rivals() []string { return algorithm.Rivals.Names() }

// Uneven loses what the hub sends, which moves the mean a long way.
const Uneven = `
topology: {kind: star, nodes: 4}
cost: {dimension: 2}
weights: {a: averaging}
step: {max: 1e-2}
faults: [{kind: loss, probability: 0.6, links: [[0, 1], [0, 2]], oneway: true}]
`

// SeedList returns the first n seeds as a YAML list.
func SeedList(n int) string {
	seeds := make([]string, n)
	for i := range seeds {
		seeds[i] = fmt.Sprint(i)
	}
	return "[" + strings.Join(seeds, ", ") + "]"
}

// Tracking is gradient tracking as papers write it.
const Tracking = `
topology: {kind: ring, nodes: 5}
step: {max: 5e-3}
strategy: mine
strategies:
  mine:
    claims: exact
    start: |
      y = grad(w)
    round: |
      next = mix(w) - mu * y
      y = mix(y) + grad(next) - grad(w)
      w = next
`
