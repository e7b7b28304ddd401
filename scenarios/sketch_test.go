package scenarios

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/model/topology"
)

func manySeeds(count int) string {
	seeds := make([]string, count)
	for i := range seeds {
		seeds[i] = fmt.Sprint(i)
	}
	return "\nsweep: {seed: [" + strings.Join(seeds, ", ") + "]}"
}

func TestWhatIsFarTooLargeIsRefusedBeforeItIsBuilt(t *testing.T) {
	const numbers, mostAllocated = "over 200000000 numbers", 200e6
	table := "x,y\n" + strings.Repeat("1.5,2\n2.5,1\n", 15_000)
	for scenario, want := range map[string]string{
		"topology: {kind: ring, nodes: 50}\ncost: {dimension: 5000, ridge: 1}\nstrategy: admm":                                                                                                   numbers,
		"topology: {kind: ring, nodes: 100}\ncost: {rows: 10000, dimension: 10}" + manySeeds(100):                                                                                                numbers,
		"topology: {kind: ring, nodes: 100000}" + manySeeds(1000):                                                                                                                                numbers,
		"topology: {kind: torus, rows: 400, columns: 400}\ntrials: 10000\ncost: {batch: 1}":                                                                                                      numbers,
		"topology: {kind: ring, nodes: 20000}\ntrials: 10\nfaults: [{kind: loss, probability: 0.1}]" + manySeeds(100):                                                                            numbers,
		"topology: {kind: ring, nodes: 200000}\nfaults: [{kind: delay, rounds: 1000}]":                                                                                                           numbers,
		"topology: {kind: ring, nodes: 500}\ntrials: 100\ncost: {batch: 1}\nstep: {max: 1e-3}\nstrategy: mine\nstrategies: {mine: {round: w = mix(w) - mu * grad(mix(w * w))}}" + manySeeds(500): numbers,
		"topology: {kind: complete, nodes: 1500}" + manySeeds(40):                                                                                                                                numbers,
		"topology: {kind: ring, nodes: 3}\ncost: {file: f, split: random}" + manySeeds(7000):                                                                                                     numbers,
		"topology: {kind: exponential, nodes: 200000}":                                                                                                                                           "3600000 edges are over the limit",
		"topology: {kind: ring, nodes: 150000}\nsweep: {cost.rows: [2, 3, 5000]}":                                                                                                                "over the limit of 100000000 values",
		"topology: {kind: ring, nodes: 3}\nsweep: {topology: [{kind: ring, nodes: 200000}, {kind: complete, nodes: 3000}]}":                                                                      "edges are over the limit",
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := beside(t, "f", table, scenario)
		runtime.ReadMemStats(&after)
		if allocated := float64(after.TotalAlloc - before.TotalAlloc); !strings.Contains(fmt.Sprint(err), want) || allocated > mostAllocated {
			t.Errorf("%.90s: %v, after %.0f MB", scenario, err, allocated/1e6)
		}
	}
}

// A sketch that was too large would refuse a scenario that fits.
func TestTheSketchedSizeOfAGraphIsALowerBound(t *testing.T) {
	for n := 1; n < 70; n++ {
		if got, want := exponentialEdges(n), len(topology.Exponential(n).Edges()); got != float64(want) {
			t.Errorf("%d nodes: %g edges, want %d", n, got, want)
		}
	}
	for kind := range graphKinds {
		if kind == "file" || kind == "edges" {
			continue
		}
		plan, err := Parse("s.yaml", []byte("topology: {nodes: 12, kind: "+kind+"}"))
		if err != nil {
			t.Fatal(err)
		}
		s, g := newSketch(plan.document, nil), plan.Experiments[0].Graph
		if x := s.extentOf(s.scratch.scenarioAt(nil)); x.nodes != 12 || x.edges > float64(len(g.Edges())) || x.edges < 11 || x.data != 12*6*4 {
			t.Errorf("%s: %+v, and the graph has %d edges", kind, x, len(g.Edges()))
		}
	}
}

func TestTheSketchNeverCountsMoreThanTheRealReading(t *testing.T) {
	choices := [][]string{
		{"topology: {kind: ring, nodes: 5}", "topology: {kind: random, nodes: 3}", "topology: {kind: torus, rows: 2, columns: 3}", "topology: {kind: small-world, nodes: 7}"},
		{"strategy: atc", "strategy: admm", "strategy: choco\ncompression: {kind: top, keep: 1}"},
		{"cost: {rows: 5}", "cost: {kind: lms}", "cost: {kind: quadratic, dimension: 2}", "cost: {batch: 2}"},
		{
			"", "schedule: {kind: gossip}", "on_missing: hold", "faults: [{kind: loss, probability: 0}]", "faults: [{kind: loss, probability: 1, until: 5}]",
			"faults: [{kind: loss, probability: 0.5}]", "faults: [{kind: delay, rounds: 0}]", "faults: [{kind: delay, rounds: 9, from: 5}]",
			"faults: [{kind: delay, rounds: 9, links: [[0, 1]]}]", "faults: [{kind: sleep, probability: 0.1}]", "faults: [{kind: noise, sigma: 0}]",
		},
	}
	source, compared := rand.New(rand.NewPCG(28, 1)), 0
	for range 300 {
		text := "trials: 50\n"
		for _, lines := range choices {
			text += lines[source.IntN(len(lines))] + "\n"
		}
		plan, err := Parse("s.yaml", []byte(text))
		if err != nil {
			continue
		}
		whole, s := newReader(plan.document), newSketch(plan.document, nil)
		whole.experiment(nil)
		scenario := s.scratch.scenarioAt(nil)
		if s.add(scenario, s.extentOf(scenario)); s.numbers > whole.numbers || s.scratch.err != nil {
			t.Errorf("%s%g numbers, of %g; %v", text, s.numbers, whole.numbers, s.scratch.err)
		}
		compared++
	}
	if compared < 200 {
		t.Errorf("only %d scenarios were compared", compared)
	}
}
