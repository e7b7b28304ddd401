package arrayfile

import "encoding/binary"

// The types of element that hold other elements.
const (
	matrixElement     = 14
	compressedElement = 15
)

// numberElements gives the encoding, but for the byte order, of each type of
// element that holds numbers.
var numberElements = map[uint32]encoding{
	1: {kind: signed, size: 1}, 2: {kind: unsigned, size: 1},
	3: {kind: signed, size: 2}, 4: {kind: unsigned, size: 2},
	5: {kind: signed, size: 4}, 6: {kind: unsigned, size: 4},
	12: {kind: signed, size: 8}, 13: {kind: unsigned, size: 8},
	7: {kind: floating, size: 4}, 9: {kind: floating, size: 8},
}

const tagSize = 8

// elements reads the series of which a MAT-file and each array in it are made. An
// element is a tag, with its type and size, and then its content.
type elements struct {
	rest  []byte
	order binary.ByteOrder
	// overrun is the error for an element that goes past the end.
	overrun error
}

// inside returns the elements of an array.
func inside(content []byte, order binary.ByteOrder) *elements {
	return &elements{content, order, errArrayOverrun}
}

var errArrayOverrun = damaged("an array is shorter than its parts")

func (e *elements) next() (elementType uint32, content []byte, err error) {
	if len(e.rest) < tagSize {
		return 0, nil, e.overrun
	}
	elementType = e.order.Uint32(e.rest)
	// A small element has its size beside its type, and its content in the tag's second half.
	if size := elementType >> 16; size > 0 {
		if size > tagSize/2 {
			return 0, nil, damaged("a small element claims %d bytes", size)
		}
		content = e.rest[tagSize/2:][:size]
		e.rest = e.rest[tagSize:]
		return elementType & 0xffff, content, nil
	}
	size := int64(e.order.Uint32(e.rest[tagSize/2:]))
	if size > int64(len(e.rest)-tagSize) {
		return 0, nil, e.overrun
	}
	content = e.rest[tagSize:][:size]
	// Only a compressed element is not padded to a multiple of 8 bytes.
	if elementType != compressedElement {
		size += -size & 7
	}
	e.rest = e.rest[min(tagSize+size, int64(len(e.rest))):]
	return elementType, content, nil
}

func (e *elements) nextText() (string, error) {
	_, content, err := e.next()
	return string(content), err
}

func (e *elements) nextNumbers() (vector, error) {
	elementType, content, err := e.next()
	if err != nil {
		return vector{}, err
	}
	stored, known := numberElements[elementType]
	if !known {
		return vector{}, damaged("an element of type %d stands where numbers belong", elementType)
	}
	stored.order = e.order
	return vector{stored, content}, nil
}

func (e *elements) nextIntegers() (vector, error) {
	values, err := e.nextNumbers()
	if err == nil && !values.isInteger() {
		return vector{}, damaged("fractions stand where integers belong")
	}
	return values, err
}
