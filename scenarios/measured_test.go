package scenarios

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/model/fault"
)

// onArcs lists what the faults do to each direction.
func onArcs(e *Experiment) string {
	var words []string
	for _, f := range e.Faults {
		amount := fmt.Sprint(f.Probability)
		if f.Kind == fault.Latency {
			amount = f.Time.String()
		}
		for _, arc := range f.Arcs {
			words = append(words, strings.Join(e.Names(arc[:]), ">")+" "+amount)
		}
	}
	slices.Sort(words)
	return strings.Join(words, ", ")
}

// linkCase is a file called t, the keys that read it, and what should come of that.
type linkCase struct{ content, keys, want, says string }

func checkLinks(t *testing.T, scenario string, cases []linkCase) {
	t.Helper()
	for _, c := range cases {
		plan, err := beside(t, "t", c.content, fmt.Sprintf(scenario, c.keys))
		if err != nil {
			t.Errorf("%q with %s: %v", c.content, c.keys, err)
			continue
		}
		said := strings.Join(slices.Concat(plan.Readings, plan.Warnings), "\n")
		if got := onArcs(plan.Experiments[0]); got != c.want || !strings.Contains(said, c.says) {
			t.Errorf("%q with %s\n got %s\n%s\nwant %s\n%s", c.content, c.keys, got, said, c.want, c.says)
		}
	}
}

func refuseLinks(t *testing.T, scenario string, cases []linkCase) {
	t.Helper()
	for _, c := range cases {
		_, err := beside(t, "t", c.content, fmt.Sprintf(scenario, c.keys))
		if _, bad := errors.AsType[*input.Error](err); !bad || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%q with %s\n got %v\nwant %s", c.content, c.keys, err, c.says)
		}
	}
}

const (
	lossTable    = linked + "faults: [{kind: loss, file: t, %s}]"
	latencyTable = linked + "faults: [{kind: latency, file: t, %s}]"
	fromGraph    = "topology: {file: t}\nfaults: [{%s}]"
	threeLosses  = "a>b 0.1, b>a 0.25, b>c 0.5"
)

func TestATableOfLossesIsReadHoweverItWasSaved(t *testing.T) {
	const loss, delivery, plain = "gives: loss", "gives: delivery", "a b 0.1\nb a 0.25\nb c 0.5\nc b 0\n"
	var cases []linkCase
	for _, c := range [][3]string{
		{plain, loss, "column 3, from column 1 to column 2, as the chance of loss; a loss of 0 to 0.5 on 4 of 4 directions"},
		{"a,b,0.9\nb,a,0.75\nb,c,0.5\nc,b,1\n", delivery, "as the chance of delivery"},
		{"\ufeff# March\r\nSender;Receiver;PRR\r\na;b;0,9\r\nb;a;0,75\r\n\r\nb;c;0,5\r\nc;b;1\r\n", delivery, "column 3 (PRR)"},
		{"a b 0,1\nb a 0,25\nb c 0,5\nc b 0\n", loss},
		{"from to loss\na b 0,1\nb a 0,25\nb c 0,5\nc b 0,0\n", loss},
		{"who\twhom\tz\na\tb\t90%\nb\ta\t75 %\nb\tc\t50,0%\nc\tb\t100%\n", delivery, "column 3 (z)"},
		{"a b 10 %\nb a 25 %\nb c 50 %\nc b 0 %\n", loss},
		{"a b 10\nb a 25\nb c 50\nc b 0\n", loss + ", unit: percent", "in percent"},
		{"src,dst,loss (%)\na,b,10\nb,a,25\nb,c,50\nc,b,0\n", loss, "in percent"},
		{",rx,tx,rssi,pdr,channel\n0,b,a,-70,0.9,11\n1,a,b,-80,0.75,11\n2,c,b,-88,0.5,11\n3,b,c,-50,1,11\n", delivery, "from column 3 (tx) to column 2 (rx)"},
		{"heard_by_rx,sender_id,p\nb,a,0.1\na,b,0.25\nc,b,0.5\n", loss, "from column 2 (sender_id)"},
		{"7 b a 0.1\n7 a b 0.25\n7 c b 0.5\n", loss + ", source: 3, target: 2, column: 4"},
		{plain + "a a 1\nc c NA\n", loss, "passed over 2 self-links"},
		{plain + "a c 0.3\n", loss, "passed over 1 direction between nodes that the topology does not link"},
		{plain + "a B 0.3\n", loss, "1 node that the topology does not have: B"},
		{plain + "a b 0.10\n", loss, "passed over 1 row with the direction and value of an earlier one"},
		{"a b 0.05\nb a 0.25\nb c 0.5\na b 0.15\n", loss + ", repeats: mean", "its mean was taken"},
		{"a b 0.1\nb a 0.25\nb c 0.5\nc b\n", loss, "passed over 1 row with a value missing (line 4)"},
		{"a,b,0.1\nb,a,0.25\nb,c,0.5\nc,b,\n", loss, "no value for 1 pair, such as c -> b on line 4"},
		{"a b 0.9\nb a 0.75\nb c 0.5\n", delivery, "nothing for 1 direction of the topology, such as c -> b; such a direction is left perfect"},
		{"0 0.1 0\n0.25 0 0.5\n0 0 0\n", loss, "a matrix with a row for each sender, in the order a, b, c"},
		{",c,b,a\na,NA,90%,-\nb,50%,-,75%\nc,-,100%,NA\n", delivery, "a matrix"},
		{"%%MatrixMarket matrix coordinate real general\n3 3 4\n1 2 0.9\n2 1 0.75\n2 3 0.5\n3 2 1\n", delivery},
		{"from,to,prr\na,b,0.1\nb,a,0.25\nb,c,0.5\n", loss, "was read as loss, though its name says delivery"},
	} {
		cases = append(cases, linkCase{c[0], c[1], threeLosses, c[2]})
	}
	checkLinks(t, lossTable, cases)
}

func TestAZeroInAMatrixOfDeliveriesIsADeadDirection(t *testing.T) {
	const want = "a>b 0.1, b>a 0.25, b>c 0.5, c>b 1"
	checkLinks(t, lossTable, []linkCase{
		{"0 0.9 0\n0.75 0 0.5\n0 0 0\n", "gives: delivery", want, "no neighbour ever hears c"},
		{"%%MatrixMarket matrix coordinate real general\n3 3 3\n1 2 0.9\n2 1 0.75\n2 3 0.5\n", "gives: delivery", want, "no neighbour ever hears c"},
	})
}

func TestAMatrixWithoutLabelsGoesByPlaceAndNotByNumber(t *testing.T) {
	checkLinks(t, "topology: {edges: [[1, 2], [2, 3]]}\nfaults: [{kind: loss, file: t, %s}]", []linkCase{
		{"0 0.1 0\n0.25 0 0.5\n0 0 0\n", "gives: loss", "1>2 0.1, 2>1 0.25, 2>3 0.5", "in the order 1, 2, 3"},
	})
}

func TestASmallTableThatMayBeAMatrixOrAListGetsANote(t *testing.T) {
	const either = "0 1 5\n1 0 7\n1 2 0\n"
	checkLinks(t, "topology: {kind: path, nodes: 3}\nfaults: [{kind: latency, file: t, unit: ms, %s}]", []linkCase{
		{either, "", "0>1 1ms, 1>0 1ms, 1>2 7ms, 2>1 2ms", "give format: edges"},
		{either, "format: edges", "0>1 5ms, 1>0 7ms", ""},
	})
}

func TestTheKeyUnlistedSettlesDirectionsThatATableLeavesOut(t *testing.T) {
	checkLinks(t, lossTable, []linkCase{
		{"a b 0.1\n", "gives: loss", "a>b 0.1", "3 directions"},
		{"a b 0.1\n", "gives: loss, unlisted: reverse", "a>b 0.1, b>a 0.1", "takes the value of the opposite one"},
		{"a b 0.1\n", "gives: loss, unlisted: cut", "a>b 0.1, b>a 1, b>c 1, c>b 1", "no message ever reaches a, c"},
	})
}

func TestALatencyNeedsAUnitFromSomewhere(t *testing.T) {
	const want = "a>b 20ms, b>a 1.5ms"
	checkLinks(t, latencyTable, []linkCase{
		{"a b 20\nb a 1.5\n", "unit: ms", want, "as the latency in ms; a latency of 1.5ms to 20ms"},
		{"a b 0.02s\nb a 1500µs\nb c 0\n", "", want, ""},
		{"a b 20 ms\nb a 1.5 ms\n", "", want, ""},
		{"from,to,loss,delay_us\na,b,0.1,20000\nb,a,0.1,1500\n", "", want, "column 4 (delay_us), from column 1 (from) to column 2 (to), as the latency in us"},
		{"from,to,rtt (s)\na,b,20\nb,a,1.5\n", "unit: ms", want, "though its name says s"},
		{"from,to,rtt (ms)\na,b,20\nb,a,1.5\n", "", want, "round trips"},
	})
	refuseLinks(t, latencyTable, []linkCase{
		{content: "a b 20\nb a 1.5\n", says: `t:1: column 3, a -> b: "20" has no unit; give unit: s, ms, us or ns`},
		{content: "a b 20ms\nb a 1.5\n", says: `t:2: column 3, b -> a: "1.5" has no unit, unlike "20ms"`},
		{content: "a b 20km\n", says: `unknown unit "km"`},
		{content: "a b 1e99\n", keys: "unit: s", says: "over the limit of a minute"},
		{content: "a;b;1,500\n", keys: "unit: ms", says: "t:1: the comma"},
		{content: "a b 1\n", keys: "gives: loss", says: `unknown key "gives"`},
	})
}

func TestABadTableOfLossesIsRefusedWithItsLineAndCause(t *testing.T) {
	const loss = "gives: loss"
	refuseLinks(t, lossTable, []linkCase{
		{content: "from,to,loss\na,b,0.1\n", says: "s.yaml:2: faults.0.file: needs gives: loss or gives: delivery"},
		{content: "a b 0.1\nb a 25\n", keys: loss, says: `t:2: column 3, b -> a: "25" is no probability; if these are percentages, give unit: percent`},
		{content: "a b 10%\nb a 0.5\n", keys: loss, says: `t:2: column 3, b -> a: "0.5" has no unit, unlike "10%"`},
		{content: "a b 101%\n", keys: loss, says: "over 100%"},
		{content: "a b 0.1\nb a -0.1\n", keys: loss, says: "t:2: column 3, b -> a: \"-0.1\" is negative"},
		{content: "a b 0.1\nb a inf\n", keys: loss, says: `t:2: column 3, b -> a: "inf" is not a number`},
		{content: "a b 0.1\nb a 0.2\na b 0.3\n", keys: loss, says: `t:3: a -> b has "0.3" here, but a -> b on line 1 has "0.1"`},
		{content: "a,b,0,1\nb,a,0,2\n", keys: loss, says: "there are numbers in column 3, column 4; choose with the key column"},
		{content: "a b\nb c\n", keys: loss, says: "gives no number for any link"},
		{content: "a b 1 0.1\nb a 0.2\nb c 1 0.1\n", keys: loss + ", column: 4", says: "t:2: this row has 3 fields"},
		{content: "a b 0.1\n", keys: loss + ", column: 2", says: "column 2 holds nodes"},
		{content: "x y 0.1\n", keys: loss, says: "no value for any link of the topology; it names the nodes x, y"},
		{content: "a b NA\n", keys: loss + ", column: 3", says: "no value for any link"},
		{content: "0 0.5\n0.5 0\n", keys: loss, says: "2 x 2 matrix without labels, and the graph has 3 nodes"},
		{content: "a b 0.1\nb c 0.9\n", keys: loss + ", burst: 2", says: "burst: on b -> c, a probability of 0.9 needs bad spells"},
		{content: "", keys: loss, says: "no rows"},
	})
}

func TestInlineDirectionsGetTheirOwnValues(t *testing.T) {
	for keys, want := range map[string]string{
		"loss, each: [[a, b, 0.1], [b, a, 25%], [b, c, 0.5], [c, b, 0]]":       threeLosses,
		"loss, each: [[a, b, 90], [b, a, 75]], gives: delivery, unit: percent": "a>b 0.1, b>a 0.25",
		"latency, each: [[a, b, 20ms], [c, b, 3]], unit: s":                    "a>b 20ms, c>b 3s",
		"latency, each: [[a, b, 20ms]], unlisted: reverse":                     "a>b 20ms, b>a 20ms",
	} {
		if got := onArcs(parsed(t, linked+"faults: [{kind: "+keys+"}]").Experiments[0]); got != want {
			t.Errorf("%s gives %s, want %s", keys, got, want)
		}
	}
	with := func(keys string) string { return linked + "faults: [{kind: " + keys + "}]" }
	refused(t, map[string]string{
		with("loss, each: [[a, c, 0.1]]"):                  `faults.0.each.0: there is no link between "a" and "c"`,
		with("loss, each: [[a, z, 0.1]]"):                  `unknown node "z"`,
		with("loss, each: [[a, b]]"):                       "expected a sender, a receiver and a value",
		with("loss, each: [[a, b, .nan]]"):                 "expected a value such as 0.1",
		with("loss, each: [[a, b, 2]]"):                    "is no probability",
		with("loss, each: [[a, b, 0.1], [a, b, 0.2]]"):     "each.1: a -> b is given twice",
		with("loss, each: [[a, b, 0.1]], probability: 1"):  "each: cannot be given together with probability",
		with("loss, each: [[a, b, 0.1]], links: [[a, b]]"): "links: applies only with probability",
		with("loss, probability: 0.9, gives: delivery"):    "gives: applies only with each, file or attribute",
		with("loss, attribute: loss"):                      "needs a topology from a file",
		with("latency, each: [[a, b, 20]]"):                "has no unit",
	})
}

func TestEveryFormatGivesItsEdgeAttributes(t *testing.T) {
	const keys, both, own = "kind: loss, attribute: loss", "a>b 0.1, b>a 0.1, b>c 0.5, c>b 0.5", "a>b 0.1, b>c 0.5"
	const gml = `node [id 7 label "a"] node [id 8 label "b"] node [id 9 label "c"] edge [source 7 target 8 Loss 0.1] edge [source 8 target 9 loss "0.5" graphics [loss 1]]`
	graphML := func(edges, second string) string {
		return `<graphml><key id="d0" for="edge" attr.name="loss"><default>0.5</default></key><graph edgedefault="` + edges + `"><node id="a"/><node id="b"/><node id="c"/>` +
			`<edge source="a" target="b"><data key="d0"> 0.1 </data></edge><edge source="b" target="c" ` + second + `/></graph></graphml>`
	}
	checkLinks(t, fromGraph, []linkCase{
		{"graph [" + gml + "]", keys, both, "the edge attribute loss, as the chance of loss"},
		{"graph [" + gml + " directed 1]", keys, own, "nothing for 2 directions"},
		{graphML("undirected", ""), keys, both, ""},
		{graphML("directed", ""), keys, own, ""},
		{graphML("directed", `directed="false"`), keys, "a>b 0.1, b>c 0.5, c>b 0.5", ""},
		{`graph { edge [loss=0.5]; { edge [loss=0.9]; a -- b [loss="0.1"] } b -- c }`, keys, both, ""},
		{`digraph { a -> b [loss=0.1]; b -> c [loss="50%"] }`, keys + ", unit: fraction", own, ""},
		{`graph { a -- b -- c [loss=0.5]; c -- d }`, keys, "a>b 0.5, b>a 0.5, b>c 0.5, c>b 0.5", "no value for 1 pair, such as c -> d"},
		{"a b {'note': 'x, \\'loss\\': 1', 'at': (1, 2), 'loss': 0.1}\n# so far\nb c {'loss': np.float64(0.5)}\n", keys, both, "did not use 2 attributes of the edges (note, at)"},
		{"a b {'loss': 0.1}\nb a {'loss': 0.25}\nb c {'loss': 0.5}\n", keys, threeLosses, "such as c -> b"},
		{"#x\n# GMT y\n#\na 1\nb {'loss': 0.1}\nb 1\nc {'loss': 0.5}\nc 0\n", keys, both, ""},
		{"(0, 0) (0, 1) {'loss': 0.1}\n", keys, "(0, 0)>(0, 1) 0.1, (0, 1)>(0, 0) 0.1", ""},
		{"source,target,km,loss\na,b,3,0.1\nb,c,4,0.5\n", keys, both, "the same both ways"},
		{"sender,receiver,loss\na,b,0.1\nb,c,0.5\n", keys, own, ""},
		{"# Directed\na b 0.1\nb c 0.5\n", "kind: loss, attribute: 3, gives: loss", own, ""},
		{"from,to,prr\na,b,0.9\nb,a,0.75\nb,c,0.5\n", "kind: loss, attribute: PRR", threeLosses + ", c>b 1", "loses every message"},
		{",a,b,c\na,0,0.1,0\nb,0.25,0,0.5\nc,0,0,0\n", "kind: loss, attribute: weight, gives: loss", threeLosses, ""},
		{"a b {'delay': 20}\n", "kind: latency, attribute: delay, unit: ms", "a>b 20ms, b>a 20ms", ""},
	})
	refuseLinks(t, fromGraph, []linkCase{
		{content: "a b {'p': 0.1}\n", keys: "kind: loss, attribute: p", says: "gives: missing; say whether p gives loss or delivery"},
		{content: "a b {'no_loss': 0.1}\n", keys: "kind: loss, attribute: no_loss", says: "gives: missing"},
		{content: "a b {'p': 0.1}\n", keys: keys, says: `no edge has the attribute "loss"; they have p`},
		{content: "a b\n", keys: keys, says: "the file's edges have no attributes"},
		{content: "graph [\n" + gml + "\nedge [source 8 target 7 loss 0.2]]", keys: keys, says: `t:3: b -> a has "0.2" here`},
	})
}

func TestOnlyEdgeAttributesThatGoUnusedGetANote(t *testing.T) {
	const graph = "a b {'loss': 0.1, 'delay': '2ms'}\n"
	for faults, want := range map[string]string{
		"":                              "2 attributes of the edges (loss, delay)",
		"{kind: loss, attribute: loss}": "1 attribute of the edges (delay)",
		"{kind: loss, attribute: loss}, {kind: latency, attribute: delay}": "[]",
	} {
		plan, err := beside(t, "t", graph, "topology: {file: t}\nfaults: ["+faults+"]")
		if err != nil {
			t.Fatal(err)
		}
		if !strings.Contains(fmt.Sprint(plan.Warnings), want) {
			t.Errorf("with %q the warnings are %s, want %s", faults, plan.Warnings, want)
		}
	}
}

// deployment lists every pair. Node 3 hears 1 but is hardly heard by it, nobody hears 4, and the last line is cut short.
const deployment = ` 1 1 0
 1 2 0.9
 1 3 0.8
 1 4 0.7
 2 1 0.7
 2 2 0
 2 3 0.6
 2 4 0
 3 1 0.1
 3 2 0.75
 3 3 0
 3 4 0
 4 1 0
 4 2 0
 4 3 0
 4 4
`

const thresholded = "topology: {file: t, gives: delivery, %s}\nfaults: [{kind: loss, file: t, gives: delivery}]\n"

func TestOneTableGivesBothTheGraphAndItsLosses(t *testing.T) {
	const path = "1>2 0.1, 2>1 0.3, 2>3 0.4, 3>2 0.25"
	checkLinks(t, thresholded, []linkCase{
		{deployment, "threshold: 0.6", path, "2 links with at least 0.6 in both directions; 3 nodes (1, 2, 3)"},
		{deployment, "threshold: 0.6", path, "left out 1 node that no other ever hears: 4"},
		{deployment, "threshold: 0.6, component: all", path, "4 nodes"},
		{deployment, "threshold: 0.7", "1>2 0.1, 2>1 0.3", "left out 1 node with no link that meets the threshold: 3"},
		{deployment, "threshold: 0", "1>2 0.1, 1>3 0.2, 2>1 0.3, 2>3 0.4, 3>1 0.9, 3>2 0.25", "left out 1 link on which only one direction"},
		{deployment, "threshold: 0.6, directions: either", "1>2 0.1, 1>3 0.2, 1>4 0.3, 2>1 0.3, 2>3 0.4, 3>1 0.9, 3>2 0.25, 4>1 1", "no neighbour ever hears 4"},
		{"a b 0.9\nb a 0.8\nb c 0.7\n", "threshold: 0.5, directions: either", "a>b 0.1, b>a 0.2, b>c 0.3, c>b 1", "loses every message"},
		{"a b 0.9\nb c 0.7\na c 0.2\n", "threshold: 0.5", "a>b 0.1, b>a 0.1, b>c 0.3, c>b 0.3", "the same both ways"},
		{"9 a b 90\n9 b a 80\n", "threshold: 0.5, source: 2, target: 3, column: 4, unit: percent", "a>b 0.1, b>a 0.2", ""},
		{"0 0.9 0.1\n0.8 0 0\n0 0 0\n", "threshold: 0.5", "0>1 0.1, 1>0 0.2", "no other ever hears: 2"},
	})
	refuseLinks(t, "topology: {file: t, %s}\nfaults: [{kind: loss, file: t, gives: loss}]", []linkCase{
		{content: deployment, keys: "threshold: 0.5", says: "topology.threshold: needs gives"},
		{content: deployment, keys: "gives: loss", says: "applies only with threshold"},
		{content: deployment, keys: "threshold: 0.5, gives: delivery", says: "topology.gives says that the same numbers give delivery"},
		{content: deployment, keys: "threshold: 0.95, gives: delivery", says: "has the chance of delivery of at least 0.95 in both directions"},
		{content: "%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 0.1\n", keys: "threshold: 0.5, gives: loss", says: "no loss or no link"},
	})
}

func TestAThresholdOnLossKeepsTheLinksBelowIt(t *testing.T) {
	checkLinks(t, "topology: {file: t, threshold: 0.25, gives: loss}\nfaults: [{kind: loss, %s}]", []linkCase{
		{"a b 0.1\nb a 0.25\nb c 0.5\nc b 0\n", "attribute: 3, gives: loss", "a>b 0.1, b>a 0.25", "1 link with at most 0.25"},
	})
}

func TestTheKeysOfMeasuredLinksCanBeSweptAndSet(t *testing.T) {
	plan, err := beside(t, "t", deployment, fmt.Sprintf(thresholded, "threshold: 1")+"sweep: {topology.threshold: [0.7, 0.6], faults.0.from: [1, 5]}")
	if err != nil {
		t.Fatal(err)
	}
	for i, e := range plan.Experiments {
		if len(e.Faults) != 2+2*(i/2) || e.Faults[1].From != 1+4*(i%2) {
			t.Errorf("experiment %d has %+v", i, e.Faults)
		}
	}
	set := parsed(t, linked+"faults: [{kind: loss, probability: 0.5}]", "faults.0.probability=null", "faults.0.each=[[a, b, 0.1]]", "sweep.faults.0.each.0.2=[0.2, 0.3]")
	if got := onArcs(set.Experiments[0]) + "; " + onArcs(set.Experiments[1]); got != "a>b 0.2; a>b 0.3" {
		t.Error(got)
	}
}

func TestAStoredPlanNeedsNoFileOfLinks(t *testing.T) {
	plan, err := beside(t, "t", deployment, fmt.Sprintf(thresholded, "threshold: 0.6"))
	if err != nil {
		t.Fatal(err)
	}
	source, sourceErr := plan.Source()
	stored, storedErr := plan.Resolved()
	path := filepath.Join(t.TempDir(), "scenario.yaml")
	if err := errors.Join(sourceErr, storedErr, os.WriteFile(path, source, 0o666)); err != nil {
		t.Fatal(err)
	}
	again, err := LoadResolved(path, stored)
	if err != nil {
		t.Fatal(err)
	}
	if !again.Experiments[0].Faults.Equal(plan.Experiments[0].Faults) || !slices.Equal(again.Readings, plan.Readings) || strings.Contains(fmt.Sprint(again.Warnings), "afresh") {
		t.Errorf("%s\n%s\n%s", onArcs(again.Experiments[0]), again.Readings, again.Warnings)
	}
}

func TestAReplayHoldsMoreDirectionsThanAScenarioMayHaveFaults(t *testing.T) {
	const n = 101
	var rows strings.Builder
	for i := range n * n {
		fmt.Fprintln(&rows, i/n, i%n, float64(i+1)/(n*n+1))
	}
	for _, keys := range []string{"loss, gives: loss, from: 3, until: 9", "latency, unit: s, jitter: 1us"} {
		plan, err := beside(t, "t", rows.String(), fmt.Sprintf("topology: {kind: complete, nodes: %d}\nfaults: [{file: t, kind: %s}]", n, keys))
		if err != nil {
			t.Fatal(err)
		}
		met := append(slices.Clone(plan.Experiments[0].Faults), fault.Fault{Kind: fault.Cut, From: 5})
		replay, err := plan.Replay(&record.Run{Experiments: []record.Measurement{{Faults: met}}})
		if err != nil {
			t.Fatal(err)
		}
		if len(met) <= maxFaults || !parsed(t, string(replay)).Experiments[0].Faults.Equal(met) {
			t.Errorf("%s: the replay of %d faults has others", keys, len(met))
		}
	}
}
