package scenarios

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/scenarios/internal/graphfile"
	"github.com/diffnet/diffnet/scenarios/internal/table"
)

// This file reads a file of measured links, before it is matched with any graph.

// linkTable holds a value for each direction that a file measures.
type linkTable struct {
	*graphfile.Measurements
	network *graphfile.Network
	file    *content
	scale   scale
	// values is in the terms of the fault's key. Its arcs hold places in network.FileOrder.
	values map[fault.Arc]float64
	notes  []string
}

func columnKey() *declaration {
	return key("column", aColumn(), "The column or edge attribute that holds the measurements, if the file has several.")
}

func repeatsKey() *declaration {
	return key("repeats", aChoice("error", "error", "mean"), "What to do about a direction that is measured twice, with different values.")
}

// readLinkTable reads the file that v names. choice is the key that may name the column. It returns nil after an error.
func readLinkTable(v value, q *quantity, choice string) *linkTable {
	t := &linkTable{scale: readScale(v, q), values: map[fault.Arc]float64{}}
	options := readGraphOptions(v)
	options.FirstEdition = false // that edition had no measurements, so it has no misreading to keep
	options.Measure = &graphfile.Measure{Fits: t.scale.fits, Key: choice}
	if chosen := v.get(choice); chosen.given() {
		options.Measure.Choice = new(chosen.columnChoice())
	}
	t.file = v.open()
	if v.err != nil {
		return nil
	}
	network, err := readNetwork(v, t.file, options)
	v.report(err)
	if v.err != nil {
		return nil
	}
	t.network, t.Measurements = network, network.Measurements
	t.notes = slices.Concat(t.file.notes, network.Notes)
	t.heedHeading(v)
	rows := t.usableRows()
	values, err := t.convert(rows, options.Decimal)
	v.report(err)
	if v.err == nil {
		v.report(t.collect(rows, values, v.get("repeats").choice() == "mean"))
	}
	if v.err != nil {
		return nil
	}
	return t
}

func (t *linkTable) note(format string, args ...any) {
	t.notes = append(t.notes, fmt.Sprintf(format, args...))
}

// record says how the file was understood, and what became of it.
func (t *linkTable) record(v value, outcome string) {
	v.recordReading(t.file.path, t.file.describe(t.Layout+", as "+t.scale.describe()+"; "+outcome), t.notes)
}

// heedHeading takes from the values' heading what the scenario does not say, and notes where the two differ.
func (t *linkTable) heedHeading(v value) {
	s := &t.scale
	if named := s.unitInHeading(t.Heading); s.bare == nil {
		s.bare = named
	} else if named != nil && named != s.bare {
		t.note("%s was read with unit: %s, though its name says %s", t.Title, s.bare.name, named.name)
	}
	switch named := givenByHeading(t.Heading); {
	case !s.isChance && hasWord(t.Heading, "rtt", "ping", "roundtrip", "trip"):
		t.note("%s seems to hold round trips, and each was taken for the time of one way", t.Title)
	case !s.isChance:
	case s.gives == "" && named == "":
		v.get("gives").fail("missing; say whether %s gives loss or delivery", t.Title)
	case s.gives == "":
		s.gives = named
	case named != "" && named != s.gives:
		t.note("%s was read as %s, though its name says %s; check the key gives", t.Title, s.gives, named)
	}
}

// name spells a direction between two of the file's nodes.
func (t *linkTable) name(arc fault.Arc) string { return nameDirection(t.network.FileOrder, arc) }

func nameDirection(names []string, arc fault.Arc) string {
	return input.Shorten(names[arc[0]]) + " -> " + input.Shorten(names[arc[1]])
}

// locate names a row by its direction and, if the format has them, its line.
func (t *linkTable) locate(row graphfile.Measurement) string {
	if row.Place.Line == 0 {
		return t.name(row.Ends)
	}
	return fmt.Sprintf("%s on line %d", t.name(row.Ends), row.Place.Line)
}

// usableRows leaves out self-links and rows without a value.
func (t *linkTable) usableRows() (rows []graphfile.Measurement) {
	var selfLinks int
	var missing []graphfile.Measurement
	for _, row := range t.Rows {
		switch {
		case row.Ends[0] == row.Ends[1]:
			selfLinks++
		case table.Missing(row.Text):
			missing = append(missing, row)
		default:
			rows = append(rows, row)
		}
	}
	if selfLinks > 0 && !t.Matrix {
		t.note("passed over %s, since a node always has its own value", input.Count(selfLinks, "self-link"))
	}
	if missing != nil {
		t.note("%s has no value for %s, such as %s", t.Title, input.Count(len(missing), "pair"), t.locate(missing[0]))
	}
	return rows
}

// convert returns each row's value.
func (t *linkTable) convert(rows []graphfile.Measurement, decimal byte) ([]float64, error) {
	cells, suffixes := &table.Table{Source: t.file.path}, make([]string, len(rows))
	for i, row := range rows {
		number, suffix := table.SplitUnit(row.Text)
		suffixes[i] = suffix
		cells.Rows = append(cells.Rows, table.Row{Line: row.Place.Line, Cells: []string{number}})
	}
	numbers, err := cells.Numbers([]int{0}, decimal)
	if err != nil {
		return nil, err
	}
	withUnit := slices.IndexFunc(suffixes, func(suffix string) bool { return t.scale.findUnit(suffix) != nil })
	values := make([]float64, len(rows))
	for i, row := range rows {
		refuse := func(cause string) error {
			return row.Place.Errorf("%s, %s: %q %s", t.Title, t.name(row.Ends), input.Shorten(row.Text), cause)
		}
		number, err := numbers.At(cells.Rows[i], 0)
		switch {
		case err != nil && i == 0 && !t.Matrix && t.Heading == "":
			return nil, refuse("is not a number; if this line is a header, give header: true")
		case err != nil:
			return nil, refuse("is not a number")
		case suffixes[i] == "" && number != 0 && withUnit >= 0 && t.scale.bare == nil:
			return nil, refuse(fmt.Sprintf("has no unit, unlike %q; write it with one, or give the key unit", input.Shorten(rows[withUnit].Text)))
		}
		if values[i], err = t.scale.convert(number, suffixes[i]); err != nil {
			return nil, refuse(err.Error())
		}
	}
	return values, nil
}

// collect files the rows' values under their directions. With mean, one direction may have different values.
func (t *linkTable) collect(rows []graphfile.Measurement, values []float64, mean bool) error {
	type sighting struct{ first, count int }
	seen, repeats := make(map[fault.Arc]sighting, len(rows)), 0
	for i, row := range rows {
		arcs := []fault.Arc{row.Ends}
		if row.BothWays {
			arcs = append(arcs, reversed(row.Ends))
		}
		if seen[row.Ends].count > 0 {
			repeats++
		}
		for _, arc := range arcs {
			s := cmp.Or(seen[arc], sighting{first: i})
			if first := rows[s.first]; values[i] != values[s.first] && !mean {
				return row.Place.Errorf("%s has %q here, but %s has %q; remove one, or give repeats: mean", t.name(arc), row.Text, t.locate(first), first.Text)
			}
			s.count++
			seen[arc] = s
			t.values[arc] += (values[i] - t.values[arc]) / float64(s.count)
		}
	}
	if repeats > 0 && mean {
		t.note("%s measured a direction again, so its mean was taken", input.Count(repeats, "row"))
	} else if repeats > 0 {
		t.note("passed over %s with the direction and value of an earlier one", input.Count(repeats, "row"))
	}
	return nil
}

func reversed(arc fault.Arc) fault.Arc { return fault.Arc{arc[1], arc[0]} }

// at returns the value of a direction between two of the file's nodes, and whether it has one.
func (t *linkTable) at(arc fault.Arc) (float64, bool) {
	x, listed := t.values[arc]
	if !listed && t.Sparse {
		x, _ = t.scale.convert(0, "") // zero needs no unit
		return x, true
	}
	return x, listed
}
