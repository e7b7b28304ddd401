package scenarios

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/model/cost"
)

// testdata/files holds small files as pandas, NumPy, SciPy and NetworkX write them, and imitations of R's and MATLAB's.

// toolCase says that a file, read with some keys, gives an outcome that contains want.
type toolCase struct{ file, keys, want string }

// check reads each case's file through a scenario, which has a %s for the file and one for the keys.
// A file with a line end in its name is the content itself.
func check(t *testing.T, scenario string, outcome func(*Experiment) string, cases []toolCase) {
	t.Helper()
	folder := t.TempDir()
	for _, source := range []string{"testdata/files", "testdata/arrays"} {
		if err := os.CopyFS(folder, os.DirFS(source)); err != nil {
			t.Fatal(err)
		}
	}
	for _, c := range cases {
		name := c.file
		if strings.Contains(name, "\n") {
			name = "f"
			if err := os.WriteFile(filepath.Join(folder, name), []byte(c.file), 0o666); err != nil {
				t.Fatal(err)
			}
		}
		plan, err := Parse(filepath.Join(folder, "s.yaml"), fmt.Appendf(nil, scenario, name, c.keys))
		got := fmt.Sprint("error: ", err)
		if err == nil {
			got = fmt.Sprint(outcome(plan.Experiments[0]), " ", plan.Warnings, " ", plan.Readings)
		}
		for part := range strings.SplitSeq(c.want, " ... ") {
			if !strings.Contains(got, part) || (err != nil) != strings.HasPrefix(c.want, "error") {
				t.Errorf("%.60q %s\n got %s\nwant %s", c.file, c.keys, got, c.want)
			}
		}
	}
}

func TestDataIsReadAsItsToolsWriteIt(t *testing.T) {
	optimum := func(e *Experiment) string {
		w, _ := cost.Sum(e.Costs.Functions).Minimise(make([]float64, e.Costs.Dimension()))
		return fmt.Sprintf("%.4f", w)
	}
	const right, exact, rows = "[2.0108 -1.0065]", "[2.0000 -1.0000]", "1.5,0.5,2.5\n0.5,1.5,-0.5\n1.5,1.5,1.5\n"
	check(t, "topology: {kind: path, nodes: 2}\ncost: {file: %s, %s}", optimum, []toolCase{
		{"data_sparse.mtx", "", right},
		{"data_dense.mtx", "", right},
		{"data.mat", "", right + " [] [data.mat: X and y as 8 rows; target y; 2 features: X_1, X_2; no column left out]"},
		{"data.mat", "features: X, target: y", right},
		{"data.mat", "variable: [y, X], target: 1", right},
		{"data.mat", "variable: X, target: y", right},
		{"data.mat", "target: y", right},
		{"%%MatrixMarket matrix coordinate real general\n99000000 1 1\n1 1 1\n", "", "error ... rows are over the limit"},
		{"data.mat", "variable: Z", `error ... no variable "Z"; it holds X (8 x 2), y (1 x 8)`},
		{"data.mat", "skip: 1", "error ... applies only to a text file"},
		{"data.npy", "", right},
		{"data.npz", "", right},
		{"several.mat", "", "error ... choose one, or list several"},
		{"several.mat", "variable: [H, d]", exact + " ... H has one column for each sample"},
		{"several.mat", "variable: [H, A]", "error ... does not have one row for each"},
		{"several.mat", "variable: S", exact},
		{"records.npy", "", exact + " ... left out index"},
		{"pandas_unnamed0.csv", "", right + " ... left out Unnamed: 0"},
		{"pandas_default.csv", "", right},
		{"pandas_default.csv", "missing: drop", right},
		{"pandas_default.csv", "target: 2", `2 means column 2 (0); for the column that is called 2, write "2"`},
		{"pandas_0_1_target.csv", "", right},
		{"pandas_no_header.csv", "", "column 1 only counts the rows ... give exclude: 1 ... 3 features: columns 1-3"},
		{"pandas_no_header.csv", "exclude: 1", right},
		{"id_column.csv", "", right + " ... only counts the rows"},
		{"target_first.csv", "", "column 3 (x2), and not column 1 (target)"},
		{"header_123.csv", "", "error ... :1: the first row counts from 1"},
		{"header_123.csv", "header: true", exact},
		{"0,1,0\n" + rows, "", "error ... may be a header"},
		{",0.5,1.5,2.5\n0,1,0,2\n1,0,1,-1\n2,1,1,1\n", "", exact},
		{"400,410,420\n" + rows, "", "it alone has no fractions"},
		{"r_write_table.txt", "", right},
		{"r_write_table.txt", "skip: 1", right},
		{"a b y\n0 1 0 2\n1 0 1 -1\n2 1 1 1\n", "", exact + " ... one field fewer"},
		{"a,b\n1,5,2\n7,5,4\n3,5,4\n", "", "error ... it needs one name for each column"},
		{",,a,b,y\n1,0,1,0,2\n1,1,0,1,-1\n2,0,1,1,1\n", "", exact},
		{"a,b,y,node\n1,0,2,0\n0,1,-1,1\n1,1,1,0\n", "node_column: node", exact},
		{"bool_feature.csv", "", "[0.0239 2.0145 -1.0049]"},
		{"bool_feature.csv", "features: [on, x1, x2]", "[0.0239 2.0145 -1.0049]"},
		{"TRUE,0,2\nFALSE,1,-1\nTRUE,1,1\n", "", exact},
		{"node_float.txt", "node_column: 1", "[0.3430 -0.4936]"},
		{"node_float.csv", "node_column: node", "[0.3430 -0.4936]"},
		{"plus_minus_labels.csv", "kind: logistic, ridge: 0.1", `"+" is the class +1 ... 8 rows`},
		{"x,y\n1,none\n2,mild\n3,none\n4,?\n", "kind: logistic, ridge: 1, missing: drop", "3 rows"},
		{"named_target.arff", "target: y", "[1.0000 2.0000]"},
		{"excel_error_first.csv", "", `error ... :3: column 1 (x1): "#DIV/0!"`},
		{"complex.csv", "", "error ... complex numbers are not read"},
		{"data.json", "", "error ... JSON"},
		{"no_banner.mtx", "", "error ... banner"},
		{"# name: X\n# type: matrix\n1 2\n# name: y\n# type: matrix\n3 4\n", "", "error ... Octave's text format ... save -v7"},
		{"PAR1\x15\x00\n", "", "error ... Parquet ... to_csv"},
		{"PAR1,PAR2,y\n" + rows, "", exact},
	})
}

func TestNetworksAreReadAsTheirToolsWriteThem(t *testing.T) {
	size := func(e *Experiment) string {
		return fmt.Sprint(e.Graph.Len(), "/", len(e.Graph.Edges()), " ", e.Graph.Names())
	}
	const fromZero, fromOne, stamp = "6/7 [0 1 2 3 4 5]", "6/7 [1 2 3 4 5 6]", "#x.py\n# GMT Mon\n# \n"
	check(t, "topology: {file: %s, %s}", size, []toolCase{
		{"pandas_edges_01.csv", "", "error ... may be a header or an edge"},
		{"pandas_edges_01.csv", "header: true", fromOne},
		{"0,1\n1,2\n2,0\n", "", "3/3 ... pandas writes such a header"},
		{"0 1\n1 2\n2 0\n", "", "3/3 [0 1 2] []"},
		{"0,1\n1.0,2.0\n2.0,3.0\n", "", "3/2 [1 2 3] []"},
		{"count_line.txt", "", fromOne + " ... for the size"},
		{"3 2\n1 2\n2 3\n", "", "error ... may be an edge, or give the size"},
		{"3 2\n1 2\n2 3\n", "header: true", "3/2"},
		{"3 3 2\n1 2 5\n2 3 5\n", "format: edges", "3/2 ... for the size"},
		{"line_from_to.csv", "", fromOne + " [] ... column 2 (from_bus) and column 3 (to_bus), leaving out column 1 (line)"},
		{"bus_from_to.csv", "", "5/5"},
		{"bus_from_to.csv", "format: edges, component: all", "5/5"},
		{"a,b,valid_from,valid_to\np,q,1,2\nq,r,1,2\n", "", "3/2 [p q r]"},
		{"k,m,n,r,x\n1,p,q,1,2\n2,q,r,1,2\n", "", "error ... with source and target"},
		{"k,m,n,r,x\n1,p,q,1,2\n2,q,r,1,2\n", "source: m, target: 3", "3/2 [p q r]"},
		{"k,m,n\n1,p,q\n2,q,r\n", "source: m, target: z", `error ... topology.target: there is no column "z"`},
		{"0,0,1\n1,0,2\n2,1,2\n3,2,3\n4,3,4\n", "", "error ... column 1 counts the rows"},
		{"L1 p q\nL2 q r\nL3 r p\n", "", "3/3 [p q r] ... for the edges' own labels"},
		{"mixed_float_ids.csv", "component: all", fromOne},
		{"1.000000e+00 2.000000e+00\n2.000000e+00 1e+05\n", "", "3/2 [1 2 100000]"},
		{"header_uv.csv", "component: all", "6/7"},
		{"header_V1V2.csv", "component: all", "6/7"},
		{"header_sensor_ab.csv", "component: all", "6/7"},
		{"sensor,gateway\nn1,n2\nn2,n3\n", "component: all", "3/2 ... for a header"},
		{"n1,n2\nn3,n4\nn4,n5\n", "component: all", "5/3"},
		{"here,there\nRome,Oslo\nOslo,Bern\n", "", "error ... if the file's first line is a header, give header: true"},
		{"pandas_default_edges.csv", "", fromZero},
		{"pandas_index_uv.csv", "", "6/7"},
		{"r_write_table_edges.txt", "", fromOne},
		{"r_write_table_edges.txt", "skip: 1", fromOne},
		{"r_write_table_adj.txt", "", fromOne},
		{"r_write_csv_adj.csv", "", fromOne},
		{",p,q,r\n0,0,1,0\n1,1,0,1\n2,0,1,0\n", "", "3/2 [p q r]"},
		{"Node 0,Node 1,Node 2\n0,1,0\n1,0,1\n0,1,0\n", "", "3/2 [Node 0 Node 1 Node 2]"},
		{",0,1,2\n0.0,0,1,0\n1.0,1,0,1\n2.0,0,1,0\n", "", "3/2 [0 1 2] []"},
		{"bool_adjacency.csv", "", fromZero},
		{"laplacian3.txt", "", "3/2 [0 1 2] [] ... a Laplacian"},
		{"incidence.txt", "", "error ... not square"},
		{"nx_grid.edgelist", "", "6/7 [(0, 0) (1, 0)"},
		{"nx_spaces.edgelist", "", "4/4 [New York Boston Albany New Haven]"},
		{"Node 0 Node 1 {}\nNode 1 Node 2 {'weight': 2}\n", "", "3/2 [Node 0 Node 1 Node 2]"},
		{"New York Boston {}\nNew York Albany {}\n", "", "error ... f:1: names hold blanks"},
		{"New York Boston\nBoston New Haven\n", "", "error ... separate the nodes with commas"},
		{"nx_ring.adjlist", "", "6/6"},
		{"nx_directed_ring.adjlist", "", "6/6"},
		{stamp + "New York 2\nBoston {}\nSalt Lake {}\nBoston 0\nSalt Lake 0\n", "", "3/2 [New York Boston Salt Lake]"},
		{stamp + "New York Boston\nBoston\n", "", `error ... "York" has no line of its own`},
		{"a b c\nb c\nc d\n", "", "error ... format: adjacency-list"},
		{"a b c\nb c\nc d\n", "format: adjacency-list", "4/4"},
		{"coords_x_coordinate.csv", "component: all", "error ... topology.radius"},
		{"coords_x_coordinate.csv", "radius: 1", "3/2 [a b c]"},
		{"xy_pandas_01.csv", "radius: 0.5, component: all", "error ... may be a header"},
		{"xy_pandas_01.csv", "radius: 0.5, component: all, header: true", "8/14"},
		{"pandas_default_xy.csv", "radius: 0.5, component: all", "8/14"},
		{"0.1 0.2 0.3\n0.4 0.5 0.6\n", "radius: 1", "2/1 [0 1] ... column 1, column 2 and column 3"},
		{"bare_banner.mtx", "", "3/2"},
		{"bare_banner.mtx", "format: edges", "3/2"},
		{"no_banner.mtx", "", "error ... banner"},
		{"no_banner.mtx", "format: edges", "3/2"},
		{"second_graph.gml", "", "error ... :2: a second graph"},
		{"pajek_comment.net", "", "error ... Pajek"},
		{"graph [ node [ id 10 ] node [ id 9 ] edge [ source 9 target 10 ] ]\n", "", "2/1 [9 10]"},
		{"several.mat", "", "3/2 [1 2 3] ... took A, and not"},
		{"several.mat", "variable: E", "4/3 [1 2 3 4]"},
		{"edge_index.npy", "", "5/4 [0 1 2 3 4] ... column by column"},
		{"sparse.npz", "", "3/2 [0 1 2]"},
		{"ring.edgelist", "variable: A", "error ... applies only to a .mat or .npz file"},
	})
}

func TestWeightsLandOnTheRightNodes(t *testing.T) {
	theta := func(e *Experiment) string { return fmt.Sprintf("%s %.4f", e.Graph.Names(), perronVector(e)) }
	const uneven, path = "[0.2069 0.5517 0.2414]", "[0.2353 0.4706 0.2941]"
	check(t, "weights: {a: {file: %s}}\ntopology: {%s}", theta, []toolCase{
		{"order_weights.txt", "file: order_edges.txt", "[0 1 2] " + uneven + " ... numeric order (0, 1, 2), and not that of the graph's file (0, 2, 1)"},
		{"order_weights.mtx", "file: order_edges1.txt", "[1 2 3] " + uneven},
		{"order_weights.txt", "edges: [[0, 2], [0, 1], [1, 2]]", "[0 2 1] " + uneven + " ... first appear in topology.edges: 0, 2, 1"},
		{"order_weights.txt", "file: words.txt", "[c a b] " + uneven + " ... first appear in the graph's file: c, a, b"},
		{"ring_weights.txt", "file: ring.edgelist", "0.1667 0.1667] []"},
		{"fractions.txt", "edges: [[0, 1], [1, 2]]", path + " []"},
		{"fractions.txt", "file: path_0_2_1.txt", "[0 1 2] [0.2353 0.2941 0.4706] ... since in numeric order they do not keep to the graph"},
		{"r_write_csv_weights.csv", "edges: [[1, 2], [2, 3]]", path + " []"},
		{"r_write_csv_weights.csv", "edges: [[0, 1], [1, 2]]", path + " ... only count the rows"},
		{"n1,n2,n3\n0.5,0.25,0\n0.5,0.5,0.4\n0,0.25,0.6\n", "edges: [[n1, n2], [n2, n4]]", `error ... unknown node "n3"`},
		{"several.mat", "kind: path, nodes: 3", path + " ... A as a 3 x 3 matrix"},
		{"sparse.npz", "kind: path, nodes: 3", path},
		{"data.npy", "kind: path, nodes: 3", "error ... not square"},
	})
}

// A search of this ring meets its nodes in the order 0, 1, 3, 2, and the rounding differs from node to node.
func TestRoundedDoublyStochasticWeightsAreMendedNodeByNode(t *testing.T) {
	e := parsed(t, "topology: {kind: ring, nodes: 4}\nstrategy: gradient-tracking\n"+
		"weights: {a: [[0.6667, 0.3335, 0, 0], [0, 0.6665, 0.3331, 0], [0, 0, 0.6669, 0.3334], [0.3333, 0, 0, 0.6666]]}").Experiments[0]
	for l, sum := range e.A1.Times([]float64{1, 1, 1, 1}) {
		if math.Abs(sum-1) > 1e-12 {
			t.Errorf("row %d sums to %v", l, sum)
		}
	}
}
