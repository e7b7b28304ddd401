package scenarios

import (
	"slices"

	"github.com/diffnet/diffnet/internal/input/declare"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/topology"
)

// This file reads faults. Each kind declares its own keys and checks in model/fault.

func faultKeys() *declaration {
	var names []string
	var variants []variant
	for _, kind := range fault.Kinds() {
		names = append(names, string(kind))
		variants = append(variants, variant{string(kind), keysOfFault(kind.Declaration(), quantities[kind])})
	}
	return aMapping(
		key("kind", aChoice("", names...).needed(), "What it does."),
		key("from", anInteger(1, maxRounds).byDefault(1), "Its first round."),
		key("until", anInteger(2, maxRounds), "The first round without it."),
	).withKinds(variants).called("a fault, such as {kind: cut, links: [[a, b]]}")
}

// keysOfFault returns the keys that a kind has beyond kind, from and until. If it cannot be given for each direction, measurable is nil.
func keysOfFault(kind declare.Fault[fault.Fault], measurable *quantity) (keys []*declaration) {
	for _, own := range kind.Keys {
		declared := ownKey(own)
		declared.required = own.Required && (measurable == nil || own.Name != measurable.key)
		keys = append(keys, declared)
	}
	if measurable != nil {
		keys = append(keys, measurable.keys()...)
	}
	nodes := aList("a list of nodes, such as [a, b]", aNode()).ofLength(1, unbounded)
	if kind.AllNodes {
		return append(keys, key("nodes", either(nodes, aChoice("", "all")), kind.Nodes))
	}
	if kind.Nodes != "" {
		return append(keys, key("nodes", nodes.needed(), kind.Nodes))
	}
	links := aList("a list of links, such as [[a, b]], or leave it out to mean all links", aLink()).ofLength(1, unbounded)
	return append(keys,
		key("links", either(links, aChoice("", "all")), "The links that it touches. Default: all."),
		key("oneway", aFlag(), "Only from the first node of each link to the second."))
}

// readFaults leaves out faults that do nothing, so that they change no bit.
func readFaults(scenario value, e *Experiment) {
	var items []value
	if v := scenario.get("faults"); v.given() {
		items = v.items()
	}
	for _, item := range items {
		e.Faults = append(e.Faults, readFault(item, e)...)
	}
	noteUnusedAttributes(scenario, e, items)
	keepOneTrialIfAlike(e)
}

func keepOneTrialIfAlike(e *Experiment) {
	if mayDraw := e.Setup.Options.Opaque != nil; !e.Random() && !mayDraw {
		e.Trials = 1
	}
}

// readFault returns no fault for one that does nothing, and several for one that has a value for each direction.
func readFault(v value, e *Experiment) fault.Schedule {
	var f fault.Fault
	if !v.isMapping() {
		v.expect()
		return nil
	}
	if !v.get("kind").given() {
		v.refuseUnknown(v.declared.allKeys())
	}
	f.Kind = fault.Kind(v.get("kind").choice())
	own := v.declared.ofKind(string(f.Kind))
	// Another kind's key is allowed if it is null, since that is how a setting removes a key.
	empty := slices.DeleteFunc(v.declared.allKeys(), func(k *declaration) bool { return v.get(k.name).node == nil || v.get(k.name).given() })
	v.refuseUnknown(slices.Concat(own.keys, empty))
	v = v.as(own)
	v.checkDeclared()
	f.From = v.get("from").integer()
	f.Until = v.get("until").integer()
	if until := v.get("until"); until.given() && f.Until <= f.From {
		until.fail("the window is empty: a fault holds from round %d up to but not including round %d", f.From, f.Until)
	}
	if q := quantities[f.Kind]; q != nil && isMeasured(v, q) {
		return readMeasuredFault(v, e, f)
	}
	kind := f.Kind.Declaration()
	switch {
	case kind.AllNodes && !v.get("nodes").isList():
		for k := range e.Graph.Len() {
			f.Nodes = append(f.Nodes, k)
		}
	case kind.Nodes != "":
		f.Nodes = readNodes(v.get("nodes"), e.Graph)
	default:
		f.Arcs = readArcs(v, e.Graph)
	}
	kind.Read(&f, v.ownValue)
	for _, own := range kind.Keys {
		if own.Form == declare.Formula {
			f.Sends = v.get(own.Name).formula()
		}
	}
	if v.err != nil {
		return nil
	}
	reportFinding(v, checkFault(f, e))
	return slices.DeleteFunc(fault.Schedule{f}, kind.Idle)
}

func checkFault(f fault.Fault, e *Experiment) declare.Finding {
	return f.Kind.Declaration().Check(f, declare.Experiment{Nodes: e.Graph.Len(), FreeClock: e.Periods != nil})
}

func reportFinding(v value, finding declare.Finding) {
	if finding.Warning != "" {
		v.note("faults: %s", finding.Warning)
	}
	if finding.Refusal == "" {
		return
	}
	if finding.Key != "" {
		v = v.get(finding.Key)
	}
	v.fail("%s", finding.Refusal)
}

func readNodes(v value, g *topology.Graph) []int {
	var nodes []int
	for _, item := range v.items() {
		nodes = append(nodes, item.nodeIndex(g))
	}
	slices.Sort(nodes)
	return slices.Compact(nodes)
}

func readArcs(v value, g *topology.Graph) []fault.Arc {
	links, oneway := v.get("links"), v.get("oneway").flag()
	if !links.isList() {
		if oneway {
			v.get("oneway").fail("needs links, to say which way")
		}
		return nil
	}
	var arcs []fault.Arc
	for _, item := range links.items() {
		ends := item.items()
		if ends == nil {
			return nil
		}
		var err error
		if arcs, err = fault.AppendLink(arcs, g, ends[0].nodeIndex(g), ends[1].nodeIndex(g), oneway); err != nil {
			item.fail("%v", err)
		}
	}
	return fault.SortArcs(arcs)
}
