package supervisor

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/msg"
)

// agent is another host that runs node processes.
type agent struct {
	// Roll is its first answer. Only Room changes afterwards.
	msg.Roll
	// silent counts the pings since it, or any of its processes, was heard.
	silent int
	// lost says that it was silent for longer than the patience, and has not answered since.
	lost bool

	// mu guards boots. The supervisor's goroutine is its only writer, and so may read it without mu.
	mu sync.Mutex
	// boots is its assignment: the processes that it should be running.
	boots map[uuid.UUID]msg.Boot
	// changed wakes renewAssignment.
	changed chan struct{}
}

func newAgent(roll msg.Roll) *agent {
	return &agent{Roll: roll, boots: map[uuid.UUID]msg.Boot{}, changed: make(chan struct{}, 1)}
}

// remoteProcess is a process on an agent.
type remoteProcess struct {
	agent *agent
	id    uuid.UUID
}

// assign adds a process to the agent's assignment, which makes the agent start it.
func (a *agent) assign(boot msg.Boot) remoteProcess {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.boots[boot.ID] = boot
	a.signalChange()
	return remoteProcess{a, boot.ID}
}

// Kill takes the process out of its agent's assignment, which makes the agent end it.
func (p remoteProcess) Kill() {
	p.agent.mu.Lock()
	defer p.agent.mu.Unlock()
	delete(p.agent.boots, p.id)
	p.agent.signalChange()
}

func (a *agent) signalChange() {
	select {
	case a.changed <- struct{}{}:
	default:
	}
}

// spareRoom returns how many more processes the agent can be given.
func (a *agent) spareRoom() int {
	if a.lost {
		return 0
	}
	return a.Room - len(a.boots)
}

// renewAssignment repeats an agent's assignment until the supervisor closes, and then once more.
// It has a goroutine of its own, so that a busy coordinator keeps its lease.
func (s *Supervisor) renewAssignment(a *agent) {
	ticker := time.NewTicker(min(msg.Renewal, s.heartbeat.interval))
	defer ticker.Stop()
	open := true
	for number := 1; open; number++ {
		select {
		case <-ticker.C:
		case <-a.changed:
		case <-s.closed:
			open = false
		}
		a.mu.Lock()
		assignment := msg.Assignment{Session: s.session, Number: number, Boots: slices.Collect(maps.Values(a.boots))}
		a.mu.Unlock()
		s.conn.Send(msg.Assignments(a.Agent), msg.Encode(assignment))
	}
}

// handleAgentAnswer notes that an agent is alive, and keeps the exits that it reports for handleAgentExits.
func (s *Supervisor) handleAgentAnswer(roll msg.Roll) {
	i := slices.IndexFunc(s.agents, func(a *agent) bool { return a.Agent == roll.Agent })
	if i < 0 {
		return
	}
	a := s.agents[i]
	a.Room = roll.Room
	a.silent = 0
	if a.lost {
		a.lost = false
		s.observer.Event(record.AgentBack, fmt.Sprintf("agent %s is back", a.Name))
	}
	for id, e := range roll.Exits {
		if s.byID[id] != nil {
			s.agentExits[id] = e
		}
	}
}

// checkAgents counts a ping against each agent, and fails the processes of one that has been silent too long.
func (s *Supervisor) checkAgents() error {
	for _, a := range s.agents {
		a.silent++
		if a.silent <= s.heartbeat.patience || a.lost {
			continue
		}
		a.lost = true
		s.observer.Event(record.AgentLost, fmt.Sprintf("agent %s stopped answering", a.Name))
		if hosted := slices.DeleteFunc(s.running(), func(w *worker) bool { return w.agent != a }); len(hosted) > 0 {
			return s.fail(record.ProcessDied, "was lost with its agent", hosted...)
		}
	}
	return nil
}

// ensureAgentWithRoom moves a worker whose agent is lost or full to the agent
// with the most room. If none has any, it waits a while for one.
func (s *Supervisor) ensureAgentWithRoom(ctx context.Context, w *worker) error {
	if w.agent.spareRoom() > 0 {
		return nil
	}
	deadline := s.heartbeat.ping + silenceBound*s.heartbeat.patience
	for {
		w.agent = slices.MaxFunc(s.agents, func(a, b *agent) int { return a.spareRoom() - b.spareRoom() })
		if w.agent.spareRoom() > 0 {
			return nil
		}
		if s.heartbeat.ping > deadline {
			return fmt.Errorf("no agent that answers has room for %s", s.describe(w))
		}
		if _, _, err := handleNext[struct{}](ctx, s, nil); err != nil {
			return err
		}
	}
}
