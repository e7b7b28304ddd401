package supervisor

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/msg"
)

const (
	defaultPatience   = 5 * time.Second
	usualPingInterval = 500 * time.Millisecond
	// pingIntervalPerProcess spaces the pings out on a host with many processes, so that answering leaves them time to work.
	pingIntervalPerProcess = 5 * time.Millisecond

	// The next three bounds are multiples of the patience.

	// silenceBound is for the broker's silence, and for a process's while most others are silent too.
	silenceBound = 12
	// stallBound is for a time in which no node completes an exchange, and no process is busy.
	stallBound = 24
	// busyBound is for a time in which no node completes an exchange, while a process computes or fetches.
	busyBound = 720

	// copyRate, in bytes a second, is how slowly a loaded host may copy data.
	// A process cannot answer in the middle of one large copy.
	copyRate = 200e6
)

// heartbeat sends pings, and keeps the time by which silences and stalls are judged.
//
// That time is counted in pings, not read from a clock. So a coordinator that is itself
// starved or suspended does not take the pause for the silence of others.
type heartbeat struct {
	ticker   *time.Ticker
	interval time.Duration
	// patience is in pings, and is at least 4.
	patience int
	// ping is the last ping sent, and echo the last that came back from the broker: echo <= ping.
	ping, echo int
	// stalled counts the pings since any process made progress, and stalledBusy
	// those of them at which one was busy: stalledBusy <= stalled.
	stalled, stalledBusy int
	// newGreeting says that a process has finished starting since the last tick.
	newGreeting bool
}

func newHeartbeat(patience time.Duration, processesPerHost int) heartbeat {
	patience = cmp.Or(patience, defaultPatience)
	interval := max(min(patience/10, usualPingInterval), time.Duration(processesPerHost)*pingIntervalPerProcess)
	return heartbeat{ticker: time.NewTicker(interval), interval: interval, patience: max(int(patience/interval), 4)}
}

func (h *heartbeat) noteProgress() {
	h.stalled = 0
	h.stalledBusy = 0
}

// pings returns how many pings go out in some time.
func (h *heartbeat) pings(span time.Duration) int { return int(span / h.interval) }

// duration returns the time in which some pings go out.
func (h *heartbeat) duration(pings int) time.Duration { return time.Duration(pings) * h.interval }

// liveness is what the pings have shown of one process.
type liveness struct {
	// answered is the last ping that it answered.
	answered int
	// silent counts the pings since it was last heard, and missed those of them
	// that most other processes answered in time: missed <= silent.
	silent, missed int
	// exchanges is the highest count of completed exchanges that it has reported.
	exchanges int64
	// busy and trouble are what its last report said.
	busy    bool
	trouble string
}

// handleTick judges the answers to the last ping, and sends the next.
func (s *Supervisor) handleTick() error {
	h := &s.heartbeat
	if h.newGreeting {
		h.newGreeting = false
		return nil // processes are coming up, and answering a ping would slow them down
	}
	if unechoed := h.ping - h.echo; unechoed > silenceBound*h.patience {
		return s.withTrouble(fmt.Errorf("the broker has not answered for %v", h.duration(unechoed)))
	}
	// A ping counts against others only if the broker has passed it on.
	if h.echo == h.ping && h.ping > 0 {
		if err := s.checkAgents(); err != nil {
			return err
		}
		running := s.running()
		if err := s.checkAnswers(running); err != nil {
			return err
		}
		if err := s.checkProgress(running); err != nil {
			return err
		}
	}
	h.ping++
	s.conn.Send(s.session.Pings(), msg.Encode(msg.Ping{Number: h.ping}))
	return nil
}

// checkAnswers counts the last ping against the processes that did not answer it, and kills
// those that seem frozen. The ping counts as missed only if at least half of the others
// answered in time: on a slow machine all are late, and that is no process's fault.
func (s *Supervisor) checkAnswers(running []*worker) error {
	h := &s.heartbeat
	late := slices.DeleteFunc(slices.Clone(running), func(w *worker) bool { return w.answered == h.ping })
	othersAnswered := 2*(len(running)-len(late)) >= len(running)-1
	var frozen []*worker
	for _, w := range late {
		w.silent++
		hostAnswers := w.agent == nil || w.agent.silent <= 2
		if w.greeted && othersAnswered && hostAnswers {
			w.missed++
		}
		if !w.greeted && w.silent > silenceBound*h.patience {
			return fmt.Errorf("%s failed to start: no word from it in %v", s.describe(w), h.duration(w.silent))
		}
		grace := h.pings(time.Duration(w.bytes / copyRate * float64(time.Second)))
		if w.missed >= h.patience+grace || w.silent > silenceBound*h.patience+grace {
			frozen = append(frozen, w)
		}
	}
	if len(frozen) > 0 {
		return s.fail(record.ProcessFrozen, "stopped answering, and was killed", frozen...)
	}
	return nil
}

// checkProgress ends a run in which all processes answer and nothing happens.
func (s *Supervisor) checkProgress(running []*worker) error {
	h := &s.heartbeat
	h.stalled++
	busy := slices.IndexFunc(running, func(w *worker) bool { return w.busy })
	if busy >= 0 || s.conn.Fetching() {
		h.stalledBusy++
	}
	lasted := h.duration(h.stalled)
	switch {
	case h.stalled-h.stalledBusy > stallBound*h.patience+h.pings(s.settings.Load.LongestWait):
		return s.withTrouble(fmt.Errorf("no node has made progress for %v, though all answer", lasted))
	case h.stalledBusy <= busyBound*h.patience:
		return nil
	case busy >= 0:
		return fmt.Errorf("no node has made progress for %v, and the process of %s is still busy; if one step can take that long, raise --patience",
			lasted, s.describe(running[busy]))
	}
	return fmt.Errorf("the nodes' reports have not arrived in %v; if the network is that slow, raise --patience", lasted)
}

// withTrouble adds the connections' last errors to err, since they may be why nothing comes.
func (s *Supervisor) withTrouble(err error) error {
	for _, w := range s.running() {
		if w.trouble != "" {
			err = fmt.Errorf("%w; the process of %s lost its connection: %s", err, s.describe(w), w.trouble)
			break
		}
	}
	if trouble := s.conn.Trouble(); trouble != nil {
		return fmt.Errorf("%w; the coordinator's connection last failed with: %w", err, trouble)
	}
	return err
}
