package scenarios

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/scenarios/internal/table"
)

// sample is one row of a data file.
type sample struct {
	features []float64
	target   float64
	node     int
}

// readDataFile reads the rows of a file and gives them to the nodes. The targets are numbers if labels is nil.
func readDataFile(v value, e *Experiment, labels *classes) (data dataset) {
	options := readTableOptions(v)
	file := v.open()
	if v.err != nil {
		return data
	}
	t := readTable(v, file, options)
	if v.err != nil {
		return data
	}
	if targets := v.get("targets"); targets.given() {
		joinTargets(targets, "file", t)
	}
	all := len(t.Rows)
	keepChosenRows(v, t)
	chosen := len(t.Rows)
	c := chooseColumns(v, t)
	if v.err == nil {
		dropIncomplete(v, t, c, labels != nil)
	}
	if v.err == nil {
		v.currentPart.rowsLeft = describeRowsLeft(all, chosen, len(t.Rows))
	}
	if v.err == nil && c.categories != nil {
		settleCategories(v, t, &c)
	}
	if v.err != nil {
		return data
	}
	if labels != nil {
		for _, row := range t.Rows {
			labels.add(row.Cells[c.target], t.At(row))
		}
		labels.settle(v)
		noteLoneClasses(t, c.target, labels)
	}
	samples := readSamples(v, t, c, labels)
	if v.err == nil && c.node >= 0 {
		readNodeColumn(v, e, t, c.node, samples)
	}
	if v.err != nil {
		return data
	}
	reading := c.describe(t)
	if chosen < all {
		reading += fmt.Sprintf("; where kept %d of %d rows", chosen, all)
	}
	if labels != nil && labels.many {
		reading += fmt.Sprintf("; %d classes: %s", len(labels.labels), input.List(labels.labels, 10))
	}
	samples, test := holdOut(v.get("test"), e, samples)
	if test != nil {
		reading += fmt.Sprintf("; %s held out for the test", input.Count(len(test), "row"))
	}
	if c.node < 0 {
		split(v, e, samples)
	}
	data.nodes = gather(samples, e.Graph.Len(), c.dimension())
	if empty := len(slices.DeleteFunc(slices.Clone(data.nodes), func(s cost.Spec) bool { return s.Targets != nil })); empty > 0 {
		t.Note("%d of the %d nodes get no row", empty, len(data.nodes))
	}
	v.recordReading(file.path, file.describe(reading), append(file.notes, t.Notes...))
	if test == nil && v.get("test").given() && v.err == nil {
		test = readTestFile(v, t, c, labels)
	} else {
		v.get("targets").refuseFor("applies only if cost.test is a file", "test")
	}
	data.test = gather(test, 1, c.dimension())[0]
	return data
}

// noteLoneClasses notes the classes of a softmax cost that only one row has, since such a label is often mistyped.
func noteLoneClasses(t *table.Table, target int, labels *classes) {
	if !labels.many || len(labels.labels) > maxClasses {
		return
	}
	counts := make([]int, len(labels.labels))
	for _, row := range t.Rows {
		counts[labels.position(row.Cells[target])]++
	}
	var lone []string
	for class, count := range counts {
		if count == 1 {
			lone = append(lone, strconv.Quote(input.Shorten(labels.labels[class])))
		}
	}
	if lone != nil {
		t.Note("only one row has the class %s; check the labels, and that the target is the right column", input.List(lone, 5))
	}
}

// gather returns the rows of each node.
func gather(samples []sample, nodes, features int) []cost.Spec {
	specs := slices.Repeat([]cost.Spec{{Dimension: features}}, nodes)
	for _, s := range samples {
		specs[s.node].Features = append(specs[s.node].Features, s.features...)
		specs[s.node].Targets = append(specs[s.node].Targets, s.target)
	}
	return specs
}

// readTable returns nil after an error.
func readTable(v value, file *content, options table.Options) *table.Table {
	if file.variables != nil {
		return file.dataTable(v)
	}
	t, err := readTextTable(file.path, file.text, options)
	v.report(err)
	return t
}

func readTextTable(path, text string, options table.Options) (*table.Table, error) {
	body := table.SkipLines(text, options.Skip)
	switch {
	case table.IsLIBSVM(body):
		return table.ReadLIBSVM(path, text, options.Skip, maxDimension, maxDataValues)
	case options.FirstEdition:
	case table.IsARFF(body):
		return table.ReadARFF(path, text)
	case table.IsMatrixMarket(body):
		matrix, err := table.ReadMatrixMarket(path, body, maxDataValues)
		if err != nil {
			return nil, err
		}
		return matrix.Table(maxDataValues)
	case input.Ending(path) == ".mtx":
		return nil, input.Place{Source: path}.Errorf("a Matrix Market file begins with the banner %%%%MatrixMarket; add it, or for a plain table give the file another ending")
	default:
		if err := table.RefuseForeign(path, body); err != nil {
			return nil, err
		}
	}
	return readDelimited(path, text, options)
}

func readDelimited(path, text string, options table.Options) (*table.Table, error) {
	t, err := table.Read(path, text, options)
	if err != nil {
		return nil, err
	}
	t.DropEmptyColumns()
	if !options.FirstEdition {
		t.ReplaceTruth()
	}
	if err := t.FindHeader(options.Header); err != nil {
		return nil, err
	}
	last := t.Rows[len(t.Rows)-1]
	if word := strings.ToLower(strings.TrimSuffix(last.Cells[0], ":")); slices.Contains([]string{"total", "totals", "grand total", "sum", "mean", "average"}, word) {
		return nil, t.At(last).Errorf("the last row, %q, sums up the others and is not data; remove it", last.Cells[0])
	}
	return t, nil
}

// readSamples returns nil after an error. Any labels must be settled.
func readSamples(v value, t *table.Table, c columns, labels *classes) []sample {
	numeric := c.features
	if labels == nil {
		numeric = append(slices.Clone(numeric), c.target)
	}
	numbers, err := t.Numbers(numeric, readTableOptions(v).Decimal)
	v.report(err)
	if v.err != nil {
		return nil
	}
	samples := make([]sample, len(t.Rows))
	for r, row := range t.Rows {
		values := make([]float64, len(numeric))
		for i, column := range numeric {
			values[i], err = numbers.At(row, column)
			switch {
			case err == nil:
				continue
			case table.Complex(row.Cells[column]):
			case r == 0 && t.Header == nil && !t.Array():
				err = fmt.Errorf("%w; if this row is the header, give header: true", err)
			case column != c.target:
				err = fmt.Errorf("%w; mend the cell, or if the column is not a feature, exclude it", err)
			}
			v.report(err)
			return nil
		}
		samples[r].features = slices.Clip(values[:len(c.features)])
		for _, own := range c.categories {
			samples[r].features, err = own.appendFeatures(samples[r].features, t, row)
			v.report(err)
		}
		if labels != nil {
			samples[r].target = labels.target(row.Cells[c.target])
		} else {
			samples[r].target = values[len(values)-1]
		}
	}
	return samples
}
