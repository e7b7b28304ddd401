package supervisor

import (
	"fmt"
	"slices"
	"time"

	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/system/launch"
)

const (
	// maxRestarts is how often a process is replaced before it is given up on.
	maxRestarts = 3
	// failureExpiry is how long a worker must go without a failure for its earlier ones to be forgotten.
	failureExpiry = time.Minute
)

// Failure is the error for processes that really died or froze. They are gone, and any
// leg in progress is void, but the supervisor can prepare and run another.
type Failure struct {
	// Interrupted lists the nodes whose process may be started again, and Abandoned
	// those whose process has failed too often. Both are sorted.
	Interrupted, Abandoned []int
}

func (*Failure) Error() string { return "a node process failed" }

// handleExits turns the exits of processes into a *Failure, or into another
// error if a new process would only end in the same way.
func (s *Supervisor) handleExits(exits ...launch.Exit) error {
	var dead []*worker
	var how string
	for _, e := range exits {
		switch w := s.byID[e.ID]; {
		case w == nil: // the supervisor killed it
		case !w.greeted && e.Code >= 0:
			return fmt.Errorf("%s failed to start: %s", s.describe(w), e.Text)
		case e.Code == launch.ExitFailed:
			return fmt.Errorf("%s failed: %s", s.describe(w), e.Text)
		default:
			dead = append(dead, w)
			how = e.Text
		}
	}
	if dead == nil {
		return nil
	}
	return s.fail(record.ProcessDied, "died: "+how, dead...)
}

// handleAgentExits takes all the exits that agents have reported as one failure.
func (s *Supervisor) handleAgentExits() error {
	var exits []launch.Exit
	for id, e := range s.agentExits {
		exits = append(exits, launch.Exit{Session: s.session, ID: id, Exit: e})
	}
	return s.handleExits(exits...)
}

// fail reports what happened to some processes, makes sure that they are gone, and returns a *Failure.
func (s *Supervisor) fail(kind record.EventKind, how string, workers ...*worker) error {
	failure := &Failure{}
	for _, w := range workers {
		s.observer.Event(kind, fmt.Sprintf("the process of %s (%s) %s", s.describe(w), w.where(), how), s.names(w)...)
		if time.Since(w.lastFailure) > failureExpiry {
			w.failures = 0
		}
		w.failures++
		w.lastFailure = time.Now()
		if w.failures <= maxRestarts {
			failure.Interrupted = append(failure.Interrupted, w.nodes...)
		} else {
			failure.Abandoned = append(failure.Abandoned, w.nodes...)
			s.observer.Event(record.GivenUp, fmt.Sprintf("gave up on %s after %d failures", s.describe(w), w.failures), s.names(w)...)
		}
	}
	s.kill(workers...)
	s.leg.order = nil // the leg is void
	for _, w := range s.workers {
		w.order = nil
	}
	slices.Sort(failure.Interrupted)
	slices.Sort(failure.Abandoned)
	return failure
}
