package graphfile

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/diffnet/diffnet/model/topology"
	"github.com/diffnet/diffnet/scenarios/internal/table"
)

// readCoordinates links the nodes that are within radio range. The columns are
// name, x and y, or x and y alone, or those that a header names so.
func readCoordinates(f *file) error {
	if f.Radius == 0 {
		return f.at(0).Errorf("coordinates need the radio range, as topology.radius")
	}
	if err := f.splitColumns(); err != nil {
		return err
	}
	t := f.table
	if err := t.FindHeader(f.Header); err != nil {
		return err
	}
	name, axes, ok := f.coordinateColumns()
	if !ok {
		return t.At(t.Rows[0]).Errorf("expected planar coordinates in one unit: name, x and y, or x and y alone")
	}
	f.kind = fmt.Sprintf("coordinates from %s and %s, linked within %g", t.Name(axes[0]), t.Name(axes[1]), f.Radius)
	numbers, err := t.Numbers(axes[:], f.Decimal)
	if err != nil {
		return err
	}
	points := make([][2]float64, len(t.Rows))
	for k, row := range t.Rows {
		id := strconv.Itoa(f.firstNumber + k)
		if name >= 0 {
			id = row.Cells[name]
		}
		var errs [3]error
		_, errs[0] = f.declare(id, row.Line)
		points[k][0], errs[1] = numbers.At(row, axes[0])
		points[k][1], errs[2] = numbers.At(row, axes[1])
		if err := cmp.Or(errs[:]...); err != nil {
			return err
		}
		f.positions[k] = points[k]
	}
	links, ok := topology.WithinRange(points, f.Radius, f.MaxEdges)
	if !ok {
		return f.at(0).Errorf("a radius of %g gives over the limit of %d edges", f.Radius, f.MaxEdges)
	}
	for _, link := range links {
		f.Edge(link[0], link[1])
	}
	return nil
}

// coordinateColumns returns the column of the names, or -1, and those of x and y. ok is false unless the points are planar.
func (f *file) coordinateColumns() (name int, axes [2]int, ok bool) {
	t := f.table
	if f.axisColumn("z") >= 0 || t.Column("latitude", "lat") >= 0 {
		return 0, axes, false
	}
	// An index names the nodes only if nothing else does.
	columns := t.DataColumns()
	if f.FirstEdition || len(columns) == 2 {
		columns = columns[:0]
		for column := range t.Width() {
			columns = append(columns, column)
		}
	}
	name = t.Column("id", "name", "node", "label", "moteid")
	axes = f.namedAxes()
	switch {
	case axes[0] >= 0 && axes[1] >= 0:
		if name < 0 && min(axes[0], axes[1]) > columns[0] {
			name = columns[0]
		}
		return name, axes, true
	case len(columns) == 2:
		return -1, [2]int(columns), true
	case len(columns) == 3:
		// Three columns of fractions are x, y and z.
		first := f.values(columns[0])
		return columns[0], [2]int(columns[1:]), f.FirstEdition || first.all(table.Whole) || !first.all(table.Numeric)
	}
	return 0, axes, false
}

func (f *file) namedAxes() [2]int { return [2]int{f.axisColumn("x"), f.axisColumn("y")} }

var axisWords = []string{"coordinate", "coord", "coords", "position", "pos", "location", "loc", "m", "km"}

// axisColumn returns the column with a heading such as x, pos_x or "X coordinate (m)", or -1.
func (f *file) axisColumn(axis string) int {
	if column := f.table.Column(axis); column >= 0 || f.FirstEdition {
		return column
	}
	return slices.IndexFunc(f.table.Header, func(heading string) bool {
		rest := slices.DeleteFunc(table.Words(heading), func(word string) bool { return slices.Contains(axisWords, word) })
		word := strings.Join(rest, " ")
		return word == axis || word == axis+"coord" || word == axis+"pos"
	})
}

func (f *file) namesLatitude() bool {
	return f.table.Column("latitude", "lat") >= 0 && f.table.Column("longitude", "lon", "long", "lng") >= 0 && f.table.Width() <= 4
}
