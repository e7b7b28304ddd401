package scenarios

import (
	"math"
	"slices"
	"strconv"

	"go.yaml.in/yaml/v3"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/topology"
	"github.com/diffnet/diffnet/scenarios/internal/graphfile"
)

// reader decodes the experiments of one document.
type reader struct {
	document *document
	// err is the first error. Nothing that is decoded after it counts.
	err error
	remarks
	keys *declaration
	// stored is what a run directory's scenario resolved to, or nil.
	stored *resolved
	// parts holds what is known of each part of the plan, beyond its numbers.
	parts map[digest]part
	// making is the part that is being resolved.
	making *part
	// What experiments share is built once.
	graphs map[sharedKey]sharedGraph
	costs  map[sharedKey]sharedCosts
	// roots keeps every experiment's tree alive, since those keys hold its addresses.
	roots []*yaml.Node
	// numbers counts the numbers that the experiments so far need in memory.
	numbers float64
}

type sharedKey struct {
	identity string
	seed     int64
	graph    *topology.Graph
}

type sharedGraph struct {
	graph  *topology.Graph
	digest digest
}

type sharedCosts struct {
	costs  *Costs
	digest digest
}

func newReader(d *document) *reader {
	return &reader{document: d, keys: scenarioKeys(), parts: map[digest]part{}, graphs: map[sharedKey]sharedGraph{}, costs: map[sharedKey]sharedCosts{}}
}

func (r *reader) top(root *yaml.Node) value {
	return value{reader: r, node: root, anchor: root, declared: r.keys}
}

func (r *reader) report(err error) {
	if r.err == nil {
		r.err = err
	}
}

// experiment decodes the scenario at one point of its sweep.
func (r *reader) experiment(point []Parameter) *Experiment {
	root := r.document.root
	for _, p := range point {
		var err error
		if root, err = r.document.with(root, p.Key, p.node, p.key); err != nil {
			r.report(r.document.place(p.key).Errorf("sweep: %s: %v", p.Key, err))
			return nil
		}
	}
	r.roots = append(r.roots, root)
	v := r.top(root)
	v.checkKeys()
	e := &Experiment{Parameters: point, Seed: readSeed(v.get("seed")), Accelerate: v.get("accelerate").flag()}
	e.PlainWhenRandom = v.inFirstEdition()
	e.Remote = v.get("gradients").choice() == "remote"
	e.OnMissing = fault.Policy(v.get("on_missing").choice())
	if budget := v.get("bias_budget"); budget.given() {
		e.Budget = new(budget.number())
	}
	e.HoldRounds = v.get("hold_rounds").integer()
	e.Trials = v.get("trials").integer()
	for _, stage := range []func(value, *Experiment){checkExclusions, readGraph, readCosts, readTuning, readFaults, readStop, checkSize} {
		if r.err != nil {
			return nil
		}
		stage(v, e)
	}
	return e
}

// readSeed keeps all 64 bits, which a float would not.
func readSeed(v value) int64 {
	if v.given() {
		if seed, err := strconv.ParseInt(v.node.Value, 10, 64); err == nil {
			return seed
		}
	}
	seed := v.whole()
	if math.Abs(seed) > 1<<53 {
		v.expectInstead("a whole number of 64 bits, with all its digits")
	}
	return int64(seed)
}

// The default caps are far above what a run that can converge needs.
const (
	plainCap       = 100_000_000
	acceleratedCap = 1_000_000
)

func readStop(scenario value, e *Experiment) {
	v := scenario.get("stop")
	tolerance, rounds, limit := v.get("tolerance"), v.get("rounds"), plainCap
	if e.Accelerate && !e.Random() && !e.Exact() {
		limit = acceleratedCap
	}
	if changes := e.Changes(e.Faults); len(changes) > 0 {
		limit = min(limit+changes[len(changes)-1], maxRounds)
	}
	e.Stop = Stop{
		Tolerance: tolerance.number(),
		MinRounds: v.get("min_rounds").integer(),
		Exact:     rounds.given() && !tolerance.given(),
		Chosen:    rounds.given(),
	}
	e.Stop.Rounds = rounds.integerOr(min(limit+e.Stop.MinRounds, maxRounds))
}

// checkSize refuses a plan before its states are allocated.
func checkSize(scenario value, e *Experiment) {
	nodes, arcs := float64(e.Graph.Len()), 0.0
	for k := range e.Graph.Len() {
		arcs += float64(len(e.Graph.Neighbours(k)))
	}
	vectors := nodes
	if len(e.Faults) > 0 || e.OnMissing == fault.Hold || e.Periods != nil {
		vectors += arcs + delayedVectors(e)
	}
	scenario.numbers += float64(3*arcs) + float64(vectors*float64(e.Trials*e.MessageSize()))
	if scenario.numbers > maxState {
		scenario.fail("the experiments need over %d numbers in memory; use fewer experiments, trials, nodes or dimensions, or a shorter delay", maxState)
	}
}

// delayedVectors counts the vectors that are under way on all links, each at its longest delay.
func delayedVectors(e *Experiment) (vectors float64) {
	setting := e.Dynamics(nil)
	delays := slices.DeleteFunc(slices.Clone(e.Faults), func(f fault.Fault) bool { return f.Profile().Lag == 0 })
	var listed []fault.Arc
	for _, f := range delays {
		listed = append(listed, f.Arcs...)
		if len(f.Arcs) == 0 {
			setting.Faults = append(setting.Faults, f)
		}
	}
	listed = fault.SortArcs(listed)
	vectors = float64((2*len(e.Graph.Edges()) - len(listed)) * setting.Lag())
	index := delays.Index()
	for _, arc := range listed {
		setting.Faults = index.Covering(arc).On(arc)
		vectors += float64(setting.Lag())
	}
	return vectors
}

// nodeIndex returns the node that v names.
func (v value) nodeIndex(g *topology.Graph) int {
	name := v.text()
	k, ok := findNode(g, name)
	if !ok && v.err == nil {
		v.fail("unknown node %q; %s", input.Shorten(name), input.Suggest(name, g.Names()))
	}
	return k
}

// findNode also finds node 2 by the name 2.0.
func findNode(g *topology.Graph, name string) (int, bool) {
	if k, ok := g.Index(name); ok {
		return k, true
	}
	return g.Index(graphfile.NodeName(name))
}

// perNode returns a mapping's entries in node order. Every node must have one.
func (v value) perNode(g *topology.Graph) []value {
	entries := make([]value, g.Len())
	for key, entry := range v.entries {
		entries[key.nodeIndex(g)] = entry
	}
	var missing []string
	for k, entry := range entries {
		if entry.node == nil {
			missing = append(missing, g.Names()[k])
		}
	}
	if len(missing) > 0 {
		v.fail("nothing is given for %s: %s", input.Count(len(missing), "node"), input.List(missing, 8))
	}
	if v.err != nil {
		return nil
	}
	return entries
}
