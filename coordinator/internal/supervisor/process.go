package supervisor

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/network/down"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/system/launch"
	"github.com/diffnet/diffnet/internal/system/program"
	"github.com/diffnet/diffnet/msg"
)

// worker is a fixed set of nodes, and the process that hosts them. It outlasts
// that process, which may be killed and replaced.
type worker struct {
	index int
	// nodes is never empty.
	nodes []int
	// bytes is roughly the size of the nodes' data and states.
	bytes float64
	// agent is nil on this host.
	agent *agent
	// starts counts the processes so far.
	starts int
	// failures counts the recent deaths and freezes, the last of them at lastFailure.
	failures    int
	lastFailure time.Time

	// process is nil when none is running. The fields below it describe the latest one.
	process interface{ Kill() }
	id      uuid.UUID
	// pid is 0 on an agent.
	pid int
	// greeted says that it has sent a report, and seeded that its nodes hold their current seeds.
	greeted, seeded bool
	// order is the order that it has not answered yet, or nil. It is nil whenever process is.
	order []byte
	// orderedAt is the last ping before an order went out to it.
	orderedAt int
	liveness
}

// where tells people which process is meant.
func (w *worker) where() string {
	if w.agent != nil {
		return "on agent " + w.agent.Name
	}
	return fmt.Sprint("pid ", w.pid)
}

// concurrentStarts is how many processes may be starting on a host at once. Without a bound, the
// handshakes of a large launch would time out. Many more than there are cores would be no faster.
var concurrentStarts = 2 * runtime.NumCPU()

// killUnneeded kills the processes whose nodes are all crashed, and reports whether there were any.
func (s *Supervisor) killUnneeded(crashed down.Nodes) (killed bool) {
	for _, w := range s.running() {
		if !w.needed(crashed) {
			s.observer.Event(record.ProcessKilled, fmt.Sprintf("killed the process of %s (%s)", s.describe(w), w.where()), s.names(w)...)
			s.kill(w)
			killed = true
		}
	}
	return killed
}

// missing returns the workers that need a process and have none.
func (s *Supervisor) missing(crashed down.Nodes) []*worker {
	return slices.DeleteFunc(slices.Clone(s.workers), func(w *worker) bool { return w.process != nil || !w.needed(crashed) })
}

func (w *worker) needed(crashed down.Nodes) bool {
	return slices.ContainsFunc(w.nodes, func(k int) bool { return !crashed.Has(k) })
}

// startWhenPossible waits until few enough processes are starting and the worker's host has room, and then starts one.
func (s *Supervisor) startWhenPossible(ctx context.Context, w *worker) error {
	hosts := max(1, len(s.agents))
	if err := s.await(ctx, func() bool { return s.starting < concurrentStarts*hosts }); err != nil {
		return err
	}
	if w.agent != nil {
		if err := s.ensureAgentWithRoom(ctx, w); err != nil {
			return err
		}
	}
	if err := s.start(w); err != nil {
		return fmt.Errorf("%s failed to start: %w", s.describe(w), err)
	}
	return nil
}

// boot returns what a new process for a worker is told at its start.
func (s *Supervisor) boot(w *worker) msg.Boot {
	boot := msg.Boot{
		Session: s.session, Process: w.index, ID: uuid.New(), AllowCommands: program.Allowed(),
		Copies: s.copiesBeside(w), FanIn: s.fanIn, Patience: s.heartbeat.duration(s.heartbeat.patience),
	}
	for _, k := range w.nodes {
		boot.Links += len(s.settings.Graph.Neighbours(k))
	}
	// The first node stands for all, since only the order of magnitude matters.
	boot.Work = (len(w.nodes) + boot.Links) * s.settings.Load.Nodes[w.nodes[0]].Work
	if s.broker != nil {
		boot.Server = s.broker.Grant(s.permissions(w))
	} else if w.agent == nil {
		boot.Server = s.settings.Server
	}
	return boot
}

func (s *Supervisor) start(w *worker) error {
	boot := s.boot(w)
	if w.agent != nil {
		w.process = w.agent.assign(boot)
	} else {
		process, err := launch.Start(boot, s.exits, s.closed)
		if err != nil {
			return err
		}
		w.process = process
		w.pid = process.OS.Pid
	}
	w.id = boot.ID
	w.greeted = false
	w.seeded = false
	w.liveness = liveness{answered: w.answered}
	w.starts++
	s.byID[w.id] = w
	s.starting++
	if w.starts > 1 {
		s.observer.Event(record.Restarted, fmt.Sprintf("started a new process for %s (%s)", s.describe(w), w.where()), s.names(w)...)
	}
	return nil
}

// killWait bounds the wait for killed processes, which the system may not be able to end.
const killWait = 30 * time.Second

// kill ends processes, and waits until those on this host have gone.
func (s *Supervisor) kill(workers ...*worker) {
	for _, w := range workers {
		w.process.Kill()
	}
	deadline, cancel := context.WithTimeout(context.Background(), killWait)
	defer cancel()
	for _, w := range workers {
		if local, ok := w.process.(*launch.Process); ok {
			select {
			case <-local.Done:
			case <-deadline.Done():
			}
		}
		if !w.greeted {
			s.starting--
		}
		delete(s.byID, w.id)
		delete(s.agentExits, w.id)
		w.process = nil
		w.order = nil
	}
}

func (s *Supervisor) running() []*worker {
	return slices.DeleteFunc(slices.Clone(s.workers), func(w *worker) bool { return w.process == nil })
}

func (s *Supervisor) names(w *worker) []string {
	all := s.settings.Graph.Names()
	names := make([]string, len(w.nodes))
	for i, k := range w.nodes {
		names[i] = all[k]
	}
	return names
}

// describe names a worker's nodes in a few words.
func (s *Supervisor) describe(w *worker) string {
	if len(w.nodes) == 1 {
		return "node " + input.Shorten(s.names(w)[0])
	}
	return "nodes " + input.List(s.names(w), 4)
}
