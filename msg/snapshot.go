package msg

import (
	"encoding/binary"
	"errors"
	"math"

	"github.com/fxamacker/cbor/v2"
)

// A snapshot travels as one CBOR byte string, since CBOR's own arrays and maps take several
// times as long for hundreds of trials. It holds the node, the experiment and the list of states,
// with each state's fields in order. A list begins with its length. Integers are varints,
// and floats are little-endian.

// MarshalCBOR implements cbor.Marshaler.
func (s Snapshot) MarshalCBOR() ([]byte, error) {
	data := appendInteger(nil, s.Node)
	data = appendInteger(data, s.Experiment)
	return cbor.Marshal(appendList(data, s.Trials, appendState))
}

func appendState(data []byte, s State) []byte {
	data = appendInteger(data, s.Round)
	data = appendList(data, s.Values, appendFloat)
	data = appendList(data, s.Stamps, appendInteger)
	data = appendList(data, s.Sum, appendFloat)
	data = appendInteger(data, s.Sent)
	data = appendList(data, s.Dropped, appendInteger)
	data = appendList(data, s.Shift, appendFloat)
	return appendList(data, s.Gradients, func(data []byte, span [2]int) []byte {
		return appendInteger(appendInteger(data, span[0]), span[1])
	})
}

func appendInteger[T int | int64](data []byte, x T) []byte {
	return binary.AppendVarint(data, int64(x))
}

func appendFloat(data []byte, x float64) []byte {
	return binary.LittleEndian.AppendUint64(data, math.Float64bits(x))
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
	var r packedReader
	if err := decoder.Unmarshal(encoded, &r.rest); err != nil {
		return err
	}
	const leastStateBytes = 8
	s.Node = r.integer()
	s.Experiment = r.integer()
	s.Trials = readList(&r, leastStateBytes, r.state)
	if r.failed || len(r.rest) > 0 {
		return errSnapshot
	}
	return nil
}

// packedReader reads a snapshot's bytes. Once it has failed, it yields zeros.
type packedReader struct {
	rest   []byte
	failed bool
}

func (r *packedReader) fail() {
	r.failed = true
	r.rest = nil
}

func (r *packedReader) state() (s State) {
	s.Round = r.integer()
	s.Values = readList(r, 8, r.float)
	s.Stamps = readList(r, 1, r.integer)
	s.Sum = readList(r, 8, r.float)
	s.Sent = r.longInteger()
	s.Dropped = readList(r, 1, r.longInteger)
	s.Shift = readList(r, 8, r.float)
	s.Gradients = readList(r, 2, func() [2]int { return [2]int{r.integer(), r.integer()} })
	return s
}

func (r *packedReader) integer() int { return int(r.longInteger()) }

func (r *packedReader) longInteger() int64 {
	x, size := binary.Varint(r.rest)
	if size <= 0 {
		r.fail()
		return 0
	}
	r.rest = r.rest[size:]
	return x
}

func (r *packedReader) float() float64 {
	if len(r.rest) < 8 {
		r.fail()
		return 0
	}
	bits := binary.LittleEndian.Uint64(r.rest)
	r.rest = r.rest[8:]
	return math.Float64frombits(bits)
}

// readList returns nil for an empty list. Each entry takes at least leastBytes, which bounds the length.
func readList[T any](r *packedReader, leastBytes int, readEntry func() T) []T {
	length := r.integer()
	if length < 0 || length > len(r.rest)/leastBytes {
		r.fail()
	}
	if r.failed || length == 0 {
		return nil
	}
	list := make([]T, length)
	for i := range list {
		list[i] = readEntry()
	}
	return list
}
