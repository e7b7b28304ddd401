package scenarios

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/numeric/random"
	"github.com/diffnet/diffnet/scenarios/internal/table"
)

// This file reads cost.test: the rows on which no node learns.

// holdOut takes a random fraction of the samples for the test, if that is what the key gives. Both parts keep their order.
func holdOut(v value, e *Experiment, samples []sample) (training, test []sample) {
	if !v.given() {
		return samples, nil
	}
	text := strings.TrimSpace(v.text())
	fraction, err := strconv.ParseFloat(strings.TrimSuffix(text, "%"), 64)
	if err != nil {
		return samples, nil
	}
	count := math.Round(fraction * float64(len(samples)))
	switch {
	case !(fraction > 0 && fraction < 1) || strings.HasSuffix(text, "%"):
		v.expectInstead("a file's path, or a fraction above 0 and below 1 such as 0.2")
	case count < 1 || int(count) == len(samples):
		v.fail("%s of %s leaves none for the test, or none to learn from", text, input.Count(len(samples), "row"))
	}
	for r, rank := range random.Named(e.Seed, "test").Stream().Perm(len(samples)) {
		if s := samples[r]; v.err == nil && rank < int(count) {
			s.node = 0
			test = append(test, s)
		} else {
			training = append(training, s)
		}
	}
	return training, test
}

// readTestFile reads a file as the training table was read. It returns nil after an error.
func readTestFile(v value, training *table.Table, used columns, labels *classes) []sample {
	file := v.openUnder("test")
	if v.err != nil {
		return nil
	}
	t := readTable(v, file, readTableOptions(v))
	if v.err != nil {
		return nil
	}
	if targets := v.get("targets"); targets.given() {
		if !targets.get("test").given() {
			targets.get("test").fail("missing; give the file with the targets of cost.test")
			return nil
		}
		joinTargets(targets, "test", t)
	}
	t.LayOutLike(training)
	keepChosenRows(v, t)
	c := matchColumns(v.get("test"), t, training, used)
	if v.err == nil {
		dropIncomplete(v, t, c, labels != nil)
	}
	for _, row := range t.Rows {
		if v.err == nil && labels != nil && labels.position(row.Cells[c.target]) < 0 {
			v.report(t.At(row).Errorf("the class %q is not among those of cost.file: %s", input.Shorten(row.Cells[c.target]), input.List(labels.labels, 10)))
		}
	}
	if v.err != nil {
		return nil
	}
	samples := readSamples(v, t, c, labels)
	v.recordReading(file.path, file.describe("for the test, "+c.describe(t)), append(file.notes, t.Notes...))
	return samples
}

// matchColumns finds the training table's columns in another: by name if both have a header, and otherwise by position.
func matchColumns(v value, t, training *table.Table, used columns) columns {
	byName := t.Header != nil && training.Header != nil && !slices.Equal(t.Header, training.Header)
	if !byName && t.Width() != training.Width() {
		v.fail("%s has %d columns and cost.file has %d; give both the same columns, or a header each", t.Source, t.Width(), training.Width())
	}
	find := func(column int) int {
		if !byName {
			return column
		}
		heading := training.Header[column]
		found := t.Column(heading)
		if found < 0 {
			v.fail("%s has no column %q, which cost.file has; %s", t.Source, input.Shorten(heading), input.Suggest(heading, t.Header))
		} else if training.Column(heading) != column || slices.ContainsFunc(t.Header[found+1:], func(h string) bool { return table.SameName(h, heading) }) {
			v.fail("two columns are called %q, so those of %s cannot be matched by name; give both files the same header", input.Shorten(heading), t.Source)
		}
		return found
	}
	c := columns{target: find(used.target), node: -1}
	for _, column := range used.features {
		c.features = append(c.features, find(column))
	}
	for _, own := range used.categories {
		own.column = find(own.column)
		c.categories = append(c.categories, own)
	}
	return c
}
