package fault

import (
	"fmt"
	"slices"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/input/declare"
	"github.com/diffnet/diffnet/model/topology"
)

// TwoWay reports whether each of the fault's arcs comes with its reverse.
func (f Fault) TwoWay() bool {
	return !slices.ContainsFunc(f.Arcs, func(a Arc) bool { return !f.Covers(Arc{a[1], a[0]}) })
}

// Links returns the fault's arcs as a scenario lists them: one for each link if it is two-way.
func (f Fault) Links() []Arc {
	if !f.TwoWay() {
		return f.Arcs
	}
	return slices.DeleteFunc(slices.Clone(f.Arcs), func(a Arc) bool { return a[0] > a[1] })
}

// Describe returns the fault in a few words, without its window.
func (f Fault) Describe(g *topology.Graph) string {
	text := string(f.Kind)
	if amount := f.describeAmount(); amount != "" {
		text += " " + amount
	}
	if len(f.Nodes) > 0 {
		return text + " of " + input.List(f.nodeNames(g), 4)
	}
	return text + " on " + input.List(f.linkNames(g), 4)
}

func (f Fault) describeAmount() string {
	switch d := f.Kind.declared(); {
	case d.amount != nil:
		return d.amount(f)
	case len(d.keys) > 0:
		return f.describeValue(d.keys[0])
	}
	return ""
}

// describeValue returns the value of a key as text, or "" if it is 0.
func (f Fault) describeValue(key *declare.Key) string {
	switch {
	case f.value(key) == 0:
		return ""
	case key.Form == declare.Time:
		return f.duration(key).String()
	}
	return fmt.Sprintf("%g", f.value(key))
}

func (f Fault) nodeNames(g *topology.Graph) (names []string) {
	for _, k := range f.Nodes {
		names = append(names, g.Names()[k])
	}
	return names
}

func (f Fault) linkNames(g *topology.Graph) (names []string) {
	if len(f.Arcs) == 0 {
		return []string{"all links"}
	}
	joint := " -> "
	if f.TwoWay() {
		joint = " - "
	}
	for _, a := range f.Links() {
		names = append(names, g.Names()[a[0]]+joint+g.Names()[a[1]])
	}
	return names
}

// InForce describes, with their windows, the faults that hold in a round and those that are still to come.
func (s Schedule) InForce(g *topology.Graph, round int) (texts []string) {
	for _, f := range s {
		window := fmt.Sprint(", since round ", f.From)
		if f.From > round {
			window = fmt.Sprint(", to come in round ", f.From)
		}
		if f.Until > 0 {
			window += fmt.Sprint(", until round ", f.Until)
		}
		if f.end() > round {
			texts = append(texts, f.Describe(g)+window)
		}
	}
	return texts
}
