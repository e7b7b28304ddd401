//go:build unix

package tests

import (
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/msg"
)

func sameEstimates(t *testing.T, got, want *record.Run) {
	t.Helper()
	g, w := got.Experiments[0], want.Experiments[0]
	if !slices.Equal(g.Estimates, w.Estimates) || g.Rounds != w.Rounds || g.Status != record.Completed {
		t.Errorf("%s after %d rounds, and not the estimates of the run in memory; %+v", g.Status, g.Rounds, got.Events)
	}
}

// The servers' limits are scaled down, so that a few megabytes are many times too much for one burst.
func TestLargeSeedsStatesAndFramesArriveThroughANarrowServer(t *testing.T) {
	slow(t)
	t.Parallel()
	const (
		seeds  = "topology: {kind: ring, nodes: 3}\ncost: {dimension: 4, rows: 80000}\nstep: {max: 1e-8}\nstop: {rounds: 3}"
		frames = "topology: {kind: complete, nodes: 4}\ncost: {dimension: 50, rows: 2, ridge: 1, batch: 1}\nstep: {max: 1e-4}\ntrials: 700\nstop: {rounds: 3}\n"
	)
	for name, c := range map[string]struct {
		scenario  string
		processes int
		// limits is nil for the embedded broker, which checks who may send parts to whom.
		limits *server.Options
	}{
		"seeds, little pending":      {seeds, 1, &server.Options{MaxPending: 2 << 20}},
		"seeds, small payload":       {seeds, 1, &server.Options{MaxPayload: 8 << 10, NoHeaderSupport: true}},
		"frames, small payload":      {frames + "gradients: remote\nweights: {c: averaging}", 2, &server.Options{MaxPayload: 8 << 10, MaxPending: 2 << 20}},
		"frames, embedded, with cut": {frames + "faults: [{kind: cut, links: [[0, 1]], from: 2}]", 4, nil},
	} {
		t.Run(name, func(t *testing.T) {
			plan, options := parse(t, c.scenario), coordinator.Options{Processes: c.processes}
			if c.limits != nil {
				options.Server.URL = serve(t, *c.limits).ClientURL()
			}
			got, want := measure(t, plan, options), measure(t, plan, inMemory)
			sameEstimates(t, got, want)
			if h := got.Health; h.Reconnects+h.InboxOverflows+h.Restarts+h.IgnoredMessages > 0 {
				t.Errorf("%+v", h)
			}
		})
	}
}

func TestLostPartsAndNoticesAreAskedForAgain(t *testing.T) {
	t.Parallel()
	plan := parse(t, "topology: {kind: path, nodes: 2}\ncost: {dimension: 4, rows: 2000, batch: 1}\nstep: {max: 1e-6}\ntrials: 100\nstop: {rounds: 5}")
	broker := serve(t, server.Options{MaxPayload: 2 << 10})
	// The notices of a seed and of a frame are dropped, and a part from the middle of a seed.
	countdown := map[string]int{".order.": 1, ".from.": 5, ".parts.": 10}
	var mu sync.Mutex
	url := lossyProxy(t, broker.Addr(), func(subject string, _ []byte) bool {
		mu.Lock()
		defer mu.Unlock()
		for kind := range countdown {
			if strings.Contains(subject, kind) {
				countdown[kind]--
				return countdown[kind] == 0
			}
		}
		return false
	})
	got := measure(t, plan, coordinator.Options{Server: msg.Server{URL: url}, Patience: 2 * time.Second})
	sameEstimates(t, got, measure(t, plan, inMemory))
	mu.Lock()
	defer mu.Unlock()
	for kind, left := range countdown {
		if left > 0 {
			t.Errorf("nothing was dropped on %s", kind)
		}
	}
}

func TestATransferSurvivesALostConnectionAndADeadReceiver(t *testing.T) {
	slow(t)
	t.Parallel()
	r, plan := newRig(t), parse(t, "topology: {kind: ring, nodes: 3}\ncost: {dimension: 4, rows: 60000}\nstep: {max: 1e-8}\nstop: {rounds: 30}")
	var parts atomic.Int64
	r.listen("diffnet.parts.>", func(*nats.Msg) {
		switch parts.Add(1) {
		case 5:
			r.disconnect("diffnet")
		case 60:
			r.signal(2, syscall.SIGKILL)
		}
	})
	got, run := r.run(plan)
	if happened(got, record.Reconnected) == 0 || happened(got, record.ProcessDied) != 1 || run.Experiments[0].Rounds != 30 {
		t.Errorf("%+v", got.Events)
	}
	replays(t, plan, run)
}

func TestAgentsGetAssignmentsAndSeedsOverThePayloadLimit(t *testing.T) {
	slow(t)
	t.Parallel()
	url := serve(t, server.Options{MaxPayload: 256}).ClientURL()
	startAgent(t, url)
	scenario := write(t, "s.yaml", "topology: {kind: ring, nodes: 3}\nstop: {rounds: 5}")
	sameBits(t, "on an agent", result(t, "run", scenario, "--nats", url, "--agents", "1"), result(t, "simulate", scenario))
}

func TestAServersRefusalEndsTheRunWithItsCause(t *testing.T) {
	slow(t)
	t.Parallel()
	scenario := write(t, "s.yaml", "topology: {kind: ring, nodes: 3}\ncost: {rows: 100}\nstop: {rounds: 5}")
	noParts := &server.Permissions{Publish: &server.SubjectPermission{Deny: []string{"diffnet.parts.>"}}}
	for want, limits := range map[string]*server.Options{
		"node . failed: .*maximum subscriptions exceeded; raise .*max_subscriptions": {MaxSubs: 4},
		"diffnet: the connection to NATS failed: .*maximum subscriptions exceeded":   {MaxSubs: 2},
		"raise the server's max_payload, which is 20 bytes":                          {MaxPayload: 20},
		`(?i)Permissions Violation for Publish to "diffnet.parts`: {
			MaxPayload: 1024, NoAuthUser: "ann", Users: []*server.User{{Username: "ann", Password: "sesame", Permissions: noParts}},
		},
	} {
		fails(t, want, "diffnet", "run", scenario, "--nats", serve(t, *limits).ClientURL())
	}
	agent := start(t, "diffnet", "agent", "--nats", serve(t, server.Options{MaxSubs: 1}).ClientURL())
	agent.Await("maximum subscriptions exceeded")
	agent.Ends(3)
}
