// Package agent offers a host's capacity to coordinators, and runs node processes for them.
// It is told the whole list to run, again and again, so a lost message is harmless and silence ends the processes.
package agent

import (
	"context"
	"fmt"
	"maps"
	"time"

	"github.com/google/uuid"
	"github.com/nats-io/nats.go"

	"github.com/diffnet/diffnet/internal/system/launch"
	"github.com/diffnet/diffnet/internal/system/program"
	"github.com/diffnet/diffnet/internal/system/version"
	"github.com/diffnet/diffnet/msg"
)

const (
	// memory is how long a silent session is remembered, so that one which
	// comes back learns that its processes were ended.
	memory      = 10 * time.Minute
	maxSessions = 1000
)

// Options describes an agent.
type Options struct {
	Server msg.Server
	Name   string
	// Capacity is the most node processes that it runs at once.
	Capacity int
	Log      func(format string, args ...any)
}

type agent struct {
	Options
	id       uuid.UUID
	conn     *msg.Conn
	sessions map[msg.Session]*session
	ended    chan launch.Exit
	done     <-chan struct{}
	// trouble is the connection's error that was last logged.
	trouble string
}

type session struct {
	number  int
	renewed time.Time
	running map[uuid.UUID]*launch.Process
	exits   map[uuid.UUID]msg.Exit
}

// Run serves coordinators until ctx ends or the connection fails for good.
func Run(ctx context.Context, options Options) error {
	conn, err := msg.Reach(options.Server, "diffnet agent "+options.Name, 1024)
	if err != nil {
		return err
	}
	defer conn.Close()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	a := &agent{Options: options, id: uuid.New(), conn: conn, sessions: map[msg.Session]*session{}, ended: make(chan launch.Exit), done: ctx.Done()}
	defer a.expire(-1)
	if err := conn.Subscribe(msg.Calls, msg.Assignments(a.id)); err != nil {
		return err
	}
	a.Log("agent %s is ready at %s, with room for %d processes", a.Name, a.Server.Address(), a.Capacity)
	ticker := time.NewTicker(msg.Renewal / 2)
	defer ticker.Stop()
	for {
		select {
		case m := <-conn.Inbox():
			a.hear(m)
		case e := <-a.ended:
			if s := a.sessions[e.Session]; s != nil && s.running[e.ID] != nil {
				delete(s.running, e.ID)
				s.exits[e.ID] = e.Exit
				a.answer(e.Session)
			}
		case <-ticker.C:
			if len(conn.Inbox()) == 0 { // a renewal may be waiting
				a.expire(msg.Lease)
			}
			if conn.Overflows() > 0 {
				a.Log("agent %s dropped messages that came faster than it could read them", a.Name)
			}
			a.logTrouble()
		case <-conn.Resumed():
			a.Log("agent %s is connected again", a.Name)
		case err := <-conn.Faults():
			return fmt.Errorf("the connection to NATS failed: %w", err)
		case <-ctx.Done():
			return nil
		}
	}
}

// logTrouble says why the agent cannot be reached, since it goes on trying for ever.
func (a *agent) logTrouble() {
	if err := a.conn.Trouble(); err != nil && err.Error() != a.trouble {
		a.trouble = err.Error()
		a.Log("agent %s lost its connection to NATS: %v", a.Name, err)
	}
}

func (a *agent) hear(m *nats.Msg) {
	data, whole := a.conn.Open(m)
	assignment, err := msg.Decode[msg.Assignment](data)
	if !whole || err != nil {
		return
	}
	if m.Subject != msg.Calls {
		a.reconcile(assignment)
	}
	a.answer(assignment.Session)
}

// reconcile kills the session's processes that the assignment lacks, and starts those that are new.
func (a *agent) reconcile(assignment msg.Assignment) {
	s := a.sessions[assignment.Session]
	if s == nil && len(a.sessions) < maxSessions {
		s = &session{running: map[uuid.UUID]*launch.Process{}, exits: map[uuid.UUID]msg.Exit{}}
		a.sessions[assignment.Session] = s
	}
	if s == nil || assignment.Number <= s.number {
		return
	}
	s.number = assignment.Number
	s.renewed = time.Now()
	wanted, before := map[uuid.UUID]bool{}, len(s.running)
	for _, boot := range assignment.Boots {
		wanted[boot.ID] = true
	}
	maps.DeleteFunc(s.exits, func(id uuid.UUID, _ msg.Exit) bool { return !wanted[id] })
	for id, process := range s.running {
		if !wanted[id] {
			process.Kill()
			delete(s.running, id)
		}
	}
	for _, boot := range assignment.Boots {
		if _, ended := s.exits[boot.ID]; !ended && s.running[boot.ID] == nil {
			boot.Session = assignment.Session
			if err := a.start(s, boot); err != nil {
				s.exits[boot.ID] = msg.Exit{Code: launch.ExitFailed, Text: fmt.Sprintf("agent %s: %v", a.Name, err)}
			}
		}
	}
	if (before == 0) != (len(s.running) == 0) {
		a.Log("session %s %s", uuid.UUID(assignment.Session), map[bool]string{true: "begins", false: "ends"}[before == 0])
	}
}

func (a *agent) start(s *session, boot msg.Boot) error {
	if a.load() >= a.Capacity {
		return fmt.Errorf("all its %d places are taken", a.Capacity)
	}
	if boot.Copies > 0 && !program.Allowed() {
		return program.ErrNotAllowed
	}
	if boot.Copies > 0 && len(s.running) == 0 { // the first process answers for all
		if err := launch.CheckCopies(boot.Copies); err != nil {
			return err
		}
	}
	// The agent decides these two, whatever the coordinator sent.
	boot.Server = a.Server
	boot.AllowCommands = program.Allowed()
	process, err := launch.Start(boot, a.ended, a.done)
	if err == nil {
		s.running[boot.ID] = process
	}
	return err
}

func (a *agent) load() (processes int) {
	for _, s := range a.sessions {
		processes += len(s.running)
	}
	return processes
}

func (a *agent) answer(to msg.Session) {
	roll := msg.Roll{Agent: a.id, Name: a.Name, Version: version.String(), Protocol: version.Protocol, Room: a.Capacity - a.load()}
	if s := a.sessions[to]; s != nil {
		roll.Room += len(s.running)
		roll.Exits = s.exits
	}
	a.conn.Send(to.Rolls(a.id), msg.Encode(roll))
}

// expire ends the processes of every session that has been silent for longer than a lease.
func (a *agent) expire(lease time.Duration) {
	for key, s := range a.sessions {
		silence := time.Since(s.renewed)
		if silence > lease && len(s.running) > 0 {
			a.Log("session %s: ending its %d processes", uuid.UUID(key), len(s.running))
			for id, process := range s.running {
				process.Kill()
				s.exits[id] = msg.Exit{Code: -1, Text: "its agent lost touch with the coordinator"}
			}
			clear(s.running)
		}
		if silence > memory || silence > lease && len(s.exits) == 0 {
			delete(a.sessions, key)
		}
	}
}
