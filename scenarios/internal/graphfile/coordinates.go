package graphfile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/diffnet/diffnet/model/topology"
	"github.com/diffnet/diffnet/scenarios/internal/table"
)

// readCoordinates links the nodes that are within radio range. The columns are
// x, y and any z, with or without a name before them, or those that a header names so.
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
	name, axes := f.coordinateColumns()
	if axes == nil {
		return t.At(t.Rows[0]).Errorf("expected coordinates in one unit, and not in degrees: x, y and any z, with or without a name before them")
	}
	if err := f.keepChosenRows(); err != nil {
		return err
	}
	var titles []string
	for _, column := range axes {
		titles = append(titles, t.Name(column))
	}
	last := len(titles) - 1
	f.kind = fmt.Sprintf("coordinates from %s and %s, linked within %g", strings.Join(titles[:last], ", "), titles[last], f.Radius)
	points, err := f.declarePoints(name, axes)
	if err != nil {
		return err
	}
	links, ok := topology.WithinRangeInSpace(points, f.Radius, f.MaxEdges)
	if !ok {
		return f.at(0).Errorf("a radius of %g gives over the limit of %d edges", f.Radius, f.MaxEdges)
	}
	for _, link := range links {
		f.join(link[0], link[1], twoWay)
	}
	return nil
}

// declarePoints adds a node for each row. Figures see the points from above.
func (f *file) declarePoints(name int, axes []int) ([][3]float64, error) {
	t := f.table
	numbers, err := t.Numbers(axes, f.Decimal)
	if err != nil {
		return nil, err
	}
	points := make([][3]float64, len(t.Rows))
	for k, row := range t.Rows {
		id := strconv.Itoa(f.firstNumber + k)
		if name >= 0 {
			id = row.Cells[name]
		}
		if _, err := f.declare(id, row.Line); err != nil {
			return nil, err
		}
		for i, column := range axes {
			if points[k][i], err = numbers.At(row, column); err != nil {
				return nil, err
			}
		}
		f.positions[k] = [2]float64(points[k][:2])
	}
	return points, nil
}

// coordinateColumns returns the column of the names, or -1, and those of x, y and any z, or nil.
func (f *file) coordinateColumns() (name int, axes []int) {
	t := f.table
	if t.Column("latitude", "lat") >= 0 {
		return 0, nil
	}
	// An index names the nodes only if nothing else does.
	columns := t.DataColumns()
	if f.FirstEdition || len(columns) == 2 {
		columns = columns[:0]
		for column := range t.Width() {
			columns = append(columns, column)
		}
	}
	if named := f.namedAxes(); named[0] >= 0 && named[1] >= 0 {
		return f.namedCoordinateColumns(named[:], columns[0])
	}
	if len(columns) < 2 || len(columns) > 4 {
		return 0, nil
	}
	first := f.values(columns[0])
	namesNodes := f.FirstEdition || first.all(table.Whole) || !first.all(table.Numeric)
	switch {
	case len(columns) == 2 || len(columns) == 3 && !namesNodes:
		return -1, columns
	case !namesNodes:
		return 0, nil
	case len(columns) == 4:
		t.Note("took %s for the height; if it is something else, head the columns with name, x and y", t.Name(columns[3]))
	}
	return columns[0], columns[1:]
}

// namedCoordinateColumns is coordinateColumns for a header that names x and y.
func (f *file) namedCoordinateColumns(plane []int, firstColumn int) (name int, axes []int) {
	t := f.table
	axes = plane
	if z := f.axisColumn("z"); z >= 0 {
		axes = append(axes, z)
	} else if height := t.Column("height", "altitude", "alt", "elevation"); height >= 0 {
		t.Note("left out %s, and measured distances in the plane; to count it, call it z", t.Name(height))
	}
	name = t.Column("id", "name", "node", "label", "moteid")
	if name < 0 && slices.Min(axes) > firstColumn {
		name = firstColumn
	}
	others := slices.DeleteFunc(t.DataColumns(), func(column int) bool { return slices.Contains(axes, column) })
	if name < 0 && len(axes) == 3 && len(others) == 1 && len(f.values(others[0])) == len(t.Rows) && !f.values(others[0]).all(table.Numeric) {
		name = others[0]
	}
	return name, axes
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
