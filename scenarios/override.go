package scenarios

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/diffnet/diffnet/internal/input"
)

// with returns a tree in which the dotted path holds entry. It shares all that
// is unchanged with the original. Errors in new nodes are reported at the place of like.
func (d *document) with(tree *yaml.Node, path string, entry, like *yaml.Node) (*yaml.Node, error) {
	if path == "" {
		return entry, nil
	}
	if tree == nil || isNull(tree) {
		tree = d.placedLike(like, yaml.Node{Kind: yaml.MappingNode, Style: yaml.FlowStyle})
	}
	changed := d.placedLike(tree, *tree)
	changed.Content = slices.Clone(tree.Content)
	head, rest, _ := strings.Cut(path, ".")
	var at int
	switch tree.Kind {
	case yaml.MappingNode:
		if findKey(tree, path) >= 0 { // a node's name may hold dots
			head, rest = path, ""
		}
		at = findKey(tree, head) + 1
		if at == 0 {
			changed.Content = append(changed.Content, d.placedLike(like, *scalar(head)), nil)
			at = len(changed.Content) - 1
		}
	case yaml.SequenceNode:
		var err error
		if at, err = strconv.Atoi(head); err != nil || at < 0 || at >= len(tree.Content) {
			return nil, fmt.Errorf("there is no entry %q in a list of %d, numbered from 0", head, len(tree.Content))
		}
	default:
		return nil, fmt.Errorf("%q has no key %q", input.Shorten(tree.Value), head)
	}
	var err error
	changed.Content[at], err = d.with(changed.Content[at], rest, entry, like)
	return changed, err
}

// placedLike returns a copy of node whose errors are reported at the place of like.
func (d *document) placedLike(like *yaml.Node, node yaml.Node) *yaml.Node {
	node.Line = like.Line
	if origin, ok := d.origins[like]; ok {
		d.origins[&node] = origin
	}
	return &node
}

func scalar(text string) *yaml.Node {
	return &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: text}
}

// unquoted returns a number or a flag, which scalar would turn into a string.
func unquoted(text string) *yaml.Node { return &yaml.Node{Kind: yaml.ScalarNode, Value: text} }

// set applies one key=value from the command line. It also takes that key out
// of the sweep, which would otherwise override it without a word.
func (d *document) set(setting string) error {
	place := input.Place{Source: "--set " + input.Shorten(setting)}
	path, text, ok := strings.Cut(setting, "=")
	path = strings.TrimSpace(path)
	if !ok || slices.Contains(strings.Split(path, "."), "") {
		return place.Errorf("expected key=value, such as step.max=1e-3")
	}
	entry, err := parseYAML(place.Source, text)
	if err != nil {
		return err
	}
	if entry == nil {
		entry = &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!null", Value: "null", Line: 1}
	}
	d.setOrigin(entry, place.Source)
	if swept, ok := strings.CutPrefix(path, "sweep."); ok && !strings.ContainsAny(swept[:1], "0123456789") {
		d.editGrids(func(grid *yaml.Node) {
			if d.setInRange(grid, swept, entry) {
				return
			}
			dropKeys(grid, swept)
			if !isNull(entry) {
				grid.Content = append(grid.Content, d.placedLike(entry, *scalar(swept)), entry)
			}
		})
		return nil
	}
	if d.root, err = d.with(d.root, path, entry, entry); err != nil {
		return place.Errorf("%v", err)
	}
	if findKey(d.root, "sweep") >= 0 {
		d.editGrids(func(grid *yaml.Node) { dropKeys(grid, path) })
	}
	return nil
}

// setInRange changes one key of a grid's range, as step.max.count names it. It reports whether there is such a range.
func (d *document) setInRange(grid *yaml.Node, path string, entry *yaml.Node) bool {
	dot := strings.LastIndex(path, ".")
	at := findKey(grid, path[:max(dot, 0)]) + 1
	if at == 0 || grid.Content[at].Kind != yaml.MappingNode {
		return false
	}
	grid.Content[at], _ = d.with(grid.Content[at], path[dot+1:], entry, entry) // a mapping takes any key
	return true
}

// setOrigin records the setting from which a node and all below it came.
func (d *document) setOrigin(node *yaml.Node, origin string) {
	d.origins[node] = origin
	for _, child := range node.Content {
		d.setOrigin(child, origin)
	}
}

// editGrids changes a copy of each of the sweep's grids, making one if there is none.
func (d *document) editGrids(edit func(grid *yaml.Node)) {
	var visit func(node *yaml.Node) *yaml.Node
	visit = func(node *yaml.Node) *yaml.Node {
		if isNull(node) {
			node = &yaml.Node{Kind: yaml.MappingNode}
		}
		edited := d.placedLike(node, *node)
		edited.Content = slices.Clone(node.Content)
		if node.Kind == yaml.MappingNode {
			edit(edited)
			return edited
		}
		for i, grid := range node.Content {
			edited.Content[i] = visit(grid)
		}
		return edited
	}
	if findKey(d.root, "sweep") < 0 {
		d.root.Content = append(d.root.Content, scalar("sweep"), &yaml.Node{Kind: yaml.MappingNode})
	}
	at := findKey(d.root, "sweep") + 1
	d.root.Content[at] = visit(d.root.Content[at])
}

// dropKeys removes from a mapping a dotted key and every key below it.
func dropKeys(mapping *yaml.Node, path string) {
	var kept []*yaml.Node
	for pair := range slices.Chunk(mapping.Content, 2) {
		if key := pair[0].Value; key != path && !strings.HasPrefix(key, path+".") {
			kept = append(kept, pair...)
		}
	}
	mapping.Content = kept
}
