package scenarios

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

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
	v.report(v.document.place(v.anchor).Errorf("%s", cause))
}

// expect fails, and says what stands here in place of what should.
func (v value) expect(what string) {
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
	c := value{v.reader, node, node, name}
	if v.path != "" {
		c.path = v.path + "." + name
	}
	if node == nil {
		c.anchor = v.anchor
	}
	return c
}

// entries yields a mapping's keys, each with the mapping's path, and values.
func (v value) entries(yield func(key, entry value) bool) {
	if !v.isMapping() {
		if v.given() {
			v.expect("a mapping of keys to values")
		}
		return
	}
	for i := 0; i < len(v.node.Content) && v.err == nil; i += 2 {
		key := v.node.Content[i]
		if !yield(value{v.reader, key, key, v.path}, v.child(key.Value, v.node.Content[i+1])) {
			return
		}
	}
}

// allow checks that a mapping has no other keys than these.
func (v value) allow(keys ...string) {
	for key, entry := range v.entries {
		if name := key.node.Value; !slices.Contains(keys, name) && (entry.given() || key.node.Line > 0) {
			advice := input.Suggest(name, keys)
			if head, rest, dotted := strings.Cut(name, "."); dotted && slices.Contains(keys, head) {
				advice = fmt.Sprintf("outside a sweep, write %s: {%s: ...}", head, rest)
			} else if strings.Contains(name, ":") {
				advice = "put a space after the colon"
			}
			key.fail("unknown key %q; %s", input.Shorten(name), advice)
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

func findKey(mapping *yaml.Node, key string) int {
	for i := 0; i < len(mapping.Content); i += 2 {
		if mapping.Content[i].Value == key {
			return i
		}
	}
	return -1
}

// forbid fails if any of the keys is given.
func (v value) forbid(why string, keys ...string) {
	for _, key := range keys {
		if entry := v.get(key); entry.given() {
			entry.fail("%s", why)
		}
	}
}

// items returns a list's entries. what describes the list, for an error.
func (v value) items(what string) []value {
	if !v.isList() {
		v.expect(what)
		return nil
	}
	items := make([]value, len(v.node.Content))
	for i, node := range v.node.Content {
		items[i] = v.child(strconv.Itoa(i), node)
	}
	return items
}

// text returns a scalar as it was written, so that NO, 007 and 1e3 stay names.
func (v value) text(what string) string {
	if v.node == nil || v.node.Kind != yaml.ScalarNode || v.node.Value == "" {
		v.expect(what)
		return ""
	}
	return v.node.Value
}

// choice returns one of the choices, or fallback if nothing is given.
func (v value) choice(fallback string, choices ...string) string {
	if !v.given() && fallback != "" {
		return fallback
	}
	word := strings.ToLower(strings.TrimSpace(v.text("one of " + input.List(choices, len(choices)))))
	if !slices.Contains(choices, word) {
		v.fail("unknown value %q; %s", input.Shorten(word), input.Suggest(word, choices))
		return choices[0]
	}
	return word
}

func (v value) flag() bool {
	if !v.given() {
		return false
	}
	switch strings.ToLower(v.node.Value) {
	case "true", "yes", "on":
		return true
	case "false", "no", "off":
	default:
		v.expect("true or false")
	}
	return false
}

// number returns a finite number, which must be given.
func (v value) number() float64 {
	if !v.given() || v.node.Kind != yaml.ScalarNode {
		v.expect("a number")
		return 0
	}
	text := strings.ReplaceAll(strings.TrimSpace(v.node.Value), "_", "")
	x, err := strconv.ParseFloat(text, 64)
	switch word := strings.ToLower(strings.TrimLeft(text, "+-.")); {
	case word == "inf" || word == "nan" || math.IsInf(x, 0) || math.IsNaN(x):
		v.fail("%s is not a finite number", v.node.Value)
		return 0
	case err != nil:
		v.expect("a number")
	}
	return x
}

// within returns a number in [low, high], or fallback if nothing is given.
func (v value) within(fallback, low, high float64) float64 {
	if !v.given() {
		return fallback
	}
	x := v.number()
	if x < low || x > high {
		if high == math.MaxFloat64 {
			v.fail("must be at least %s, found %s", plain(low), v.node.Value)
		} else {
			v.fail("must be between %s and %s, found %s", plain(low), plain(high), v.node.Value)
		}
		return fallback
	}
	return x
}

func plain(x float64) string {
	if x == math.Trunc(x) {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// positive returns a number above 0, which must be given.
func (v value) positive() float64 {
	x := v.number()
	if x <= 0 {
		v.expect("a number above 0")
		return 1
	}
	return x
}

// integer returns a whole number in [low, high], or fallback if nothing is given.
func (v value) integer(fallback, low, high int) int {
	x := v.within(float64(fallback), float64(low), float64(high))
	if x != math.Trunc(x) {
		v.expect("a whole number")
		return fallback
	}
	return int(x)
}

// required fails if nothing is given, and returns v.
func (v value) required(what string) value {
	if !v.given() {
		v.expect(what)
	}
	return v
}

// duration returns a time between low and a minute, or fallback if nothing is given.
func (v value) duration(fallback, low time.Duration) time.Duration {
	if !v.given() {
		return fallback
	}
	d, err := time.ParseDuration(strings.ReplaceAll(v.node.Value, " ", ""))
	if err != nil || d < low || d > time.Minute {
		v.expect(fmt.Sprintf("a time between %v and 1m with its unit, such as 20ms", low))
		return fallback
	}
	return d
}

// identity is the same for two values that share their entries, as the
// experiments of a sweep do wherever the sweep has not changed them.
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
