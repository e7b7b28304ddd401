package graphfile

import (
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"strings"
)

// graphML streams the elements, so that a large file is never a tree in memory.
type graphML struct {
	*file
	// keys maps a key's id to its attribute's name.
	keys  map[string]string
	edges []reference
	// defaults holds the attributes that an edge has unless it gives its own.
	defaults []pair
	// open holds the elements that enclose the place being read.
	open    []element
	content strings.Builder
	graphs  int
}

type element struct {
	name string
	// node is the innermost node, or -1; key is the attribute of a data element, or of a key for edges.
	node int
	key  string
	// directed is the default of the innermost graph.
	directed bool
}

func readGraphML(f *file) error {
	decoder := xml.NewDecoder(strings.NewReader(f.text))
	// The text is UTF-8 by now, whatever its declaration says.
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	decoder.Entity = xml.HTMLEntity
	p := &graphML{file: f, keys: map[string]string{}, open: []element{{node: -1}}}
	for {
		token, err := decoder.Token()
		line, _ := decoder.InputPos()
		if errors.Is(err, io.EOF) {
			f.offer(p.defaults)
			return f.resolve(p.edges)
		} else if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return f.at(line).Errorf("not valid XML: %s", syntax.Msg)
		} else if err != nil {
			return f.at(line).Errorf("not valid XML: %v", err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			if err := p.start(token, line); err != nil {
				return err
			}
		case xml.CharData:
			p.content.Write(token)
		case xml.EndElement:
			p.end()
		}
	}
}

func (p *graphML) end() {
	closed := p.open[len(p.open)-1]
	p.open = p.open[:len(p.open)-1]
	switch parent := p.open[len(p.open)-1]; {
	case closed.name == "default" && parent.key != "" && len(p.defaults) < maxAttributes:
		p.defaults = append(p.defaults, pair{parent.key, p.content.String()})
	case closed.name == "data" && parent.name == "edge":
		edge := &p.edges[len(p.edges)-1]
		edge.pairs = append(edge.pairs, pair{closed.key, p.content.String()})
	case closed.node >= 0 && closed.key != "":
		p.attribute(closed.node, closed.key, p.content.String())
	}
}

func (p *graphML) start(token xml.StartElement, line int) (err error) {
	get := func(name string) string {
		for _, a := range token.Attr {
			if a.Name.Local == name {
				return a.Value
			}
		}
		return ""
	}
	parent := p.open[len(p.open)-1]
	e := element{name: token.Name.Local, node: parent.node, directed: parent.directed}
	p.content.Reset()
	switch {
	case len(p.open) > maxNesting:
		err = p.at(line).Errorf("nested more than %d deep", maxNesting)
	case len(p.open) == 1 && e.name != "graphml":
		err = p.at(line).Errorf("this XML is <%s>, not GraphML; export the graph as GraphML", e.name)
	case e.name == "hyperedge":
		err = p.at(line).Errorf("hyperedges are not read")
	case e.name == "key":
		p.keys[get("id")] = get("attr.name")
		if domain := get("for"); domain == "edge" || domain == "all" || domain == "" {
			e.key = cmp.Or(get("attr.name"), get("id"))
		}
	case e.name == "graph":
		e.directed = get("edgedefault") == "directed"
		p.directed = p.directed || e.directed
		if parent.name == "graphml" {
			p.graphs++
			if p.graphs > 1 {
				err = p.at(line).Errorf("a second graph begins here; a file holds one")
			}
		}
		e.node = -1
	case e.name == "node":
		e.node, err = p.declare(get("id"), line)
	case e.name == "edge":
		directed := get("directed") == "true" || e.directed && get("directed") != "false"
		p.edges = append(p.edges, reference{[2]string{get("source"), get("target")}, record{line: line, sense: senseOf(directed), defaults: p.defaults}})
		p.directed = p.directed || get("directed") == "true"
	case e.name == "data":
		e.key = cmp.Or(p.keys[get("key")], get("key"))
		p.weighted = p.weighted || parent.name == "edge" && isWeight(e.key)
	case e.name == "NodeLabel": // yEd keeps a node's label here
		e.key = "label"
	}
	p.open = append(p.open, e)
	return err
}
