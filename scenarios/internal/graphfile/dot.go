package graphfile

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/graph/formats/dot"
	"gonum.org/v1/gonum/graph/formats/dot/ast"

	"github.com/diffnet/diffnet/internal/input"
)

func readDOT(f *file) error {
	// The depth is checked first, since gonum's parser recurses without a bound.
	depth := 0
	for _, c := range []byte(f.text) {
		switch c {
		case '{':
			depth++
		case '}':
			depth--
		}
		if depth > maxNesting {
			return f.at(0).Errorf("nested more than %d deep", maxNesting)
		}
	}
	parsed, err := dot.ParseString(f.text)
	if err != nil {
		line := 0
		if match := regexp.MustCompile(`(?:line=|^)(\d+)`).FindStringSubmatch(err.Error()); match != nil {
			line, _ = strconv.Atoi(match[1])
		}
		return f.at(line).Errorf("not valid DOT: %s", input.Shorten(err.Error()))
	}
	if len(parsed.Graphs) != 1 {
		return f.at(0).Errorf("the file has %d graphs, and should hold one", len(parsed.Graphs))
	}
	f.directed = parsed.Graphs[0].Directed
	_, err = f.statements(parsed.Graphs[0].Stmts, nil)
	return err
}

// statements adds the nodes and edges of some statements. It returns all the nodes that
// they name, since an edge to a subgraph goes to each of its nodes. defaults holds the edges' attributes so far.
func (f *file) statements(list []ast.Stmt, defaults []pair) (all []int, err error) {
	for _, statement := range list {
		var nodes []int
		switch s := statement.(type) {
		case *ast.NodeStmt:
			nodes, err = f.vertex(s.Node, defaults)
			if err == nil {
				f.dotAttributes(nodes[0], s.Attrs)
			}
		case *ast.EdgeStmt:
			nodes, err = f.chain(s, defaults)
		case *ast.AttrStmt:
			if s.Kind == ast.EdgeKind {
				defaults = f.overridden(defaults, dotPairs(s.Attrs))
			}
		case *ast.Subgraph:
			nodes, err = f.vertex(s, defaults)
		}
		if err != nil {
			return nil, err
		}
		all = append(all, nodes...)
	}
	return all, nil
}

func (f *file) vertex(v ast.Vertex, defaults []pair) ([]int, error) {
	if subgraph, ok := v.(*ast.Subgraph); ok {
		nodes, err := f.statements(subgraph.Stmts, defaults)
		slices.Sort(nodes)
		return slices.Compact(nodes), err
	}
	k, err := f.node(unquote(v.(*ast.Node).ID), 0)
	return []int{k}, err
}

func (f *file) chain(s *ast.EdgeStmt, defaults []pair) ([]int, error) {
	from, err := f.vertex(s.From, defaults)
	all := slices.Clone(from)
	edge := record{sense: senseOf(f.directed), pairs: f.overridden(nil, dotPairs(s.Attrs)), defaults: defaults}
	for next := s.To; next != nil && err == nil; next = next.To {
		var to []int
		to, err = f.vertex(next.Vertex, defaults)
		for i := 0; i < len(from)*len(to) && err == nil; i++ {
			edge.ends = [2]int{from[i/len(to)], to[i%len(to)]}
			err = f.add(edge)
		}
		all = append(all, to...)
		from = to
	}
	f.weighted = f.weighted || slices.ContainsFunc(s.Attrs, func(a *ast.Attr) bool { return isWeight(unquote(a.Key)) })
	return all, err
}

func dotPairs(attributes []*ast.Attr) (pairs []pair) {
	for _, a := range attributes {
		pairs = append(pairs, pair{unquote(a.Key), unquote(a.Val)})
	}
	return pairs
}

// overridden returns a copy of some attributes in which others replace those of the same name.
func (f *file) overridden(earlier, later []pair) []pair {
	f.offer(later)
	merged := slices.Clone(earlier)
	for _, p := range later {
		merged = slices.DeleteFunc(merged, func(old pair) bool { return old.key == p.key })
		if f.attributeNames[p.key] {
			merged = append(merged, p)
		}
	}
	return merged
}

func (f *file) dotAttributes(k int, attributes []*ast.Attr) {
	for _, a := range attributes {
		if key, value := unquote(a.Key), unquote(a.Val); key == "pos" {
			x, y, _ := strings.Cut(strings.TrimSuffix(value, "!"), ",")
			f.attribute(k, "x", x)
			f.attribute(k, "y", y)
		} else if value != `\N` {
			f.attribute(k, key, value)
		}
	}
}

func unquote(id string) string {
	if len(id) >= 2 && id[0] == '"' {
		return strings.ReplaceAll(id[1:len(id)-1], `\"`, `"`)
	}
	return id
}
