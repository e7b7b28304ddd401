package scenarios

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/random"
	"github.com/diffnet/diffnet/internal/table"
	"github.com/diffnet/diffnet/model/cost"
)

// sample is one row of a data file.
type sample struct {
	features []float64
	target   float64
	node     int
}

func readDataFile(v value, e *Experiment, classify bool) []cost.Spec {
	options := readTableOptions(v)
	path, text := v.get("file").contents()
	if v.err != nil {
		return nil
	}
	t, err := readTable(path, text, options)
	if v.report(err); err != nil {
		return nil
	}
	c := chooseColumns(v, t)
	if v.err == nil {
		dropIncomplete(v, t, c)
	}
	if v.err != nil {
		return nil
	}
	samples, err := readSamples(v, t, c, options.Decimal, classify)
	if v.report(err); v.err != nil {
		return nil
	}
	deal(v, e, t, c, samples)
	specs := slices.Repeat([]cost.Spec{{Dimension: len(c.features)}}, e.Graph.Len())
	for _, s := range samples {
		specs[s.node].Features, specs[s.node].Targets = append(specs[s.node].Features, s.features...), append(specs[s.node].Targets, s.target)
	}
	if empty := len(slices.DeleteFunc(slices.Clone(specs), func(s cost.Spec) bool { return s.Targets != nil })); empty > 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("%d of the %d nodes get no row", empty, len(specs)))
	}
	v.noteOn(path, t.Notes)
	return specs
}

func readTable(path, text string, options table.Options) (*table.Table, error) {
	if table.IsLIBSVM(table.SkipLines(text, options.Skip)) {
		return table.ReadLIBSVM(path, text, options.Skip, maxDimension, maxDataValues)
	}
	t, err := table.Read(path, text, options.Skip)
	if err != nil {
		return nil, err
	}
	t.DropEmptyColumns()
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
func dropIncomplete(v value, t *table.Table, c columns) {
	drop, used := v.get("missing").choice("error", "error", "drop") == "drop", append(slices.Clone(c.features), c.target)
	before := len(t.Rows)
	t.Rows = slices.DeleteFunc(t.Rows, func(row table.Row) bool {
		i := slices.IndexFunc(used, func(column int) bool { return table.Missing(row.Cells[column]) })
		if i >= 0 && !drop && v.err == nil {
			v.report(t.At(row).Errorf("%s has a missing value, %q; give missing: drop to leave out such rows", t.Name(used[i]), row.Cells[used[i]]))
		}
		return i >= 0
	})
	if len(t.Rows) == 0 {
		v.fail("every row has a missing value")
	} else if dropped := before - len(t.Rows); dropped > 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("left out %s with a missing value", input.Count(dropped, "row")))
	}
}

func readSamples(v value, t *table.Table, c columns, decimal byte, classify bool) ([]sample, error) {
	numeric := c.features
	var seen classes
	if classify {
		for _, row := range t.Rows {
			seen.add(row.Cells[c.target], t.At(row))
		}
		seen.settle(v)
	} else {
		numeric = append(slices.Clone(numeric), c.target)
	}
	numbers, err := t.Numbers(numeric, decimal)
	if err != nil {
		return nil, err
	}
	samples := make([]sample, len(t.Rows))
	for r, row := range t.Rows {
		values := make([]float64, len(numeric))
		for i, column := range numeric {
			if values[i], err = numbers.At(row, column); err != nil && column != c.target {
				return nil, fmt.Errorf("%w; if the column is not a feature, exclude it", err)
			} else if err != nil {
				return nil, err
			}
		}
		if samples[r] = (sample{features: values[:len(c.features)], target: values[len(values)-1]}); classify {
			samples[r].target = seen.sign(row.Cells[c.target])
		}
	}
	return samples, nil
}

// deal gives each sample its node.
func deal(v value, e *Experiment, t *table.Table, c columns, samples []sample) {
	n := e.Graph.Len()
	if c.node >= 0 {
		v.forbid("cannot be given together with node_column", "split")
		for r, row := range t.Rows {
			name := row.Cells[c.node]
			node, known := e.Graph.Index(name)
			if samples[r].node = node; !known {
				v.report(t.At(row).Errorf("%s: unknown node %q; %s", t.Name(c.node), input.Shorten(name), input.Suggest(name, e.Graph.Names())))
				return
			}
		}
		return
	}
	split := v.get("split").choice("in-turn", "in-turn", "random", "sorted")
	switch split {
	case "random":
		random.Named(e.Seed, "split").Stream().Shuffle(len(samples), func(i, j int) { samples[i], samples[j] = samples[j], samples[i] })
	case "sorted":
		slices.SortStableFunc(samples, func(a, b sample) int { return cmp.Compare(a.target, b.target) })
	}
	for r := range samples {
		if samples[r].node = r % n; split == "sorted" {
			samples[r].node = r * n / len(samples)
		}
	}
}
