package msg

import (
	"bytes"
	"math"
	"reflect"
	"testing"

	"github.com/fxamacker/cbor/v2"
)

var fullState = State{
	Round: 1e9, Values: []float64{math.Copysign(0, -1), 5e-324, math.Inf(1)}, Stamps: []int{0, 7}, Sum: []float64{1, 2},
	Sent: 1 << 40, Dropped: []int64{0, 300}, Shift: []float64{-0.1}, Unsent: []int64{4}, Late: []int64{0, 9}, Gradients: [][2]int{{1, 3}}, Samples: []float64{3, 3.1, 3.2, -4, math.Inf(-1), 0, 0, 0, 0, 0, 0, 5e-324}, Moments: []float64{2},
	Withheld: []int64{3, 12}, Evaluated: [2]int64{5, 1 << 41}, Forgets: true,
}

func TestASnapshotKeepsEveryFieldOfAState(t *testing.T) {
	for field, value := range reflect.ValueOf(fullState).Fields() {
		if value.IsZero() && field.IsExported() {
			t.Errorf("the example leaves out %s", field.Name)
		}
	}
	want := Order{Starts: []Snapshot{{Node: 3, Experiment: 200, Trials: []State{fullState, {}}}, {}}}
	got, err := Decode[Order](Encode(want))
	if err != nil {
		t.Fatal(err)
	}
	unpackAll(got.Starts[0])
	if !reflect.DeepEqual(got, want) || !math.Signbit(got.Starts[0].Trials[0].Values[0]) {
		t.Errorf("got %+v", got)
	}
}

func packedBytes(t testing.TB, s Snapshot) (data []byte) {
	encoded, err := s.MarshalCBOR()
	if err != nil || cbor.Unmarshal(encoded, &data) != nil {
		t.Fatal("the snapshot is no byte string:", err)
	}
	return data
}

func unpacked(data []byte) (s Snapshot, err error) {
	encoded, err := cbor.Marshal(data)
	if err == nil {
		err = s.UnmarshalCBOR(encoded)
	}
	unpackAll(s)
	return s, err
}

func unpackAll(s Snapshot) {
	for i := range s.Trials {
		s.Trials[i].UnpackSamples(make([]float64, s.Trials[i].SampleCount()))
	}
}

func TestASnapshotThatIsCutShortOrTooLongIsRefused(t *testing.T) {
	whole := packedBytes(t, Snapshot{Trials: []State{fullState}})
	damaged := [][]byte{append(bytes.Clone(whole), 0), appendInteger([]byte{0, 0}, math.MaxInt), appendInteger([]byte{0, 0}, -1)}
	for size := range whole {
		damaged = append(damaged, whole[:size])
	}
	for _, data := range damaged {
		if s, err := unpacked(data); err == nil {
			t.Errorf("%x is read as %+v", data, s)
		}
	}
}

func FuzzDecodeSnapshot(f *testing.F) {
	f.Add(packedBytes(f, Snapshot{Node: 1, Trials: []State{fullState, {}}}))
	f.Fuzz(func(t *testing.T, data []byte) {
		s, err := unpacked(data)
		if err != nil {
			return
		}
		again, err := unpacked(packedBytes(t, s))
		if err != nil || !bytes.Equal(packedBytes(t, again), packedBytes(t, s)) {
			t.Errorf("%x does not survive: %v", data, err)
		}
	})
}
