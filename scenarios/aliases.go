package scenarios

import (
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/diffnet/diffnet/internal/input"
)

// expander replaces each alias by the node that it names. It does not copy
// that node, but it counts the values as if it had.
type expander struct {
	source string
	// sizes holds the size of each anchored node, and 0 while it is being expanded.
	sizes map[*yaml.Node]int
	err   error
}

func (x *expander) fail(node *yaml.Node, format string, args ...any) {
	if x.err == nil {
		x.err = input.Place{Source: x.source, Line: node.Line}.Errorf(format, args...)
	}
}

func (x *expander) expand(node *yaml.Node, depth int) (expanded *yaml.Node, size int) {
	if node.Kind == yaml.AliasNode {
		if x.sizes[node.Alias] == 0 {
			x.fail(node, "the alias *%s stands inside what it names", node.Value)
		}
		return node.Alias, x.sizes[node.Alias]
	}
	if depth > maxNesting {
		x.fail(node, "nested more than %d deep", maxNesting)
	}
	size = 1
	for i := 0; i < len(node.Content) && x.err == nil; i++ {
		child, n := x.expand(node.Content[i], depth+1)
		node.Content[i] = child
		size += n
		if size > maxValues {
			x.fail(node, "over the limit of %d values, counting what aliases repeat", maxValues)
		}
	}
	if node.Kind == yaml.MappingNode && x.err == nil {
		x.merge(node)
	}
	if node.Anchor != "" {
		x.sizes[node] = size
	}
	node.Anchor = ""
	node.HeadComment = ""
	node.LineComment = ""
	node.FootComment = ""
	return node, size
}

// merge checks a mapping's keys and carries out its merge keys (<<).
func (x *expander) merge(mapping *yaml.Node) {
	var own, inherited []*yaml.Node
	lines := make(map[string]int, len(mapping.Content)/2)
	for pair := range slices.Chunk(mapping.Content, 2) {
		key, entry := pair[0], pair[1]
		if isNull(entry) && entry.Value == "" {
			entry.Value = "null" // between braces, the encoder would write an empty value as an empty string
		}
		switch line, repeated := lines[key.Value]; {
		case key.Kind != yaml.ScalarNode:
			x.fail(key, "a key must be plain text")
		case key.ShortTag() == "!!merge" && entry.Kind == yaml.SequenceNode:
			inherited = append(inherited, entry.Content...)
		case key.ShortTag() == "!!merge":
			inherited = append(inherited, entry)
		case repeated:
			x.fail(key, "the key %q is given twice, first on line %d", input.Shorten(key.Value), line)
		default:
			lines[key.Value] = key.Line
			own = append(own, pair...)
		}
	}
	for _, parent := range inherited {
		if parent.Kind != yaml.MappingNode {
			x.fail(parent, "only a mapping can be merged with <<")
			return
		}
		for pair := range slices.Chunk(parent.Content, 2) {
			if _, overridden := lines[pair[0].Value]; !overridden {
				lines[pair[0].Value] = pair[0].Line
				own = append(own, pair...)
			}
		}
	}
	mapping.Content = own
}
