package scenarios

import (
	"archive/zip"
	"bytes"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

func size(e *Experiment) string {
	return fmt.Sprintf("%d/%d %v", e.Graph.Len(), len(e.Graph.Edges()), e.Graph.Names())
}

func optimumOf(e *Experiment) string { return fmt.Sprintf("%.4f", e.Costs.Optimum()) }

const (
	tossim = "gain 0 1 -62.5\ngain 1 0 -79.5\ngain 1 2 -83.5\ngain 2 1 -95.5\nnoise 0 -105.0 4.0\nnoise 1 -104.5 4.0\nnoise 2 -105.0 4.0\n"
	k7     = `{"site": "yard", "channels": [11, 12]}` + "\ndatetime,src,dst,channel,pdr\n" +
		"2030-01-01 08:00:00,0,1,11,0.9\n2030-01-01 08:00:00,1,0,11,0.8\n2030-01-01 08:00:00,1,2,12,0.9\n2030-01-01 08:00:00,2,1,12,0.7\n"
	buses    = "function mpc = grid\nmpc.bus = [ %% number, type\n 1 3 0;\n 2 1 0;\n%%{\n 9 1 0;\n%%}\n 30, 1, 0\n];\nmpc.branch = [\n%s];\n"
	branches = "1 2 0 0 0 0 0 0 0 0 1;\n2 30 0 0 0 0 ...\n 0 0 0 0 1; 1 30 0 0 0 0 0 0 0 0 0;\n"
)

func TestTracesAndGridsAreReadOrAskedAbout(t *testing.T) {
	const motes = "a,0,0,0\nb,1,0,0\nc,1,0,1\n"
	grid := fmt.Sprintf(buses, branches)
	check(t, "topology: {file: %s, %s}", size, []toolCase{
		{tossim, "", "error ... source: 2 and target: 3, with where: {1: gain}"},
		{tossim, "source: 2, target: 3, where: {1: gain}", "3/2 [0 1 2] ... 4 of its 7 rows"},
		{tossim, "source: 2, target: 3", "took -105.0 on line 5 for a node"},
		{tossim, "source: 2, target: 3, where: {1: gian}", `error ... no row has "gian" in column 1, which holds gain, noise`},
		{"e 1 2\ne 2 3\ne 3 4\n", "", "error ... seems to say what each row is"},
		{"0.5 p1 a\n0.5 p2 a\n1.5 p1 b\n", "format: edges", "error ... column 1 seems to hold times"},
		{"2030-01-01,p1,a\n2030-01-01,p2,a\n2030-01-02,p1,b\n", "", "error ... column 1 seems to hold times"},
		{"ann,knows,bob\nbob,knows,cy\ncy,likes,ann\nann,likes,dee\ndee,knows,cy\n", "", "error ... source: 1 and target: 3"},
		{"0 1 2\n0 2 3\n0 3 1\n0 4 2\n0 5 4\n", "", "6/5"},
		{k7, "threshold: 0.5, gives: delivery", "3/2 [0 1 2]"},
		{k7, "threshold: 0.5, gives: delivery, skip: 1", "3/2 [0 1 2]"},
		{k7, "threshold: 0.5, gives: delivery, where: {channel: 12.0}", "2/1 [1 2] ... 2 of its 4 rows"},
		{k7, "where: {channel: [11, 12], src: 1}", "3/2"},
		{k7, "where: {channel: 11, src: 2}", "error ... no row meets all"},
		{k7, "where: {chanel: 11}", `error ... did you mean "channel"`},
		{"0 1 1\n1 0 1\n1 1 0\n", "where: {1: 0}", "error ... this is an adjacency matrix"},
		{"{\"a\": 1}\n{\"a\": 2}\n", "", "error ... JSON"},
		{"name,x,y,z\n" + motes, "radius: 1.1", "3/2 [a b c]"},
		{"z,y,x,mac\n0,0,0,a\n0,0,1,b\n1,0,1,c\n", "radius: 1.1", "3/2 [a b c]"},
		{",site,n,s,e,\n0,n,0,12,0,\n1,s,13,0,5,\n2,e,0,5,0,\n", "", "3/2 [n s e]"},
		{"name,x,y,height\n" + motes, "radius: 1.1", "3/3 ... to count it, call it z"},
		{motes, "radius: 1.1", "3/2 ... took column 4 for the height"},
		{",site,n,s,e\n0,n,0,12,0\n1,s,13,0,5\n2,e,0,5,0\n", "", "3/2 [n s e]"},
		{"Unnamed: 0,id,7,8,9\n0,9,0,1,0\n1,8,1,0,1\n2,7,0,1,0\n", "", "3/2 [7 8 9]"},
		{grid, "", "3/2 [1 2 30] ... left out 1 of the 3 branches, as out of service"},
		{grid + "mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / 2;\n", "", "3/2"},
		{grid + "mpc.branch(2, BR_STATUS) = 0;\n", "", "error ... f:15: this statement changes the branches"},
		{fmt.Sprintf(buses, "1 7 0 0 0 0 0 0 0 0 1;\n"), "", `error ... f:11: an edge names the node "7"`},
		{fmt.Sprintf(buses, "1 2 0;\n"), "", "error ... f:11: a branch needs at least 11 numbers"},
		{"nested.mat", "variable: 'Nets{2}.Adj'", "3/2 [1 2 3]"},
		{"nested.mat", "variable: 'Nets{1,1}.Adj'", "2/1"},
		{"nested.mat", "variable: 'runs(2).graphs{1}'", "3/2"},
		{"nested.mat", "variable: 'Nets{3}.Adj'", "error ... Nets is 1 x 2, so it has no element 3"},
		{"nested.mat", "variable: 'Nets{2}'", "error ... it holds Nets{2}.Adj (3 x 3)"},
		{"nested.mat", "variable: Nets", "error ... as in variable: 'Nets{1}'"},
		{"nested.mat", "variable: mpc", "3/2 [1 2 30] ... mpc.bus and mpc.branch as a MATPOWER case"},
		{"nested.mat", "", "3/2 [1 2 30]"},
	})
}

// drawLinks returns pairs of different nodes, some of them more than once, that connect n nodes from a first one on.
func drawLinks(source *rand.Rand, n, first, more int) (links [][2]int) {
	for k := 1; k < n; k++ {
		links = append(links, [2]int{first + source.IntN(k), first + k})
	}
	for range more {
		pair := source.Perm(n)
		links = append(links, [2]int{first + pair[0], first + pair[1]})
	}
	return links
}

func TestDrawnContactTracesAreAskedAboutAndDrawnWeightedListsAreNot(t *testing.T) {
	var cases []toolCase
	for seed := range uint64(150) {
		source := rand.New(rand.NewPCG(seed, 28))
		n, first := 6+source.IntN(30), []int{0, 1, 1100}[source.IntN(3)]
		start, tick := []int{0, 140, 1700000000}[source.IntN(3)], []int{1, 20}[source.IntN(2)]
		var trace, weighted strings.Builder
		for i, link := range drawLinks(source, n, first, 10*n) {
			fmt.Fprintln(&trace, start+tick*(i/3), link[0], link[1])
		}
		seen, heaviest := map[[2]int]bool{}, []int{1, 5, n, 1000}[source.IntN(4)]
		for _, link := range drawLinks(source, n, first, n*source.IntN(4)) {
			if !seen[link] {
				seen[link] = true
				fmt.Fprintln(&weighted, link[0], link[1], 1+source.IntN(heaviest))
			}
		}
		cases = append(cases, toolCase{trace.String(), "header: false", "error ... source: 2 and target: 3"},
			toolCase{weighted.String(), "header: false", fmt.Sprint(n, "/")})
	}
	// A first column that counts the rows has a question of its own.
	var kept []toolCase
	for _, c := range cases {
		if _, err := beside(t, "f", c.file, "topology: {file: f, header: false}"); !strings.Contains(fmt.Sprint(err), "counts the rows") {
			kept = append(kept, c)
		}
	}
	if check(t, "topology: {file: %s, %s}", size, kept); len(kept) < 290 {
		t.Errorf("only %d cases were tried", len(kept))
	}
}

func TestOneHotColumnsRowsThatAreChosenAndAFreeIntercept(t *testing.T) {
	const (
		sites = "site,day,x,y\nb,1,1,12\na,1,2,5\nb,1,3,16\na,1,0,1\nc,2,1,99\n"
		line  = "x,y\n-1,9\n1,11\n-1,9\n1,11\n"
	)
	check(t, "topology: {kind: path, nodes: 2}\ncost: {file: %s, %s}", optimumOf, []toolCase{
		{sites, "one_hot: site, features: x, where: {day: 1}", "[2.0000 1.0000 10.0000] ... 2 one-hot features from column 1 (site): a, b ... kept 4 of 5 rows"},
		{sites, "one_hot: site, features: x, where: {day: 1}, intercept: true", "[2.0000 9.0000 1.0000] ... b, and none for a"},
		{"x,y\n1,2\n?,3\n", "", "error ... give missing: drop to leave out such rows"},
		{sites, "one_hot: y", "error ... is the target"},
		{sites, "where: {day: 2}", "error ... singular ... where left 1 of the file's 5 rows"},
		{"x,y\n1,a\n2,a\n?,b\n", "kind: logistic, missing: drop", "error ... every row has the label a ... missing: drop left 2 of 3 rows, and dropped 1"},
		{"x,y\n1,None\n2,01\n3,1\n4,None\n5,1\n6,01\n", "kind: softmax, ridge: 1, labels: exact", "3 classes: 01, 1, None"},
		// Each of two nodes adds the ridge, so the slope is 4 / (4 + 2), and an intercept under it is 40 / (4 + 2).
		{line, "ridge: 1, intercept: true", "[0.6667 6.6667]"},
		{line, "ridge: 1, free_intercept: true", "[0.6667 10.0000]"},
		{line, "kind: softmax, ridge: 1, free_intercept: true", "error ... no unique optimum"},
	})
	check(t, "topology: {kind: path, nodes: 2}\nstrategy: pg-extra\ncost: {file: %s, %s}", optimumOf, []toolCase{
		{line, "l1: 2, intercept: true", "[0.5000 9.5000]"},
		{line, "l1: 2, free_intercept: true", "[0.5000 10.0000]"},
		{line, "l1: 100, free_intercept: true", "[0.0000 10.0000]"},
	})
}

func TestTargetsComeFromASecondFile(t *testing.T) {
	const scenario = "topology: {kind: path, nodes: 2}\ncost: {file: data.mat, variable: X, targets: {file: %s, %s}}"
	rows := func(e *Experiment) string { return fmt.Sprint(e.Costs.Specs[0].Targets) }
	const eight, odd = "1\n2\n3\n4\n5\n6\n7\n8\n", "[1 3 5 7]"
	check(t, scenario, rows, []toolCase{
		{eight, "header: false", odd},
		{"y\n" + eight, "", odd},
		{"0\n" + eight, "", odd},
		{"10,20,30,40,50,60,70,80\n", "", "[10 30 50 70]"},
		{",y\n0,1\n1,2\n2,3\n3,4\n4,5\n5,6\n6,7\n7,8\n", "", odd},
		{"a,b\n" + strings.Repeat("1,5\n", 8), "column: b", "[5 5 5 5]"},
		{"a,b\n" + strings.Repeat("1,5\n", 8), "", "error ... choose one: column 1 (a), column 2 (b)"},
		{eight + "9\n", "", "error ... has 9 rows, and ... has 8"},
		{"data.mat", "variable: y", "y as the targets"},
	})
}

func TestStepsAndVariancesComeFromAFile(t *testing.T) {
	const network, steps = "topology: {edges: [[a, b], [b, c]]}\n", "[0.001 0.002 0.003]"
	check(t, network+"step: {file: %s, %s}", func(e *Experiment) string { return fmt.Sprint(e.Steps) }, []toolCase{
		{"0.001\n0.002\n0.003\n", "", steps + " ... in the order a, b, c"},
		{"0.001 0.002 0.003\n", "", steps},
		{"c,a,b\n0.003,0.001,0.002\n", "", steps},
		{"node;mu\nc;0,003\na;0,001\nb;0,002\n", "", steps + " ... by the names in column 1 (node)"},
		{",mu\nc,0.003\na,0.001\nb,0.002\n", "", steps},
		{"mu,other,node\n3,1,c\n1,1,a\n2,1,b\n", "column: mu, max: 0.003", steps},
		{"node,mu\nc,0.003\na,0.001\n", "", "error ... no row for 1 node: b"},
		{"node,mu\nC 1,0.003\na,0.001\nb,0.002\n", "", `error ... f:2: column 1 (node): the topology has no node "C 1"`},
		{"node,mu\na,0.003\na,0.001\nb,0.002\n", "", `error ... f:3 ... "a" is given twice`},
		{"0.001\n-1\n0.003\n", "", "error ... f:2 ... step needs a number"},
		{"0.001\n0.002\n", "", "error ... 2 rows, and the graph has 3 nodes"},
	})
	check(t, "topology: {edges: [[2, 0], [0, 1]]}\nstep: {file: %s, %s}", func(e *Experiment) string { return fmt.Sprint(e.Steps) }, []toolCase{
		{",mu\n0,0.002\n1,0.003\n2,0.001\n", "", steps},
		{"id,mu\n0,0.002\n1,0.003\n7,0.001\n", "", `error ... no node "7"`},
	})
	variances := func(e *Experiment) string { return fmt.Sprint(e.Costs.Specs[2].Features, e.Costs.Specs[2].Noise) }
	check(t, network+"cost: {kind: lms, dimension: 2, power: {file: %[1]s, column: power}, noise: {file: %[1]s, %[2]s}}", variances, []toolCase{
		{"node,power,noise\nc,1.5,0.25\na,1,0\nb,2,0.5\n", "column: noise", "[1.5 0 0 1.5] 0.25"},
	})
	check(t, network+"cost: {dimension: 2}\ninitial: {file: %s, %s}", size, []toolCase{
		{"node,w1,w2\nHall 2,1,2\na,1,2\nb,3,4\n", "", `error ... f:2: column 1 (node): the topology has no node "Hall 2"`},
	})
}

// workbookOf returns an .xlsx file with some sheets, which are given as the XML of their rows. Its shared texts are source, target, "a, #1" and 東京.
func workbookOf(t *testing.T, sheets ...string) string {
	parts := map[string]string{
		"xl/styles.xml": `<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>`,
		"xl/sharedStrings.xml": `<sst count="4"><si><t>source</t></si><si><t>target</t></si><si><r><t>a, </t></r><r><t>#1</t></r></si>` +
			`<si><t>東京</t><rPh sb="0" eb="2"><t>トウキョウ</t></rPh><phoneticPr fontId="1"/></si></sst>`,
	}
	var names, links string
	for i, rows := range sheets {
		names += fmt.Sprintf(`<sheet name="S%d" r:id="r%[1]d"/>`, i+1)
		links += fmt.Sprintf(`<Relationship Id="r%d" Target="worksheets/%[1]d.xml"/>`, i+1)
		parts[fmt.Sprintf("xl/worksheets/%d.xml", i+1)] = "<worksheet><sheetData>" + rows + "</sheetData></worksheet>"
	}
	parts["xl/workbook.xml"] = `<workbook xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships"><sheets>` + names + "</sheets></workbook>"
	parts["xl/_rels/workbook.xml.rels"] = "<Relationships>" + links + "</Relationships>"
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for name, text := range parts {
		part, err := archive.CreateHeader(&zip.FileHeader{Name: name, Comment: "\n"}) // check takes a line end for content
		if err == nil {
			_, err = part.Write([]byte(text))
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return file.String()
}

func TestASheetIsReadAsATable(t *testing.T) {
	const (
		header = `<row r="2"><c r="B2" t="s"><v>0</v></c><c r="C2" t="s"><v>1</v></c></row>`
		links  = header + `<row r="3"><c r="B3" t="s"><v>2</v></c><c r="C3"><v>7</v></c></row>` +
			`<row r="5"><c r="B5"><v>7</v></c><c r="C5" t="inlineStr"><is><t>b</t></is></c></row>`
		counted = `<row r="4"><c r="Z4"/><c><v>1</v></c><c t="inlineStr"><is><r><t>a</t></r><r><rPr><b/></rPr><t>b&amp;</t></r></is></c></row>` +
			`<x:row xmlns:x="x"><x:c r="AA5"><x:v>1</x:v></x:c><x:c t="s"><x:v>3</x:v></x:c></x:row>`
		other = `<row r="1"><c r="A1"><v>4</v></c><c r="B1"><v>5</v></c></row>`
	)
	check(t, "topology: {file: %s, %s}", size, []toolCase{
		{workbookOf(t, "", links, other), "", "3/2 [a, #1 7 b] ... took the sheet S2, and not S3"},
		{workbookOf(t, links, other), "sheet: s2", "2/1 [4 5] []"},
		{workbookOf(t, links, other), "sheet: 2", "2/1 [4 5] []"},
		{workbookOf(t, links), "sheet: S9", `error ... no sheet "S9"`},
		{workbookOf(t, links+`<row r="9"><c r="B9"><v>7</v></c></row>`), "", "error ... f:9: a node has no name"},
		{workbookOf(t, ""), "", "error ... no value in S1"},
		{workbookOf(t, links+"<row"), "", "error ... cannot read the workbook"},
		{workbookOf(t, `<row r="1"><c r="A1" t="s"><v>-1</v></c></row>`), "", "error ... points to no text"},
		{workbookOf(t, `<row r="1"><c r="A1" t="s"><v>9</v></c></row>`), "", "error ... row 1"},
		{workbookOf(t, `<row r="1"><c r="1A"><v>1</v></c></row>`), "", "error ... outside the sheet"},
		{workbookOf(t, counted), "", "3/2 [1 ab& 東京] []"},
		{workbookOf(t, counted+`<row><c r="Z6"/><c><v>7</v></c></row>`), "", "error ... f:6: a node has no name"},
		{"a b\n", "sheet: 1", "error ... applies only to an .xlsx file"},
	})
}
