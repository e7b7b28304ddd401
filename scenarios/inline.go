package scenarios

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/diffnet/diffnet/internal/input/declare"
	"github.com/diffnet/diffnet/internal/numeric/random"
	"github.com/diffnet/diffnet/model/cost"
)

// drawnClasses labels the classes of data that is drawn for a cost with many.
var drawnClasses = []string{"0", "1", "2"}

// drawData draws each node's rows from N(0, 1), from a stream named after the node.
func drawData(v value, e *Experiment, data declare.Data) []cost.Spec {
	m, rows := v.get("dimension").integer(), v.get("rows").integer()
	stored := rows
	if data == declare.QuadraticForm {
		stored = max(rows, m)
	}
	if float64(m)*float64(stored)*float64(e.Graph.Len()) > maxDataValues {
		v.fail("%d rows of dimension %d at each of %d nodes are over the limit of %d values", stored, m, e.Graph.Len(), maxDataValues)
	}
	if v.err != nil {
		return nil
	}
	specs := make([]cost.Spec, e.Graph.Len())
	for k, name := range e.Graph.Names() {
		key := random.Named(e.Seed, "cost", name)
		spec := cost.Spec{Dimension: m, Features: make([]float64, 0, rows*m), Targets: make([]float64, 0, rows)}
		for r := range rows {
			y := key.At(r).At(0).Normal()
			switch data {
			case declare.TwoClasses:
				y = math.Copysign(1, y)
			case declare.ManyClasses:
				y = math.Floor(float64(len(drawnClasses)) * key.At(r).At(0).Uniform())
			}
			spec.Targets = append(spec.Targets, y)
			for i := range m {
				spec.Features = append(spec.Features, key.At(r).At(1+i).Normal())
			}
		}
		if data == declare.QuadraticForm {
			spec = spec.NormalEquations()
		}
		specs[k] = spec
	}
	return specs
}

// inlineKeys names the keys of a node's own data: its rows, a list with an entry for each row, and any others.
type inlineKeys struct {
	rows, list string
	others     []string
}

// inlineRows reads each node's rows, and returns the entries of its list.
func inlineRows(v value, e *Experiment, keys inlineKeys) (specs []cost.Spec, lists [][]value) {
	rowsKey, listKey := keys.rows, keys.list
	specs = make([]cost.Spec, e.Graph.Len())
	lists = make([][]value, e.Graph.Len())
	m := 0
	for k, data := range v.perNode(e.Graph) {
		var known []*declaration
		for _, name := range append([]string{rowsKey, listKey}, keys.others...) {
			known = append(known, data.declared.child(name))
		}
		data.refuseUnknown(known)
		rows := data.get(rowsKey).items()
		for _, row := range rows {
			cells := row.items()
			if m == 0 {
				m = len(cells)
			}
			if len(cells) != m {
				row.fail("ragged data: this row has %d numbers, and earlier rows have %d", len(cells), m)
			}
			for _, cell := range cells {
				specs[k].Features = append(specs[k].Features, cell.number())
			}
		}
		lists[k] = data.get(listKey).items()
		if len(lists[k]) != len(rows) {
			data.get(listKey).fail("ragged data: %d %s for %d rows of %s", len(lists[k]), listKey, len(rows), rowsKey)
		}
	}
	if m == 0 {
		v.fail("no node has any row")
	}
	for k := range specs {
		specs[k].Dimension = m
	}
	return specs, lists
}

// readInline reads rows that the scenario gives itself. The targets are numbers if labels is nil.
func readInline(v value, e *Experiment, labels *classes) []cost.Spec {
	specs, targets := inlineRows(v, e, inlineKeys{rows: "features", list: "targets"})
	datum := aDatum()
	read := func(target value) float64 { return target.as(datum).number() }
	if labels != nil {
		for _, target := range slices.Concat(targets...) {
			labels.add(target.text(), v.document.place(target.node))
		}
		if v.err == nil {
			labels.settle(v)
		}
		read = func(target value) float64 { return labels.target(target.node.Value) }
	}
	for k := range specs {
		for _, target := range targets[k] {
			specs[k].Targets = append(specs[k].Targets, read(target))
		}
	}
	return specs
}

// readMatrices reads a symmetric matrix and a vector for each node. notPositive says what a negative eigenvalue means.
func readMatrices(v value, e *Experiment, keys inlineKeys, notPositive string) []cost.Spec {
	specs, vectors := inlineRows(v, e, keys)
	for k := 0; k < len(specs) && v.err == nil; k++ {
		m, at := specs[k].Dimension, v.get(e.Graph.Names()[k]).get(keys.rows)
		for _, entry := range vectors[k] {
			specs[k].Targets = append(specs[k].Targets, entry.number())
		}
		if len(vectors[k]) != m {
			at.fail("must be square, and has %d rows of %d", len(vectors[k]), m)
		} else if h := mat.NewDense(m, m, specs[k].Features); !mat.Equal(h, h.T()) {
			at.fail("must be symmetric")
		} else if lowest, _ := cost.Spectrum(mat.NewSymDense(m, specs[k].Features)); lowest < 0 {
			at.fail("%s: the matrix has the eigenvalue %.3g", notPositive, lowest)
		}
	}
	return specs
}
