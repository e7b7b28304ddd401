package coordinator

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/msg"
)

const (
	defaultPatience = 5 * time.Second
	usualBeat       = 500 * time.Millisecond
	// beatPerProcess keeps the answers of a large fleet from crowding out its work.
	beatPerProcess = 5 * time.Millisecond
	// The longer bounds, as multiples of the patience.
	silenceBound = 12 // a process that is silent while most others are too, or the broker
	stallBound   = 24 // no exchange anywhere
)

// watch is the coordinator's heartbeat, and what it is waiting for.
//
// Time is counted in pings, not read from a clock, so that a coordinator which
// is itself starved or suspended accuses nobody.
type watch struct {
	ticker *time.Ticker
	beat   time.Duration
	// patience is in pings.
	patience int
	// ping is the last ping sent, and echo the last that came back from the broker.
	ping, echo int
	// stuck counts the pings since any process made progress.
	stuck int

	// arrived says that a process has started since the last beat.
	arrived           bool
	starting, awaited int
	outcome           *msg.Outcome
	// commands is nil unless a command is awaited.
	commands <-chan Command
	command  Command
}

func newWatch(patience time.Duration, processes int) watch {
	patience = cmp.Or(patience, defaultPatience)
	beat := max(min(patience/10, usualBeat), time.Duration(processes)*beatPerProcess)
	return watch{ticker: time.NewTicker(beat), beat: beat, patience: max(int(patience/beat), 4)}
}

func (w *watch) begin() { w.outcome, w.stuck = &msg.Outcome{}, 0 }

// vitals is what the pings have shown of one process.
type vitals struct {
	// answered is the last ping that it answered, and sentAt the last before its order went out.
	answered, sentAt int
	// silent counts the pings since it was last heard, and missed those of them
	// that most other processes answered in time.
	silent, missed int
	exchanges      int64
	// deaths counts its recent failures, the last at lastDeath.
	deaths    int
	lastDeath time.Time
}

func (v *vitals) revive() { v.silent, v.missed, v.exchanges = 0, 0, 0 }

// await handles messages, exits and pings until done.
func (f *fleet) await(ctx context.Context, done func() bool) error {
	for !done() {
		if err := f.mournReported(); err != nil {
			return err
		}
		var err error
		select {
		case m := <-f.conn.Inbox():
			f.hear(m)
		case e := <-f.exits:
			err = f.mourn(e)
		case <-f.watch.ticker.C:
			err = f.beat()
		case <-f.conn.Resumed():
			f.event(record.Reconnected, "the connection to the broker was lost, and is back")
			// The others are reconnecting too.
			for _, w := range f.workers {
				w.missed = 0
			}
			for _, a := range f.agents {
				a.silent = 0
			}
		case err = <-f.conn.Faults():
			err = fmt.Errorf("the connection to NATS failed: %w", err)
		case f.watch.command = <-f.watch.commands:
			f.watch.commands = nil
		case <-ctx.Done():
			err = ctx.Err()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (f *fleet) wait(ctx context.Context) (Command, error) {
	f.watch.commands = f.Commands
	err := f.await(ctx, func() bool {
		f.watch.stuck = 0 // no progress is expected
		return f.watch.commands == nil && f.Commands != nil
	})
	f.watch.commands = nil
	return f.watch.command, err
}

func (f *fleet) hear(m *nats.Msg) {
	data, whole := f.conn.Open(m)
	if !whole {
		f.watch.stuck = 0
		return
	}
	if m.Subject == f.session.Pings() {
		if ping, err := msg.Decode[msg.Ping](data); err == nil && ping.Number <= f.watch.ping {
			f.watch.echo = max(f.watch.echo, ping.Number)
		}
		return
	}
	if strings.HasPrefix(m.Subject, strings.TrimSuffix(f.session.AllRolls(), "*")) {
		if roll, err := msg.Decode[msg.Roll](data); err == nil {
			f.hearAgent(roll)
		}
		return
	}
	report, err := msg.Decode[msg.Report](data)
	if err != nil {
		f.state.Record.Health.IgnoredMessages++
	} else if w := f.byID[report.ID]; w != nil {
		f.note(w, report)
	}
}

func (f *fleet) note(w *worker, report msg.Report) {
	w.silent, w.missed, w.answered = 0, 0, max(w.answered, report.Ping)
	if w.agent != nil {
		w.agent.silent = 0
	}
	if !w.greeted {
		w.greeted, f.watch.arrived, f.watch.stuck = true, true, 0
		f.watch.starting--
	}
	if report.Exchanges > w.exchanges {
		w.exchanges, f.watch.stuck = report.Exchanges, 0
	}
	switch {
	case w.order == nil:
	case report.Leg == f.legs && report.Outcome != nil:
		all, own := f.watch.outcome, report.Outcome
		all.Snapshots, all.Recovered = append(all.Snapshots, own.Snapshots...), append(all.Recovered, own.Recovered...)
		all.Ignored, all.Overflows, all.Reconnects = all.Ignored+own.Ignored, all.Overflows+own.Overflows, all.Reconnects+own.Reconnects
		w.order, f.watch.stuck = nil, 0
		f.watch.awaited--
	case report.Ping > w.sentAt+1 && (report.Leg < f.legs || report.Done):
		f.send(w) // the order or its outcome was lost
	}
}

// beat judges the last ping and sends the next.
func (f *fleet) beat() error {
	watch := &f.watch
	launching := watch.arrived && watch.starting > 0
	if watch.arrived = false; launching {
		return nil // a launch that is getting on needs the cores more than a roll call does
	}
	if watch.ping-watch.echo > silenceBound*watch.patience {
		return fmt.Errorf("the broker has not answered for %v", time.Duration(watch.ping-watch.echo)*watch.beat)
	}
	if watch.echo == watch.ping && watch.ping > 0 {
		if err := f.takeRoll(); err != nil {
			return err
		}
	}
	watch.ping++
	f.conn.Send(f.session.Pings(), msg.Encode(msg.Ping{Number: watch.ping}))
	return nil
}

// takeRoll counts a ping that the broker has passed on. A miss counts against a
// process only if at least half of the others answered in time: on a slow
// machine all are late, and nobody is blamed.
func (f *fleet) takeRoll() error {
	if err := f.missAgents(); err != nil {
		return err
	}
	watch, running := &f.watch, f.running()
	prompt := 0
	for _, w := range running {
		if w.answered == watch.ping {
			prompt++
		}
	}
	var frozen []*worker
	for _, w := range running {
		if w.answered == watch.ping {
			continue
		}
		if w.silent++; w.greeted && 2*prompt >= len(running)-1 && (w.agent == nil || w.agent.silent <= 2) {
			w.missed++
		}
		if !w.greeted && w.silent > silenceBound*watch.patience {
			return fmt.Errorf("%s failed to start: no word from it in %v", f.name(w), time.Duration(w.silent)*watch.beat)
		}
		if w.missed >= watch.patience || w.silent > silenceBound*watch.patience {
			frozen = append(frozen, w)
		}
	}
	if len(frozen) > 0 {
		return f.fail(record.ProcessFrozen, "stopped answering, and was killed", frozen...)
	}
	if watch.stuck++; watch.stuck > stallBound*watch.patience+int(f.longestWait()/watch.beat) {
		return fmt.Errorf("no node has made progress for %v, though all answer", time.Duration(watch.stuck)*watch.beat)
	}
	return nil
}

// longestWait bounds the scripted time that one exchange can take.
func (f *fleet) longestWait() (wait time.Duration) {
	for _, latency := range f.tracks[0].Faults.Only(fault.Latency) {
		wait += latency.Time + latency.Jitter
	}
	return wait
}
