package supervisor

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/nats-io/nats.go"

	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/msg"
)

// ErrClosed is what Receive returns for a channel that is closed.
var ErrClosed = errors.New("the channel is closed")

// Receive watches the processes between two legs, until a value comes on a channel.
// With a nil channel it goes on until ctx ends. The error may be a *Failure.
func Receive[T any](ctx context.Context, s *Supervisor, channel <-chan T) (T, error) {
	for {
		s.heartbeat.noteProgress() // no leg is running, so a lack of progress is no stall
		value, received, err := handleNext(ctx, s, channel)
		if received || err != nil {
			return value, err
		}
	}
}

// await handles messages, exits and pings until done returns true.
func (s *Supervisor) await(ctx context.Context, done func() bool) error {
	for !done() {
		if _, _, err := handleNext[struct{}](ctx, s, nil); err != nil {
			return err
		}
	}
	return nil
}

// handleNext waits for one thing to happen, and deals with it. If that is a value on
// the caller's channel, which may be nil, it returns the value.
func handleNext[T any](ctx context.Context, s *Supervisor, channel <-chan T) (value T, received bool, err error) {
	if err := s.handleAgentExits(); err != nil {
		return value, false, err
	}
	select {
	case m := <-s.conn.Inbox():
		s.handleMessage(m)
	case exit := <-s.exits:
		err = s.handleExits(exit)
	case <-s.heartbeat.ticker.C:
		err = s.handleTick()
	case <-s.conn.Resumed():
		s.handleReconnection()
	case err = <-s.conn.Faults():
		err = fmt.Errorf("the connection to NATS failed: %w", err)
	case value, received = <-channel:
		if !received {
			err = ErrClosed
		}
	case <-ctx.Done():
		err = ctx.Err()
	}
	return value, received, err
}

// handleReconnection forgets the pings that were missed, since processes and agents are reconnecting too.
func (s *Supervisor) handleReconnection() {
	s.observer.Event(record.Reconnected, "the connection to the broker was lost, and is back")
	for _, w := range s.workers {
		w.missed = 0
	}
	for _, a := range s.agents {
		a.silent = 0
	}
}

func (s *Supervisor) handleMessage(m *nats.Msg) {
	data, whole := s.conn.Open(m)
	if !whole {
		return
	}
	switch {
	case m.Subject == s.session.Pings():
		if ping, err := msg.Decode[msg.Ping](data); err == nil && ping.Number <= s.heartbeat.ping {
			s.heartbeat.echo = max(s.heartbeat.echo, ping.Number)
		}
	case strings.HasPrefix(m.Subject, strings.TrimSuffix(s.session.AllRolls(), "*")):
		if roll, err := msg.Decode[msg.Roll](data); err == nil {
			s.handleAgentAnswer(roll)
		}
	default:
		report, err := msg.Decode[msg.Report](data)
		if err != nil {
			s.observer.Ignored()
		} else if w := s.byID[report.ID]; w != nil {
			s.handleReport(w, report)
		}
	}
}

func (s *Supervisor) handleReport(w *worker, report msg.Report) {
	w.silent = 0
	w.missed = 0
	w.answered = max(w.answered, report.Ping)
	w.busy = report.Busy
	w.trouble = report.Trouble
	if w.agent != nil {
		w.agent.silent = 0
	}
	if !w.greeted {
		w.greeted = true
		s.starting--
		s.heartbeat.newGreeting = true
		s.heartbeat.noteProgress()
		if s.leg.order != nil {
			s.leg.order(w)
		}
	}
	if report.Exchanges > w.exchanges {
		w.exchanges = report.Exchanges
		s.heartbeat.noteProgress()
	}
	if w.order != nil {
		s.followOrder(w, report)
	}
}
