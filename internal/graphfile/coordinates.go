package graphfile

import (
	"cmp"
	"strconv"

	"github.com/diffnet/diffnet/model/topology"
)

// readCoordinates links the nodes that are within radio range. The columns are
// name, x and y, or x and y alone, or those that a header names so.
func readCoordinates(f *file) error {
	if f.Radius == 0 {
		return f.at(0).Errorf("coordinates need the radio range, as topology.radius")
	}
	if err := f.split(); err != nil {
		return err
	}
	t := f.table
	t.DropEmptyColumns()
	if err := t.FindHeader(f.Header); err != nil {
		return err
	}
	name, x, y := t.Column("id", "name", "node", "label", "moteid"), t.Column("x"), t.Column("y")
	if t.Column("z", "latitude", "lat") >= 0 || (x < 0 || y < 0) && t.Width() != 2 && t.Width() != 3 {
		return t.At(t.Rows[0]).Errorf("expected planar coordinates in one unit: name, x and y, or x and y alone")
	}
	if x < 0 || y < 0 {
		name, x, y = t.Width()-3, t.Width()-2, t.Width()-1
	} else if name < 0 && min(x, y) > 0 {
		name = 0
	}
	numbers, err := t.Numbers([]int{x, y}, f.Decimal)
	if err != nil {
		return err
	}
	points := make([][2]float64, len(t.Rows))
	for k, row := range t.Rows {
		id := strconv.Itoa(k)
		if name >= 0 {
			id = row.Cells[name]
		}
		var errs [3]error
		_, errs[0] = f.declare(id, row.Line)
		points[k][0], errs[1] = numbers.At(row, x)
		points[k][1], errs[2] = numbers.At(row, y)
		if err := cmp.Or(errs[:]...); err != nil {
			return err
		}
		f.positions[k] = points[k]
	}
	edges, ok := topology.WithinRange(points, f.Radius, f.MaxEdges)
	if !ok {
		return f.at(0).Errorf("a radius of %g gives over the limit of %d edges", f.Radius, f.MaxEdges)
	}
	for _, e := range edges {
		f.Edge(e[0], e[1])
	}
	return nil
}
