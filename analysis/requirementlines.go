package analysis

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record/require"
)

// RequirementLines says what was missed and by how much, from the worst, and then what cannot be decided, or else that all is met.
// It returns nil if nothing is required. name tells the experiments of a sweep apart. It is for diffnet's own packages.
func (r *Result) RequirementLines(name func(*Experiment) string) []string {
	const mostInASweep = 3
	var unmet []require.Requirement
	var met []string
	for _, e := range r.Experiments {
		for _, required := range e.Requirements {
			if len(r.Experiments) > 1 {
				required.Text += " (" + name(e) + ")"
			}
			if require.Holds(required.Met) {
				met = append(met, "Met: "+required.Text+".")
			} else {
				unmet = append(unmet, required)
			}
		}
	}
	slices.SortStableFunc(unmet, func(a, b require.Requirement) int { return cmp.Compare(shortfall(b), shortfall(a)) })
	var lines []string
	for _, required := range unmet {
		if required.Missed() {
			lines = append(lines, "Missed: "+required.Text+".")
		} else {
			lines = append(lines, "Undecided: "+required.Text+".")
		}
	}
	if cut := len(lines) - mostInASweep; len(r.Experiments) > 1 && cut > 1 {
		lines = append(lines[:mostInASweep], fmt.Sprintf("Those are the worst, and %d more are missed or undecided; --json has all.", cut))
	}
	switch {
	case len(r.Experiments) == 1 || met == nil:
		return append(lines, met...)
	case lines == nil:
		return []string{fmt.Sprintf("Every requirement is met, in all %d experiments that have any.", r.countRequiring())}
	}
	return append(lines, fmt.Sprintf("Met: %s.", input.Count(len(met), "other requirement")))
}

// shortfall returns the dB by which a requirement is missed. It is infinite for a fact that does not hold, and negative if it is undecided.
func shortfall(r require.Requirement) float64 {
	value, isNumber := r.Value.(require.Number)
	limit, _ := r.Limit.(require.Number)
	switch {
	case !r.Missed():
		return -1
	case !isNumber:
		return math.Inf(1)
	case r.Name == require.Rounds:
		return 10 * math.Log10(float64(value/limit))
	}
	return float64(value - limit)
}

func (r *Result) countRequiring() (count int) {
	for _, e := range r.Experiments {
		if e.Requirements != nil {
			count++
		}
	}
	return count
}
