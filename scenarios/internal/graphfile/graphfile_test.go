package graphfile

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

var small = Options{MaxNodes: 100, MaxEdges: 1000}

// describe prints a file's edges by name, its number of nodes, and its notes.
func describe(text string, options Options) (edges, notes string, err error) {
	network, err := Read("f", text, options)
	if err != nil {
		return "", "", err
	}
	g := network.Graph
	var words []string
	for _, e := range g.Edges() {
		words = append(words, strings.Join(slices.Sorted(slices.Values([]string{g.Names()[e[0]], g.Names()[e[1]]})), "~"))
	}
	slices.Sort(words)
	return fmt.Sprint(g.Len(), words), strings.Join(network.Notes, "; "), nil
}

const named, numbered = "3 [007~1e3 007~NO]", "3 [0~1 1~2]"

// No sample has a file's ending to go by.
var samples = []struct{ text, want, note string }{
	{"# Directed graph\n# FromNodeId\tToNodeId\nNO\t007\n007\tNO\n007 1e3\n1e3\t1e3\n", named, "1 repeated or reversed edge, 1 self-loop, directions"},
	{"% sym posweighted\n% 2 3 3\n0 1 5\n1 2 7\n", numbered, "edge weights"},
	{"% bip unweighted\n1 1\n2 1\n", "3 [L1~R1 L2~R1]", ""},
	{"NO 007 {'weight': 1.0, 'colour': 'red'}\n007 1e3 {}\n", named, "edge weights"},
	{"Id,Source,Target,Type,Weight,Label\n0,NO,007,Directed,1,\n1,007,1e3,Directed,2,x\n", named, "directions, edge weights"},
	{"My network\nSOURCE ; Target\n\"NO\";007\n\n007;1e3\n", named, "title"},
	{"u,v\n0,1\n1,2\n", numbered, ""},
	{"node1 node2\nnode2 node3\n", "3 [node1~node2 node2~node3]", ""},
	{"New York,Boston\nBoston,Salt Lake\n", "3 [Boston~New York Boston~Salt Lake]", ""},
	{"0 1 2\n1 2 4\n1 0 3\n", numbered, "edge weights"},
	{"0,1,0\n1,0,1\n0,1,0\n", numbered, ""},
	{"0 2.5 0\n0 0 3\n0 0 0\n", numbered, "directions, edge weights"},
	{";NO;007;1e3\nNO;;1;\n007;1;;1\n1e3;;;\n", named, "directions"},
	{"B,NODE,A,C,\n1,a,0,0,\n0,b,1,1,\n1,c,0,0,\n", "3 [a~b b~c]", ""},
	{"a b 1\nb c 1\na c 1\n", "3 [a~b a~c b~c]", "edge weights"},
	{"Basel,Bern\nBern,BASEL\n", "3 [BASEL~Bern Basel~Bern]", `"Basel" and "BASEL" are different nodes`},
	{"a,b,c\n0,1,0\n1,0,1\n0,1,0\n", "3 [a~b b~c]", ""},
	{",0,1,2\n0,0,1,0\n1,1,0,1\n2,0,1,0\n", numbered, ""},
	{",1,\n1,,1\n,1,\n", numbered, ""},
	{"%%MatrixMarket matrix coordinate pattern symmetric\n% a note\n3 3 2\n2 1\n3 2\n", "3 [1~2 2~3]", ""},
	{"%%MatrixMarket matrix array real symmetric\n3 3\n0\n1\n0\n0\n1\n0\n", "3 [1~2 2~3]", ""},
	{`Creator "me [1]" graph [ directed 1 node [ id 5 label "NO" ] # a note
	  edge [ source 5 target 6 value 2 ] node [ id 6 label "00&#55;" graphics [ x 1 y 2 ] ] node [ id 7 label "1e3" ] edge [ source 7 target 6 ] ]`, named, "directions, edge weights"},
	{"graph\n[\nnode [ id 0 label \"a [{\" ] node [ id 1 label \"a [{\" ] node [ id 2 ] edge [ source 0 target 1 ] edge [ source 1 target 2 ] ]", numbered, "named by their ids"},
	{`<?xml version="1.0" encoding="ISO-8859-1"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns"><key id="k" attr.name="label"/><graph edgedefault="undirected">
	  <data key="k">title</data><edge source="a" target="b"><data key="k">link</data></edge><edge source="b" target="c"/>
	  <node id="a"><data key="k"> NO </data></node><node id="b"><data key="k">007</data></node><node id="c"><data key="k">1e3</data></node></graph></graphml>`, named, ""},
	{"/* a note */ strict graph {\n graph [size=3]; node [label=\"\\N\"]\n NO -- \"007\" -- \"1e3\" [\n weight=2\n ]\n}", named, "edge weights"},
	{"#a.py\n# GMT Mon\n# \n0 1\n1 2\n2\n", numbered, ""},
	{"#a.py\n# GMT Mon\n# \n1 2\n0 {}\n2 {}\n0 0\n2 0\n", numbered, ""},
	{"(0, 0) (0, 1) {}\n", "2 [(0, 0)~(0, 1)]", ""},
	{"a b c {}\nc d e {}\n", "3 [a b~c c~d e]", "names hold blanks"},
	{"\"V1\" \"V2\"\n\"1\" 0 1\n\"2\" 1 2\n\"3\" 1 0\n\"4\" 2 1\n", numbered, "2 repeated"},
	{"digraph G { 1 -> {0; 2} }", numbered, "directions"},
}

func TestEveryFormatIsRecognisedByItsContent(t *testing.T) {
	for _, s := range samples {
		if got, notes, err := describe(s.text, small); got != s.want || err != nil || !strings.Contains(notes, s.note) || s.note == "" && notes != "" {
			t.Errorf("%s\n got %s (%s), %v\nwant %s (%s)", s.text, got, notes, err, s.want, s.note)
		}
	}
}

func TestCoordinatesAreLinkedWithinRange(t *testing.T) {
	options := small
	options.Radius = 0.5
	for text, want := range map[string]string{
		"NO 0.1 0\n007 0.4 0.4\n1e3 0.4 0.9\n":         named,
		"y;Name;x\n0;NO;0,1\n0,4;007;0,4\n0,9;1e3;0,4": named,
		"-0.2,0\n0.2,0\n0.6,0":                         numbered,
	} {
		if got, _, err := describe(text, options); got != want || err != nil {
			t.Errorf("%q: %s, %v", text, got, err)
		}
	}
	network, err := Read("f", "graph [ node [ id 0 Longitude 10 Latitude 60 ] ]", small)
	if err != nil || fmt.Sprintf("%.3f", network.Graph.Positions) != "[[5.000 60.000]]" {
		t.Error(network, err)
	}
}

func TestBadGraphFilesAreRefusedWithTheirCause(t *testing.T) {
	var many strings.Builder
	for k := range 200 {
		fmt.Fprintln(&many, k, k+1)
	}
	for text, want := range map[string]string{
		"1 21.5 23\n2 24.5 20\n3 1 1\n4 2 2\n5 3 3":                     "looks like node coordinates",
		"a b\nb c d e\nc a":                                             "f:2: this row has 4 fields",
		"node,a,b\na,0,NaN\nb,1,0":                                      "f:2: column 3 has a missing value",
		"a\nb\n":                                                        "expected two nodes",
		"0,1,0,0,1,0\n1,0,1,0,0,0\n0,1,0,1,0,0":                         "not a square matrix",
		"graph [\n node [ id 1 ]\n edge [ source 1 target 2 ] ]":        `f:3: an edge names the node "2"`,
		"graph [\n node [ id 1 ]\n node [ id 1 ] ]":                     `f:3: the node "1" is given twice`,
		"graph [\n node [ id 1":                                         "f:2: the bracket after \"node\" never closes",
		"graph " + strings.Repeat("[ a ", 99):                           "nested more than 64 deep",
		"<graphml>\n<graph>\n<node id='a'>":                             "f:3: not valid XML",
		"<?xml version='1.0'?><gexf/>":                                  "not GraphML",
		"graph {\n a -- b\n c -- ;\n}":                                  "f:3: not valid DOT",
		"graph " + strings.Repeat("{", 9999):                            "nested more than 64 deep",
		"%%MatrixMarket matrix coordinate real general\n2 2 2\n1 2 1":   "promises 2 entries and has 1",
		"%%MatrixMarket matrix coordinate real general\n2 2 1\n1 3 1":   "f:3: expected an entry inside",
		"%%MatrixMarket matrix coordinate pattern general\n1e9 1e9 1\n": "over the limit",
		`{"nodes": []}`:                                                 "looks like JSON",
		many.String():                                                   "f:100: over the limit of 100 nodes",
	} {
		if got, _, err := describe(text, small); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.80q: got %s, %v; want %s", text, got, err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, s := range samples {
		f.Add(s.text, 0.0)
	}
	f.Add("a 0 0\nb 1 1", 2.0)
	f.Fuzz(func(t *testing.T, text string, radius float64) {
		options := small
		options.Radius = max(radius, 0)
		network, err := Read("f", text, options)
		if err != nil {
			return
		}
		if g := network.Graph; g.Len() == 0 || len(slices.Compact(slices.Sorted(slices.Values(g.Names())))) != g.Len() || slices.Contains(g.Names(), "") {
			t.Errorf("%q gives the nodes %q", text, g.Names())
		}
	})
}
