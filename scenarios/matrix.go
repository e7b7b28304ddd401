package scenarios

import (
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/model/weights"
	"github.com/diffnet/diffnet/scenarios/internal/table"
)

// sumSlack is how far from 1 a sum may be. It is enough for entries written to four digits.
const sumSlack = 1e-3

// readMatrix reads a matrix that is given inline or as {file: path}. It checks that only linked
// nodes have a weight, and that the columns sum to 1. If byRow is true, the rows must do so instead.
func readMatrix(v value, e *Experiment, byRow bool) weights.Matrix {
	g, entries := e.Graph, readEntries(v, e)
	values := make(map[[2]int]float64, len(entries))
	rows, columns := make([]float64, g.Len()), make([]float64, g.Len())
	for _, e := range entries {
		l, k := g.Names()[e.Row], g.Names()[e.Column]
		switch {
		case e.Value < 0:
			v.report(e.Place.Errorf("%s: entry (%s, %s) is negative", v.path, l, k))
		case offGraph(e, g):
			v.report(e.Place.Errorf("%s: entry (%s, %s) is %g, but those nodes are not linked; without labels, rows and columns are in the order %s",
				v.path, l, k, e.Value, input.List(g.Names(), 6)))
		case e.Row != e.Column && !g.Carries(e.Row, e.Column):
			v.report(e.Place.Errorf("%s: entry (%s, %s) is %g, but %s; entry (l, k) is the weight that node k gives node l, so it needs an edge from l to k",
				v.path, l, k, e.Value, describeOneWay(g, [2]int{e.Column, e.Row})))
		}
		values[[2]int{e.Row, e.Column}] += e.Value
		rows[e.Row] += e.Value
		columns[e.Column] += e.Value
	}
	sums, others := columns, rows
	line := "column"
	if byRow {
		sums, others = rows, columns
		line = "row"
	}
	wrong := func(slack float64) func(float64) bool {
		return func(sum float64) bool { return math.Abs(sum-1) > slack }
	}
	if i := slices.IndexFunc(sums, wrong(sumSlack)); i >= 0 && !slices.ContainsFunc(others, wrong(sumSlack)) {
		v.fail("the matrix is transposed: each %s must sum to 1, since entry (l, k) is the weight that node k gives node l", line)
	} else if i >= 0 {
		v.fail("each %s must sum to 1, and that of node %q sums to %.6g", line, g.Names()[i], sums[i])
	}
	// A matrix with no diagonal is scaled instead, since giving it one would change its kind.
	hasDiagonal := slices.ContainsFunc(entries, func(e table.Entry) bool { return e.Row == e.Column })
	rounded := slices.ContainsFunc(sums, wrong(1e-13))
	if rounded && hasDiagonal && !v.inFirstEdition() {
		if slices.ContainsFunc(sums, wrong(1e-9)) {
			v.note("%s: its diagonal was adjusted, so that each %s sums to exactly 1", v.path, line)
		}
		if byRow {
			return absorbSlack(g, func(l, k int) float64 { return values[[2]int{k, l}] }).Transpose()
		}
		return absorbSlack(g, func(l, k int) float64 { return values[[2]int{l, k}] })
	}
	if slices.ContainsFunc(sums, wrong(1e-9)) {
		v.note("%s: its %ss were scaled to sum to exactly 1", v.path, line)
	}
	entry := func(l, k int) float64 {
		if byRow {
			return values[[2]int{l, k}] / sums[l]
		}
		return values[[2]int{l, k}] / sums[k]
	}
	m := weights.Fill(g, entry)
	for k := range m.Self {
		m.Self[k] = entry(k, k)
	}
	return m
}

// checkPrimitive holds given matrices to Assumption 2, within each component of the graph.
func checkPrimitive(v value, e *Experiment) {
	classes, size := weights.Classes(e.A1, e.A2), make([]int, e.Graph.Len())
	for _, component := range e.Graph.StrongComponents() {
		for _, k := range component {
			size[k] = len(component)
		}
	}
	for _, class := range classes {
		if len(class) < size[class[0]] {
			v.fail("A1 A2 is not primitive: no weight leads to %s from the other nodes", input.List(e.Names(class), 6))
		} else if period := weights.Period(e.A1, e.A2, class[0]); period > 1 {
			v.fail("A1 A2 is not primitive: it cycles with period %d; give some node a weight on itself", period)
		}
	}
}
