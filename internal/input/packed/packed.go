// Package packed reads varints, floats and runs of bytes that follow each other with nothing between.
package packed

import (
	"encoding/binary"
	"math"
)

// Reader takes from the front of Rest. Once it has failed it yields zeros, so a caller asks Complete only at the end.
type Reader struct {
	Rest   []byte
	failed bool
}

// Fail marks the bytes as malformed.
func (r *Reader) Fail() {
	r.failed = true
	r.Rest = nil
}

// Complete reports whether every byte has been read, with no failure.
func (r *Reader) Complete() bool { return !r.failed && len(r.Rest) == 0 }

// Unsigned reads what binary.AppendUvarint wrote.
func (r *Reader) Unsigned() uint64 {
	x, size := binary.Uvarint(r.Rest)
	if size <= 0 {
		r.Fail()
		return 0
	}
	r.Rest = r.Rest[size:]
	return x
}

// Signed reads what binary.AppendVarint wrote, which keeps the sign in the lowest bit.
func (r *Reader) Signed() int64 {
	x := r.Unsigned()
	return int64(x>>1) ^ -int64(x&1)
}

// Take returns the next bytes without copying them, or nil if there are too few.
func (r *Reader) Take(size uint64) []byte {
	if size > uint64(len(r.Rest)) {
		r.Fail()
		return nil
	}
	taken := r.Rest[:size]
	r.Rest = r.Rest[size:]
	return taken
}

// Floats fills a list with little-endian floats.
func (r *Reader) Floats(list []float64) {
	data := r.Take(8 * uint64(len(list)))
	for i := range len(data) / 8 {
		list[i] = math.Float64frombits(binary.LittleEndian.Uint64(data[8*i:]))
	}
}
