package scenarios

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// beside writes a file, and parses a scenario in its folder.
func beside(t testing.TB, name, content, scenario string) (*Plan, error) {
	t.Helper()
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, name), []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	return Parse(filepath.Join(folder, "s.yaml"), []byte(scenario))
}

const cars = `id,site,x,z,name,y
1,c,1,5,"a b",30
2,a,2,?,c,10
3,c,4,7,d,20
4,b,9,3,e,40
`

func TestRowsAndColumnsGoWhereTheyAreSent(t *testing.T) {
	for keys, want := range map[string]string{
		"features: x":                             "[1 9][30 40] [2][10] [4][20] ",
		"features: [X], split: sorted":            "[2 4][10 20] [1][30] [9][40] ",
		"features: [3], node_column: site":        "[2][10] [9][40] [1 4][30 20] ",
		"features: [3-4], missing: drop":          "[1 5][30] [4 7][20] [9 3][40] ",
		"exclude: [id, z], target: x":             "[30 40][1 9] [10][2] [20][4] ",
		"features: x, intercept: true, target: 1": "[1 1 9 1][1 4] [2 1][2] [4 1][3] ",
		"features: id, standardize: true":         "[-1.34 1.34][30 40] [-0.447][10] [0.447][20] ",
	} {
		plan, err := beside(t, "cars.csv", cars, linked+"cost: {file: cars.csv, "+keys+"}")
		if err != nil {
			t.Fatal(keys, err)
		}
		var got strings.Builder
		for _, spec := range plan.Experiments[0].Costs.Specs {
			fmt.Fprintf(&got, "%.3g%g ", spec.Features, spec.Targets)
		}
		if got.String() != want {
			t.Errorf("%s: %s", keys, &got)
		}
	}
}

func TestARandomSplitKeepsEveryRowAndFollowsTheSeed(t *testing.T) {
	plan, err := beside(t, "cars.csv", cars, linked+"cost: {file: cars.csv, features: x, split: random}\nsweep: {seed: [1, 2, 3, 4]}")
	if err != nil {
		t.Fatal(err)
	}
	orders := map[string]bool{}
	for _, e := range plan.Experiments {
		targets := slices.Concat(e.Costs.Specs[0].Targets, e.Costs.Specs[1].Targets, e.Costs.Specs[2].Targets)
		if orders[fmt.Sprint(targets)] = true; !slices.Equal(slices.Sorted(slices.Values(targets)), []float64{10, 20, 30, 40}) {
			t.Error(targets)
		}
	}
	if len(orders) == 1 {
		t.Error("every seed gives the same split")
	}
}

func TestTwoClassesMayHaveAnyLabels(t *testing.T) {
	for _, labels := range [][4]string{{"M", "B", "B", "m"}, {"+1", "-1", "-1", "1.0"}, {"10", "9", "9", "10"}} {
		content := fmt.Sprintf("1,%s\n2,%s\n-3,%s\n-4,%s\n", labels[0], labels[1], labels[2], labels[3])
		plan, err := beside(t, "d", content, linked+"cost: {kind: logistic, file: d}")
		if err != nil || !slices.Equal(plan.Experiments[0].Costs.Specs[0].Targets, []float64{1, 1}) || plan.Experiments[0].Costs.Specs[1].Targets[0] != -1 {
			t.Error(labels, err)
		}
	}
}

func TestBadDataIsRefusedOrWarnedOf(t *testing.T) {
	for _, c := range []struct{ content, keys, want string }{
		{cars, "exclude: id", `d:3: column 4 (z) has a missing value, "?"; give missing: drop`},
		{cars, "target: nam", `cost.target: there is no column "nam"; did you mean "name"?`},
		{cars, "features: x, target: 9", "numbered 1 to 6"},
		{cars, "features: x, target: name", `d:2: column 5 (name): "a b" is not a finite number`},
		{cars, "features: x, node_column: name", `d:2: column 5 (name): unknown node "a b"`},
		{cars, "features: x, kind: logistic", `d:4: a logistic cost needs two classes, and "20" is a third`},
		{cars + "Total,,16,,,100\n", "features: x", "d:6: the last row"},
		{"a,b,y\n1,5%,1\n2,6%,3\n", "", `d:2: column 2 (b): "5%" is not a finite number`},
		{"1,a\n2,a\n-1,b\n", "kind: logistic", "the two classes are separable"},
		{"1,0,a\n1,0,b\n1,1,a\n2,0,b\n", "kind: logistic", "the two classes are separable"},
		{"1,7,1\n2,7,3\n", "standardize: true", "feature 2 is the same in every row"},
		{"1,1000,1\n2,7000,3\n3,2000,3\n", "", "condition number of 9.3e+06, so a run may be very slow; standardize"},
		{cars, "missing: drop, exclude: id", "left out column 5 (name)"},
	} {
		plan, err := beside(t, "d", c.content, linked+"cost: {file: d, "+c.keys+"}")
		if err == nil {
			err = fmt.Errorf("%s", plan.Warnings)
		}
		if !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %s", c.keys, err, c.want)
		}
	}
	quadratic := "topology: {nodes: [a], edges: []}\ncost: {kind: quadratic, data: {a: {linear: [1, 1], hessian: "
	refused(t, map[string]string{
		linked + "cost: {file: nowhere.csv}": "s.yaml:2: cost.file: nowhere.csv: ",
		quadratic + "[[1, 2], [0, 1]]}}}":    "must be symmetric",
		quadratic + "[[1, 2], [2, 1]]}}}":    "not convex",
		quadratic + "[[1, 1], [1, 1]]}}}":    "singular",
	})
}

func TestMatricesAreReadAndChecked(t *testing.T) {
	const a = "[[0.5, 0.25, 0], [0.5, 0.5, 1], [0, 0.25, 0]]"
	const transposed = "[[0.5, 0.5, 0], [0.25, 0.5, 0.25], [0, 1, 0]]"
	inline := parsed(t, linked+"weights: {a: "+a+", c: "+transposed+"}").Experiments[0]
	plan, err := beside(t, "a.csv", ";c;b;a\nb;1;0,5;0,5\na;;0,25;0,5\nc;;0,25;\n", linked+"weights: {a: {file: a.csv}}")
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []float64{0.5, 0.25, 0, 0.5, 0.5, 1, 0, 0.25, 0} {
		if l, k := i/3, i%3; inline.A2.At(l, k) != want || plan.Experiments[0].A2.At(l, k) != want || inline.C.At(k, l) != want {
			t.Errorf("entry (%d, %d)", l, k)
		}
	}
	with := func(weights string) string { return linked + "weights:\n  " + weights }
	refused(t, map[string]string{
		with("a: " + transposed):                         "s.yaml:3: weights.a: the matrix is transposed: each column must sum to 1",
		with("c: " + a):                                  "weights.c: the matrix is transposed: each row",
		with("a: [[1, 1, 0], [1, 0, 1], [0, 0, 0]]"):     `that of node "a" sums to 2`,
		with("a: [[0.5, 0, 0], [0, 1, 0], [0.5, 0, 1]]"): "entry (c, a) is 0.5, but those nodes are not linked",
		with("a: [[2, 0, 0], [-1, 1, 0], [0, 0, 1]]"):    "entry (b, a) is negative",
		with("a: [[1]]"):                                 "the matrix is 1 x 1, and the graph has 3 nodes",
		with("a: [[1, 0.5, 0], [0, 0.5, 1], [0, 0, 0]]"): "not primitive: no weight leads to a",
		with("a: [[0, 0.5, 0], [1, 0, 1], [0, 0.5, 0]]"): "cycles with period 2",
	})
}

func TestGeneratorsAreConnectedRepeatableAndOfTheRightSize(t *testing.T) {
	for kind, edges := range map[string][2]int{
		"torus": {120, 120}, "regular, degree: 3": {90, 90}, "exponential": {300, 360},
		"small-world, rewire: 0.3": {120, 120}, "scale-free": {110, 120}, "geometric": {120, 400},
	} {
		scenario := "topology: {nodes: 60, kind: " + kind + "}\nsweep: {seed: [1, 2, 3, 4, 5]}"
		for i, e := range parsed(t, scenario).Experiments {
			g := e.Graph
			if n := len(g.Edges()); g.Len() != 60 || n < edges[0] || n > edges[1] || !g.Equal(parsed(t, scenario).Experiments[i].Graph) {
				t.Errorf("%s: %d nodes and %d edges", kind, g.Len(), n)
			}
			if strings.HasPrefix(kind, "regular") && len(g.Neighbours(i)) != 3 {
				t.Error(kind, g.Neighbours(i))
			}
		}
	}
}

// Each ratio is the time for ten times the input over ten times the time for it: 1 is linear.
// The smaller inputs are about as large as the largest public samples.
func BenchmarkReadingIsLinear(b *testing.B) {
	const graph, data = "topology: {file: f}\ncost: {dimension: 1, rows: 1}", "topology: {kind: ring, nodes: 9}\ncost: {file: f}"
	for name, c := range map[string]struct {
		scenario, head, row, tail string
		rows                      int
	}{
		"edges":   {graph, "", "%[1]d\t%[2]d\n%[2]d\t%[1]d\n", "", 15_000},
		"gml":     {graph, "graph [ node [ id 0 ]", "node [ id %[2]d label \"n%[2]d\" ] edge [ source %[1]d target %[2]d ]\n", "]", 3000},
		"graphml": {graph, "<graphml><graph><node id='0'/>", "<node id='%[2]d'/><edge source='%[1]d' target='%[2]d'/>\n", "</graph></graphml>", 3000},
		"dot":     {graph, "graph {", "%d -- %d\n", "}", 3000},
		"csv":     {data, "a;b;y\n", "%[1]d,5;0,%[2]d;1\n", "", 10_000},
		"libsvm":  {data, "", "1 1:%d 2:0.%d\n", "", 10_000},
	} {
		b.Run(name, func(b *testing.B) {
			fastest := [2]time.Duration{time.Hour, time.Hour}
			for b.Loop() {
				for i, rows := range []int{c.rows, 10 * c.rows} {
					var text strings.Builder
					for k := range rows {
						fmt.Fprintf(&text, c.row, k, k+1)
					}
					began := time.Now()
					if _, err := beside(b, "f", c.head+text.String()+c.tail, c.scenario); err != nil {
						b.Fatal(err)
					}
					fastest[i] = min(fastest[i], time.Since(began))
				}
			}
			b.ReportMetric(fastest[1].Seconds()/fastest[0].Seconds()/10, "ratio")
			b.ReportMetric(0, "ns/op")
		})
	}
}
