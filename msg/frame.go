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
	// Reached says that the sender has come to its round and slot. It has no values.
	Reached
	// Waiting says that others have held the sender up there for half the deadline. It has no values.
	Waiting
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
	// hasNews is set in the byte of the slot if newsSize bytes of news follow the header.
	hasNews  = 0x80
	newsSize = 16
)

// Header is the fixed part of a frame.
type Header struct {
	Kind     Kind
	Slot     int
	Session  uint64
	Leg      int
	Round    int
	From, To int
	// News is the zero value unless the run has a deadline.
	News News
}

// News is what a node tells one neighbour under a deadline. Each field is an exchange of the leg, counted from 1, or 0.
type News struct {
	// Heard is the last whose values have come from that neighbour, and GaveUp the last that ended without it.
	Heard, GaveUp int
	// Skipped is the last that the sender has skipped.
	Skipped int
}

// Frame is a decoded message between nodes.
type Frame struct {
	Header
	// payload aliases the bytes that were decoded.
	payload []byte
}

// Append appends the frame that has this header and these values to dst.
func (h Header) Append(dst []byte, values []float64) []byte {
	slot := byte(h.Slot)
	if h.News != (News{}) {
		slot |= hasNews
	}
	dst = append(dst, frameMagic, frameVersion, byte(h.Kind), slot)
	dst = binary.LittleEndian.AppendUint64(dst, h.Session)
	for _, field := range [...]int{h.Leg, h.Round, h.From, h.To} {
		dst = binary.LittleEndian.AppendUint32(dst, uint32(field))
	}
	if slot&hasNews != 0 {
		for _, field := range [newsSize / 4]int{h.News.Heard, h.News.GaveUp, h.News.Skipped} {
			dst = binary.LittleEndian.AppendUint32(dst, uint32(field))
		}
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
	wholeValues := len(data) >= headerSize && (len(data)-headerSize)%8 == 0
	if !wholeValues || data[0] != frameMagic || data[1] != frameVersion {
		return Frame{}, errMalformed
	}
	field := func(at int) int { return int(int32(binary.LittleEndian.Uint32(data[at:]))) }
	h := Header{
		Kind: Kind(data[2]), Slot: int(data[3] &^ hasNews), Session: binary.LittleEndian.Uint64(data[4:]),
		Leg: field(12), Round: field(16), From: field(20), To: field(24),
	}
	inRange := h.Slot < maxSlots && min(h.Leg, h.Round, h.From) >= 0 && h.To >= Everyone
	if knownKind := h.Kind >= Data && h.Kind <= Waiting; !knownKind || !inRange {
		return Frame{}, errMalformed
	}
	if data[3]&hasNews == 0 {
		return Frame{h, data[headerSize:]}, nil
	}
	if len(data) < headerSize+newsSize {
		return Frame{}, errMalformed
	}
	h.News = News{field(headerSize), field(headerSize + 4), field(headerSize + 8)}
	if h.News == (News{}) || min(h.News.Heard, h.News.GaveUp, h.News.Skipped) < 0 || field(headerSize+12) != 0 {
		return Frame{}, errMalformed
	}
	return Frame{h, data[headerSize+newsSize:]}, nil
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
