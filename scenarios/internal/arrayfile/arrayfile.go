// Package arrayfile reads the arrays in MATLAB's .mat files and in NumPy's .npy
// and .npz files.
package arrayfile

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/diffnet/diffnet/internal/input"
)

const (
	maxVariables = 10_000
	// maxNameBytes bounds a dotted name, and so also how deeply structs nest.
	maxNameBytes = 4096
	// maxSide bounds the rows and the columns, so that their product fits an int64.
	maxSide = 1<<31 - 1
)

// Limits bounds the memory that a file can claim. Both are checked before allocating.
type Limits struct {
	MaxBytes  int // what is unpacked, over the whole file
	MaxValues int // the stored values of one variable
}

// Variable is one array of a file. A sparse or an empty one may have up to
// 2^31-1 rows or columns, whatever the Limits.
type Variable struct {
	Name string
	// A 1-D array of n is n x 1, and a scalar 1 x 1.
	Rows, Columns int
	// Unreadable is "" if Read can work. Otherwise it says why not, and how to convert.
	Unreadable string

	source string
	stored int64 // how many values decode allocates
	decode func() (*Array, error)
	// element lists what a container holds at a position, under a name. brackets are those of its indices.
	element  func(position int64, name string) ([]Variable, error)
	brackets string
}

// Array is the content of a Variable. Exactly one of Numbers, Text and Entries holds it.
type Array struct {
	Rows, Columns int
	Header        []string  // the field names of a structured array, else nil
	Numbers       []float64 // row by row; NaN and Inf are passed on, and true is 1
	Text          []string  // row by row, for strings and structured arrays
	Entries       []Entry   // when Sparse: the values other than zero, by row and then column
	Sparse        bool
}

// Entry is one value of a sparse array. Rows and columns count from 0.
type Entry struct {
	Row, Column int
	Value       float64
}

// formats pairs the test for each format with the function that lists its variables.
var formats = []struct {
	holds func(data []byte) bool
	list  func(data []byte, maxBytes int) ([]Variable, error)
}{
	{holdsNPY, listNPY},
	{holdsNPZ, listNPZ},
	{holdsMAT, listMAT},
	{holdsOtherMAT, refuseOtherMAT},
}

// Holds reports whether data is a MAT, NPY or NPZ file, by its content. That
// includes the damaged files and the versions for which Open has only advice.
func Holds(data []byte) bool {
	for _, format := range formats {
		if format.holds(data) {
			return true
		}
	}
	return false
}

// FirstNumber returns the number that a file's tool gives the first row: 1 for MATLAB, and 0 for NumPy.
func FirstNumber(data []byte) int {
	if holdsNPY(data) || bytes.HasPrefix(data, []byte(zipMark)) {
		return 0
	}
	return 1
}

// Open lists a file's variables, at least one, in file order. A .npy file has
// one, named "", and so has a sparse matrix that SciPy saved. They refer to data,
// which must not change.
func Open(source string, data []byte, limits Limits) ([]Variable, error) {
	place := input.Place{Source: source}
	for _, format := range formats {
		if !format.holds(data) {
			continue
		}
		variables, err := format.list(data, limits.MaxBytes)
		if err != nil {
			return nil, place.Errorf("%v", err)
		}
		if len(variables) == 0 {
			return nil, place.Errorf("the file holds no variables; save it again")
		}
		checkVariables(variables, source, limits.MaxValues)
		return variables, nil
	}
	return nil, place.Errorf("this is not a MATLAB .mat file or a NumPy .npy or .npz file")
}

// checkVariables gives each variable its source, and marks it unreadable if it shares a name or is too large.
func checkVariables(variables []Variable, source string, maxValues int) {
	uses := map[string]int{}
	for _, v := range variables {
		uses[v.Name]++
	}
	for i := range variables {
		v := &variables[i]
		v.source = source
		switch {
		case v.Unreadable != "":
		case uses[v.Name] > 1:
			v.Unreadable = "another variable has the same name; save each under a name of its own"
		case v.stored > int64(maxValues):
			v.Unreadable = fmt.Sprintf("it holds %d values, over the limit of %d; save a part of it", v.stored, maxValues)
		}
	}
}

// Read returns the variable's content.
func (v Variable) Read() (*Array, error) {
	place := input.Place{Source: v.source}
	if v.Unreadable != "" {
		return nil, place.Errorf("cannot read %s: %s", describe(v.Name), v.Unreadable)
	}
	array, err := v.decode()
	if err != nil {
		return nil, place.Errorf("cannot read %s: %v", describe(v.Name), err)
	}
	array.Rows, array.Columns = v.Rows, v.Columns
	return array, nil
}

func describe(name string) string {
	if name == "" {
		return "the array"
	}
	return fmt.Sprintf("the variable %q", input.Shorten(name))
}

var (
	errCutShort         = errors.New("the file is cut short; copy or save it again")
	errTooManyVariables = fmt.Errorf("the file holds over %d variables; save only those that are needed", maxVariables)
)

func damaged(format string, args ...any) error {
	return fmt.Errorf("the file is damaged (%s); copy or save it again", fmt.Sprintf(format, args...))
}

func unpacksTooLarge(maxBytes int) error {
	limit := input.Count(maxBytes, "byte")
	if maxBytes >= 1<<20 {
		limit = fmt.Sprintf("%d MiB", maxBytes>>20)
	}
	return fmt.Errorf("the file unpacks to over the limit of %s; save only the variables that are needed", limit)
}
