package arrayfile

import (
	"encoding/binary"
	"slices"
	"strings"
	"testing"
)

func TestEveryMATLABClassReads(t *testing.T) {
	var want []string
	for class := range strings.FieldsSeq("double int16 int32 int64 int8 single uint16 uint32 uint64 uint8") {
		want = append(want, class+" = "+denseMatrix)
	}
	got := contents(load(t, "types.mat"), roomy)
	slices.Sort(got)
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestStructFieldsAndSparseMatricesRead(t *testing.T) {
	for _, name := range []string{"octave6.mat", "octave7.mat"} {
		expectContents(t, load(t, name),
			`Problem.name = f: cannot read the variable "Problem.name": it is text (a char array); save numbers, or use writematrix`,
			"Problem.A = "+sparseMatrix, "Problem.aux.coord = 3x1 [0.1 NaN -Inf]", "Problem.none = 0x0 []",
			"mask = "+denseMask, "sparse_mask = "+sparseMask, "blank = 2x3 sparse []")
	}
	expectContents(t, load(t, "scipy.mat"), "dense = "+denseMatrix, "sparse = "+sparseMatrix, "mask = "+sparseMask)
}

func TestWhatMATLABCannotPassOnIsRefused(t *testing.T) {
	expectRefusals(t, load(t, "refused.mat"), "name one of its arrays", "complex numbers", "3 dimensions",
		"the integer 9007199254740993", "complex numbers", "array of structs")
}

func TestOtherVersionsAreNamed(t *testing.T) {
	for name, data := range map[string][]byte{
		"version 4":                  load(t, "octave4.mat"),
		"MAT-file of version 4":      load(t, "scipy4.mat"),
		"an HDF5 file":               []byte("\x89HDF\r\n\x1a\n"),
		"Octave's own binary format": load(t, "binary.mat"),
		"version 7.3, which is HDF5": append(make([]byte, 124), "\x00\x02IM"...),
	} {
		expectRefusals(t, data, name+"; load it in MATLAB or Octave, and use save('x.mat', '-v7')")
	}
}

// matWriter builds the files that only MATLAB itself writes, and damaged ones.
type matWriter struct{ order binary.AppendByteOrder }

var littleMAT = matWriter{binary.LittleEndian}

func (w matWriter) file(arrays ...[]byte) []byte {
	header := w.order.AppendUint16(w.order.AppendUint16(make([]byte, 124), 0x0100), 'M'<<8|'I')
	return append(header, slices.Concat(arrays...)...)
}

func (w matWriter) element(elementType uint32, content []byte) []byte {
	size := uint32(len(content))
	if size > 0 && size <= 4 {
		return slices.Concat(w.order.AppendUint32(nil, size<<16|elementType), content, make([]byte, 4-size))
	}
	return slices.Concat(w.order.AppendUint32(w.order.AppendUint32(nil, elementType), size), content, make([]byte, -size&7))
}

func (w matWriter) text(text string) []byte { return w.element(1, []byte(text)) }

func (w matWriter) integers(values ...int32) []byte {
	var content []byte
	for _, value := range values {
		content = w.order.AppendUint32(content, uint32(value))
	}
	return w.element(5, content)
}

func (w matWriter) array(name string, flags, rows, columns int32, parts ...[]byte) []byte {
	return w.element(matrixElement, slices.Concat(w.integers(flags, 0), w.integers(rows, columns), w.text(name), slices.Concat(parts...)))
}

func (w matWriter) object(name, class string) []byte {
	reference := w.array("", 13, 1, 1, w.integers(1))
	return w.element(matrixElement, slices.Concat(w.integers(opaqueClass, 0), w.text(name), w.text("MCOS"), w.text(class), reference))
}

func TestMATLABsShortcutsReadInEitherByteOrder(t *testing.T) {
	for _, w := range []matWriter{littleMAT, {binary.BigEndian}} {
		expectContents(t, w.file(
			w.array("narrow", doubleClass, 2, 3, w.integers(1, 4, 0, 5, 3, 0)),
			w.array("bytes", sparseClass|logicalFlag, 2, 3, w.integers(0, 1, 1, 0), w.integers(0, 2, 3, 4), w.element(9, []byte{1, 1, 1, 1})),
			w.array("s", structClass, 1, 1, w.integers(6), w.text("unset\x00"), w.element(matrixElement, nil)),
		), "narrow = "+denseMatrix, "bytes = "+sparseMask, "s.unset = 0x0 []")
	}
}

func TestObjectsAreNamedAndTheirInsidesHidden(t *testing.T) {
	w := littleMAT
	insides := w.array("", 9, 1, 2, w.element(2, []byte{1, 2}))
	expectRefusals(t, w.file(w.object("T", "table"), w.object("G", "digraph"), w.object("s", "string"), w.object("d", "datetime"), insides),
		"it is a MATLAB table; save table2array of it, or use writetable", "digraph; save adjacency", "string array", `class "datetime"`)
}

func TestDamagedMATIsRefused(t *testing.T) {
	w := littleMAT
	one := w.array("x", doubleClass, 1, 1, w.integers(1))
	nested := one
	for range 5 {
		nested = w.array("s", structClass, 1, 1, w.integers(1000), w.text(strings.Repeat("n", 1000)), nested)
	}
	for want, data := range map[string][]byte{
		"holds no variables":             w.file(),
		"do not fit a 2147483647 x 9":    w.file(w.array("x", doubleClass, maxSide, 9, w.integers(1))),
		"an array is -1 x -1":            w.file(w.array("x", doubleClass, -1, -1, w.integers(1))),
		"do not fit a 1 x 1":             w.file(w.array("x", doubleClass, 1, 1, w.integers(1), w.integers(2))),
		"do not fit their width":         w.file(w.array("s", structClass, 1, 1, w.integers(0), w.text("a"))),
		"stands where a variable belong": w.file(w.integers(1)),
		"over 4096 bytes":                w.file(nested),
		"over 10000 variables":           w.file(slices.Repeat(one, maxVariables+1)),
	} {
		expectRefusals(t, data, want)
	}
}
