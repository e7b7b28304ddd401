package arraywriter

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"iter"
	"path/filepath"
	"strings"
)

// maxFileBytes bounds what a file unpacks to, which is the memory that loading it takes.
const maxFileBytes = 4 << 30

// Format is a kind of file.
type Format struct {
	// Write compresses the variables, which must have passed Check. The same variables give the same bytes.
	Write func(w io.Writer, variables iter.Seq[Variable]) error
	// size returns the bytes that a variable unpacks to, or why the format cannot hold it.
	size func(Variable) (int, error)
}

// FormatOf returns the format that a file's ending names, in upper or lower case.
func FormatOf(path string) (format Format, known bool) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".mat":
		return Format{writeMAT, sizeInMAT}, true
	case ".npz":
		return Format{writeNPZ, sizeInNPZ}, true
	}
	return Format{}, false
}

// Check says why the variables are too large, if they are. It reads none of their numbers.
func (f Format) Check(variables iter.Seq[Variable]) error {
	total := 0
	for v := range variables {
		size, err := f.size(v)
		if err != nil {
			return err
		}
		total += size
		if total > maxFileBytes {
			return fmt.Errorf("the variables would take over %d GiB when they are loaded", maxFileBytes>>30)
		}
	}
	return nil
}

// encoder writes little-endian values. A failed write makes all later ones fail, and Flush then returns the error.
type encoder struct{ *bufio.Writer }

func newEncoder() encoder { return encoder{bufio.NewWriterSize(nil, 1<<16)} }

func (e encoder) text(s string) { _, _ = e.WriteString(s) }
func (e encoder) uint8(x uint8) { _ = e.WriteByte(x) }
func (e encoder) uint16(x uint16) {
	_, _ = e.Write(binary.LittleEndian.AppendUint16(e.AvailableBuffer(), x))
}
func (e encoder) uint32(x uint32) {
	_, _ = e.Write(binary.LittleEndian.AppendUint32(e.AvailableBuffer(), x))
}
func (e encoder) uint64(x uint64) {
	_, _ = e.Write(binary.LittleEndian.AppendUint64(e.AvailableBuffer(), x))
}

func (e encoder) zeros(bytes int) {
	for range bytes {
		e.uint8(0)
	}
}

// paddingTo returns the bytes that bring a size up to a multiple of the alignment.
func paddingTo(alignment, size int) int { return (alignment - size%alignment) % alignment }
