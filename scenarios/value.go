package scenarios

import (
	"fmt"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/diffnet/diffnet/internal/input"
)

// value is a place in a scenario, which may be empty. Its getters record the
// first error in the reader and return a harmless default, so that decoding
// reads straight through and checks once before any costly step.
type value struct {
	*reader
	node *yaml.Node
	// anchor is the nearest node that exists, for the line of an error.
	anchor *yaml.Node
	path   string
	// declared says what may stand here. It is nil under an unknown key.
	declared *declaration
}

func (v value) given() bool { return v.node != nil && !isNull(v.node) }

func isNull(n *yaml.Node) bool { return n.Kind == yaml.ScalarNode && n.ShortTag() == "!!null" }

func (v value) isMapping() bool { return v.given() && v.node.Kind == yaml.MappingNode }

func (v value) isList() bool { return v.given() && v.node.Kind == yaml.SequenceNode }

func (v value) fail(format string, args ...any) {
	cause := fmt.Sprintf(format, args...)
	if v.path != "" {
		cause = v.path + ": " + cause
	}
	v.report(v.place().Errorf("%s", cause))
}

func (v value) place() input.Place { return v.document.place(v.anchor) }

// expect fails, and says what was declared and what was found instead.
func (v value) expect() {
	if choices := v.declared.choices; choices != nil {
		v.expectInstead("one of " + input.List(choices, len(choices)))
		return
	}
	v.expectInstead(v.declared.what)
}

func (v value) expectInstead(what string) {
	switch {
	case !v.given():
		v.fail("missing; give %s", what)
	case v.isMapping():
		v.fail("expected %s, found a mapping", what)
	case v.isList():
		v.fail("expected %s, found a list of %d", what, len(v.node.Content))
	default:
		v.fail("expected %s, found %q", what, input.Shorten(v.node.Value))
	}
}

func (v value) child(name string, node *yaml.Node) value {
	c := value{v.reader, node, node, name, v.declared.child(name).writtenAs(node)}
	if v.path != "" {
		c.path = v.path + "." + name
	}
	if node == nil {
		c.anchor = v.anchor
	}
	return c
}

// as returns the same place under another declaration.
func (v value) as(declared *declaration) value {
	v.declared = declared
	return v
}

// entries yields a mapping's keys and values. A key has the mapping's own path, for errors.
func (v value) entries(yield func(key, entry value) bool) {
	if !v.isMapping() {
		if v.given() {
			v.expect()
		}
		return
	}
	for i := 0; i < len(v.node.Content) && v.err == nil; i += 2 {
		name := v.node.Content[i]
		if !yield(value{v.reader, name, name, v.path, aNode()}, v.child(name.Value, v.node.Content[i+1])) {
			return
		}
	}
}

func (v value) get(key string) value {
	if v.isMapping() {
		if i := findKey(v.node, key); i >= 0 {
			return v.child(key, v.node.Content[i+1])
		}
	}
	return v.child(key, nil)
}

// at is get for a dotted key.
func (v value) at(path string) value {
	for name := range strings.SplitSeq(path, ".") {
		v = v.get(name)
	}
	return v
}

func findKey(mapping *yaml.Node, key string) int {
	for i := 0; i < len(mapping.Content); i += 2 {
		if mapping.Content[i].Value == key {
			return i
		}
	}
	return -1
}

// items returns a list's entries, or nil after an error.
func (v value) items() []value {
	if !v.isList() || v.declared.form != listForm {
		v.expect()
		return nil
	}
	switch length, d := float64(len(v.node.Content)), v.declared; {
	case length == 0 && d.low == 1:
		v.fail("the list is empty; give %s", d.what)
		return nil
	case length > d.high && d.low < d.high:
		v.fail("over the limit of %s entries", formatBound(d.high))
		return nil
	case length < d.low || length > d.high:
		v.expect()
		return nil
	}
	items := make([]value, len(v.node.Content))
	for i, node := range v.node.Content {
		items[i] = v.child(strconv.Itoa(i), node)
	}
	return items
}

// oneOrMore returns a list's entries, or the one value that stands in its place.
func (v value) oneOrMore() []value {
	switch {
	case v.isList():
		return v.items()
	case v.given():
		return []value{v}
	}
	return nil
}

// identity returns the same text for two values that share their entries. The
// experiments of a sweep share them wherever the sweep has not changed them.
func (v value) identity() string {
	if v.node == nil {
		return ""
	}
	var id strings.Builder
	fmt.Fprint(&id, v.node.Value)
	for _, node := range v.node.Content {
		if node.Kind == yaml.ScalarNode {
			fmt.Fprintf(&id, "%q", node.Value)
		} else {
			fmt.Fprintf(&id, "%p", node)
		}
	}
	return id.String()
}
