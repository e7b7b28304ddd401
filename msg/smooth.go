package msg

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
)

// Estimates change smoothly from round to round, so a list of samples is packed, with no loss, as the fourth
// differences of their bits. Each takes a byte for its length, and then its bytes that are not leading zeros.

// appendSmooth writes the list's length, and then its entries.
func appendSmooth(data []byte, list []float64) []byte {
	data = appendInteger(data, len(list))
	at := len(data)
	data = slices.Grow(data, mostSmoothBytes*len(list))[:at+mostSmoothBytes*len(list)]
	var value, first, second, third uint64
	for _, x := range list {
		fourth := math.Float64bits(x) - value - first - second - third
		third += fourth
		second += third
		first += second
		value += first
		folded := fourth<<1 ^ uint64(int64(fourth)>>63) // small negative numbers become small too
		length := (bits.Len64(folded) + 7) / 8
		data[at] = byte(length)
		binary.LittleEndian.PutUint64(data[at+1:], folded)
		at += 1 + length
	}
	return data[:at]
}

const mostSmoothBytes = 9

// smooth is the inverse of appendSmooth.
func (r *packedReader) smooth() []float64 {
	count := r.length(1)
	if count == 0 {
		return nil
	}
	list, data := make([]float64, count), r.rest
	var value, first, second, third uint64
	for i := range list {
		if len(data) == 0 || data[0] > 8 || int(data[0]) >= len(data) {
			r.fail()
			return nil
		}
		length, word := int(data[0]), data[1:]
		if len(word) < 8 {
			word = append(slices.Clone(word), make([]byte, 8)...)
		}
		folded := binary.LittleEndian.Uint64(word) & (1<<(8*length) - 1)
		data = data[1+length:]
		third += folded>>1 ^ -(folded & 1)
		second += third
		first += second
		value += first
		list[i] = math.Float64frombits(value)
	}
	r.rest = data
	return list
}
