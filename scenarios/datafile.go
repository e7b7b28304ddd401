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
	c := chooseColumns(v, t)
	if v.err == nil {
		dropIncomplete(v, t, c, labels != nil)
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
	data.nodes = gather(samples, e.Graph.Len(), len(c.features))
	if empty := len(slices.DeleteFunc(slices.Clone(data.nodes), func(s cost.Spec) bool { return s.Targets != nil })); empty > 0 {
		t.Note("%d of the %d nodes get no row", empty, len(data.nodes))
	}
	v.recordReading(file.path, file.describe(reading), append(file.notes, t.Notes...))
	if test == nil && v.get("test").given() && v.err == nil {
		test = readTestFile(v, t, c, labels)
	}
	data.test = gather(test, 1, len(c.features))[0]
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

// dropIncomplete removes the rows that lack a value that is used, if the scenario allows it.
func dropIncomplete(v value, t *table.Table, c columns, classify bool) {
	drop, used := v.get("missing").choice() == "drop", append(slices.Clone(c.features), c.target)
	var class string
	if classify && !v.inFirstEdition() {
		class = classThatLooksMissing(t, c.target)
	}
	before, firstLine := len(t.Rows), t.Rows[0].Line
	t.Rows = slices.DeleteFunc(t.Rows, func(row table.Row) bool {
		i := slices.IndexFunc(used, func(column int) bool {
			return table.Missing(row.Cells[column]) && (class == "" || column != c.target || !strings.EqualFold(row.Cells[column], class))
		})
		if i >= 0 && !drop && v.err == nil {
			advice := "give missing: drop to leave out such rows"
			if t.Header == nil && !t.Array() && row.Line == firstLine {
				advice = "if this row is the header, give header: true, and otherwise " + advice
			}
			v.report(t.At(row).Errorf("%s has a missing value, %q; %s", t.Name(used[i]), row.Cells[used[i]], advice))
		}
		return i >= 0
	})
	if len(t.Rows) == 0 {
		v.fail("every row has a missing value")
	} else if dropped := before - len(t.Rows); dropped > 0 {
		t.Note("left out %s with a missing value", input.Count(dropped, "row"))
	}
}

// classThatLooksMissing returns the mark of a missing value that is really the second class, or "".
// That is "-" if the only other label is "+", and "none" if the only other label is any other word.
func classThatLooksMissing(t *table.Table, target int) string {
	var other string
	for _, row := range t.Rows {
		switch label := row.Cells[target]; {
		case table.Missing(label):
		case other == "":
			other = label
		case compareLabels(label, other) != 0:
			return ""
		}
	}
	if other == "+" {
		return "-"
	}
	if !table.Numeric(other) {
		return "none"
	}
	return ""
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
		samples[r] = sample{features: values[:len(c.features)], target: values[len(values)-1]}
		if labels != nil {
			samples[r].target = labels.target(row.Cells[c.target])
		}
	}
	return samples
}
