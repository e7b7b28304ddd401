package supervisor

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/diffnet/diffnet/internal/system/version"
	"github.com/diffnet/diffnet/msg"
)

const (
	defaultAgentWait = time.Minute
	// callInterval is the time between two calls for agents.
	callInterval = 200 * time.Millisecond
	// noticeCall is the call at which the user is told that agents are missing.
	noticeCall = 5
	// mismatchWait cuts the wait short when enough agents have answered, but some are of another version.
	mismatchWait = 2 * time.Second
	// maxOffers bounds the agents that are considered.
	maxOffers = 10_000
)

// findAgents calls for agents until enough have answered, and takes those with the most room.
func (s *Supervisor) findAgents(ctx context.Context) error {
	wanted := s.settings.Agents
	wait := cmp.Or(s.settings.AgentWait, defaultAgentWait)
	offers := map[uuid.UUID]*agent{}
	ticker := time.NewTicker(callInterval)
	defer ticker.Stop()
	var usable []*agent
	for calls := 0; len(usable) < wanted; {
		select {
		case m := <-s.conn.Inbox():
			data, _ := s.conn.Open(m)
			roll, err := msg.Decode[msg.Roll](data)
			if isNew := err == nil && roll.Name != "" && offers[roll.Agent] == nil; isNew && len(offers) < maxOffers {
				offers[roll.Agent] = newAgent(roll)
			}
		case <-ticker.C:
			// Offers are counted only at a tick, so that the quickest agent is not preferred to a larger one.
			all := slices.SortedFunc(maps.Values(offers), mostRoomFirst)
			usable = slices.DeleteFunc(slices.Clone(all), func(a *agent) bool { return !a.compatible() })
			waited := time.Duration(calls) * callInterval
			waitedEnough := waited >= wait || len(all) >= wanted && waited >= mismatchWait
			if len(usable) < wanted && waitedEnough {
				return s.tooFewAgents(all, waited)
			}
			calls++
			if calls == noticeCall && len(usable) < wanted {
				s.observer.Notice(fmt.Sprintf("waiting for agents: %d of %d have answered", len(usable), wanted))
			}
			s.conn.Send(msg.Calls, msg.Encode(msg.Assignment{Session: s.session}))
		case err := <-s.conn.Faults():
			return fmt.Errorf("the connection to NATS failed: %w", err)
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	s.agents = usable[:wanted]
	for _, a := range s.agents {
		s.renewals.Go(func() { s.renewAssignment(a) })
	}
	return nil
}

func mostRoomFirst(a, b *agent) int { return cmp.Or(b.Room-a.Room, strings.Compare(a.Name, b.Name)) }

func (a *agent) compatible() bool {
	return a.Protocol == version.Protocol && a.Version == version.String()
}

// tooFewAgents returns the error for a search that has failed.
func (s *Supervisor) tooFewAgents(offers []*agent, waited time.Duration) error {
	if i := slices.IndexFunc(offers, func(a *agent) bool { return !a.compatible() }); i >= 0 {
		return fmt.Errorf("version mismatch: agent %s runs diffnet %s (protocol %d), and this is %s (protocol %d); use the same build on every host",
			offers[i].Name, offers[i].Version, offers[i].Protocol, version.String(), version.Protocol)
	}
	return fmt.Errorf("only %d of %d agents answered in %v; on each host, start: diffnet agent --nats %s", len(offers), s.settings.Agents, waited, s.settings.Server.Address())
}
