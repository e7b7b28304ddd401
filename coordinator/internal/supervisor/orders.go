package supervisor

import (
	"context"
	"fmt"
	"slices"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/network/down"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/msg"
)

// pendingLeg is the leg that was ordered last.
type pendingLeg struct {
	// id grows by one with each leg, also when the same rounds are run again.
	id int
	// awaited counts the processes whose outcome has not yet been added to outcome.
	awaited int
	outcome *msg.Outcome
	// order sends a process its order. It is nil before the first leg, and once the leg is void.
	order func(*worker)
}

// Prepare makes the processes ready for a leg in which some nodes are crashed. It kills
// and starts processes as needed, and sends its seed to each node that lacks one.
// It reports whether any did. The error may be a *Failure.
func (s *Supervisor) Prepare(ctx context.Context, crashed down.Nodes, seed func(node int) msg.Seed) (seeded bool, err error) {
	if s.settings.Load.KeepsState {
		crashed = nil
	}
	killed := s.killUnneeded(crashed)
	missing := s.missing(crashed)
	if len(missing) == 0 && !slices.ContainsFunc(s.running(), func(w *worker) bool { return !w.seeded }) {
		if killed {
			s.observer.Placed(s.placements())
		}
		return false, nil
	}
	// Seeding is a leg of no rounds, so that all have subscribed before any publishes.
	s.orderAll(msg.Leg{}, len(s.byID)+len(missing), func(w *worker, order *msg.Order) {
		if w.seeded {
			return
		}
		for _, k := range w.nodes {
			order.Seeds = append(order.Seeds, seed(k))
		}
	})
	for _, w := range missing {
		if err := s.startWhenPossible(ctx, w); err != nil {
			return false, err
		}
	}
	if killed || len(missing) > 0 {
		s.observer.Placed(s.placements())
	}
	_, err = s.awaitOutcome(ctx)
	return true, err
}

// Run carries out a leg for which Prepare has been called. starts returns the
// states that a node must load first. The error may be a *Failure.
func (s *Supervisor) Run(ctx context.Context, leg msg.Leg, starts func(node int) []msg.Snapshot) (*msg.Outcome, error) {
	s.orderAll(leg, len(s.byID), func(w *worker, order *msg.Order) {
		w.seeded = true
		for _, k := range w.nodes {
			order.Starts = append(order.Starts, starts(k)...)
		}
	})
	outcome, err := s.awaitOutcome(ctx)
	if err != nil {
		return nil, err
	}
	if outcome.Reconnects > 0 {
		s.observer.Event(record.Reconnected, fmt.Sprintf("node processes lost their broker and reconnected, %s in all", input.Count(outcome.Reconnects, "time")))
	}
	return outcome, nil
}

// Reseed makes the next Prepare send every node its seed again.
func (s *Supervisor) Reseed() {
	for _, w := range s.workers {
		w.seeded = false
	}
}

// orderAll begins a leg for so many processes. Each gets an order that fill completes: at once if it has
// greeted, and otherwise when it does. It is still in the processor's cache then, which shortens a large launch.
func (s *Supervisor) orderAll(leg msg.Leg, processes int, fill func(*worker, *msg.Order)) {
	leg.ID = s.leg.id + 1
	s.leg = pendingLeg{id: leg.ID, awaited: processes, outcome: &msg.Outcome{}}
	s.leg.order = func(w *worker) {
		order := msg.Order{For: w.id, Leg: leg}
		fill(w, &order)
		w.order = msg.Encode(order)
		s.send(w, w.order)
	}
	s.heartbeat.noteProgress()
	for _, w := range s.running() {
		if w.greeted {
			s.leg.order(w)
		}
	}
}

// awaitOutcome gathers the outcomes of the leg that was ordered.
func (s *Supervisor) awaitOutcome(ctx context.Context) (*msg.Outcome, error) {
	err := s.await(ctx, func() bool { return s.leg.awaited == 0 })
	s.leg.outcome.Overflows += s.conn.Overflows()
	return s.leg.outcome, err
}

func (s *Supervisor) send(w *worker, order []byte) {
	w.orderedAt = s.heartbeat.ping
	s.conn.SendLatest(s.session.Orders(w.index), order)
}

// followOrder reads a report from a process that has an unanswered order. It takes
// the outcome if there is one, and otherwise sends again whatever seems lost.
func (s *Supervisor) followOrder(w *worker, report msg.Report) {
	switch {
	case report.Leg == s.leg.id && report.Outcome != nil:
		s.leg.add(report.Outcome)
		w.order = nil
		s.heartbeat.noteProgress()
	case report.Ping <= w.orderedAt+1: // too soon to tell
	case report.Leg < s.leg.id && !report.Busy: // the order was lost
		s.send(w, w.order)
	case report.Leg == s.leg.id && report.Done: // the outcome was lost, or is still being fetched
		s.send(w, msg.Encode(msg.Order{For: w.id, Leg: msg.Leg{ID: s.leg.id}}))
	}
}

// add takes the outcome of one process.
func (l *pendingLeg) add(part *msg.Outcome) {
	l.outcome.Snapshots = append(l.outcome.Snapshots, part.Snapshots...)
	l.outcome.Recovered = append(l.outcome.Recovered, part.Recovered...)
	l.outcome.Findings = append(l.outcome.Findings, part.Findings...)
	l.outcome.Late.Merge(part.Late)
	for i, reached := range part.Reached {
		if i == len(l.outcome.Reached) {
			l.outcome.Reached = append(l.outcome.Reached, 0)
		}
		l.outcome.Reached[i] = max(l.outcome.Reached[i], reached)
	}
	l.outcome.Ended = max(l.outcome.Ended, part.Ended)
	l.outcome.Ignored += part.Ignored
	l.outcome.Overflows += part.Overflows
	l.outcome.Reconnects += part.Reconnects
	l.awaited--
}
