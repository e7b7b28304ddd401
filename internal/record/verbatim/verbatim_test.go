package verbatim

import (
	"errors"
	"io"
	"math"
	"reflect"
	"testing"
)

type reason string

func (r reason) Error() string { return string(r) }

type sample struct {
	flag          bool
	count         int8
	numbers       [2]float64
	none, empty   []string
	nested        [][]uint16
	common, other *int
	why           error
}

func TestAValueComesBackWholeOrNotAtAll(t *testing.T) {
	codec := Codec[sample]{Shared: new(1), Dynamic: reflect.TypeFor[reason]()}
	want := sample{true, -3, [2]float64{math.Inf(-1), 0.1}, nil, []string{}, [][]uint16{{7}, nil}, nil, new(1), reason("so")}
	want.common, _ = codec.Shared.(*int)
	data, err := codec.Encode(&want)
	if err != nil {
		t.Fatal(err)
	}
	if got, err := codec.Decode(data); err != nil || !reflect.DeepEqual(*got, want) || got.common != want.common || got.other == want.other {
		t.Errorf("got %+v, %v", got, err)
	}
	for size := range data {
		if _, err := codec.Decode(data[:size]); err == nil {
			t.Errorf("the first %d bytes were taken", size)
		}
	}
	if _, err := (Codec[struct{ flag bool }]{}).Decode(data); !errors.Is(err, errForeign) {
		t.Errorf("for another type: %v", err)
	}
	want.why = io.EOF
	if data, err := codec.Encode(&want); err == nil || data != nil {
		t.Error("an error of another type was encoded")
	}
}
