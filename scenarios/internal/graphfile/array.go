package graphfile

import (
	"slices"

	"github.com/diffnet/diffnet/scenarios/internal/arrayfile"
	"github.com/diffnet/diffnet/scenarios/internal/table"
)

// ReadArray returns the network in an array: an adjacency matrix, an edge list or
// coordinates. Nodes that have no names are numbered from firstNumber.
func ReadArray(source string, array *arrayfile.Array, firstNumber int, options Options) (*Network, error) {
	f := newFile(source, "", options)
	f.firstNumber = firstNumber
	stated := f.stated()
	if !slices.Contains([]string{"", adjacency, edges, coordinates}, stated) {
		return nil, f.at(0).Errorf("an array has no format %s; give %s, %s or %s", stated, adjacency, edges, coordinates)
	}
	// A small square may be an edge list too, which only its numbers tell.
	largeSquare := array.Rows == array.Columns && array.Rows > 4 && array.Text == nil
	if stated == adjacency || stated == "" && (array.Sparse || largeSquare) {
		if err := f.takeMatrix(array); err != nil {
			return nil, err
		}
		return f.readAs(format{read: readAdjacency})
	}
	var err error
	if f.table, err = table.FromArray(source, array, 4*f.MaxEdges); err != nil {
		return nil, err
	}
	if array.Rows == 2 && array.Columns > 2 && array.Header == nil {
		if array.Columns == 3 && stated == "" {
			return nil, f.at(0).Errorf("2 rows of 3 may be two weighted edges or three plain ones; save one edge in each row, with no weights")
		}
		if array.Columns > 3 && f.Ends == nil {
			f.table = f.table.Transpose()
			f.note("the array has two rows, so it was read column by column")
		}
	}
	chosen, err := f.recognise()
	if err != nil {
		return nil, err
	}
	return f.readAs(chosen)
}

// ReadArrayMatrix returns a square array of numbers.
func ReadArrayMatrix(source string, array *arrayfile.Array, options Options) (*Matrix, error) {
	f := newFile(source, "", options)
	if err := f.takeMatrix(array); err != nil {
		return nil, err
	}
	return f.matrix()
}

func (f *file) takeMatrix(array *arrayfile.Array) (err error) {
	if array.Text != nil {
		return f.at(0).Errorf("the array holds text or records, and a matrix needs plain numbers")
	}
	if array.Rows == 0 {
		return f.at(0).Errorf("the array is empty")
	}
	f.sparse, err = table.SparseFromArray(f.source, array)
	return err
}
