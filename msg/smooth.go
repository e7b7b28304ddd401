package msg

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
)

// Estimates change smoothly from round to round, so a list of samples is packed, with no loss, as the fourth
// differences of their bits. The list's length comes first, then a byte with the length of each difference,
// and then the bytes of each that are not leading zeros.

const wordBytes = 8

func appendSmooth(data []byte, list []float64) []byte {
	data = appendInteger(data, len(list))
	start, most := len(data), (1+wordBytes)*len(list)
	data = slices.Grow(data, most)[:start+most]
	lengths, at := data[start:][:len(list)], start+len(list)
	var value, first, second, third uint64
	for i, x := range list {
		fourth := math.Float64bits(x) - value - first - second - third
		third += fourth
		second += third
		first += second
		value += first
		folded := fourth<<1 ^ uint64(int64(fourth)>>63) // small negative numbers become small too
		length := (bits.Len64(folded) + 7) / 8
		lengths[i] = byte(length)
		binary.LittleEndian.PutUint64(data[at:], folded)
		at += length
	}
	return data[:at]
}

// packedSamples is a list that has been checked and not yet unpacked. It refers to the bytes of its message.
type packedSamples struct{ lengths, differences []byte }

func (r *packedReader) smooth() packedSamples {
	lengths := r.Take(uint64(r.length(1)))
	size, longest := uint64(0), byte(0)
	for _, length := range lengths {
		size += uint64(length)
		longest = max(longest, length)
	}
	if longest > wordBytes || size > uint64(len(r.Rest)) {
		r.Fail()
		return packedSamples{}
	}
	if len(lengths) == 0 {
		return packedSamples{}
	}
	return packedSamples{lengths, r.Take(size)}
}

// SampleCount returns the length that Samples has, or will have once they are unpacked.
func (s *State) SampleCount() int { return len(s.Samples) + len(s.packed.lengths) }

// UnpackSamples gives a state that was decoded its Samples, in storage of SampleCount numbers. Decoding leaves
// them packed, since they are many, and new memory for them all would cost more than the work.
func (s *State) UnpackSamples(storage []float64) {
	if s.packed.lengths == nil {
		return
	}
	s.Samples = storage[:len(s.packed.lengths)]
	data := s.packed.differences
	var value, first, second, third uint64
	for i, length := range s.packed.lengths {
		var word uint64
		if len(data) >= wordBytes {
			word = binary.LittleEndian.Uint64(data)
		} else {
			var padded [wordBytes]byte
			copy(padded[:], data)
			word = binary.LittleEndian.Uint64(padded[:])
		}
		folded := word & (1<<(8*length) - 1)
		data = data[length:]
		third += folded>>1 ^ -(folded & 1)
		second += third
		first += second
		value += first
		s.Samples[i] = math.Float64frombits(value)
	}
	s.packed = packedSamples{}
}
