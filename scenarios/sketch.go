package scenarios

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/input/declare"
	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/system/launch"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/model/fault"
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
	// counted holds the costs that experiments share.
	counted    map[string]bool
	strategies map[string]traits
	// data is the part of the numbers that costs hold.
	numbers, data float64
	// workspace is what loading takes for a while, beside the bytes that stay.
	bytes, workspace float64
}

func newSketch(d *document, first *Experiment) *sketch {
	return &sketch{scratch: newReader(d), first: first, counted: map[string]bool{}, strategies: map[string]traits{}}
}

// checkSketch refuses a sweep whose keys show that it is over a limit.
func (r *reader) checkSketch(points [][]Parameter, first *Experiment) {
	if r.err != nil || r.stored != nil {
		return
	}
	d := *r.document // reading may add files and overrides
	d.files, d.overrides = nil, nil
	s := newSketch(&d, first)
	s.scratch.scope, s.scratch.sweepSize = r.scope, r.sweepSize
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
		checkNumbers(actual, s.numbers)
		if r.err != nil {
			return
		}
	}
	if first != nil {
		inputs := countFeatures(first.Costs) + len(first.Setup.Initial)
		checkNumbers(r.top(first.root), s.data+numbersLikeFirst(points, r.numbers-float64(inputs)))
	}
	if err := launch.CheckMemory(s.bytes+s.workspace, 0); err != nil {
		r.top(r.document.root).fail("the experiments %v, or use fewer experiments, nodes or rows, or %s", err, r.scope.shardAdvice())
	}
}

func (s *sketch) add(scenario value, x extent) {
	onEachArc, trials := s.vectorsAndTrials(scenario)
	vectors := x.nodes + float64(2*x.edges*onEachArc)
	s.numbers += float64(6*x.edges) + float64(vectors*x.dimension*trials)
	s.bytes += float64(bytesPerPredictedNode * x.nodes)
	if s.strategyOf(scenario).keepsHessians {
		s.numbers += float64(2 * x.nodes * x.dimension * x.dimension)
	}
	shared := fmt.Sprint(scenario.get("topology").identity(), scenario.get("cost").identity(), readSeed(scenario.get("seed")))
	if !s.counted[shared] {
		s.counted[shared] = true
		s.numbers += x.data
		s.data += x.data
		s.bytes += float64(bytesPerCost*x.nodes) + float64(8*x.data)
		s.workspace = max(s.workspace, bytesToFactorise*min(x.data, mostFactorised))
	}
}

// sureFaults returns those that act and have one value for all their links, without their places. onAll holds those on every link.
func sureFaults(scenario value) (all, onAll fault.Schedule) {
	if !scenario.get("faults").isList() {
		return nil, nil
	}
	for _, v := range scenario.get("faults").items() {
		if !v.isMapping() || !v.get("kind").given() || len(v.givenAmong(measuredSources)) > 0 {
			continue
		}
		f := fault.Fault{Kind: fault.Kind(v.get("kind").choice())}
		kind := f.Kind.Declaration()
		kind.Read(&f, v.as(v.declared.ofKind(string(f.Kind))).ownValue)
		if kind.Idle(f) {
			continue
		}
		all = append(all, f)
		if !v.get("links").isList() {
			onAll = append(onAll, f)
		}
	}
	return all, onAll
}

// vectorsAndTrials returns the least that checkSize counts on each arc, and the trials. With nothing random there is one.
func (s *sketch) vectorsAndTrials(scenario value) (vectors, trials float64) {
	faults, onAll := sureFaults(scenario)
	gossip := scenario.at("schedule.kind").given() && scenario.at("schedule.kind").node.Value == "gossip"
	if len(faults) > 0 || gossip || scenario.get("on_missing").choice() == string(fault.Hold) {
		vectors = 1
	}
	for _, f := range onAll {
		vectors = max(vectors, float64(1+f.Profile().Lag))
	}
	costs := scenario.get("cost")
	samples := s.strategyOf(scenario).takesGradients && (costs.get("batch").integer() > 0 || costs.get("kind").choice() == cost.LMS)
	if faults.Random() || gossip || samples {
		return vectors, float64(scenario.heldTrials(scenario.get("trials").integer(), true))
	}
	return vectors, 1
}

func countFeatures(c *Costs) (count int) {
	for _, spec := range c.Specs {
		count += len(spec.Features)
	}
	return count
}

// sizeIsAlike matches the swept keys that leave an experiment's size as it is, or nearly.
var sizeIsAlike = input.Pattern(`^(seed|step\..*|stop\..*|cost\.(ridge|l1))$`)

// numbersLikeFirst returns the least that the experiments take which are of the size of the first, given what that takes beside its data.
func numbersLikeFirst(points [][]Parameter, own float64) (numbers float64) {
	const nearly = 0.9 // a drawn graph's edges vary with the seed
	sizeOf := func(point []Parameter) string {
		return Label(slices.DeleteFunc(slices.Clone(point), func(p Parameter) bool { return sizeIsAlike().MatchString(p.Key) }))
	}
	first := sizeOf(points[0])
	for _, point := range points {
		if sizeOf(point) == first {
			numbers += float64(nearly * own)
		}
	}
	return numbers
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
		x.data = float64(countFeatures(s.first.Costs))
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
	case "random", "regular", "small-world":
		return nodes, max(nodes-1, math.Floor(nodes*min(cmp.Or(number("degree"), defaultDegree), nodes-1)/2))
	case "grid", "torus":
		if rows, columns := number("rows"), number("columns"); rows*columns == nodes {
			return nodes, float64(2*nodes) - rows - columns
		}
	}
	return nodes, max(nodes-1, 0)
}

// traits is what an algorithm's size depends on.
type traits struct{ keepsHessians, takesGradients bool }

// strategyOf reads each different strategy once.
func (s *sketch) strategyOf(scenario value) traits {
	id := scenario.get("strategy").identity() + " " + scenario.get("strategies").identity()
	if _, known := s.strategies[id]; !known {
		e := &Experiment{}
		offerOwnStrategies(scenario)
		readStrategy(scenario, e)
		if scenario.err == nil && e.Setup.Options.Opaque == nil {
			s.strategies[id] = traits{e.Algorithm().Uses(language.Solve, language.Argmin), e.Algorithm().TakesGradients()}
		}
	}
	return s.strategies[id]
}
