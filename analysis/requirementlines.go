package analysis

import (
	"fmt"
	"slices"

	"github.com/diffnet/diffnet/internal/input"
)

// RequirementLines says what was missed and by how much, and then what cannot be decided, or else that all is met.
// It returns nil if nothing is required.
func (r *Result) RequirementLines() []string {
	const most = 10
	var missed, open, met []string
	for _, e := range r.Experiments {
		for _, required := range e.Requirements {
			switch text := e.labelled(required.Text); {
			case required.Met == nil:
				open = append(open, "Undecided: "+text+".")
			case !*required.Met:
				missed = append(missed, "Missed: "+text+".")
			default:
				met = append(met, "Met: "+text+".")
			}
		}
	}
	lines := slices.Concat(missed, open)
	if len(lines) > most {
		lines = append(lines[:most], fmt.Sprintf("... and %d more that are missed or undecided; --json gives them all.", len(lines)-most))
	}
	switch {
	case len(r.Experiments) == 1 || met == nil:
		return append(lines, met...)
	case lines == nil:
		return []string{fmt.Sprintf("Every requirement is met, in all %d experiments that have any.", r.countRequiring())}
	}
	return append(lines, fmt.Sprintf("Met: %s.", input.Count(len(met), "other requirement")))
}

func (r *Result) countRequiring() (count int) {
	for _, e := range r.Experiments {
		if e.Requirements != nil {
			count++
		}
	}
	return count
}
