package node

import (
	"bytes"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/topology"
	"github.com/diffnet/diffnet/msg"
)

// drawSeeds returns a network of three experiments with different exchanges and, if faulty, faults.
func drawSeeds(source *rand.Rand, faulty bool) []msg.Seed {
	n := 3 + source.IntN(5)
	g := topology.Random(n, n-1+source.IntN(n-1), source)
	seeds := make([]msg.Seed, n)
	for k := range seeds {
		features := []float64{source.NormFloat64(), source.NormFloat64()}
		seeds[k] = msg.Seed{Node: k, Neighbours: g.Neighbours(k), Costs: []cost.Spec{{Kind: "least-squares", Dimension: 2, Features: features, Targets: []float64{1}}}}
	}
	for range 3 {
		relays := source.IntN(4) == 0
		shape, policy := source.IntN(8), []fault.Policy{fault.Self, fault.Renormalize, fault.Hold}[source.IntN(3)]
		for k := range seeds {
			degree := len(g.Neighbours(k))
			weight := 1 / float64(degree+1)
			column := &msg.Column{Self: weight, Others: slices.Repeat([]float64{weight}, degree)}
			r := msg.Recipe{Step: 0.01, C: msg.Column{Self: 1}, Trials: 1 + shape%2, OnMissing: policy, HoldRounds: 3}
			if shape&1 != 0 {
				r.A1 = column
			}
			if shape&2 != 0 {
				r.A2 = column
			}
			if shape&4 != 0 {
				r.Remote, r.C, r.Shares = true, *column, column.Others
			}
			if relays {
				r.Options.Text = &language.Source{Round: relay}
			}
			for j := 0; faulty && j < degree; j++ {
				r.Faults = append(r.Faults, []fault.Schedule{
					nil, {{Kind: fault.Loss, From: 1, Probability: 0.7}}, {{Kind: fault.Delay, From: 4, Rounds: 2}}, {{Kind: fault.Noise, From: 1, Sigma: 0.1}},
				}[source.IntN(4)])
				if (k+2*j)%3 == 0 { // the same in every experiment, so that whole frames go unneeded
					r.Faults[j] = fault.Schedule{{Kind: fault.Cut, From: 3, Until: 35}}
				}
			}
			seeds[k].Experiments = append(seeds[k].Experiments, r)
		}
	}
	return seeds
}

// chaos joins one host for each node by a network that keeps no promise.
type chaos struct {
	source    *rand.Rand
	hosts     []*host
	listeners map[string][]*host
	inFlight  []func()
	// The chances that a message is dropped, and that it is doubled.
	drop, double float64
}

func newChaos(t *testing.T, source *rand.Rand, seeds []msg.Seed) *chaos {
	c := &chaos{source: source, listeners: map[string][]*host{}}
	for _, seed := range seeds {
		h := &host{send: c.send}
		if _, err := h.replaceMachines([]msg.Seed{seed}); err != nil {
			t.Fatal(err)
		}
		c.hosts = append(c.hosts, h)
		for _, l := range seed.Neighbours {
			for _, subject := range []string{h.session.Neighbourhood(l), h.session.Direct(l, seed.Node)} {
				c.listeners[subject] = append(c.listeners[subject], h)
			}
		}
	}
	return c
}

func (c *chaos) send(subject string, data []byte) {
	data = bytes.Clone(data)
	for _, h := range c.listeners[subject] {
		for keep := c.source.Float64() >= c.drop; keep; keep = c.source.Float64() < c.double {
			c.inFlight = append(c.inFlight, func() { h.receive(data) })
		}
	}
}

// run delivers orders and frames in a random order, and ticks when nothing is in flight.
func (c *chaos) run(t *testing.T, leg msg.Leg) (outcome msg.Outcome) {
	for _, h := range c.hosts {
		c.inFlight = append(c.inFlight, func() {
			if err := h.start(msg.Order{Leg: leg}); err != nil {
				t.Fatal(err)
			}
		})
	}
	for ticks := 0; slices.ContainsFunc(c.hosts, func(h *host) bool { return h.leg.ID != leg.ID || h.running > 0 }); {
		if len(c.inFlight) == 0 {
			if ticks++; c.drop == 0 || ticks > 10_000 {
				t.Fatal("the network is stuck")
			}
			for _, h := range c.hosts {
				h.tick(false)
			}
			continue
		}
		i := c.source.IntN(len(c.inFlight))
		deliver := c.inFlight[i]
		c.inFlight = slices.Delete(c.inFlight, i, i+1)
		deliver()
	}
	for _, h := range c.hosts {
		own := h.outcome()
		outcome.Snapshots, outcome.Recovered = append(outcome.Snapshots, own.Snapshots...), append(outcome.Recovered, own.Recovered...)
		outcome.Ignored += own.Ignored
	}
	return outcome
}

func TestReorderedDuplicatedAndLostFramesChangeNothing(t *testing.T) {
	recovered := 0
	for seed := range uint64(240) {
		source := rand.New(rand.NewPCG(seed, 0))
		seeds := drawSeeds(source, seed%2 == 1)
		network, memory := newChaos(t, source, seeds), &Memory{}
		network.double, network.drop = 0.2, []float64{0, 0.02, 0.3}[seed%3]
		for _, leg := range []msg.Leg{
			{ID: 1, After: 0, Through: 30, Experiments: []int{0, 1, 2}, Confirm: true},
			{ID: 2, After: 30, Through: 33, Experiments: []int{0, 2}, Down: []int{1}},
			{ID: 3, After: 33, Through: 45, Experiments: []int{2}},
		} {
			want, err := memory.Run(msg.Order{Leg: leg, Seeds: seeds})
			got := network.run(t, leg)
			if err != nil || got.Ignored > 0 || !reflect.DeepEqual(got.Snapshots, want) {
				t.Fatalf("seed %d, leg %d: %v, %d ignored\n got %v\nwant %v", seed, leg.ID, err, got.Ignored, got.Snapshots, want)
			}
			seeds, recovered = nil, recovered+len(got.Recovered)
		}
	}
	if recovered == 0 {
		t.Error("no frame was ever asked for again")
	}
}

func TestANewNodeGoesOnFromASavedStateToTheBit(t *testing.T) {
	for seed := range uint64(50) {
		seeds, all := drawSeeds(rand.New(rand.NewPCG(seed, 1)), true), []int{0, 1, 2}
		want, _ := new(Memory).Run(msg.Order{Seeds: seeds, Leg: msg.Leg{Through: 20, Experiments: all}})
		half, _ := new(Memory).Run(msg.Order{Seeds: seeds, Leg: msg.Leg{Through: 7, Experiments: all}})
		order, err := msg.Decode[msg.Order](msg.Encode(msg.Order{Seeds: seeds, Starts: half, Leg: msg.Leg{After: 7, Through: 20, Experiments: all}}))
		if got, _ := new(Memory).Run(order); err != nil || len(want) == 0 || !reflect.DeepEqual(got, want) {
			t.Fatalf("seed %d: %v\n got %v\nwant %v", seed, err, got, want)
		}
	}
}

// pair returns two linked nodes. Node 0 runs in the host, and hears node 1 under the faults.
func pair(t *testing.T, send func(string, []byte), faults ...fault.Fault) *host {
	h := &host{send: send}
	recipe := msg.Recipe{Step: 0.1, A2: &msg.Column{Self: 0.5, Others: []float64{0.5}}, C: msg.Column{Self: 1}, Trials: 1}
	if faults != nil {
		recipe.Faults = []fault.Schedule{faults}
	}
	_, err := h.replaceMachines([]msg.Seed{{
		Neighbours: []int{1}, Experiments: []msg.Recipe{recipe},
		Costs: []cost.Spec{{Kind: "least-squares", Dimension: 1, Features: []float64{1}, Targets: []float64{1}}},
	}})
	if err != nil || h.start(msg.Order{Leg: msg.Leg{ID: 1, Through: 1000, Experiments: []int{0}}}) != nil {
		t.Fatal("the node did not start", err)
	}
	return h
}

var fromNeighbour = msg.Header{Kind: msg.Data, Leg: 1, Round: 1, From: 1, To: msg.Everyone}

func TestAScriptedLossIsNotWaitedForButTheLeadIsBounded(t *testing.T) {
	h := pair(t, func(string, []byte) {}, fault.Fault{Kind: fault.Cut, From: 1})
	if h.exchanges() != maxLead {
		t.Errorf("%d exchanges without a word from the neighbour, want %d", h.exchanges(), maxLead)
	}
}

func TestMalformedAndForeignFramesAreCountedAndIgnored(t *testing.T) {
	h, one := pair(t, func(string, []byte) {}), []float64{1}
	frames := [][]byte{nil, []byte("hello"), fromNeighbour.Append(nil, []float64{1, 2}), fromNeighbour.Append(nil, one)[:30]}
	for _, spoil := range []func(*msg.Header){
		func(h *msg.Header) { h.Session++ }, func(h *msg.Header) { h.From = 5 }, func(h *msg.Header) { h.To = 5 },
		func(h *msg.Header) { h.Slot = 3 }, func(h *msg.Header) { h.Round = 2000 }, func(h *msg.Header) { h.Kind = 9 },
	} {
		header := fromNeighbour
		spoil(&header)
		frames = append(frames, header.Append(nil, one))
	}
	for _, frame := range frames {
		h.receive(frame)
	}
	if h.ignored != len(frames) || h.exchanges() != 0 {
		t.Errorf("%d of %d ignored, and %d exchanges", h.ignored, len(frames), h.exchanges())
	}
	if h.receive(fromNeighbour.Append(nil, one)); h.exchanges() != 1 {
		t.Error("the good frame was not used")
	}
}

func TestASteadyRoundAllocatesNothing(t *testing.T) {
	for _, faults := range [][]fault.Fault{nil, {{Kind: fault.Noise, From: 1, Sigma: 1}, {Kind: fault.Delay, From: 1, Rounds: 2}}} {
		h, header, one := pair(t, func(string, []byte) {}, faults...), fromNeighbour, []float64{1}
		var frame []byte
		round := func() {
			frame = header.Append(frame[:0], one)
			h.receive(frame)
			header.Round++
		}
		for range window {
			round()
		}
		if n := testing.AllocsPerRun(100, round); n > 0 || h.exchanges() != window+101 {
			t.Errorf("%g allocations a round, over %d exchanges", n, h.exchanges())
		}
	}
}
