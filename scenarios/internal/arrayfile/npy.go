package arrayfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"

	"github.com/diffnet/diffnet/internal/input"
)

// A .npy file is npyMark, two bytes of version, the length of the header, the
// header, and the values. The header is a Python dictionary of descr,
// fortran_order and shape.
const (
	npyMark        = "\x93NUMPY"
	maxHeaderBytes = 1 << 20
)

// npy is a parsed .npy file. Unless it is unreadable, data has one record for each
// place in the layout.
type npy struct {
	layout
	dimensions int
	fields     []field // a plain array has one, without a name
	structured bool
	recordSize int64
	data       []byte
	unreadable string
}

// field is one value of a record.
type field struct {
	encoding
	name   string
	offset int64
}

func holdsNPY(data []byte) bool { return bytes.HasPrefix(data, []byte(npyMark)) }

func listNPY(data []byte, _ int) ([]Variable, error) {
	array, err := parseNPY(data)
	if err != nil {
		return nil, err
	}
	return []Variable{array.variable("")}, nil
}

func parseNPY(file []byte) (*npy, error) {
	text, data, err := splitNPY(file)
	if err != nil {
		return nil, err
	}
	header, err := parseLiteral(text)
	if err != nil {
		return nil, damaged("the header is %v", err)
	}
	order := header.lookUp("fortran_order").text
	if order != "True" && order != "False" {
		return nil, damaged("the header has no fortran_order")
	}
	a := &npy{layout: layout{1, 1, order == "True"}, data: data}
	if err := a.setFields(header.lookUp("descr")); err != nil {
		return nil, err
	}
	if err := a.setShape(header.lookUp("shape")); err != nil {
		return nil, err
	}
	if a.unreadable != "" {
		return a, nil
	}
	if a.recordSize > 0 && a.count() > int64(len(data))/a.recordSize {
		return nil, errCutShort
	}
	if extra := int64(len(data)) - a.count()*a.recordSize; extra > 0 {
		return nil, fmt.Errorf("the array is followed by %s more; save one array to a .npy file, or several with numpy.savez",
			input.Count(int(extra), "byte"))
	}
	return a, nil
}

// splitNPY returns the header as UTF-8, and the values.
func splitNPY(file []byte) (header string, data []byte, err error) {
	const versionAt, lengthAt = len(npyMark), len(npyMark) + 2
	if len(file) < lengthAt+4 {
		return "", nil, errCutShort
	}
	if !holdsNPY(file) {
		return "", nil, damaged("an array does not begin as a .npy file does")
	}
	version, minor := file[versionAt], file[versionAt+1]
	if version < 1 || version > 3 || minor != 0 {
		return "", nil, fmt.Errorf("this is version %d.%d of the .npy format, and only 1.0, 2.0 and 3.0 can be read; use numpy.savetxt", version, minor)
	}
	length := encoding{unsigned, 4, binary.LittleEndian}
	if version == 1 {
		length.size = 2
	}
	size, rest := length.integer(file[lengthAt:]), file[lengthAt+length.size:]
	if size > int64(len(rest)) {
		return "", nil, errCutShort
	}
	if size > maxHeaderBytes {
		return "", nil, fmt.Errorf("the header is over the limit of %d MiB; save fewer fields", maxHeaderBytes>>20)
	}
	if version == 3 {
		return string(rest[:size]), rest[size:], nil
	}
	header, err = charmap.ISO8859_1.NewDecoder().String(string(rest[:size]))
	return header, rest[size:], err
}

// refuse keeps the first reason why the array cannot be read.
func (a *npy) refuse(reason string) {
	if a.unreadable == "" {
		a.unreadable = reason
	}
}

func (a *npy) setShape(shape literal) error {
	if shape.opener != '(' {
		return damaged("the header has no shape")
	}
	sides := []int{1, 1}
	for i, item := range shape.items {
		// Python 2 ends a long integer with an L.
		side, err := strconv.ParseUint(strings.TrimSuffix(item.text, "L"), 10, 64)
		if err != nil || side > maxSide {
			return damaged("the shape has a side of %q", input.Shorten(item.text))
		}
		if i < len(sides) {
			sides[i] = int(side)
		}
	}
	a.rows, a.columns = sides[0], sides[1]
	a.dimensions = len(shape.items)
	if a.dimensions > 2 {
		a.refuse(fmt.Sprintf("it has %d dimensions; save a slice of it, or x.reshape(len(x), -1)", a.dimensions))
	}
	if a.structured && a.columns != 1 {
		a.refuse("it is a structured array with several records to a row; save x.ravel()")
	}
	return nil
}

// setFields reads a descr, which is a type such as '<f8' or a list of (name, type).
func (a *npy) setFields(descr literal) error {
	if descr.isString() {
		return a.addField("", descr.text)
	}
	if descr.opener != '[' {
		return damaged("the header has no descr")
	}
	a.structured = true
	for _, item := range descr.items {
		if len(item.items) < 2 {
			return damaged("a field has no type")
		}
		name, code := item.items[0], item.items[1]
		// A field with a title is named (title, name).
		if len(name.items) == 2 {
			name = name.items[1]
		}
		if len(item.items) > 2 || !code.isString() {
			a.refuse(fmt.Sprintf("its field %q holds several values; give each a field of its own", input.Shorten(name.text)))
			continue
		}
		if err := a.addField(name.text, code.text); err != nil {
			return err
		}
	}
	if len(a.fields) == 0 {
		a.refuse("it is a structured array without fields; save an array of numbers")
	}
	return nil
}

func (a *npy) addField(name, code string) error {
	if len(code) < 2 || !strings.ContainsAny(code[:1], "<>|") {
		return damaged("the type %q is not NumPy's", input.Shorten(code))
	}
	e := encoding{kind: kind(code[1]), order: binary.LittleEndian}
	if code[0] == '>' {
		e.order = binary.BigEndian
	}
	size, err := strconv.ParseUint(code[2:], 10, 28)
	e.size = int(size)
	if e.kind == unicodeText {
		e.size *= 4
	}
	switch {
	case err == nil && e.kind == padding && a.structured && name == "":
	case err == nil && isReadable(e):
		a.fields = append(a.fields, field{e, norm.NFC.String(name), a.recordSize})
	case a.structured:
		a.refuse(fmt.Sprintf("its field %q %s", input.Shorten(name), adviseOnType(code, true)))
	default:
		a.refuse("it " + adviseOnType(code, false))
	}
	a.recordSize += int64(e.size)
	return nil
}

func isReadable(e encoding) bool {
	switch e.kind {
	case boolean:
		return e.size == 1
	case signed, unsigned:
		return slices.Contains([]int{1, 2, 4, 8}, e.size)
	case floating:
		return slices.Contains([]int{2, 4, 8}, e.size)
	default:
		return e.isText()
	}
}

func adviseOnType(code string, inRecord bool) string {
	switch {
	case code[1] == 'O' && inRecord:
		return "holds pickled Python objects; give it a string type with to_records(column_dtypes=...), or use to_csv"
	case code[1] == 'O':
		return "holds pickled Python objects; save x.astype(float) or x.astype(str), or a sparse matrix with scipy.sparse.save_npz"
	case code[1] == 'c':
		return "holds complex numbers; save x.real, or the real and imaginary parts as columns"
	case code[1] == 'M' || code[1] == 'm':
		return "holds dates or durations; convert them to numbers or to strings"
	default:
		return fmt.Sprintf("holds values of the type %q; save x.astype(float)", input.Shorten(code))
	}
}

// numbers returns the stored values, if this is a plain array of numbers.
func (a *npy) numbers() (vector, bool) {
	if a.unreadable != "" || a.structured || a.fields[0].isText() {
		return vector{}, false
	}
	return vector{a.fields[0].encoding, a.data}, true
}

// table returns the layout of the values, in which each field is a column.
func (a *npy) table() layout {
	if a.structured {
		return layout{rows: a.rows, columns: len(a.fields)}
	}
	return a.layout
}

func (a *npy) variable(name string) Variable {
	table := a.table()
	return Variable{Name: name, Rows: table.rows, Columns: table.columns, Unreadable: a.unreadable, stored: table.count(), decode: a.decode}
}

func (a *npy) decode() (*Array, error) {
	values, areNumbers := a.numbers()
	if areNumbers {
		return decodeDense(a.layout, values)
	}
	table := a.table()
	array := &Array{Text: make([]string, table.count())}
	for i := range array.Text {
		record, f := a.storedAt(i/len(a.fields)), a.fields[i%len(a.fields)]
		text, err := f.text(a.data[int64(record)*a.recordSize+f.offset:][:f.size])
		if err != nil {
			return nil, table.locate(i, err)
		}
		array.Text[i] = text
	}
	if a.structured {
		for _, f := range a.fields {
			array.Header = append(array.Header, f.name)
		}
	}
	return array, nil
}

// text returns a stored string, in the normal form that names from text files
// have, or the shortest text that parses to exactly the stored number.
func (f field) text(data []byte) (string, error) {
	switch f.kind {
	case byteText:
		if !utf8.Valid(data) {
			return "", errors.New("the bytes are not UTF-8; save numpy.char.decode(x, encoding)")
		}
		return norm.NFC.String(strings.TrimRight(string(data), "\x00")), nil
	case unicodeText:
		var text strings.Builder
		for unit := range slices.Chunk(data, 4) {
			r := rune(f.order.Uint32(unit))
			if !utf8.ValidRune(r) {
				return "", damaged("%#x is not a character", uint32(r))
			}
			text.WriteRune(r)
		}
		return norm.NFC.String(strings.TrimRight(text.String(), "\x00")), nil
	}
	number, err := f.number(data)
	if err != nil {
		return "", err
	}
	// A whole number may name a node, so it keeps its digits: 1000000 and not 1e+06.
	if number == math.Trunc(number) && math.Abs(number) < 1<<64 {
		return strconv.FormatFloat(number, 'f', 0, 64), nil
	}
	return strconv.FormatFloat(number, 'g', -1, 64), nil
}
