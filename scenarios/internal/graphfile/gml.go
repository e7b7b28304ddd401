package graphfile

import (
	"html"
	"slices"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
)

// gml reads Himsolt's Graph Modelling Language: keys, each followed by a value or a bracketed list.
// No well-kept Go library reads it.
type gml struct {
	*file
	rest  string
	line  int
	edges []reference
	found bool
}

func readGML(f *file) error {
	p := &gml{file: f, rest: f.text, line: 1}
	if _, err := p.list(nil); err != nil {
		return err
	}
	for i := range p.edges {
		p.edges[i].sense = senseOf(f.directed)
	}
	return f.resolve(p.edges)
}

// token returns the next word, bracket or string, or "" at the end. A string keeps its opening quote.
func (p *gml) token() (string, error) {
	for {
		trimmed := strings.TrimLeft(p.rest, " \t\n\u00a0")
		p.line += strings.Count(p.rest[:len(p.rest)-len(trimmed)], "\n")
		p.rest = trimmed
		if !strings.HasPrefix(p.rest, "#") {
			break
		}
		_, p.rest, _ = strings.Cut(p.rest, "\n")
		p.line++
	}
	if strings.HasPrefix(p.rest, `"`) {
		text, rest, closed := strings.Cut(p.rest[1:], `"`)
		if !closed {
			return "", p.at(p.line).Errorf("a quote opens here and never closes")
		}
		token := p.rest[:1+len(text)]
		p.rest = rest
		p.line += strings.Count(text, "\n")
		return token, nil
	}
	end := strings.IndexAny(p.rest, " \t\n[]\"\u00a0")
	if end < 0 {
		end = len(p.rest)
	} else if end == 0 {
		end = 1
	}
	token := p.rest[:end]
	p.rest = p.rest[end:]
	return token, nil
}

// list reads to the end of a list, and returns the pairs in it whose values are not lists.
// path holds the keys of this list and of those around it, and is nil for the whole file.
func (p *gml) list(path []string) (pairs []pair, err error) {
	opened := p.line
	if len(path) > maxNesting {
		return nil, p.at(opened).Errorf("nested more than %d deep", maxNesting)
	}
	for {
		key, err := p.token()
		switch {
		case err != nil || key == "" && path == nil || key == "]" && path != nil:
			return pairs, err
		case key == "":
			return nil, p.at(opened).Errorf("the bracket after %q never closes; is the file cut short?", path[len(path)-1])
		case strings.ContainsAny(key[:1], `[]"0123456789-`):
			return nil, p.at(p.line).Errorf("not valid GML: expected a key, found %q", input.Shorten(key))
		}
		value, err := p.token()
		if err != nil {
			return nil, err
		}
		key = strings.ToLower(key)
		if value == "" || value == "]" {
			return nil, p.at(p.line).Errorf("not valid GML: %q has no value", input.Shorten(key))
		}
		if value != "[" {
			pairs = append(pairs, pair{key, html.UnescapeString(strings.TrimPrefix(value, `"`))})
			continue
		}
		line := p.line
		if key == "graph" && path == nil && p.found {
			return nil, p.at(line).Errorf("a second graph begins here; a file holds one")
		}
		inner, err := p.list(append(path, key))
		if err == nil {
			err = p.take(strings.Join(append(path, key), " "), inner, line)
		}
		if err != nil {
			return nil, err
		}
		if key == "graphics" && !slices.Contains(path, "edge") {
			pairs = append(pairs, inner...)
		}
	}
}

func (p *gml) take(path string, pairs []pair, line int) error {
	get := func(key string) string {
		for _, pair := range pairs {
			if pair.key == key {
				return pair.value
			}
		}
		return ""
	}
	switch path {
	case "graph":
		p.found = true
		p.directed = get("directed") == "1"
	case "graph node":
		k, err := p.declare(get("id"), line)
		for _, pair := range pairs {
			p.attribute(k, pair.key, pair.value)
		}
		return err
	case "graph edge":
		own := slices.DeleteFunc(slices.Clone(pairs), func(p pair) bool { return p.key == "source" || p.key == "target" })
		p.edges = append(p.edges, reference{[2]string{get("source"), get("target")}, record{line: line, pairs: own}})
		p.weighted = p.weighted || get("weight")+get("value") != ""
	}
	return nil
}
