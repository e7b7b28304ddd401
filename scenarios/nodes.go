package scenarios

import (
	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/model/topology"
	"github.com/diffnet/diffnet/scenarios/internal/graphfile"
)

// This file finds the nodes that a scenario names.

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
