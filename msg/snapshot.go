package msg

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/fxamacker/cbor/v2"

	"github.com/diffnet/diffnet/internal/input/packed"
)

// A snapshot travels as one CBOR byte string, since CBOR's own arrays and maps take several
// times as long for hundreds of trials. It holds the node, the experiment and the list of states,
// with each state's fields in order. A list begins with its length. Integers are varints,
// and floats are little-endian. Samples are packed as smooth.go says.

// MarshalCBOR implements cbor.Marshaler.
func (s Snapshot) MarshalCBOR() ([]byte, error) {
	if s.room != nil { // the encoder copies each snapshot before it packs the next
		return s.packInto(s.room), nil
	}
	room, _ := packingRoom.Get().(*[]byte)
	defer packingRoom.Put(room)
	return slices.Clone(s.packInto(room)), nil
}

func (s Snapshot) packInto(room *[]byte) []byte {
	data := slices.Grow((*room)[:0], stringHeaderSize)[:stringHeaderSize]
	data = appendInteger(data, s.Node)
	data = appendInteger(data, s.Experiment)
	data = appendList(data, s.Trials, appendState)
	data[0] = longByteString
	binary.BigEndian.PutUint64(data[1:], uint64(len(data)-stringHeaderSize))
	*room = data
	return data
}

// packingRoom lends a buffer, since how long a snapshot is shows only when it is packed.
var packingRoom = sync.Pool{New: func() any { return new([]byte) }}

// ReportEncoder is Encode for one report after another, in memory that it keeps.
// In a process that runs many trials, new memory for each would cost more than the encoding.
type ReportEncoder struct {
	room []byte
	// buffers take turns, since the last report may still be on offer while the next is written.
	buffers [2]bytes.Buffer
	turn    int
}

// Encode returns bytes that are valid until the second call from now.
func (e *ReportEncoder) Encode(report Report) []byte {
	for i := 0; report.Outcome != nil && i < len(report.Outcome.Snapshots); i++ {
		report.Outcome.Snapshots[i].room = &e.room
	}
	e.turn = 1 - e.turn
	buffer := &e.buffers[e.turn]
	buffer.Reset()
	if err := cbor.MarshalToBuffer(report, buffer); err != nil {
		panic(err) // as in Encode
	}
	return buffer.Bytes()
}

// The header of the byte string is written and read here, which spares the library a copy of all that follows.
const (
	longByteString   = 0x5b
	stringHeaderSize = 9
)

func appendState(data []byte, s State) []byte {
	data = appendInteger(data, s.Round)
	data = appendFloats(data, s.Values)
	data = appendList(data, s.Stamps, appendInteger)
	data = appendFloats(data, s.Sum)
	data = appendInteger(data, s.Sent)
	data = appendList(data, s.Dropped, appendInteger)
	data = appendFloats(data, s.Shift)
	data = appendList(data, s.Unsent, appendInteger)
	data = appendList(data, s.Late, appendInteger)
	data = appendList(data, s.Withheld, appendInteger)
	data = appendInteger(appendInteger(data, s.Evaluated[0]), s.Evaluated[1])
	data = appendFlag(data, s.Forgets)
	data = appendSmooth(data, s.Samples)
	data = appendFloats(data, s.Moments)
	return appendList(data, s.Gradients, func(data []byte, span [2]int) []byte {
		return appendInteger(appendInteger(data, span[0]), span[1])
	})
}

func appendInteger[T int | int64](data []byte, x T) []byte {
	return binary.AppendVarint(data, int64(x))
}

func appendFlag(data []byte, set bool) []byte {
	if set {
		return appendInteger(data, 1)
	}
	return appendInteger(data, 0)
}

func appendFloats(data []byte, list []float64) []byte {
	data = appendInteger(data, len(list))
	for _, x := range list {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(x))
	}
	return data
}

func appendList[T any](data []byte, list []T, appendEntry func([]byte, T) []byte) []byte {
	data = appendInteger(data, len(list))
	for _, entry := range list {
		data = appendEntry(data, entry)
	}
	return data
}

var errSnapshot = errors.New("malformed snapshot")

// UnmarshalCBOR implements cbor.Unmarshaler.
func (s *Snapshot) UnmarshalCBOR(encoded []byte) error {
	if len(encoded) < stringHeaderSize || encoded[0] != longByteString {
		return errSnapshot
	}
	r := packedReader{packed.Reader{Rest: encoded[stringHeaderSize:]}}
	const leastStateBytes = 8
	s.Node = r.integer()
	s.Experiment = r.integer()
	s.Trials = readList(&r, leastStateBytes, r.state)
	if !r.Complete() {
		return errSnapshot
	}
	return nil
}

// packedReader reads a snapshot's bytes.
type packedReader struct{ packed.Reader }

func (r *packedReader) state() (s State) {
	s.Round = r.integer()
	s.Values = r.floats()
	s.Stamps = readList(r, 1, r.integer)
	s.Sum = r.floats()
	s.Sent = r.Signed()
	s.Dropped = readList(r, 1, r.Signed)
	s.Shift = r.floats()
	s.Unsent = readList(r, 1, r.Signed)
	s.Late = readList(r, 1, r.Signed)
	s.Withheld = readList(r, 1, r.Signed)
	s.Evaluated = [2]int64{r.Signed(), r.Signed()}
	s.Forgets = r.integer() != 0
	s.packed = r.smooth()
	s.Moments = r.floats()
	s.Gradients = readList(r, 2, func() [2]int { return [2]int{r.integer(), r.integer()} })
	return s
}

func (r *packedReader) integer() int { return int(r.Signed()) }

func (r *packedReader) floats() []float64 {
	length := r.length(8)
	if length == 0 {
		return nil
	}
	list := make([]float64, length)
	r.Floats(list)
	return list
}

// length reads that of a list. Each entry takes at least leastBytes, which bounds it.
func (r *packedReader) length(leastBytes int) int {
	length := r.integer()
	if length < 0 || length > len(r.Rest)/leastBytes {
		r.Fail()
		return 0
	}
	return length
}

// readList returns nil for an empty list.
func readList[T any](r *packedReader, leastBytes int, readEntry func() T) []T {
	length := r.length(leastBytes)
	if length == 0 {
		return nil
	}
	list := make([]T, length)
	for i := range list {
		list[i] = readEntry()
	}
	return list
}
