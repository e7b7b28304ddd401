package arrayfile

import (
	"encoding/binary"
	"fmt"
	"strings"
	"testing"
)

func npyOf(header string, data ...byte) []byte {
	file := binary.LittleEndian.AppendUint16([]byte(npyMark+"\x01\x00"), uint16(len(header)))
	return append(append(file, header...), data...)
}

func npyTyped(descr, shape string, data ...byte) []byte {
	return npyOf(fmt.Sprintf("{'descr': %s, 'fortran_order': False, 'shape': %s, }\n", descr, shape), data...)
}

func TestEveryVersionOfNPYReads(t *testing.T) {
	for _, name := range []string{"plain.npy", "version2.npy", "version3.npy"} {
		expectContents(t, load(t, name), " = "+denseMatrix)
	}
	python2 := npyOf(`{"shape":(2L,),'fortran_order':False,'descr':[(u'\xe9\t', '|u1')]}`, 7, 8)
	expectContents(t, python2, ` = 2x1 ["é\t"] ["7" "8"]`)
}

func TestEveryNumPyTypeReadsInEitherOrder(t *testing.T) {
	var want []string
	for code := range strings.FieldsSeq("i1 i2 i4 i8 u1 u2 u4 u8 f2 f4 f8") {
		want = append(want, "little_"+code+" = "+denseMatrix, "big_"+code+" = "+denseMatrix)
	}
	expectContents(t, load(t, "types.npz"), want...)
}

func TestNumPyShapesExtremesAndStrings(t *testing.T) {
	expectContents(t, load(t, "odd.npz"),
		"scalar = 1x1 [2.5]",
		"vector = 2x1 [-1 -128]",
		"empty = 0x3 []",
		"mask = "+denseMask,
		"half = 4x1 [5.960464477539063e-08 -65504 +Inf NaN]",
		"large = 3x1 [-9.223372036854776e+18 9.007199254740992e+15 1.152921504606847e+18]",
		`words = 2x2 [] ["a" "é" "" "𝛍x"]`,
		`raw = 2x1 [] ["ab" "c"]`,
		`padded = 2x2 ["é" "b"] ["1" "0.1" "2" "1e+300"]`)
}

func TestADataFramesRecordsReadAsText(t *testing.T) {
	expectContents(t, load(t, "records.npy"), ` = 2x5 ["index" "from" "节点" "it's \"w\"" "up"] `+
		`["0" "a" "1000000" "0.10000000149011612" "1" "1" "Zürich" "-2" "NaN" "0"]`)
	expectRefusals(t, load(t, "pickled_records.npy"), `its field "from" holds pickled Python objects; give it a string type`)
}

func TestNPZListsItsArraysInFileOrder(t *testing.T) {
	expectContents(t, load(t, "stored.npz"), "z = "+denseMatrix, "a = 3x1 [1 0 3]")
	plain := load(t, "plain.npy")
	expectContents(t, zipOf(t, member{"notes.txt", nil}, member{"x.npy", plain}, member{"__MACOSX/._x.npy", nil}), "x = "+denseMatrix)
	expectRefusals(t, zipOf(t, member{"x.npy", plain}, member{"x.npy", plain}), "the same name", "the same name")
}

func TestWhatNumPyCannotPassOnIsRefused(t *testing.T) {
	expectRefusals(t, load(t, "refused.npz"),
		"complex numbers; save x.real", "3 dimensions; save a slice", "pickled Python objects; save x.astype",
		"dates or durations", `the type "<f16"; save x.astype(float)`, `its field "xy" holds several values`, "save x.ravel()",
		"row 2, column 1: a float64 cannot hold the integer -9007199254740993", "the integer 18446744073709551615",
		"the integer 9007199254740993", "not UTF-8")
}

func TestDamagedNPYIsRefused(t *testing.T) {
	for want, data := range map[string][]byte{
		"cut short":                 npyTyped("'<f8'", "(2147483647, 2147483647)"),
		`a side of "-1"`:            npyTyped("'<f8'", "(-1,)"),
		"followed by 1 byte more":   npyTyped("'|u1'", "(1,)", 1, 2),
		"not NumPy's":               npyTyped("''", "()"),
		"not a Python literal":      npyTyped(strings.Repeat("[", 100), "()"),
		"no shape":                  npyTyped("'|u1'", "3", 1, 2, 3),
		"no fortran_order":          npyOf("{}  "),
		"0x110000 is not a":         npyTyped("'<U1'", "()", 0, 0, 0x11, 0),
		"over the limit of 65536":   npyTyped("'<U0'", "(2000000000,)"),
		"version 4.0 of the .npy f": []byte(npyMark + "\x04\x00\x00\x00\x00\x00"),
	} {
		expectRefusals(t, data, want)
	}
}

func TestASciPyMatrixIsOneVariable(t *testing.T) {
	for _, name := range []string{"csr.npz", "csc.npz", "coo.npz"} {
		expectContents(t, load(t, name), " = "+sparseMatrix)
	}
	expectContents(t, load(t, "coo_mask.npz"), " = "+sparseMask)
	expectRefusals(t, load(t, "dia.npz"), `in the format "dia"; save x.tocsr()`)
	expectRefusals(t, load(t, "csr_complex.npz"), "complex numbers")
}

// sciPyFile has the parts of a 2 x 3 matrix in the format csr, csc or coo.
func sciPyFile(t testing.TB, format string, first, second, values []byte) []byte {
	list := func(data []byte) []byte { return npyTyped("'|i1'", fmt.Sprintf("(%d,)", len(data)), data...) }
	names := []string{"indptr.npy", "indices.npy"}
	if format == "coo" {
		names = []string{"row.npy", "col.npy"}
	}
	return zipOf(t, member{"format.npy", npyTyped("'|S3'", "()", []byte(format)...)}, member{"shape.npy", list([]byte{2, 3})},
		member{names[0], list(first)}, member{names[1], list(second)}, member{"data.npy", list(values)})
}

func TestASparseIndexIsChecked(t *testing.T) {
	values := []byte{7, 8}
	expectContents(t, sciPyFile(t, "csr", []byte{0, 2, 2}, []byte{2, 0}, values), " = 2x3 sparse [{0 0 8} {0 2 7}]")
	expectRefusals(t, sciPyFile(t, "csr", []byte{0, 2}, []byte{2, 0}, values), "does not fit its shape")
	expectRefusals(t, sciPyFile(t, "csr", []byte{0, 2, 3}, []byte{2, 0}, values), "lacks some of its 3 values")
	expectRefusals(t, sciPyFile(t, "csr", []byte{0, 2, 1}, []byte{2, 0}, values), "out of order")
	expectRefusals(t, sciPyFile(t, "csc", []byte{0, 2, 2, 2}, []byte{2, 0}, values), "outside its 2 x 3 matrix")
	expectRefusals(t, sciPyFile(t, "coo", []byte{0, 255}, []byte{2, 0}, values), "outside its 2 x 3 matrix")
	expectRefusals(t, sciPyFile(t, "coo", []byte{0}, []byte{2, 0}, values), "2 values have 1 rows")
}
