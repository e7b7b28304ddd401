package arrayfile

import (
	"fmt"
	"slices"

	"github.com/diffnet/diffnet/internal/input"
)

// sciPyParts names every array that scipy.sparse.save_npz may write.
var sciPyParts = []string{"format", "shape", "data", "indices", "indptr", "row", "col", "coords", "offsets", "_is_array"}

func isSciPyMatrix(arrays map[string]*npy) bool {
	for name := range arrays {
		if !slices.Contains(sciPyParts, name) {
			return false
		}
	}
	format := arrays["format"]
	return format != nil && format.unreadable == "" && format.dimensions == 0 && format.fields[0].isText() &&
		arrays["shape"] != nil && arrays["data"] != nil
}

// sciPyMatrix joins the parts of a sparse matrix into one variable.
func sciPyMatrix(arrays map[string]*npy) (Variable, error) {
	shape, err := integerPart(arrays, "shape")
	if err != nil {
		return Variable{}, err
	}
	if shape.len() != 2 {
		return Variable{Unreadable: fmt.Sprintf("it is a sparse array with %s; reshape it to two", input.Count(shape.len(), "dimension"))}, nil
	}
	rows, columns := shape.integerAt(0), shape.integerAt(1)
	if min(rows, columns) < 0 || max(rows, columns) > maxSide {
		return Variable{}, fmt.Errorf("the matrix is %d x %d, and a side must be from 0 to %d", rows, columns, maxSide)
	}
	stored, err := arrays["format"].decode()
	if err != nil {
		return Variable{}, err
	}
	format := stored.Text[0]
	v := Variable{Rows: int(rows), Columns: int(columns), Unreadable: arrays["data"].unreadable}
	if !slices.Contains([]string{"csr", "csc", "coo"}, format) {
		v.Unreadable = fmt.Sprintf("it is a sparse matrix in the format %q; save x.tocsr()", input.Shorten(format))
	}
	if v.Unreadable != "" {
		return v, nil
	}
	values, areNumbers := arrays["data"].numbers()
	if !areNumbers || arrays["data"].dimensions != 1 {
		return Variable{}, damaged("the data of the sparse matrix is not a list of numbers")
	}
	v.stored = int64(values.len())
	matrix := sparse{v.Rows, v.Columns, values, values.kind == boolean}
	v.decode, err = sciPyDecoder(matrix, format, arrays)
	return v, err
}

func sciPyDecoder(matrix sparse, format string, arrays map[string]*npy) (func() (*Array, error), error) {
	names := [2]string{"indptr", "indices"}
	if format == "coo" {
		names = [2]string{"row", "col"}
	}
	first, err := integerPart(arrays, names[0])
	if err != nil {
		return nil, err
	}
	second, err := integerPart(arrays, names[1])
	if err != nil {
		return nil, err
	}
	if format == "coo" {
		return func() (*Array, error) { return matrix.decodeCoordinates(first, second) }, nil
	}
	return func() (*Array, error) { return matrix.decodeCompressed(first, second, format == "csc") }, nil
}

func integerPart(arrays map[string]*npy, name string) (vector, error) {
	array := arrays[name]
	if array == nil {
		return vector{}, damaged("the sparse matrix has no %s", name)
	}
	values, areNumbers := array.numbers()
	if !areNumbers || !values.isInteger() || array.dimensions != 1 {
		return vector{}, damaged("the %s of the sparse matrix is not a list of integers", name)
	}
	return values, nil
}
