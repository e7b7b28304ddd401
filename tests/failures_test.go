//go:build unix

package tests

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/msg"
	"github.com/diffnet/diffnet/scenarios"
)

// rig is a run on a broker of the test's own, where the test sees every message
// and so can strike in the middle of a leg.
type rig struct {
	t       testing.TB
	broker  *server.Server
	spy     *nats.Conn
	options coordinator.Options

	mu   sync.Mutex
	pids map[int]int
}

func newRig(t testing.TB) *rig {
	r := &rig{t: t, broker: serve(t, server.Options{})}
	var err error
	r.spy, err = nats.Connect(r.broker.ClientURL(), nats.NoReconnect())
	must(t, err)
	t.Cleanup(r.spy.Close)
	r.options = coordinator.Options{Server: msg.Server{URL: r.broker.ClientURL()}, Launched: func(placements []coordinator.Placement) {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.pids = map[int]int{}
		for _, p := range placements {
			r.pids[p.Process] = p.PID
		}
	}}
	return r
}

func (r *rig) signal(process int, which syscall.Signal) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if err := syscall.Kill(r.pids[process], which); err != nil {
		r.t.Errorf("signalling process %d: %v", process, err)
	}
}

// disconnect has the broker drop the clients whose names begin so.
func (r *rig) disconnect(prefix string) {
	connections, _ := r.broker.Connz(nil)
	for _, c := range connections.Conns {
		if strings.HasPrefix(c.Name, prefix) {
			_ = r.broker.DisconnectClientByID(c.Cid)
		}
	}
}

func (r *rig) listen(subject string, hear func(*nats.Msg)) {
	_, err := r.spy.Subscribe(subject, hear)
	must(r.t, err)
	must(r.t, r.spy.Flush())
}

// at strikes once, when node 2 has published in a round. However late the test hears of that,
// the run does not get past the end of that leg before the strike is over.
func (r *rig) at(round int, strike func(*nats.Msg)) {
	ctx, struck, earlier := bounded(r.t), make(chan struct{}), r.options.Progress
	r.ifReached(round, func(m *nats.Msg) {
		defer close(struck)
		strike(m)
	})
	r.options.Progress = func(p coordinator.Progress) {
		if earlier != nil {
			earlier(p)
		}
		if p.Round < round {
			return
		}
		select {
		case <-struck:
		case <-ctx.Done():
			r.t.Errorf("the strike in round %d never came", round)
		}
	}
}

// ifReached strikes once, if node 2 ever publishes in a round or a later one. The run does not wait for it.
func (r *rig) ifReached(round int, strike func(*nats.Msg)) {
	var once sync.Once
	r.listen("diffnet.*.from.2", func(m *nats.Msg) {
		if f, err := msg.DecodeFrame(m.Data); err == nil && f.Round >= round {
			once.Do(func() { strike(m) })
		}
	})
}

func (r *rig) run(plan *scenarios.Plan) (*analysis.Result, *record.Run) {
	run := measure(r.t, plan, r.options)
	return compare(r.t, plan, run), run
}

func TestAKilledOrFrozenNodeIsReplacedAndTheRunStillAgrees(t *testing.T) {
	slow(t)
	for _, c := range []struct {
		signal    syscall.Signal
		noticed   record.EventKind
		processes int
	}{{syscall.SIGKILL, record.ProcessDied, 6}, {syscall.SIGSTOP, record.ProcessFrozen, 6}, {syscall.SIGKILL, record.ProcessDied, 3}} {
		r, plan := newRig(t), parse(t, small+"sweep: {on_missing: [self, hold], accelerate: [false, true]}")
		r.options.Processes, r.options.Patience = c.processes, 2*time.Second
		r.at(60, func(*nats.Msg) { r.signal(2, c.signal) })
		got, run := r.run(plan)
		allAgree(t, got)
		if e := got.Experiments[0]; happened(got, c.noticed) != 1 || happened(got, record.Restarted) != 1 || e.Messages.Dropped == 0 || len(e.Down) > 0 {
			t.Errorf("%v: %+v", c.signal, got.Events)
		}
		replays(t, plan, run)
	}
}

func TestANodeThatKeepsDyingIsGivenUpOnAndThePredictionFollows(t *testing.T) {
	t.Parallel()
	r, plan := newRig(t), parse(t, small)
	launched, last := r.options.Launched, 0
	r.options.Launched = func(placements []coordinator.Placement) {
		if launched(placements); r.pids[2] != last && r.pids[2] != 0 {
			last = r.pids[2]
			r.signal(2, syscall.SIGKILL)
		}
	}
	got, run := r.run(plan)
	allAgree(t, got)
	e, whole := got.Experiments[0], analysis.Predict(plan).Experiments[0].Prediction
	if happened(got, record.GivenUp) != 1 || got.Health.Restarts != 3 || !slices.Equal(e.Down, []string{"2"}) || e.Prediction.BiasDB == whole.BiasDB {
		t.Errorf("down: %v, after %+v", e.Down, got.Events)
	}
	replays(t, plan, run)
}

// Every node stands still for three times the patience, as on a machine that is swapping.
func TestASlowMachineIsNotTakenForAFailure(t *testing.T) {
	slow(t)
	r, plan := newRig(t), parse(t, small)
	r.options.Patience = time.Second
	all := func(which syscall.Signal) {
		for process := range 6 {
			r.signal(process, which)
		}
	}
	var pings atomic.Int64
	r.at(60, func(*nats.Msg) {
		all(syscall.SIGSTOP)
		pings.Store(1)
	})
	r.listen("diffnet.*.ping", func(*nats.Msg) {
		if pings.Load() > 0 && pings.Add(1) == 30 {
			all(syscall.SIGCONT)
		}
	})
	got, _ := r.run(plan)
	if undisturbed(t, plan, got); pings.Load() < 30 {
		t.Error("the nodes were never stopped")
	}
}

func TestTheBrokerDropsConnectionsAndThenRestarts(t *testing.T) {
	slow(t)
	t.Parallel()
	r, plan := newRig(t), parse(t, small, "gradients=remote")
	r.at(60, func(*nats.Msg) { r.disconnect("diffnet") })
	var restarted atomic.Pointer[server.Server]
	r.at(310, func(*nats.Msg) {
		port := r.broker.Addr().(*net.TCPAddr).Port
		r.broker.Shutdown()
		restarted.Store(serve(t, server.Options{Port: port}))
	})
	got, _ := r.run(plan)
	undisturbed(t, plan, got)

	// Each process reconnects twice at least, and more often if a new connection breaks too. The
	// brokers know how often that can have been: of all their connections, one was the spy's, one
	// was each process's first, and at least three were the coordinator's.
	const processes = 6
	most := accepted(t, r.broker) + accepted(t, restarted.Load()) - 1 - processes - 3
	if n := got.Health.Reconnects; n < 2*processes || n > most || happened(got, record.Reconnected) < 4 {
		t.Errorf("%d reconnects, want %d to %d; %+v", n, 2*processes, most, got.Events)
	}
}

// accepted returns the number of connections that a broker has ever had.
func accepted(t testing.TB, broker *server.Server) int {
	t.Helper()
	if broker == nil {
		t.Fatal("the broker never started")
	}
	counters, err := broker.Varz(nil)
	must(t, err)
	return int(counters.TotalConnections)
}

func TestABrokerThatStaysDownEndsTheRun(t *testing.T) {
	slow(t)
	t.Parallel()
	r, plan := newRig(t), parse(t, small)
	r.options.Patience = 300 * time.Millisecond
	r.at(60, func(*nats.Msg) { r.broker.Shutdown() })
	err := coordinator.Run(bounded(t), plan, coordinator.NewState(plan), r.options)
	if err == nil || !regexp.MustCompile("the broker has not answered.*connection refused").MatchString(err.Error()) {
		t.Error(err)
	}
}

func TestMalformedAndForeignMessagesAreCountedAndIgnored(t *testing.T) {
	slow(t)
	t.Parallel()
	r, plan := newRig(t), parse(t, small)
	r.at(60, func(m *nats.Msg) {
		f, _ := msg.DecodeFrame(m.Data)
		f.Session, f.Round = f.Session+1, f.Round+1
		prefix := strings.TrimSuffix(m.Subject, "from.2")
		for _, data := range [][]byte{[]byte("hello"), f.Append(nil, make([]float64, f.Len()))} {
			for _, subject := range []string{"from.2", "to.1.2", "order.1", "report.1"} {
				_ = r.spy.Publish(prefix+subject, data)
			}
		}
		_ = r.spy.FlushTimeout(deadline)
	})
	got, _ := r.run(plan)
	want := 2 * (len(plan.Experiments[0].Graph.Neighbours(2)) + 3)
	if undisturbed(t, plan, got); got.Health.IgnoredMessages != want {
		t.Errorf("%d ignored, want %d", got.Health.IgnoredMessages, want)
	}
}

// lossyProxy stands before a broker and swallows the deliveries that drop picks.
func lossyProxy(t *testing.T, broker net.Addr, drop func(subject string, payload []byte) bool) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	relay := func(client net.Conn) {
		defer func() { _ = client.Close() }()
		upstream, err := net.Dial("tcp", broker.String())
		if err != nil {
			return
		}
		go func() {
			_, _ = io.Copy(upstream, client)
			_ = upstream.Close()
		}()
		for from := bufio.NewReader(upstream); err == nil; {
			var line string
			var payload []byte
			line, err = from.ReadString('\n')
			if fields := strings.Fields(line); err == nil && fields[0] == "MSG" {
				size, _ := strconv.Atoi(fields[len(fields)-1])
				payload = make([]byte, size+2)
				if _, err = io.ReadFull(from, payload); drop(fields[1], payload[:size]) {
					continue
				}
			}
			_, _ = client.Write(append([]byte(line), payload...))
		}
	}
	go func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			go relay(client)
		}
	}()
	return fmt.Sprint("nats://", listener.Addr())
}

func TestReallyLostFramesOrdersAndReportsAreAskedForAgain(t *testing.T) {
	slow(t)
	t.Parallel()
	r, plan := newRig(t), parse(t, small, "gradients=remote", "stop={rounds: 100}")
	var frames, orders, outcomes atomic.Int64
	r.options.Server.URL = lossyProxy(t, r.broker.Addr(), func(subject string, payload []byte) bool {
		if f, err := msg.DecodeFrame(payload); err == nil {
			return f.Kind == msg.Data && slices.Contains([]int64{1, 500, 1001, 2002, 3003}, frames.Add(1))
		}
		if report, err := msg.Decode[msg.Report](payload); err == nil && report.Outcome != nil {
			return outcomes.Add(1) == 15
		}
		return strings.Contains(subject, ".order.") && orders.Add(1) == 20
	})
	got, _ := r.run(plan)
	if undisturbed(t, plan, got); got.Experiments[0].Messages.Lost != 5 || orders.Load() < 20 || outcomes.Load() < 15 {
		t.Errorf("%+v", got.Experiments[0].Messages)
	}
}
