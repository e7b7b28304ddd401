package arrayfile

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"io"
	"slices"

	"github.com/diffnet/diffnet/internal/input"
)

// A MAT-file of versions 5 to 7 is a header and then one element for each variable.
// The header is free text that ends with a version and a mark of the byte order.
const matHeaderSize = 128

// The classes of array. Those from doubleClass to uint64Class hold dense numbers.
const (
	cellClass     = 1
	structClass   = 2
	objectClass   = 3
	charClass     = 4
	sparseClass   = 5
	doubleClass   = 6
	uint64Class   = 15
	functionClass = 16
	opaqueClass   = 17 // tables, graphs, strings and other objects of classdef
)

// The flags that stand beside an array's class.
const (
	logicalFlag = 0x0200
	complexFlag = 0x0800
)

// matOrder returns the byte order of a MAT-file whose header has this version, or nil.
func matOrder(data []byte, version uint16) binary.ByteOrder {
	if len(data) < matHeaderSize {
		return nil
	}
	end := data[matHeaderSize-4:]
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		if order.Uint16(end) == version && order.Uint16(end[2:]) == 'M'<<8|'I' {
			return order
		}
	}
	return nil
}

func holdsMAT(data []byte) bool {
	return matOrder(data, 0x0100) != nil || bytes.HasPrefix(data, []byte("MATLAB 5.0 MAT-file"))
}

// matFile gathers the variables of a MAT-file.
type matFile struct {
	order     binary.ByteOrder
	maxBytes  int
	unpacked  int64 // at most maxBytes
	variables []Variable
}

func listMAT(data []byte, maxBytes int) ([]Variable, error) {
	if len(data) < matHeaderSize {
		return nil, errCutShort
	}
	f := matFile{order: matOrder(data, 0x0100), maxBytes: maxBytes}
	if f.order == nil {
		return nil, damaged("the header does not end with a version and a byte order")
	}
	series := elements{data[matHeaderSize:], f.order, errCutShort}
	for len(series.rest) > 0 {
		elementType, content, err := series.next()
		if err == nil && elementType == compressedElement {
			elementType, content, err = f.unpack(content)
		}
		if err != nil {
			return nil, err
		}
		if elementType != matrixElement {
			return nil, damaged("an element of type %d stands where a variable belongs", elementType)
		}
		array, err := parseMATArray(inside(content, f.order))
		if err != nil {
			return nil, err
		}
		// The array without a name is where MATLAB keeps the insides of objects.
		if array.name == "" {
			continue
		}
		if err := f.add(array); err != nil {
			return nil, fmt.Errorf("in %s: %w", describe(array.name), err)
		}
	}
	return f.variables, nil
}

// unpack returns the one element that a compressed element holds.
func (f *matFile) unpack(packed []byte) (elementType uint32, content []byte, err error) {
	reader, err := zlib.NewReader(bytes.NewReader(packed))
	if err != nil {
		return 0, nil, damaged("%v", err)
	}
	var tag [tagSize]byte
	if _, err := io.ReadFull(reader, tag[:]); err != nil {
		return 0, nil, damaged("%v", err)
	}
	size := int64(f.order.Uint32(tag[tagSize/2:]))
	if size > int64(f.maxBytes)-f.unpacked {
		return 0, nil, unpacksTooLarge(f.maxBytes)
	}
	f.unpacked += size
	// Asking for one byte more reaches the end of the stream, where the checksum is tested.
	content, err = io.ReadAll(io.LimitReader(reader, size+1))
	if err != nil {
		return 0, nil, damaged("%v", err)
	}
	if int64(len(content)) > size {
		return 0, nil, damaged("a compressed variable is longer than it says")
	}
	return f.order.Uint32(tag[:]), content, nil
}

// matArray is the start of an array, and the elements that follow it.
type matArray struct {
	name       string
	class      int
	flags      int64
	dimensions int
	layout
	parts *elements
}

func parseMATArray(parts *elements) (matArray, error) {
	flags, err := parts.nextIntegers()
	if err != nil {
		return matArray{}, err
	}
	if flags.len() == 0 {
		return matArray{}, damaged("an array has no class")
	}
	a := matArray{class: int(flags.integerAt(0) & 0xff), flags: flags.integerAt(0), layout: layout{1, 1, true}, parts: parts}
	// An opaque object keeps its shape elsewhere.
	if a.class != opaqueClass {
		sides, err := parts.nextIntegers()
		if err != nil {
			return matArray{}, err
		}
		if sides.len() < 2 {
			return matArray{}, damaged("an array has no shape")
		}
		rows, columns := sides.integerAt(0), sides.integerAt(1)
		if min(rows, columns) < 0 || max(rows, columns) > maxSide {
			return matArray{}, damaged("an array is %d x %d", rows, columns)
		}
		a.rows = int(rows)
		a.columns = int(columns)
		a.dimensions = sides.len()
	}
	a.name, err = parts.nextText()
	return a, err
}

// add lists an array, or the fields of a single struct.
func (f *matFile) add(a matArray) error {
	if len(a.name) > maxNameBytes {
		return fmt.Errorf("a name, with those of the structs around it, is over %d bytes; save the array on its own", maxNameBytes)
	}
	if a.class == structClass && a.dimensions == 2 && a.count() == 1 {
		return f.addFields(a, 0)
	}
	v, err := a.variable()
	if err != nil {
		return err
	}
	return f.addVariable(v)
}

func (f *matFile) addVariable(v Variable) error {
	if len(f.variables) == maxVariables {
		return errTooManyVariables
	}
	f.variables = append(f.variables, v)
	return nil
}

// addFields reads the width of a name, the names padded to it, and an array for each in the struct at a position.
func (f *matFile) addFields(a matArray, position int64) error {
	width, err := a.parts.nextIntegers()
	if err != nil {
		return err
	}
	_, names, err := a.parts.next()
	if err != nil {
		return err
	}
	if len(names) == 0 {
		return f.addVariable(Variable{Name: a.name, Rows: 1, Columns: 1, Unreadable: "it is a struct without fields; save a matrix"})
	}
	if width.len() != 1 || width.integerAt(0) < 1 || int64(len(names))%width.integerAt(0) != 0 {
		return damaged("the names of a struct's fields do not fit their width")
	}
	for range position {
		if err := a.parts.skip(int64(len(names)) / width.integerAt(0)); err != nil {
			return err
		}
	}
	for padded := range slices.Chunk(names, int(width.integerAt(0))) {
		field, err := f.nextField(a.parts)
		if err != nil {
			return err
		}
		name, _, _ := bytes.Cut(padded, []byte{0})
		field.name = a.name + "." + string(name)
		if err := f.add(field); err != nil {
			return err
		}
	}
	return nil
}

func (f *matFile) nextField(parts *elements) (matArray, error) {
	elementType, content, err := parts.next()
	if err != nil {
		return matArray{}, err
	}
	if elementType != matrixElement {
		return matArray{}, damaged("an element of type %d stands where a field belongs", elementType)
	}
	// A field that was never set has no content, and stands for [].
	if len(content) == 0 {
		return matArray{class: doubleClass, dimensions: 2, parts: inside(nil, f.order)}, nil
	}
	return parseMATArray(inside(content, f.order))
}

func (a matArray) variable() (Variable, error) {
	v := Variable{Name: a.name, Rows: a.rows, Columns: a.columns}
	var err error
	switch {
	case a.class == cellClass || a.class == structClass:
		return a.container(), nil
	case a.class == charClass:
		v.Unreadable = "it is text (a char array); save numbers, or use writematrix"
	case a.class == functionClass:
		v.Unreadable = "it is a function handle; save the matrix that it computes"
	case a.class == objectClass || a.class == opaqueClass:
		v.Unreadable, err = a.adviseOnObject()
	case a.class < sparseClass || a.class > uint64Class:
		v.Unreadable = fmt.Sprintf("it has the unknown class %d; save double of it", a.class)
	case a.flags&complexFlag != 0:
		v.Unreadable = "it holds complex numbers; save real of it, or the real and imaginary parts as columns"
	case a.dimensions > 2:
		v.Unreadable = fmt.Sprintf("it has %d dimensions; save a slice of it, or reshape(x, size(x, 1), [])", a.dimensions)
	case a.isSparse():
		return a.sparseVariable()
	default:
		return a.denseVariable()
	}
	return v, err
}

// isSparse reports whether the array is sparse. Octave gives a logical sparse matrix the
// class of a dense one, so it is recognised by having more than one part.
func (a matArray) isSparse() bool {
	if a.class == sparseClass {
		return true
	}
	ahead := *a.parts
	_, _, err := ahead.next()
	return a.flags&logicalFlag != 0 && err == nil && len(ahead.rest) > 0
}

func (a matArray) adviseOnObject() (string, error) {
	class, err := a.parts.nextText()
	// An opaque object names its system of types, such as MCOS, before its class.
	if err == nil && a.class == opaqueClass {
		class, err = a.parts.nextText()
	}
	if err != nil {
		return "", err
	}
	switch class {
	case "table", "timetable":
		return fmt.Sprintf("it is a MATLAB %s; save table2array of it, or use write%s", class, class), nil
	case "graph", "digraph":
		return fmt.Sprintf("it is a MATLAB %s; save adjacency of it, or use writetable on its Edges", class), nil
	case "string", "categorical":
		return fmt.Sprintf("it is a MATLAB %s array; save double of it, or use writematrix", class), nil
	default:
		return fmt.Sprintf("it is a MATLAB object of the class %q; save its numbers as a matrix", input.Shorten(class)), nil
	}
}

// denseVariable goes by the type of the element and not by the class, since MATLAB
// stores whole numbers in the smallest type that holds them.
func (a matArray) denseVariable() (Variable, error) {
	values := vector{encoding: encoding{unsigned, 1, a.parts.order}}
	var err error
	if a.count() > 0 || len(a.parts.rest) > 0 {
		values, err = a.parts.nextNumbers()
	}
	if err != nil {
		return Variable{}, err
	}
	if int64(values.len()) != a.count() || len(values.data)%values.size != 0 || len(a.parts.rest) > 0 {
		return Variable{}, damaged("the values do not fit a %d x %d array", a.rows, a.columns)
	}
	decode := func() (*Array, error) { return decodeDense(a.layout, values) }
	return Variable{Name: a.name, Rows: a.rows, Columns: a.columns, stored: a.count(), decode: decode}, nil
}

func (a matArray) sparseVariable() (Variable, error) {
	rows, err := a.parts.nextIntegers()
	if err != nil {
		return Variable{}, err
	}
	starts, err := a.parts.nextIntegers()
	if err != nil {
		return Variable{}, err
	}
	values, err := a.parts.nextNumbers()
	if err != nil {
		return Variable{}, err
	}
	if starts.len()-1 != a.columns || len(a.parts.rest) > 0 {
		return Variable{}, damaged("the parts do not fit a sparse %d x %d matrix", a.rows, a.columns)
	}
	logical := a.flags&logicalFlag != 0
	// MATLAB marks a logical matrix's values as doubles, but writes a byte for each.
	if logical && len(values.data) <= rows.len() {
		values.kind, values.size = boolean, 1
	}
	matrix := sparse{a.rows, a.columns, values, logical}
	decode := func() (*Array, error) { return matrix.decodeCompressed(starts, rows, true) }
	return Variable{Name: a.name, Rows: a.rows, Columns: a.columns, stored: starts.integerAt(a.columns), decode: decode}, nil
}
