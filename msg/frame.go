package msg

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"slices"
)

// Kind says what a frame is for.
type Kind uint8

// The kinds of frame.
const (
	// Data carries one exchange's values for every running experiment.
	Data Kind = iota + 1
	// Repeat is a Data frame sent again because a neighbour asked.
	Repeat
	// Ask requests the Data frame of its round and slot. It has no values.
	Ask
)

// The signs are frames without values, in which a node tells a neighbour about one of its own exchanges.
const (
	// Reached says that it has come to that exchange, and had nothing to send on this link.
	Reached Kind = Ask + 1 + iota
	// Waiting says that others have held it up in that exchange for half the deadline.
	Waiting
	// GaveUp says that it has ended that exchange without the neighbour's frame.
	GaveUp
	// Skipped says that it has skipped all exchanges through that one.
	Skipped
)

// Slots is the number of exchanges that the paper's recursion can take in a round.
const Slots = 4

// maxSlots is the most exchanges that any round can take.
const maxSlots = 16

// Everyone is the receiver of a frame on a neighbourhood subject.
const Everyone = -1

const (
	frameMagic   = 0xd1
	frameVersion = 1
	headerSize   = 28
)

// Header is the fixed part of a frame.
type Header struct {
	Kind     Kind
	Slot     int
	Session  uint64
	Leg      int
	Round    int
	From, To int
}

// Frame is a decoded message between nodes.
type Frame struct {
	Header
	// payload aliases the bytes that were decoded.
	payload []byte
}

// Append appends the frame that has this header and these values to dst.
func (h Header) Append(dst []byte, values []float64) []byte {
	dst = append(dst, frameMagic, frameVersion, byte(h.Kind), byte(h.Slot))
	dst = binary.LittleEndian.AppendUint64(dst, h.Session)
	for _, field := range [...]int{h.Leg, h.Round, h.From, h.To} {
		dst = binary.LittleEndian.AppendUint32(dst, uint32(field))
	}
	start := len(dst)
	dst = slices.Grow(dst, 8*len(values))[:start+8*len(values)]
	payload := dst[start:]
	for i, x := range values {
		binary.LittleEndian.PutUint64(payload[8*i:8*i+8], math.Float64bits(x))
	}
	return dst
}

// MarkRepeat turns an encoded Data frame into a Repeat.
func MarkRepeat(frame []byte) { frame[2] = byte(Repeat) }

// sameButForKind reports whether data is the given frame, as Data or as a Repeat.
func sameButForKind(data, frame []byte) bool {
	return len(data) == len(frame) && bytes.Equal(data[3:], frame[3:])
}

var errMalformed = errors.New("malformed frame")

// DecodeFrame checks and decodes a frame without copying its values.
func DecodeFrame(data []byte) (Frame, error) {
	if len(data) < headerSize || (len(data)-headerSize)%8 != 0 || data[0] != frameMagic || data[1] != frameVersion {
		return Frame{}, errMalformed
	}
	field := func(at int) int { return int(int32(binary.LittleEndian.Uint32(data[at:]))) }
	h := Header{
		Kind: Kind(data[2]), Slot: int(data[3]), Session: binary.LittleEndian.Uint64(data[4:]),
		Leg: field(12), Round: field(16), From: field(20), To: field(24),
	}
	if h.Kind < Data || h.Kind > Skipped || h.Slot >= maxSlots || min(h.Leg, h.Round, h.From) < 0 || h.To < Everyone {
		return Frame{}, errMalformed
	}
	return Frame{h, data[headerSize:]}, nil
}

// Len returns the number of values.
func (f Frame) Len() int { return len(f.payload) / 8 }

// Values appends the frame's values to dst.
func (f Frame) Values(dst []float64) []float64 {
	start := len(dst)
	dst = slices.Grow(dst, f.Len())[:start+f.Len()]
	values := dst[start:]
	for i := range values {
		values[i] = math.Float64frombits(binary.LittleEndian.Uint64(f.payload[8*i : 8*i+8]))
	}
	return dst
}
