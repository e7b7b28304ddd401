package node

import (
	"bytes"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/diffnet/diffnet/internal/network/late"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/msg"
)

const testDeadline = 20 * time.Millisecond

// world runs one host for each node in simulated time. Each host has one line to the broker, in each direction.
type world struct {
	t      *testing.T
	events timers
	hosts  []*worldHost
	// latency returns that of one frame.
	latency func() time.Duration
	// longestBacklog is the longest that any frame has waited for a line.
	longestBacklog time.Duration
}

type worldHost struct {
	*host
	subjects []string
	// perFrame is the time that a frame with values takes on a line, and perRound that of a round's arithmetic, during which the host does nothing else.
	perFrame, perRound time.Duration
	out, in, busyUntil time.Time
	inbox              [][]byte
	round              int
}

func newWorld(t *testing.T, seeds []msg.Seed) *world {
	w := &world{t: t, latency: func() time.Duration { return 200 * time.Microsecond }}
	for _, seed := range seeds {
		seed.Deadline = testDeadline
		h := &worldHost{host: &host{}}
		h.send = func(subject string, data []byte) { w.publish(h, subject, bytes.Clone(data)) }
		h.timers.clock = func() time.Time { return later(w.events.now, h.busyUntil) }
		if _, err := h.replaceMachines([]msg.Seed{seed}); err != nil {
			t.Fatal(err)
		}
		for _, l := range seed.Neighbours {
			h.subjects = append(h.subjects, h.session.Neighbourhood(l), h.session.Direct(l, seed.Node))
		}
		w.hosts = append(w.hosts, h)
	}
	return w
}

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}

func (w *world) publish(from *worldHost, subject string, data []byte) {
	f, _ := msg.DecodeFrame(data)
	if f.Len() > 0 && f.Round > from.round {
		from.round = f.Round
		from.busyUntil = from.timers.read().Add(from.perRound)
	}
	cross := func(h *worldHost, line *time.Time, now time.Time) time.Duration {
		w.longestBacklog = max(w.longestBacklog, line.Sub(now))
		*line = later(*line, now).Add(h.perFrame * time.Duration(1+9*min(f.Len(), 1)) / 10)
		return line.Sub(w.events.now)
	}
	w.events.after(cross(from, &from.out, from.timers.read())+w.latency(), func() {
		for _, to := range w.hosts {
			if slices.Contains(to.subjects, subject) {
				w.events.after(cross(to, &to.in, w.events.now), func() { to.inbox = append(to.inbox, data) })
			}
		}
	})
}

// run returns the outcome of a leg, and the time that it took.
func (w *world) run(leg msg.Leg) (outcome msg.Outcome, took time.Duration) {
	const tick = 100 * time.Microsecond
	began := w.events.now
	for _, h := range w.hosts {
		if err := h.start(msg.Order{Leg: leg}); err != nil {
			w.t.Fatal(err)
		}
	}
	for slices.ContainsFunc(w.hosts, func(h *worldHost) bool { return h.running > 0 }) || len(w.events.queue) > 0 {
		w.events.now = w.events.now.Add(tick)
		if w.events.now.Sub(began) > time.Minute {
			w.t.Fatal("the network is stuck")
		}
		w.events.run()
		for _, h := range w.hosts {
			if h.busyUntil.After(w.events.now) {
				continue
			}
			h.timers.read()
			for _, data := range h.inbox {
				h.receive(data)
			}
			h.inbox = nil
			h.timers.run()
		}
	}
	for _, h := range w.hosts {
		own := h.outcome()
		outcome.Snapshots = append(outcome.Snapshots, own.Snapshots...)
		outcome.Late.Merge(own.Late)
		outcome.Ignored += own.Ignored
	}
	return outcome, w.events.now.Sub(began)
}

// ring returns eight nodes that run ATC.
func ring() (seeds []msg.Seed) {
	const n = 8
	for k := range n {
		neighbours := slices.Sorted(slices.Values([]int{(k + 1) % n, (k + n - 1) % n}))
		seeds = append(seeds, msg.Seed{
			Node: k, Neighbours: neighbours, Costs: []cost.Spec{{Kind: "least-squares", Dimension: 1, Features: []float64{1}, Targets: []float64{float64(k)}}},
			Experiments: []msg.Recipe{{Step: 0.01, C: msg.Column{Self: 1}, A2: &msg.Column{Self: 0.5, Others: []float64{0.25, 0.25}}, Trials: 1}},
		})
	}
	return seeds
}

func TestOnlyAStragglersOwnLinksAreLateAndItKeepsUp(t *testing.T) {
	const rounds, slowness = 200, 70 * time.Millisecond
	for name, c := range map[string]struct {
		impair func(seeds []msg.Seed) *world
		// heard is the fewest of node 0's frames that node 1 must get in time.
		heard int
	}{
		"a scripted slow node": {func(seeds []msg.Seed) *world {
			seeds[0].Experiments[0].Own = fault.Schedule{{Kind: fault.Slow, From: 1, Own: fault.Values{{Key: "time", Number: float64(slowness)}}}}
			return newWorld(t, seeds)
		}, 30},
		"slow arithmetic": {func(seeds []msg.Seed) *world {
			w := newWorld(t, seeds)
			w.hosts[0].perRound = slowness
			return w
		}, 10},
		"a slow line": {func(seeds []msg.Seed) *world {
			w := newWorld(t, seeds)
			w.hosts[0].perFrame = slowness / 2
			return w
		}, 0},
	} {
		t.Run(name, func(t *testing.T) {
			w := c.impair(ring())
			outcome, took := w.run(msg.Leg{ID: 1, Through: rounds, Experiments: []int{0}})
			t.Log(took, w.longestBacklog, rounds-outcome.Late.On(0, 1).CountBelow(rounds))
			if took > rounds*testDeadline || w.longestBacklog > 2*mostUnconfirmed*slowness {
				t.Errorf("it took %v, with a backlog of %v", took, w.longestBacklog)
			}
			for _, link := range outcome.Late.Links {
				if count := link.Exchanges.CountBelow(rounds); link.From != 0 && link.To != 0 && count > 3 {
					t.Errorf("%d -> %d was late %d times", link.From, link.To, count)
				}
			}
			if count := outcome.Late.On(0, 1).CountBelow(rounds); count < rounds/2 || rounds-count < c.heard {
				t.Errorf("node 0 was late %d times", count)
			}
		})
	}
}

func TestALinkThatIsSlowOneWayIsLateOnlyThatWay(t *testing.T) {
	const rounds = 200
	for _, latency := range []time.Duration{2 * testDeadline, 3 * testDeadline, 7 * testDeadline} {
		seeds := ring()
		seeds[1].Experiments[0].Faults = []fault.Schedule{{{Kind: fault.Latency, From: 1, Time: latency}}, nil}
		outcome, _ := newWorld(t, seeds).run(msg.Leg{ID: 1, Through: rounds, Experiments: []int{0}})
		there, back := outcome.Late.On(0, 1).CountBelow(rounds), outcome.Late.On(1, 0).CountBelow(rounds)
		if there != rounds || back > 3 {
			t.Errorf("with a latency of %v, %d were late that way, and %d the other", latency, there, back)
		}
	}
}

func TestNothingIsLateWithinTheDeadline(t *testing.T) {
	w := newWorld(t, ring())
	w.latency = func() time.Duration { return testDeadline * 9 / 10 }
	if outcome, _ := w.run(msg.Leg{ID: 1, Through: 50, Experiments: []int{0}, Confirm: true}); !outcome.Late.Empty() {
		t.Errorf("%+v", outcome.Late)
	}
}

func TestTheRecordedPatternRepeatsARunInMemory(t *testing.T) {
	var lateLinks, skippers int
	for seed := range uint64(60) {
		source := rand.New(rand.NewPCG(seed, 5))
		seeds := drawSeeds(source, seed%3 > 0)
		for k := range seeds {
			seeds[k].Experiments = seeds[k].Experiments[:1]
			seeds[k].Experiments[0].Delays = true
		}
		w := newWorld(t, seeds)
		w.latency = func() time.Duration { return time.Duration(source.ExpFloat64() * float64(testDeadline) / 3) }
		w.hosts[0].perRound = time.Duration(source.IntN(4)) * testDeadline
		var pattern late.Pattern
		var got msg.Outcome
		for i, leg := range []msg.Leg{{Through: 23, Confirm: true}, {After: 23, Through: 50}} {
			leg.ID, leg.Experiments = i+1, []int{0}
			got, _ = w.run(leg)
			pattern.Append(got.Late, leg.After, len(w.hosts[0].machines[0].slots))
		}
		lateLinks += len(pattern.Links)
		skippers += len(pattern.Nodes)

		for k, s := range seeds {
			r := s.Experiments[0]
			r.Skipped = pattern.SkippedBy(k)
			for _, l := range s.Neighbours {
				r.Late = append(r.Late, pattern.On(l, k))
			}
			seeds[k].Experiments = []msg.Recipe{r}
		}
		want, err := new(Memory).Run(msg.Order{Seeds: seeds, Leg: msg.Leg{Through: 50, Experiments: []int{0}}})
		if err != nil || got.Ignored > 0 || !reflect.DeepEqual(got.Snapshots, want) {
			t.Fatalf("seed %d: %v, %d ignored\n%+v\n%+v", seed, err, got.Ignored, got.Snapshots, want)
		}
	}
	if lateLinks < 100 || skippers < 30 {
		t.Errorf("only %d links were ever late, and %d nodes skipped", lateLinks, skippers)
	}
}
