package coordinator

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/diffnet/diffnet/internal/broker"
	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/launch"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/msg"
)

// fleet runs a batch on real processes over NATS.
type fleet struct {
	*batch
	session msg.Session
	server  msg.Server
	// broker is nil when the server is somebody else's.
	broker *broker.Broker
	conn   *msg.Conn

	workers []*worker
	// byID holds the workers whose process is running.
	byID map[uuid.UUID]*worker
	// exits carries the ends of processes, until closed is closed.
	exits  chan exit
	closed chan struct{}
	watch  watch

	legs int
	// roundTime is how long a round has lately taken.
	roundTime time.Duration
}

// worker is a place for one process, and the nodes that it hosts.
type worker struct {
	index int
	nodes []int
	// process is nil when none is running.
	process *launch.Process
	id      uuid.UUID
	// started counts the processes so far. greeted and seeded concern the latest.
	started         int
	greeted, seeded bool
	// order is the order that has not been answered yet, or nil.
	order []byte
	vitals
}

type exit struct {
	id uuid.UUID
	launch.Exit
}

func newFleet(b *batch) (_ *fleet, err error) {
	f := &fleet{
		batch: b, session: msg.Session(uuid.New()), server: b.Server,
		byID: map[uuid.UUID]*worker{}, exits: make(chan exit), closed: make(chan struct{}),
	}
	defer func() {
		if err != nil {
			f.close()
		}
	}()
	for i, nodes := range pack(b.graph.Components(), cmp.Or(b.Processes, b.graph.Len())) {
		f.workers = append(f.workers, &worker{index: i, nodes: nodes})
	}
	b.state.Record.Processes = max(b.state.Record.Processes, len(f.workers))
	values := 0
	for _, t := range b.tracks {
		values += t.plan.Trials * len(t.Estimates)
	}
	if err := launch.Check(len(f.workers), values); err != nil {
		return nil, err
	}
	if f.server.URL == "" {
		if f.broker, err = broker.Start(); err != nil {
			return nil, err
		}
		f.server = f.broker.Access
	}
	if f.conn, err = msg.Connect(f.server, "diffnet coordinator", 4096+16*len(f.workers)); err != nil {
		return nil, err
	}
	f.watch = newWatch(b.Patience, len(f.workers))
	for _, subject := range []string{f.session.AllReports(), f.session.Pings()} {
		if err := f.conn.Subscribe(subject); err != nil {
			return nil, err
		}
	}
	return f, f.conn.Sync()
}

// pack deals the nodes to at most count processes. With fewer processes than
// nodes it cuts a breadth-first order, which keeps most neighbours together.
func pack(components [][]int, count int) [][]int {
	order := slices.Concat(components...)
	if count >= len(order) {
		slices.Sort(order)
		count = len(order)
	}
	groups := make([][]int, count)
	for i := range groups {
		groups[i] = order[i*len(order)/count : (i+1)*len(order)/count]
		slices.Sort(groups[i])
	}
	return groups
}

func (f *fleet) reseed() {
	for _, w := range f.workers {
		w.seeded = false
	}
}

// stride aims at legs of a second. Only scripted waits justify very short ones.
func (f *fleet) stride(msg.Leg) int {
	first, least := f.tracks[0], 25
	if first.plan.Periods != nil || len(first.Faults.Only(fault.Latency)) > 0 {
		least = 1
	}
	if f.roundTime == 0 {
		return least
	}
	return max(least, int(time.Second/f.roundTime))
}

func (f *fleet) run(ctx context.Context, leg msg.Leg) (*msg.Outcome, error) {
	if err := f.staff(ctx, leg.Down); err != nil {
		return nil, err
	}
	// Seeding is a leg of no rounds, so that all have subscribed before any publishes.
	leg.Confirm = slices.ContainsFunc(f.workers, func(w *worker) bool { return w.process != nil && !w.seeded })
	if leg.Confirm {
		_, err := f.command(ctx, msg.Leg{}, func(w *worker, order *msg.Order) {
			for _, k := range w.nodes {
				if !w.seeded {
					order.Seeds = append(order.Seeds, seed(k, f.tracks))
				}
			}
		})
		if err != nil {
			return nil, err
		}
	}
	began := time.Now()
	outcome, err := f.command(ctx, leg, func(w *worker, order *msg.Order) {
		w.seeded = true
		for _, k := range w.nodes {
			order.Starts = append(order.Starts, f.starts(k, leg, leg.Confirm)...)
		}
	})
	if err != nil {
		return nil, err
	}
	f.roundTime = max(time.Since(began)/time.Duration(leg.Through-leg.After), 1)
	return outcome, f.check(leg, outcome)
}

// command sends every running process its order, and gathers the outcomes.
func (f *fleet) command(ctx context.Context, leg msg.Leg, fill func(*worker, *msg.Order)) (*msg.Outcome, error) {
	f.legs++
	leg.ID = f.legs
	f.watch.begin()
	for _, w := range f.workers {
		if w.order = nil; w.process != nil {
			order := msg.Order{Leg: leg}
			fill(w, &order)
			w.order = msg.Encode(order)
			f.send(w)
		}
	}
	f.watch.awaited = len(f.byID)
	err := f.await(ctx, func() bool { return f.watch.awaited == 0 })
	return f.watch.outcome, err
}

func (f *fleet) send(w *worker) {
	w.sentAt = f.watch.ping
	f.conn.Send(f.session.Orders(w.index), w.order)
}

// check makes sure that an outcome has the shape that was ordered.
func (f *fleet) check(leg msg.Leg, outcome *msg.Outcome) error {
	ok := len(outcome.Snapshots) == (f.graph.Len()-len(leg.Down))*len(leg.Experiments)
	for _, s := range outcome.Snapshots {
		_, ordered := slices.BinarySearch(leg.Experiments, s.Experiment)
		ok = ok && ordered && s.Node >= 0 && s.Node < f.graph.Len() && len(s.Trials) == f.tracks[s.Experiment].plan.Trials
		for _, state := range s.Trials {
			ok = ok && state.Round == leg.Through && len(state.Values) >= f.tracks[s.Experiment].plan.Costs.Dimension()
		}
	}
	if !ok {
		return fmt.Errorf("the nodes' reports for rounds %d to %d do not match their orders", leg.After+1, leg.Through)
	}
	return nil
}

// concurrentStarts keeps a large launch from timing its own handshakes out.
const concurrentStarts = 16

// staff kills the processes whose nodes are all down, and starts those that are missing.
func (f *fleet) staff(ctx context.Context, down []int) error {
	changed := false
	for _, w := range f.workers {
		needed := slices.ContainsFunc(w.nodes, func(k int) bool {
			_, isDown := slices.BinarySearch(down, k)
			return !isDown
		})
		if needed == (w.process != nil) {
			continue
		}
		if changed = true; !needed {
			f.event(record.ProcessKilled, fmt.Sprintf("killed the process of %s (pid %d)", f.name(w), w.process.PID()), f.names(w)...)
			f.kill(w)
			continue
		}
		if err := f.await(ctx, func() bool { return f.watch.starting < concurrentStarts }); err != nil {
			return err
		}
		if err := f.start(w); err != nil {
			return fmt.Errorf("%s failed to start: %w", f.name(w), err)
		}
	}
	if changed && f.Launched != nil {
		f.Launched(f.placements())
	}
	return f.await(ctx, func() bool { return f.watch.starting == 0 })
}

func (f *fleet) start(w *worker) (err error) {
	boot := msg.Boot{Server: f.server, Session: f.session, Process: w.index, ID: uuid.New()}
	for _, k := range w.nodes {
		boot.Links += len(f.graph.Neighbours(k))
	}
	for _, t := range f.tracks {
		boot.Work += (len(w.nodes) + boot.Links) * t.plan.Trials * (t.plan.Costs.Dimension() + len(t.plan.Costs.Specs[w.nodes[0]].Features))
	}
	w.process, err = launch.Start(boot, func(e launch.Exit) {
		select {
		case f.exits <- exit{boot.ID, e}:
		case <-f.closed:
		}
	})
	if err != nil {
		return err
	}
	w.id, f.byID[boot.ID], w.greeted, w.seeded, w.order = boot.ID, w, false, false, nil
	w.revive()
	f.watch.starting++
	if w.started++; w.started > 1 {
		f.state.Record.Health.Restarts++
		f.event(record.Restarted, fmt.Sprintf("started a new process for %s (pid %d)", f.name(w), w.process.PID()), f.names(w)...)
	}
	return nil
}

// killWait bounds the wait for a killed process, which the system may not be able to end.
const killWait = 10 * time.Second

// kill ends processes and waits until they have gone.
func (f *fleet) kill(workers ...*worker) {
	for _, w := range workers {
		w.process.Kill()
	}
	deadline, cancel := context.WithTimeout(context.Background(), killWait)
	defer cancel()
	for _, w := range workers {
		select {
		case <-w.process.Done():
		case <-deadline.Done():
		}
		if !w.greeted {
			f.watch.starting--
		}
		delete(f.byID, w.id)
		w.process, w.order = nil, nil
	}
}

func (f *fleet) running() []*worker {
	return slices.DeleteFunc(slices.Clone(f.workers), func(w *worker) bool { return w.process == nil })
}

func (f *fleet) close() {
	close(f.closed)
	f.kill(f.running()...)
	if f.conn != nil {
		f.watch.ticker.Stop()
		f.conn.Close()
	}
	if f.broker != nil {
		f.broker.Close()
	}
}

func (f *fleet) placements() []Placement {
	var all []Placement
	for _, w := range f.running() {
		all = append(all, Placement{w.index, w.process.PID(), f.names(w)})
	}
	return all
}

func (f *fleet) names(w *worker) []string { return f.tracks[0].plan.Names(w.nodes) }

func (f *fleet) name(w *worker) string { return nodeList(f.names(w)) }

func nodeList(names []string) string {
	if len(names) == 1 {
		return "node " + input.Shorten(names[0])
	}
	return "nodes " + input.List(names, 4)
}
