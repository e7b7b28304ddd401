package scenarios

import (
	"cmp"
	"fmt"
	"math"

	"github.com/diffnet/diffnet/internal/input/declare"
	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/system/launch"
	"github.com/diffnet/diffnet/model/cost"
)

// This file works out the least size of a scenario from its keys, so that one which is far too large is refused
// before it is built. checkSize has the last word on the others.

// extent is what the keys tell of one experiment. Each figure is a lower bound, and 0 if a file must tell.
type extent struct {
	nodes, edges, dimension float64
	// data counts the features of all nodes.
	data float64
}

// sketch adds up the extents of a sweep.
type sketch struct {
	// scratch reads the keys. Its errors and notes are dropped, since the real reading repeats them.
	scratch *reader
	// first is the first experiment once it is built, and otherwise nil. Those that name the same files are as large.
	first *Experiment
	// counted holds the costs that experiments share, and solves says by strategy whether it keeps a Hessian at each node.
	counted, solves map[string]bool
	// workspace is what loading takes for a while, beside those bytes.
	numbers, bytes, workspace float64
}

// checkSketch refuses a sweep whose keys show that it is over a limit.
func (r *reader) checkSketch(points [][]Parameter, first *Experiment) {
	if r.err != nil || r.stored != nil {
		return
	}
	d := *r.document // reading may add files and overrides
	d.files, d.overrides = nil, nil
	s := sketch{scratch: newReader(&d), first: first, counted: map[string]bool{}, solves: map[string]bool{}}
	for _, point := range points {
		scenario := s.scratch.scenarioAt(point)
		if s.scratch.err != nil {
			return
		}
		x := s.extentOf(scenario)
		s.add(scenario, x)
		if s.scratch.err != nil {
			return
		}
		actual := r.top(scenario.node)
		if x.nodes > maxNodes { // as rows times columns may be
			actual.get("topology").fail("%.0f nodes are over the limit of %d", x.nodes, maxNodes)
		}
		checkEdgeCount(actual.get("topology"), x.edges)
		if x.data > maxDataValues && first == nil {
			actual.get("cost").fail("%.0f rows of dimension %.0f at each of %.0f nodes are over the limit of %d values", x.data/x.nodes/x.dimension, x.dimension, x.nodes, maxDataValues)
		}
		if s.numbers > maxState {
			refuseNumbers(actual)
		}
		if r.err != nil {
			return
		}
	}
	if err := launch.CheckMemory(s.bytes + s.workspace); err != nil {
		r.top(r.document.root).fail("the experiments %v, or use fewer experiments, nodes or rows", err)
	}
}

func (s *sketch) add(scenario value, x extent) {
	trials := float64(scenario.get("trials").integer())
	s.numbers += float64(6*x.edges) + float64(x.nodes*x.dimension*trials)
	s.bytes += float64(bytesPerPredictedNode * x.nodes)
	if s.keepsHessians(scenario) {
		s.numbers += float64(2 * x.nodes * x.dimension * x.dimension)
	}
	shared := fmt.Sprint(scenario.get("topology").identity(), scenario.get("cost").identity(), readSeed(scenario.get("seed")))
	if !s.counted[shared] {
		s.counted[shared] = true
		s.numbers += x.data
		s.bytes += float64(bytesPerCost*x.nodes) + float64(8*x.data)
		s.workspace = max(s.workspace, bytesToFactorise*min(x.data, mostFactorised))
	}
}

func (s *sketch) extentOf(scenario value) (x extent) {
	graph, costs := scenario.get("topology"), scenario.get("cost")
	asInFirst := func(key string) bool {
		return s.first != nil && scenario.get(key).identity() == s.scratch.top(s.first.root).get(key).identity()
	}
	switch kind := graph.get("kind"); {
	case len(graph.givenAmong(impliedKinds)) > 0 && asInFirst("topology"):
		x.nodes = float64(s.first.Graph.Len())
		x.edges = float64(len(s.first.Graph.Edges()))
	case len(graph.givenAmong(impliedKinds)) == 0 && kind.given() && !graph.get("component").given():
		x.nodes, x.edges = leastSize(graph.as(graph.declared.ofKind(kind.choice())), kind.choice())
	}
	switch {
	case len(costs.givenAmong([]string{"file", "data"})) == 0:
		x.dimension = float64(costs.get("dimension").integer())
		rows := x.dimension
		if data := cost.Declared(costs.get("kind").choice()).Data; data != declare.Stream && data != declare.QuadraticForm {
			rows = float64(costs.get("rows").integer())
		}
		x.data = x.nodes * rows * x.dimension
	case asInFirst("cost"):
		x.dimension = float64(s.first.Costs.Dimension())
		for _, spec := range s.first.Costs.Specs {
			x.data += float64(len(spec.Features))
		}
	}
	return x
}

// leastSize returns the nodes of a generated graph, and its fewest edges.
func leastSize(graph value, kind string) (nodes, edges float64) {
	number := func(key string) float64 {
		if v := graph.get(key); v.given() && graph.declared.child(key) != nil {
			return v.number()
		}
		return 0
	}
	nodes = cmp.Or(number("nodes"), number("rows")*number("columns"))
	switch kind {
	case "complete":
		return nodes, nodes * (nodes - 1) / 2
	case "exponential":
		return nodes, exponentialEdges(int(nodes))
	case "random", "regular":
		return nodes, max(nodes-1, math.Floor(nodes*min(number("degree"), nodes-1)/2))
	}
	return nodes, max(nodes-1, 0)
}

// keepsHessians reads each different strategy once.
func (s *sketch) keepsHessians(scenario value) bool {
	id := scenario.get("strategy").identity() + " " + scenario.get("strategies").identity()
	if _, known := s.solves[id]; !known {
		e := &Experiment{}
		offerOwnStrategies(scenario)
		readStrategy(scenario, e)
		s.solves[id] = scenario.err == nil && e.Setup.Options.Opaque == nil && e.Algorithm().Uses(language.Solve, language.Argmin)
	}
	return s.solves[id]
}
