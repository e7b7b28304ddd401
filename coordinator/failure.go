package coordinator

import (
	"errors"
	"slices"

	"github.com/diffnet/diffnet/coordinator/internal/supervisor"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/msg"
)

// maxOutage is the most rounds that the others run before a dead process is replaced.
const maxOutage = 25

// scheduleCrash writes a real failure into the schedule as a crash at the start of the
// leg. The leg is then run again, with the neighbours going on by on_missing.
// So the run stays a pure function of its schedule, and can be replayed.
func (c *cohort) scheduleCrash(failure *supervisor.Failure, leg msg.Leg) error {
	outage := min(c.network.maxRounds(leg), maxOutage)
	for _, t := range c.runningTracks() {
		schedule := slices.Clone(t.measured.Faults)
		from := t.measured.Rounds + 1
		if failure.Interrupted != nil {
			schedule = append(schedule, fault.Fault{Kind: fault.Crash, Nodes: failure.Interrupted, From: from, Until: from + outage})
		}
		if failure.Abandoned != nil {
			schedule = append(schedule, fault.Fault{Kind: fault.Crash, Nodes: failure.Abandoned, From: from})
		}
		if len(schedule.Down(forever)) == c.graph.Len() {
			return errors.New("every node's process keeps failing")
		}
		t.amend(schedule)
	}
	return nil
}
