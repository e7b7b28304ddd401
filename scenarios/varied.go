package scenarios

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/input/declare"
	"github.com/diffnet/diffnet/model/fault"
)

// This file makes experiments and faults that differ a little from a plan's. All of it is for diffnet's own packages.

// Completed returns a fault that has only its kind, its place and its first round, with the values that settings
// of the form key=value give its own keys. It returns none if the fault then does nothing.
func (e *Experiment) Completed(bare fault.Fault, settings []string) (fault.Schedule, error) {
	entry := e.spellPlace(bare)
	for _, setting := range settings {
		name, text, _ := strings.Cut(setting, "=")
		if !slices.ContainsFunc(bare.Kind.Declaration().Keys, func(k *declare.Key) bool { return k.Name == name }) {
			return nil, fmt.Errorf("%s has no %s", bare.Kind, input.Shorten(name))
		}
		dropKeys(entry, name)
		entry.Content = append(entry.Content, scalar(name), unquoted(text))
	}
	r := newReader(&document{source: string(bare.Kind), root: entry, origins: map[*yaml.Node]string{}})
	faults := readFault(r.top(entry).as(faultKeys()), e)
	return faults, r.err
}

// WithFaults returns the experiment under more faults, which must suit it. It runs as a scenario that lists them would.
func (e *Experiment) WithFaults(more fault.Schedule) *Experiment {
	varied := *e
	varied.Faults = slices.Concat(e.Faults, more)
	r := newReader(&document{})
	v := r.top(e.root)
	varied.Trials = v.get("trials").integer()
	keepOneTrialIfAlike(&varied)
	weighChance(v, &varied)
	readStop(v, &varied)
	return &varied
}

// With reads an experiment of the plan again, with settings of the form key=value.
func (p *Plan) With(e *Experiment, settings ...string) (*Experiment, error) {
	d, err := p.documentOf(e, settings)
	if err != nil {
		return nil, err
	}
	r := newReader(d)
	varied := r.experiment(nil)
	return varied, r.err
}

// documentOf returns a copy of the plan's document that has one experiment alone, with some settings.
func (p *Plan) documentOf(e *Experiment, settings []string) (*document, error) {
	d := *p.document
	d.origins = maps.Clone(d.origins)
	d.files = slices.Clone(d.files)
	d.overrides = slices.Clone(d.overrides)
	d.root = d.placedLike(e.root, *e.root)
	dropKeys(d.root, "sweep")
	for _, swept := range e.Parameters {
		d.overrides = append(d.overrides, swept.Key)
	}
	for _, setting := range settings {
		if err := d.set(setting); err != nil {
			return nil, err
		}
	}
	return &d, nil
}

// SourceWith is Source for one experiment of the plan under more faults, and with some settings.
func (p *Plan) SourceWith(e *Experiment, more fault.Schedule, settings ...string) ([]byte, error) {
	d, err := p.documentOf(e, settings)
	if err != nil {
		return nil, err
	}
	list := &yaml.Node{Kind: yaml.SequenceNode}
	if at := findKey(d.root, "faults"); at >= 0 {
		list.Content = slices.Clone(d.root.Content[at+1].Content)
	}
	for _, entry := range e.spellFaults(more) {
		entry.Style = yaml.FlowStyle
		list.Content = append(list.Content, entry)
	}
	if d.root, err = d.with(d.root, "faults", list, list); err != nil {
		return nil, err
	}
	return d.encode(d.root, nil)
}

// FaultAsJSON returns a fault as a scenario spells it.
func (e *Experiment) FaultAsJSON(f fault.Fault) json.RawMessage {
	return appendJSON(nil, e.spellFault(f))
}

// SettingToLink returns the one that adds a link between two nodes, to any that the scenario adds.
func (e *Experiment) SettingToLink(a, b int) string {
	list := &yaml.Node{Kind: yaml.SequenceNode}
	if added := newReader(&document{}).top(e.root).at("topology.add"); added.isList() {
		list.Content = slices.Clone(added.node.Content)
	}
	list.Content = append(list.Content, e.spellNodes([]int{a, b}))
	return "topology.add=" + string(appendJSON(nil, list))
}
