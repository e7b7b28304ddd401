package scenarios

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/model/weights"
)

// lopsided is a ring a -> b -> c -> d -> a, with a short cut from a to c and a way back from b to a.
const lopsided = "topology: {edges: [[a, b], [b, c], [c, d], [d, a], [a, c], [b, a]], directed: true}\n"

func arrows(e *Experiment) string {
	var all []string
	for _, link := range e.Graph.Links() {
		all = append(all, strings.Join(e.Names(link[:]), ">"))
	}
	return strings.Join(all, " ")
}

func TestEveryFormatKeepsItsDirections(t *testing.T) {
	const oneWay, twoWay = "1>2 2>1 2>3 3>1", "1>2 1>3 2>1 2>3 3>1 3>2"
	const gml = "node [id 3] node [id 1] node [id 2] edge [source 3 target 1] edge [source 1 target 2] edge [source 2 target 3]"
	const graphML = `<graphml><graph edgedefault="directed"><node id="1"/><node id="2"/><node id="3"/>` +
		`<edge source="1" target="2" directed="false"/><edge source="2" target="3"/><edge source="3" target="1"/></graph></graphml>`
	for _, c := range []struct{ text, keys, want string }{
		{"3 1\n1 2\n2 3\n2 1\n", "", oneWay},
		{"receiver,sender\n1,3\n2,1\n3,2\n1,2\n", "", oneWay},
		{"Source,Target,Type\n3,1,Directed\n1,2,Undirected\n2,3,Directed\n", "", oneWay},
		{"1 2\n2 1 3\n3 1\n", ", format: adjacency-list", oneWay},
		{",1,2,3\n1,0,1,0\n2,1,0,1\n3,1,0,0\n", "", oneWay},
		{"%%MatrixMarket matrix coordinate pattern general\n3 3 4\n1 2\n2 1\n2 3\n3 1\n", "", oneWay},
		{"graph [directed 1 " + gml + " edge [source 2 target 1]]", "", oneWay},
		{graphML, "", oneWay},
		{"digraph { 3 -> 1 -> 2 -> {1 3} }", "", oneWay},
		{"tx,rx,prr\n1,2,0.9\n2,1,0.8\n2,3,0.7\n3,2,0.1\n3,1,0.6\n", ", threshold: 0.5, gives: delivery", oneWay},
		{"3 1\n1 2\n2 3\n", ", header: false, add: [[2, 1]]", oneWay},
		{"3 1\n1 2\n2 3\n2 1\n4 1\n", ", component: largest", oneWay},
		{"graph [" + gml + "]", "", twoWay},
		{"graph { 3 -- 1 -- 2 -- 3 }", "", twoWay},
		{"% sym unweighted\n1 2\n2 3\n3 1\n", "", twoWay},
		{"%%MatrixMarket matrix coordinate pattern symmetric\n3 3 3\n2 1\n3 2\n3 1\n", "", twoWay},
		{"name,x,y\n1,0,0\n2,1,0\n3,0,1\n", ", radius: 2", twoWay},
	} {
		path := filepath.Join(t.TempDir(), "network")
		if err := os.WriteFile(path, []byte(c.text), 0o600); err != nil {
			t.Fatal(err)
		}
		plan := parsed(t, fmt.Sprintf("topology: {file: %q, directed: true%s}", path, c.keys))
		if got := arrows(plan.Experiments[0]); got != c.want {
			t.Errorf("%q gives %s, and not %s", c.text, got, c.want)
		}
		if noted := strings.Contains(fmt.Sprint(plan.Warnings), "every link goes both ways"); noted != (c.want == twoWay) {
			t.Errorf("%q has the warnings %q", c.text, plan.Warnings)
		}
	}
}

func TestRulesGoByTheDirectionsThatExist(t *testing.T) {
	// With themselves, the nodes hear 3, 2, 3 and 2, and are heard by 3, 3, 2 and 2.
	byReceiver := [4][4]float64{{1. / 3, 1. / 2, 1. / 3, 0}, {1. / 3, 1. / 2, 1. / 3, 0}, {0, 0, 1. / 3, 1. / 2}, {1. / 3, 0, 0, 1. / 2}}
	bySender := [4][4]float64{{1. / 3, 1. / 3, 1. / 3, 0}, {1. / 3, 1. / 3, 1. / 3, 0}, {0, 0, 1. / 2, 1. / 2}, {1. / 2, 0, 0, 1. / 2}}
	a := func(e *Experiment) weights.Matrix { return e.A2 }
	for _, c := range []struct {
		settings string
		matrix   func(*Experiment) weights.Matrix
		want     [4][4]float64
	}{
		{"", a, byReceiver},
		{"weights.a=max-degree", a, [4][4]float64{{1. / 3, 1. / 3, 1. / 3, 0}, {1. / 3, 2. / 3, 1. / 3, 0}, {0, 0, 1. / 3, 1. / 3}, {1. / 3, 0, 0, 2. / 3}}},
		{"weights.a=relative-degree", a, [4][4]float64{{3. / 7, 3. / 5, 3. / 8, 0}, {2. / 7, 2. / 5, 2. / 8, 0}, {0, 0, 3. / 8, 3. / 5}, {2. / 7, 0, 0, 2. / 5}}},
		{"weights.c=averaging", func(e *Experiment) weights.Matrix { return e.C }, bySender},
		{"strategy=push-diging", func(e *Experiment) weights.Matrix { return e.Push }, bySender},
		{"strategy=push-pull", func(e *Experiment) weights.Matrix { return e.Push }, bySender},
		{"strategy=push-pull", func(e *Experiment) weights.Matrix { return e.A1 }, byReceiver},
	} {
		got := c.matrix(parsed(t, lopsided, strings.Fields(c.settings)...).Experiments[0])
		for l, row := range c.want {
			for k, want := range row {
				if math.Abs(got.At(l, k)-want) > 1e-15 {
					t.Errorf("%q: entry (%d, %d) is %g, and not %g", c.settings, l, k, got.At(l, k), want)
				}
			}
		}
	}
}

func TestNoRuleOrStrategyGivesWeightAgainstADirection(t *testing.T) {
	var accepted []string
	for _, strategy := range aStrategy().choices {
		for _, rule := range append(weights.Names(), relativeVariance) {
			plan, err := Parse("s", []byte(lopsided+"cost: {kind: lms}\n"), "strategy="+strategy, "weights.a="+rule)
			if err != nil {
				continue
			}
			accepted = append(accepted, strategy)
			e := plan.Experiments[0]
			for _, m := range []weights.Matrix{e.A1, e.A2, e.C, e.Push} {
				if !keepsToDirections(m) {
					t.Errorf("%s with %s has the weights %v", strategy, rule, m.Others)
				}
			}
		}
	}
	for _, strategy := range []string{"cta", "dgd", "gradient-push", "partial-diffusion"} {
		if !slices.Contains(accepted, strategy) {
			t.Errorf("%s was refused", strategy)
		}
	}
}

func TestWhatNeedsTwoWayLinksIsRefusedWithTheKey(t *testing.T) {
	const upstream = "topology={edges: [[x, a], [a, b], [b, a]], directed: true, component: all}"
	for want, settings := range map[string][]string{
		`weights.a: metropolis weighs both directions of each link, and under topology.directed the link from "a" to "c"`: {"weights.a=metropolis"},

		"weights.c: hastings weighs both":           {"weights.c=hastings"},
		"fastest-mixing weighs both":                {"weights.a=fastest-mixing"},
		"admm hears or counts every neighbour":      {"strategy=admm"},
		"own hears or counts every neighbour":       {"strategy=own", "strategies={own: {round: 'w = mix(w - mu * grad(w) / degree)'}}"},
		"own is a program":                          {"strategy=own", "strategies={own: {command: node, like: atc}}"},
		"use gradients: local":                      {"weights.c=averaging", "gradients=remote"},
		"a topology of kind ring has no directions": {"topology={kind: ring, nodes: 4, directed: true}"},
		"leave out schedule":                        {"schedule.kind=gossip"},
		"use push-diging or push-pull":              {"strategy=extra"},
		"entry (c, b) is 0.5, but":                  {"weights.a=[[1, 0, 0, 0], [0, 0.5, 0, 0], [0, 0.5, 1, 0], [0, 0, 0, 1]]"},
		"nothing travels c -> b":                    {"faults=[{kind: loss, each: [[c, b, 0.5]]}]"},
		`sizes 2, 1 (no path from "a" to "x")`:      {upstream, "topology.component=null"},
		`sizes 2, 1 (no path from "x" to "a")`:      {"topology.edges=[[a, x], [a, b], [b, a]]"},
		"some nodes never get back what they push":  {upstream, "strategy=gradient-push"},
	} {
		_, err := Parse("s", []byte(lopsided), settings...)
		if got := fmt.Sprint(err); !strings.Contains(got, want) || !strings.Contains(got, "topology.directed") {
			t.Errorf("%q gives %v", settings, err)
		}
	}
	if _, err := Parse("s", []byte(lopsided), upstream, "strategy=push-pull"); !strings.Contains(fmt.Sprint(err), "connect all nodes") {
		t.Errorf("an exact method on nodes that a leader never hears gives %v", err)
	}
}

func TestALieThatNoWeightCanStopIsWarnedOf(t *testing.T) {
	for sends, warned := range map[string]bool{"nan": true, "-inf": true, "5": false} {
		plan := parsed(t, lopsided+"faults: [{kind: lie, nodes: [d], sends: "+sends+"}]")
		if strings.Contains(fmt.Sprint(plan.Warnings), "also against topology.directed") != warned {
			t.Errorf("sends: %s has the warnings %q", sends, plan.Warnings)
		}
	}
}

func TestAFaultAgainstADirectionIsWarnedOf(t *testing.T) {
	plan := parsed(t, lopsided+"faults: [{kind: cut, links: [[c, b]], oneway: true}]")
	if !strings.Contains(fmt.Sprint(plan.Warnings), "the cut on c -> b changes no value") {
		t.Errorf("the warnings are %q", plan.Warnings)
	}
}
