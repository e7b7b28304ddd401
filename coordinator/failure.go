package coordinator

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/diffnet/diffnet/internal/launch"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/msg"
)

const (
	// maxRestarts is how often a process is replaced before it is given up on.
	maxRestarts = 3
	// forgiveness is how long a process must last for its earlier deaths to be forgotten.
	forgiveness = time.Minute
	// outage is the most rounds that the others run before a dead process is replaced.
	outage = 25
)

// failure reports processes that really died or froze during a leg.
type failure struct {
	// The nodes that will come back, and those that will not.
	interrupted, abandoned []int
}

func (*failure) Error() string { return "a node process failed" }

// mourn turns the exits of processes into a failure to recover from, or into an
// error if another process would only do the same.
func (f *fleet) mourn(exits ...exit) error {
	var dead []*worker
	var how string
	for _, e := range exits {
		switch w := f.byID[e.id]; {
		case w == nil: // the coordinator killed it
		case !w.greeted && e.Code >= 0:
			return fmt.Errorf("%s failed to start: %s", f.name(w), e.Text)
		case e.Code == launch.ExitFailed:
			return fmt.Errorf("%s failed: %s", f.name(w), e.Text)
		default:
			dead, how = append(dead, w), e.Text
		}
	}
	if dead == nil {
		return nil
	}
	return f.fail(record.ProcessDied, "died: "+how, dead...)
}

// mournReported takes together all the exits that agents have told of.
func (f *fleet) mournReported() error {
	var exits []exit
	for id, e := range f.reported {
		exits = append(exits, exit{id, e})
	}
	return f.mourn(exits...)
}

// fail records what happened to some processes, and makes sure that they are gone.
func (f *fleet) fail(kind record.EventKind, how string, workers ...*worker) error {
	failed := &failure{}
	for _, w := range workers {
		f.event(kind, fmt.Sprintf("the process of %s (%s) %s", f.name(w), w.where(), how), f.names(w)...)
		if time.Since(w.lastDeath) > forgiveness {
			w.deaths = 0
		}
		if w.deaths, w.lastDeath = w.deaths+1, time.Now(); w.deaths <= maxRestarts {
			failed.interrupted = append(failed.interrupted, w.nodes...)
		} else {
			failed.abandoned = append(failed.abandoned, w.nodes...)
			f.event(record.GivenUp, fmt.Sprintf("gave up on %s after %d failures", f.name(w), w.deaths), f.names(w)...)
		}
	}
	f.kill(workers...)
	for _, w := range f.workers {
		w.order = nil // the leg is void
	}
	return failed
}

// recover writes a real failure into the schedule as a crash at the start of the
// leg. The leg is then run again, with the neighbours going on by on_missing.
// So the run stays a pure function of its schedule, and can be replayed.
func (b *batch) recover(failed *failure, leg msg.Leg) error {
	slices.Sort(failed.interrupted)
	slices.Sort(failed.abandoned)
	rounds := min(b.network.stride(leg), outage)
	for _, t := range b.tracks {
		if !t.running() {
			continue
		}
		schedule, from := slices.Clone(t.Faults), t.Rounds+1
		if failed.interrupted != nil {
			schedule = append(schedule, fault.Fault{Kind: fault.Crash, Nodes: failed.interrupted, From: from, Until: from + rounds})
		}
		if failed.abandoned != nil {
			schedule = append(schedule, fault.Fault{Kind: fault.Crash, Nodes: failed.abandoned, From: from})
		}
		if len(schedule.Down(forever)) == b.graph.Len() {
			return errors.New("every node's process keeps failing")
		}
		t.amend(schedule)
	}
	return nil
}
