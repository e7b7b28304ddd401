package msg

import (
	"bytes"
	"math"
	"slices"
	"testing"
)

func TestAFrameKeepsEveryBit(t *testing.T) {
	header := Header{Kind: Data, Slot: 3, Session: 1 << 63, Leg: 7, Round: 1e9, From: 12, To: Everyone}
	values := []float64{math.Copysign(0, -1), 5e-324, math.Inf(1), math.Float64frombits(0x7ff8_0000_dead_0001)}
	f, err := DecodeFrame(header.Append(nil, values))
	same := func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }
	if err != nil || f.Header != header || !slices.EqualFunc(f.Values(nil), values, same) {
		t.Error(f, err)
	}
}

// Whatever decodes must encode to the same bytes, so nothing is read two ways.
func FuzzDecodeFrame(f *testing.F) {
	whole := Header{Kind: Data, Round: 1, To: Everyone}.Append(nil, []float64{1, 2})
	for size := range len(whole) + 1 {
		f.Add(whole[:size])
	}
	f.Add(bytes.Repeat([]byte{0xff}, 44))
	f.Fuzz(func(t *testing.T, data []byte) {
		frame, err := DecodeFrame(data)
		if err != nil {
			return
		}
		if again := frame.Append(nil, frame.Values(nil)); !bytes.Equal(again, data) || frame.Slot >= maxSlots || frame.From < 0 {
			t.Errorf("%x decodes to %+v", data, frame)
		}
	})
}
