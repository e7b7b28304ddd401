package scenarios

import (
	"math"
	"slices"
	"strings"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/numeric/proximal"
)

// readPenalty reads cost.l1 and cost.box.
func readPenalty(scenario value, e *Experiment) {
	l1, box := scenario.at("cost.l1"), scenario.at("cost.box")
	penalty, at := proximal.Penalty{L1: l1.number()}, l1
	if box.given() {
		penalty.Box, penalty.Bounded = readBox(box)
	}
	if penalty.L1 == 0 {
		at = box
	}
	if penalty.Acts() && !e.Algorithm().Uses(language.Prox) {
		at.fail("%s has no prox, so it would minimise the cost without this; use %s, or a strategy of your own that calls prox", e.Strategy, strategiesWith(language.Prox))
	}
	e.Setup.Options.Penalty = penalty
}

// readBox takes null, as well as an infinity, for no bound. bounded is false if there is neither bound.
func readBox(v value) (box [2]float64, bounded bool) {
	box = [2]float64{math.Inf(-1), math.Inf(1)}
	for i, bound := range v.items() {
		word := strings.ToLower(bound.node.Value)
		switch {
		case !bound.given():
		case slices.Contains([]string{"inf", "infinity"}, strings.TrimLeft(word, "+-.")):
			box[i] = math.Inf(1 - 2*strings.Count(word, "-"))
		default:
			box[i] = bound.as(aDatum()).number()
		}
	}
	if !(box[0] < box[1]) {
		v.fail("the first bound must be below the second")
	}
	return box, !math.IsInf(box[0], 0) || !math.IsInf(box[1], 0)
}
