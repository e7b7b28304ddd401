package coordinator

import (
	"fmt"
	"slices"
)

// status says in some lines what holds in the round to come.
func (c *cohort) status(running []*track) []string {
	const most = 40
	state := "running"
	switch {
	case c.steering.paused:
		state = "paused"
	case c.idle():
		state = "settled, and waiting for commands"
	case c.steering.speed > 0:
		state = fmt.Sprintf("running at up to %g rounds a second", c.steering.speed)
	}
	var faults []string
	experiments := map[string]int{}
	for _, t := range running {
		for _, text := range slices.Compact(slices.Sorted(slices.Values(t.measured.Faults.InForce(c.graph, t.measured.Rounds+1)))) {
			if experiments[text] == 0 {
				faults = append(faults, text)
			}
			experiments[text]++
		}
	}
	lines := []string{fmt.Sprintf("round %d: %s", c.journal.round, state)}
	for _, text := range faults[:min(len(faults), most)] {
		if experiments[text] < len(running) {
			text += fmt.Sprintf(" (in %d of %d experiments)", experiments[text], len(running))
		}
		lines = append(lines, text)
	}
	if len(faults) > most {
		return append(lines, fmt.Sprintf("... and %d more faults", len(faults)-most))
	}
	if faults == nil {
		return append(lines, "no fault holds")
	}
	return lines
}
