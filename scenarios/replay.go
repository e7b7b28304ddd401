package scenarios

import (
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/diffnet/diffnet/internal/input/declare"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/model/fault"
)

// Replay returns a scenario that scripts what was injected into a run, what really
// failed in it and what came late. It returns nil if the plan's own scenario does that already.
func (p *Plan) Replay(run *record.Run) ([]byte, error) {
	d, unscripted := p.document, false
	grids := &yaml.Node{Kind: yaml.SequenceNode}
	for i, e := range p.Experiments {
		m := run.Experiments[i]
		unscripted = unscripted || m.HeldUntil > 0 || m.Late != nil && e.Setup.Late == nil || !m.Faults.Equal(e.Faults)
		// Experiments end at different rounds, so each gets a grid of its own with the faults that it met.
		grid := &yaml.Node{Kind: yaml.MappingNode}
		for _, parameter := range e.Parameters {
			if head, _, _ := strings.Cut(parameter.Key, "."); head != "faults" && head != "late" && head != "trials" && parameter.Key != "stop.min_rounds" {
				grid.Content = append(grid.Content, scalar(parameter.Key), parameter.node)
			}
		}
		pattern, err := e.spellPattern(m.Late)
		if err != nil {
			return nil, err
		}
		script := replayed{Faults: e.spellFaults(m.Faults), Late: pattern, Trials: e.Trials, MinRounds: max(m.HeldUntil, e.Stop.MinRounds)}
		var extra yaml.Node
		if err := extra.Encode(script); err != nil {
			return nil, err
		}
		grid.Content = append(grid.Content, extra.Content...)
		grids.Content = append(grids.Content, grid)
	}
	if !unscripted {
		return nil, nil
	}
	if len(p.Experiments) > 1 {
		for _, grid := range grids.Content {
			for pair := range slices.Chunk(grid.Content, 2) {
				pair[1] = &yaml.Node{Kind: yaml.SequenceNode, Style: yaml.FlowStyle, Content: []*yaml.Node{pair[1]}}
			}
		}
		root, err := d.with(d.root, "sweep", grids, grids)
		if err != nil {
			return nil, err
		}
		return d.encode(root, nil)
	}
	root := d.placedLike(d.root, *d.root)
	dropKeys(root, "sweep")
	for pair := range slices.Chunk(grids.Content[0].Content, 2) {
		var err error
		if root, err = d.with(root, pair[0].Value, pair[1], pair[1]); err != nil {
			return nil, err
		}
	}
	return d.encode(root, p.Experiments[0].Parameters)
}

type replayed struct {
	Faults    []*yaml.Node    `yaml:"faults"`
	Late      *spelledPattern `yaml:"late,omitempty"`
	Trials    int             `yaml:"trials"`
	MinRounds int             `yaml:"stop.min_rounds,omitempty"`
}

// spellFaults returns a schedule as a scenario spells it.
func (e *Experiment) spellFaults(schedule fault.Schedule) []*yaml.Node {
	list := []*yaml.Node{}
	for len(schedule) > 0 {
		entry, taken := e.spellFirstFaults(schedule)
		list = append(list, entry)
		schedule = schedule[taken:]
	}
	return list
}

// spellFault is the reverse of readFault. It leaves out the keys that hold their defaults, except from.
func (e *Experiment) spellFault(f fault.Fault) *yaml.Node {
	mapping, kind := e.spellPlace(f), f.Kind.Declaration()
	for _, own := range kind.Keys {
		if own.Form == declare.Formula {
			mapping.Content = append(mapping.Content, scalar(own.Name), scalar(f.Sends))
		} else if x := kind.Get(f, own); own.Required || x != own.Default {
			mapping.Content = append(mapping.Content, scalar(own.Name), spellOwn(own, x))
		}
	}
	return mapping
}

// spellPlace is spellFault without the kind's own keys.
func (e *Experiment) spellPlace(f fault.Fault) *yaml.Node {
	mapping := &yaml.Node{Kind: yaml.MappingNode}
	add := func(name string, entry *yaml.Node) { mapping.Content = append(mapping.Content, scalar(name), entry) }
	add("kind", scalar(string(f.Kind)))
	if len(f.Arcs) > 0 {
		links := &yaml.Node{Kind: yaml.SequenceNode, Style: yaml.FlowStyle}
		for _, arc := range f.Links() {
			links.Content = append(links.Content, e.spellNodes(arc[:]))
		}
		add("links", links)
	}
	if !f.TwoWay() {
		add("oneway", unquoted("true"))
	}
	if len(f.Nodes) > 0 {
		add("nodes", e.spellNodes(f.Nodes))
	}
	add("from", unquoted(strconv.Itoa(f.From)))
	if f.Until > 0 {
		add("until", unquoted(strconv.Itoa(f.Until)))
	}
	return mapping
}

func (e *Experiment) spellNodes(nodes []int) *yaml.Node {
	var list yaml.Node
	// The encoder quotes a name that would read as a number or a flag. Strings always encode.
	_ = list.Encode(e.Names(nodes))
	list.Style = yaml.FlowStyle
	return &list
}
