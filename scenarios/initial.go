package scenarios

import (
	"slices"
	"strings"
	"unicode"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/numeric/random"
	"github.com/diffnet/diffnet/model/topology"
	"github.com/diffnet/diffnet/scenarios/internal/arrayfile"
	"github.com/diffnet/diffnet/scenarios/internal/table"
)

// This file reads the estimates with which the nodes begin.

func initialKeys() *declaration {
	vector := func() *declaration {
		return either(aList("a list with one number for each coordinate", aDatum()).ofLength(1, unbounded), aDatum())
	}
	return aMapping(
		key("all", vector(), "One estimate for all nodes."),
		key("each", byName(vector()), "One for every node."),
		key("random", aNumber(0, table.Largest), "The standard deviation with which each coordinate is drawn."),
		key("file", aPath(), "A table with a row for each node, or one row for all."),
		variableKey(), sheetKey(), skipKey(), headerKey(), decimalKey(),
	).called("a mapping such as {all: [1, 2]}, {random: 1} or {file: start.csv}")
}

func readInitial(scenario value, e *Experiment) {
	v, m := scenario.get("initial"), e.Costs.Dimension()
	given := slices.DeleteFunc([]string{"all", "each", "random", "file"}, func(name string) bool { return !v.get(name).given() })
	if !v.get("file").given() {
		v.refuseFor("applies only to initial.file", "variable", "sheet", "skip", "header", "decimal")
	}
	var initial []float64
	switch {
	case len(given) == 0:
	case len(given) > 1:
		v.get(given[1]).fail("cannot be given together with initial.%s", given[0])
	case given[0] == "all":
		initial = slices.Repeat(readVector(v.get("all"), m), e.Graph.Len())
	case given[0] == "each":
		for _, entry := range v.get("each").perNode(e.Graph) {
			initial = append(initial, readVector(entry, m)...)
		}
	case given[0] == "random":
		sigma := v.get("random").number()
		for _, name := range e.Graph.Names() {
			draws := random.Named(e.Seed, "initial", name)
			for i := range m {
				initial = append(initial, sigma*draws.At(i).Normal())
			}
		}
	default:
		initial = resolveInitialFile(scenario, e)
	}
	if e.initialDigest != "" || slices.ContainsFunc(initial, func(x float64) bool { return x != 0 }) {
		e.Setup.Initial = initial
		v.numbers += float64(len(initial))
	}
}

// readVector takes one number for the same in every coordinate.
func readVector(v value, m int) (vector []float64) {
	if !v.isList() {
		return slices.Repeat([]float64{v.as(aDatum()).number()}, m)
	}
	for _, item := range v.items() {
		vector = append(vector, item.number())
	}
	if len(vector) != m {
		v.fail("this has %s, and the dimension is %d", input.Count(len(vector), "number"), m)
	}
	return vector
}

func resolveInitialFile(scenario value, e *Experiment) []float64 {
	id := digestOf(e.dataDigest, scenario, "initial")
	e.initialDigest = id
	if _, read := scenario.initials[id]; read {
		return scenario.initials[id]
	}
	if scenario.restorePart(id) {
		scenario.initials[id] = scenario.stored.Vectors[scenario.stored.Initials[id]]
	} else {
		scenario.resolve(id, "start", func() { scenario.initials[id] = readInitialFile(scenario.get("initial"), e) })
	}
	return scenario.initials[id]
}

func readInitialFile(v value, e *Experiment) []float64 {
	options, file, g, m := readTableOptions(v), v.open(), e.Graph, e.Costs.Dimension()
	t := readSmallTable(v, file, options, func(a arrayfile.Variable) bool { return a.Rows*a.Columns == g.Len()*m || a.Rows*a.Columns == m })
	if v.err != nil {
		return nil
	}
	columns, nodes := splitOffNames(v, t, g, m)
	rows, err := numbersOf(t, columns, options.Decimal)
	v.report(err)
	var initial []float64
	reading := "a row for each node, in the order " + input.List(g.Names(), 6)
	switch {
	case err != nil:
	case nodes != nil:
		initial = make([]float64, g.Len()*m)
		for i, k := range nodes {
			copy(initial[k*m:][:m], rows[i])
		}
		reading = "a row for each node, by its name"
	case len(rows) == g.Len() && len(columns) == m:
		initial = slices.Concat(rows...)
	case len(rows) == m && len(columns) == g.Len():
		for i := range g.Len() * m {
			initial = append(initial, rows[i%m][i/m])
		}
		reading = "a column for each node, in the order " + input.List(columnNames(v, t, columns, g), 6)
	case len(rows)*len(columns) == m && min(len(rows), len(columns)) == 1:
		initial = slices.Repeat(slices.Concat(rows...), g.Len())
		reading = "one estimate for all nodes"
	default:
		v.fail("%s has %s of %s%s; give a row of %d for each of the %d nodes, or one for all",
			file.path, input.Count(len(rows), "row"), input.Count(len(columns), "number"), belowHeader(t), m, g.Len())
	}
	v.recordReading(file.path, file.describe(reading+"; the coordinates as they stand"), append(file.notes, t.Notes...))
	return initial
}

// columnNames returns the nodes' names, and refuses a header that gives them in another order.
func columnNames(v value, t *table.Table, columns []int, g *topology.Graph) []string {
	for i := 0; i < len(columns) && t.Header != nil && !t.Array(); i++ {
		if k, known := findNode(g, t.Header[columns[i]]); known && k != i {
			v.fail("the columns must be in the order %s; or give a row for each node, with its name first", input.List(g.Names(), 6))
		}
	}
	return g.Names()
}

func belowHeader(t *table.Table) string {
	if t.Header == nil || t.Array() {
		return ""
	}
	return " below what was taken for a header"
}

// splitOffNames returns the columns that hold estimates and, if another column names each node once, the node of each row.
func splitOffNames(v value, t *table.Table, g *topology.Graph, m int) (columns, nodes []int) {
	for names := 0; names < t.Width() && len(t.Rows) > 0; names++ {
		columns = slices.DeleteFunc(t.DataColumns(), func(column int) bool { return column == names })
		nodes = nodesOfRows(t, g, names)
		if len(nodes) == g.Len() && len(t.Rows) == g.Len() && len(columns) == m {
			return columns, nodes
		}
		if len(nodes) < len(t.Rows) && !t.IsIndex(names) && !holdsNumbers(t, names) && len(columns) == m {
			refuseRowsName(v, t, g, t.Rows[len(nodes)], names)
		}
		if len(nodes) > 0 && strings.ContainsFunc(t.Rows[0].Cells[names], unicode.IsLetter) {
			v.fail("column %d of the file names nodes, so it needs one row for each of %s, with %s and nothing else", names+1, input.List(g.Names(), 6), input.Count(m, "number"))
		}
	}
	return t.DataColumns(), nil
}

func numbersOf(t *table.Table, columns []int, decimal byte) ([][]float64, error) {
	numbers, err := t.Numbers(columns, decimal)
	rows := make([][]float64, len(t.Rows))
	for i := 0; i < len(rows) && err == nil; i++ {
		rows[i] = make([]float64, len(columns))
		for j := 0; j < len(columns) && err == nil; j++ {
			rows[i][j], err = numbers.At(t.Rows[i], columns[j])
		}
	}
	return rows, err
}
