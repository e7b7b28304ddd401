package arrayfile

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"

	"github.com/x448/float16"
)

// kind is a family of stored values, by NumPy's letter for it.
type kind byte

const (
	boolean     kind = 'b'
	signed      kind = 'i'
	unsigned    kind = 'u'
	floating    kind = 'f'
	unicodeText kind = 'U'
	byteText    kind = 'S'
	padding     kind = 'V'
)

// encoding says how one value is stored. A number's size is 1, 2, 4 or 8 bytes.
type encoding struct {
	kind  kind
	size  int
	order binary.ByteOrder
}

func (e encoding) isInteger() bool { return e.kind == signed || e.kind == unsigned }
func (e encoding) isText() bool    { return e.kind == unicodeText || e.kind == byteText }

func (e encoding) word(data []byte) uint64 {
	switch e.size {
	case 1:
		return uint64(data[0])
	case 2:
		return uint64(e.order.Uint16(data))
	case 4:
		return uint64(e.order.Uint32(data))
	default:
		return e.order.Uint64(data)
	}
}

// integer decodes the integer that begins data. An unsigned one of 2^63 or more comes out negative.
func (e encoding) integer(data []byte) int64 {
	if e.kind == unsigned {
		return int64(e.word(data))
	}
	unused := 64 - 8*e.size
	return int64(e.word(data)<<unused) >> unused
}

// number decodes the number that begins data, unless a float64 would round it.
func (e encoding) number(data []byte) (float64, error) {
	word := e.word(data)
	switch {
	case e.kind == boolean:
		return float64(min(word, 1)), nil
	case e.kind == unsigned:
		return exactly("", word)
	case e.kind == signed:
		n := e.integer(data)
		if n >= 0 {
			return exactly("", uint64(n))
		}
		magnitude, err := exactly("-", -uint64(n))
		return -magnitude, err
	case e.size == 2:
		return float64(float16.Frombits(uint16(word)).Float32()), nil
	case e.size == 4:
		return float64(math.Float32frombits(uint32(word))), nil
	default:
		return math.Float64frombits(word), nil
	}
}

// significandBits is how many binary digits a float64 holds.
const significandBits = 53

func exactly(sign string, magnitude uint64) (float64, error) {
	if bits.Len64(magnitude)-bits.TrailingZeros64(magnitude) > significandBits {
		return 0, fmt.Errorf("a float64 cannot hold the integer %s%d exactly; %s", sign, magnitude, roundingAdvice)
	}
	return float64(magnitude), nil
}

const roundingAdvice = "if rounding does no harm, save x.astype(float) in NumPy or double(x) in MATLAB"

// vector is a series of stored numbers.
type vector struct {
	encoding
	data []byte
}

func (v vector) len() int                        { return len(v.data) / v.size }
func (v vector) integerAt(i int) int64           { return v.integer(v.data[i*v.size:]) }
func (v vector) numberAt(i int) (float64, error) { return v.number(v.data[i*v.size:]) }

// layout is the shape of a dense array and the order in which its values are stored.
type layout struct {
	rows, columns int
	byColumn      bool
}

func (l layout) count() int64 { return int64(l.rows) * int64(l.columns) }

// storedAt returns where the i-th value, counted row by row, is stored.
func (l layout) storedAt(i int) int {
	if l.byColumn {
		return i%l.columns*l.rows + i/l.columns
	}
	return i
}

// locate adds to err where the i-th value stands, counted from 1.
func (l layout) locate(i int, err error) error {
	return fmt.Errorf("row %d, column %d: %w", i/l.columns+1, i%l.columns+1, err)
}

func decodeDense(l layout, values vector) (*Array, error) {
	numbers := make([]float64, l.count())
	for i := range numbers {
		number, err := values.numberAt(l.storedAt(i))
		if err != nil {
			return nil, l.locate(i, err)
		}
		numbers[i] = number
	}
	return &Array{Numbers: numbers}, nil
}
