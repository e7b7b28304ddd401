package scenarios

import (
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/diffnet/diffnet/internal/input/declare"
	"github.com/diffnet/diffnet/model/fault"
)

// spellFirstFaults writes the first fault of a schedule, or the first several as one, and returns how many it took.
func (e *Experiment) spellFirstFaults(schedule fault.Schedule) (mapping *yaml.Node, taken int) {
	mapping, taken = e.spellMeasured(schedule)
	if taken == 0 {
		return e.spellFault(schedule[0]), 1
	}
	return mapping, taken
}

// spellMeasured writes the first faults of a schedule as one, if there are many and they differ only in their
// value and their arcs. Otherwise a replay could have more faults than a scenario may. It returns how many it took.
func (e *Experiment) spellMeasured(schedule fault.Schedule) (mapping *yaml.Node, taken int) {
	const fewest = 8
	first := schedule[0]
	q, kind := quantities[first.Kind], first.Kind.Declaration()
	if q == nil {
		return nil, 0
	}
	measured := kind.Keys[slices.IndexFunc(kind.Keys, func(own *declare.Key) bool { return own.Name == q.key })]
	each, seen := &yaml.Node{Kind: yaml.SequenceNode}, map[fault.Arc]bool{}
	for _, f := range schedule {
		differs := func(own *declare.Key) bool { return own != measured && kind.Get(f, own) != kind.Get(first, own) }
		if f.Kind != first.Kind || f.From != first.From || f.Until != first.Until || slices.ContainsFunc(kind.Keys, differs) ||
			len(f.Arcs) == 0 || len(seen)+len(f.Arcs) > maxDirections || slices.ContainsFunc(f.Arcs, func(arc fault.Arc) bool { return seen[arc] }) {
			break
		}
		for _, arc := range f.Arcs {
			seen[arc] = true
			entry := e.spellNodes(arc[:])
			entry.Content = append(entry.Content, unquoted(q.spell(kind.Get(f, measured))))
			each.Content = append(each.Content, entry)
		}
		taken++
	}
	if taken < fewest {
		return nil, 0
	}
	first.Arcs = nil
	mapping = e.spellFault(first)
	dropKeys(mapping, q.key)
	mapping.Content = append(mapping.Content, scalar("each"), each)
	return mapping, taken
}
