package node

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/diffnet/diffnet/internal/system/program"
	"github.com/diffnet/diffnet/msg"
)

// Serve is the life of a node process. It reads a msg.Boot from parent, as one
// line of JSON, and obeys orders until ctx ends or parent does. The system
// closes that pipe however the coordinator dies, so no node outlives it.
func Serve(ctx context.Context, parent io.Reader) error {
	var boot msg.Boot
	if err := json.NewDecoder(io.LimitReader(parent, 1<<20)).Decode(&boot); err != nil {
		return fmt.Errorf("reading start-up settings (this command is for diffnet's own use): %w", err)
	}
	if boot.AllowCommands {
		program.Allow()
	}
	ended := make(chan error, 2)
	go func() {
		_, _ = io.Copy(io.Discard, parent)
		ended <- nil
	}()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	go func() { ended <- connect(ctx, boot) }()
	return <-ended
}

// maxLinks bounds the inbox.
const maxLinks = 1 << 18

// minWakeInterval bounds how often a process wakes by itself.
const minWakeInterval = 10 * time.Millisecond

// process drives a host over NATS.
type process struct {
	host
	boot       msg.Boot
	conn       *msg.Conn
	orders     string
	subscribed map[string]bool
	// ticks carries the coordinator's pings, which also pace requests for lost frames.
	ticks chan struct{}
	// final is the encoded report that ended the leg, kept in case it gets lost.
	final      []byte
	reports    msg.ReportEncoder
	reconnects int

	// The rest is shared with the goroutine that answers pings. waiting is true
	// while the loop has nothing to do.
	waiting atomic.Bool
	mu      sync.Mutex
	status  msg.Report
}

func connect(ctx context.Context, boot msg.Boot) error {
	go keepWaking(ctx, max(boot.Patience/3, minWakeInterval))
	conn, err := msg.Reach(boot.Server, "diffnet process "+strconv.Itoa(boot.Process), 256+2*window*min(max(boot.Links, 0), maxLinks))
	if err != nil {
		return err
	}
	defer conn.Close()
	conn.Join(boot.Session, boot.Process, boot.FanIn)
	p := &process{
		host: host{session: boot.Session, send: conn.Send, timers: timers{clock: time.Now}},
		boot: boot, conn: conn, orders: boot.Session.Orders(boot.Process),
		subscribed: map[string]bool{}, ticks: make(chan struct{}, 1), status: msg.Report{ID: boot.ID},
	}
	if err := conn.Answer(boot.Session.Pings(), p.answerPing); err != nil {
		return err
	}
	if err := p.subscribe([]string{p.orders}); err != nil {
		return err
	}
	p.report(msg.Report{ID: boot.ID})
	return p.loop(ctx)
}

// keepWaking keeps a timer pending. That wakes the runtime's monitor, which preempts
// a long computation so that pings are answered. The connection does not wake it.
// Nor does a new timer, so this must begin before the process first waits.
func keepWaking(ctx context.Context, interval time.Duration) {
	for ctx.Err() == nil {
		time.Sleep(interval)
	}
}

func (p *process) loop(ctx context.Context) error {
	alarm := time.NewTimer(time.Hour)
	defer alarm.Stop()
	for {
		var m *nats.Msg
		var ticked, resumed bool
		p.waiting.Store(true)
		select {
		case m = <-p.conn.Inbox():
		case <-p.ticks:
			ticked = true
		case <-p.conn.Resumed():
			resumed = true
		case <-alarm.C:
		case err := <-p.conn.Faults():
			return fmt.Errorf("the connection to NATS failed: %w", err)
		case <-ctx.Done():
			return nil
		}
		p.waiting.Store(false)
		if m == nil && len(p.conn.Inbox()) > 0 && !ticked && !resumed { // no deadline passes over a frame that is here
			m = <-p.conn.Inbox()
		}
		switch {
		case ticked:
			p.tick(false)
			p.updateStatus()
		case resumed:
			p.reconnects++
			p.tick(true)
		case m != nil:
			if err := p.drain(m); err != nil {
				return err
			}
		}
		if len(p.timers.queue) > 0 {
			p.timers.now = time.Now()
			if wait := p.timers.run(); wait > 0 {
				alarm.Reset(wait)
			}
		}
		if p.running == 0 && p.final == nil && p.leg.ID > 0 {
			if err := p.failure(); err != nil {
				return err
			}
			p.endLeg()
		}
	}
}

// endLeg sends the outcome of the leg.
func (p *process) endLeg() {
	outcome := p.outcome()
	outcome.Overflows = p.conn.Overflows()
	outcome.Reconnects = p.reconnects
	p.reconnects = 0
	p.final = p.reports.Encode(msg.Report{ID: p.boot.ID, Leg: p.leg.ID, Done: true, Outcome: outcome})
	p.sendFinal()
	p.updateStatus()
}

// drain handles a message and those already queued behind it, which spares a
// full select for each.
func (p *process) drain(m *nats.Msg) error {
	p.timers.now = time.Now()
	for queued := len(p.conn.Inbox()); ; queued-- {
		if data, whole := p.conn.Open(m); whole && m.Subject != p.orders {
			p.receive(data)
		} else if whole {
			if err := p.takeOrder(data); err != nil {
				return err
			}
		}
		if queued == 0 {
			return nil
		}
		m = <-p.conn.Inbox()
	}
}

func (p *process) takeOrder(data []byte) error {
	order, err := msg.Decode[msg.Order](data)
	switch {
	case err != nil:
		p.ignored++
		return nil
	case order.For != p.boot.ID: // meant for a successor
		return nil
	case order.Leg.ID <= p.leg.ID:
		if order.Leg.ID == p.leg.ID && p.final != nil {
			p.sendFinal()
		}
		return nil
	case len(order.Seeds) > 0:
		subjects, err := p.replaceMachines(order.Seeds)
		if err != nil {
			return err
		}
		if err := p.subscribe(subjects); err != nil {
			return err
		}
	}
	p.final = nil
	defer p.updateStatus()
	return p.start(order)
}

func (p *process) subscribe(subjects []string) error {
	subjects = slices.DeleteFunc(subjects, func(subject string) bool { return p.subscribed[subject] })
	for _, subject := range subjects {
		p.subscribed[subject] = true
	}
	return p.conn.Subscribe(subjects...)
}

func (p *process) updateStatus() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.status = msg.Report{ID: p.boot.ID, Leg: p.leg.ID, Done: p.final != nil, Exchanges: p.exchanges()}
	if err := p.conn.Trouble(); err != nil && p.reconnects > 0 {
		p.status.Trouble = err.Error()
	}
}

func (p *process) answerPing(data []byte) {
	ping, err := msg.Decode[msg.Ping](data)
	if err != nil {
		return
	}
	p.mu.Lock()
	status := p.status
	p.mu.Unlock()
	status.Ping = ping.Number
	status.Busy = !p.waiting.Load() || p.conn.Fetching()
	p.report(status)
	select {
	case p.ticks <- struct{}{}:
	default:
	}
}

func (p *process) report(report msg.Report) {
	p.conn.Send(p.session.Reports(p.boot.Process), msg.Encode(report))
}

func (p *process) sendFinal() { p.conn.SendLatest(p.session.Reports(p.boot.Process), p.final) }
