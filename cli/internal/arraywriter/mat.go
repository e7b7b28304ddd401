package arraywriter

import (
	"bytes"
	"compress/zlib"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"slices"
)

// This file writes MAT-files of level 5 with compression, as MATLAB's save -v7 does.

// The types of data elements.
const (
	miInt8       = 1
	miUint8      = 2
	miInt32      = 5
	miUint32     = 6
	miDouble     = 9
	miMatrix     = 14
	miCompressed = 15
	miUTF16      = 17
	miUTF32      = 18
)

// The classes of arrays, and the flag that makes one logical.
const (
	cellClass   = 1
	charClass   = 4
	sparseClass = 5
	doubleClass = 6
	uint8Class  = 9
	logicalFlag = 0x0200
)

// tagBytes is the size of the type and length that begin an element. Elements are padded to a multiple of it.
const tagBytes = 8

// matElement is a data element. Its size leaves out the tag and the padding.
type matElement struct {
	dataType uint32
	size     int
	content  func(out encoder)
}

func (m matElement) paddedSize() int { return tagBytes + m.size + paddingTo(tagBytes, m.size) }

func (m matElement) writeTo(out encoder) {
	out.uint32(m.dataType)
	out.uint32(uint32(m.size))
	m.content(out)
	out.zeros(paddingTo(tagBytes, m.size))
}

func writeMAT(w io.Writer, variables iter.Seq[Variable]) error {
	const noSubsystem, version, littleEndian = "\x00\x00\x00\x00\x00\x00\x00\x00", "\x00\x01", "IM"
	file, out := newEncoder(), newEncoder()
	file.Reset(w)
	file.text(fmt.Sprintf("%-116s", "MATLAB 5.0 MAT-file, written by diffnet") + noSubsystem + version + littleEndian)
	// A variable is packed in memory, since its packed length comes before it.
	var packed bytes.Buffer
	compressor, _ := zlib.NewWriterLevel(nil, zlib.BestSpeed) // the level is valid
	for v := range variables {
		compressor.Reset(&packed)
		out.Reset(compressor)
		matArray(v).writeTo(out)
		if err := errors.Join(out.Flush(), compressor.Close()); err != nil {
			return err
		}
		file.uint32(miCompressed)
		file.uint32(uint32(packed.Len()))
		if _, err := packed.WriteTo(file); err != nil {
			return err
		}
	}
	return file.Flush()
}

func sizeInMAT(v Variable) (int, error) {
	size := matArray(v).paddedSize()
	if size > math.MaxInt32 {
		return 0, fmt.Errorf("%s would take %.1f GiB, and a variable in a .mat file must be under 2 GiB; a .npz file has no such limit", v.Name, float64(size)/(1<<30))
	}
	return size, nil
}

func matArray(v Variable) matElement {
	shape := matShape(v.Array)
	switch {
	case v.sparse != nil:
		values := Vector(v.sparse.values)
		flags := [2]int{sparseClass, max(values.count(), 1)}
		return joinArray(v.Name, flags, shape, matIntegers(miInt32, v.sparse.rows), matIntegers(miInt32, v.sparse.starts), matNumbers(values))
	case v.element == text && len(v.shape) == 0:
		return matText(v.Name, v.texts[0])
	case v.element == text:
		cells := make([]matElement, len(v.texts))
		for i, s := range v.texts {
			cells[i] = matText("", s)
		}
		return joinArray(v.Name, [2]int{cellClass}, shape, cells...)
	case v.element == truthValue:
		return joinArray(v.Name, [2]int{uint8Class | logicalFlag}, shape, matTruths(v.Array))
	}
	return joinArray(v.Name, [2]int{doubleClass}, shape, matNumbers(v.Array))
}

// matShape gives an array the two dimensions that MATLAB needs at least.
func matShape(a Array) []int {
	switch {
	case len(a.shape) >= 2:
		return a.shape
	case a.isRow:
		return []int{1, a.count()}
	}
	return []int{a.count(), 1}
}

// joinArray puts an array together. The flags are its class, and for a sparse one the room for its values.
func joinArray(name string, flags [2]int, shape []int, data ...matElement) matElement {
	parts := slices.Concat([]matElement{
		matIntegers(miUint32, flags[:]), matIntegers(miInt32, shape), {miInt8, len(name), func(out encoder) { out.text(name) }},
	}, data)
	size := 0
	for _, part := range parts {
		size += part.paddedSize()
	}
	return matElement{miMatrix, size, func(out encoder) {
		for _, part := range parts {
			part.writeTo(out)
		}
	}}
}

func matIntegers[T int | rune](dataType uint32, values []T) matElement {
	return matElement{dataType, 4 * len(values), func(out encoder) {
		for _, x := range values {
			out.uint32(uint32(x))
		}
	}}
}

func matNumbers(a Array) matElement {
	return matElement{miDouble, 8 * a.count(), func(out encoder) {
		for x := range firstIndexFastest(a) {
			if a.element == index {
				x++
			}
			out.uint64(math.Float64bits(x))
		}
	}}
}

func matTruths(a Array) matElement {
	return matElement{miUint8, a.count(), func(out encoder) {
		for x := range firstIndexFastest(a) {
			out.uint8(uint8(x))
		}
	}}
}

// matText uses UTF-16, as MATLAB does, unless a character would take two units.
// SciPy cannot read those, since it takes the array's length for a count of characters.
func matText(name, s string) matElement {
	characters := []rune(s)
	data := matElement{miUTF16, 2 * len(characters), func(out encoder) {
		for _, character := range characters {
			out.uint16(uint16(character))
		}
	}}
	if slices.ContainsFunc(characters, func(character rune) bool { return character > math.MaxUint16 }) {
		data = matIntegers(miUTF32, characters)
	}
	return joinArray(name, [2]int{charClass}, []int{min(len(characters), 1), len(characters)}, data)
}

// firstIndexFastest yields an array's values in MATLAB's order.
func firstIndexFastest(a Array) iter.Seq[float64] {
	return func(yield func(float64) bool) {
		for position := range a.count() {
			i, rest := 0, position
			for _, side := range a.shape {
				i = i*side + rest%side
				rest /= side
			}
			if !yield(a.at(i)) {
				return
			}
		}
	}
}
