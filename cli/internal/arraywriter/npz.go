package arraywriter

import (
	"archive/zip"
	"compress/flate"
	"fmt"
	"io"
	"iter"
	"math"
	"strings"
	"time"
	"unicode/utf8"
)

// A .npz file is a zip archive with a .npy file for each variable. None needs pickle.

func writeNPZ(w io.Writer, variables iter.Seq[Variable]) error {
	archive, out := zip.NewWriter(w), newEncoder()
	compressor, _ := flate.NewWriter(nil, flate.BestSpeed) // the level is valid
	archive.RegisterCompressor(zip.Deflate, func(member io.Writer) (io.WriteCloser, error) {
		compressor.Reset(member)
		return compressor, nil
	})
	earliest := time.Date(1980, time.January, 1, 0, 0, 0, 0, time.UTC)
	for v := range variables {
		for _, part := range denseParts(v) {
			member, err := archive.CreateHeader(&zip.FileHeader{Name: part.Name + ".npy", Method: zip.Deflate, Modified: earliest})
			if err != nil {
				return err
			}
			out.Reset(member)
			writeNPY(out, part.Array)
			if err := out.Flush(); err != nil {
				return err
			}
		}
	}
	return archive.Close()
}

func sizeInNPZ(v Variable) (size int, _ error) {
	for _, part := range denseParts(v) {
		_, bytes := numPyType(part.Array)
		size += bytes * part.count()
	}
	return size, nil
}

// denseParts returns the variable itself, or the three vectors of a sparse one.
func denseParts(v Variable) []Variable {
	s := v.sparse
	if s == nil {
		return []Variable{v}
	}
	columns := make([]int, 0, len(s.rows))
	for k, end := range s.starts[1:] {
		for len(columns) < end {
			columns = append(columns, k)
		}
	}
	return []Variable{
		{v.Name + "_rows", Indices(func(i int) int { return s.rows[i] }, len(s.rows))},
		{v.Name + "_columns", Indices(func(i int) int { return columns[i] }, len(columns))},
		{v.Name + "_values", Vector(s.values)},
	}
}

// numPyType returns an array's dtype, and the bytes of one value.
func numPyType(a Array) (name string, bytes int) {
	switch a.element {
	case wholeNumber, index:
		return "<i8", 8
	case truthValue:
		return "|b1", 1
	case text:
		longest := 1
		for _, s := range a.texts {
			longest = max(longest, utf8.RuneCountInString(s))
		}
		return fmt.Sprintf("<U%d", longest), 4 * longest
	default:
		return "<f8", 8
	}
}

// writeNPY writes version 1.0 of the format.
func writeNPY(out encoder, a Array) {
	const mark, alignment = "\x93NUMPY\x01\x00", 64
	var shape strings.Builder
	for _, side := range a.shape {
		fmt.Fprintf(&shape, "%d,", side)
	}
	dtype, bytes := numPyType(a)
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", dtype, &shape)
	header += strings.Repeat(" ", paddingTo(alignment, len(mark)+2+len(header)+1)) + "\n"
	out.text(mark)
	out.uint16(uint16(len(header)))
	out.text(header)
	for i := range a.count() {
		switch a.element {
		case wholeNumber, index:
			out.uint64(uint64(int64(a.at(i))))
		case truthValue:
			out.uint8(uint8(a.at(i)))
		case text:
			for _, character := range a.texts[i] {
				out.uint32(uint32(character))
			}
			out.zeros(bytes - 4*utf8.RuneCountInString(a.texts[i]))
		default:
			out.uint64(math.Float64bits(a.at(i)))
		}
	}
}
