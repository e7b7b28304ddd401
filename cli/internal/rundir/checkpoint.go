package rundir

import (
	"bufio"
	"hash/crc32"
	"io"
	"math"
	"path/filepath"
	"reflect"

	"github.com/fxamacker/cbor/v2"

	"github.com/diffnet/diffnet/coordinator"
	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record"
)

// maxStoredBytes bounds what is read back. The limits on a plan keep files below it.
const maxStoredBytes = 8 << 30

// envelope is the whole of a CBOR file in a run directory.
type envelope struct {
	Format   int
	Checksum uint32
	State    cbor.RawMessage
}

var decoder, _ = cbor.DecOptions{MaxArrayElements: math.MaxInt32}.DecMode()

// seal stores the CBOR that writeBody produces in an envelope. The checksum
// comes last, so that the body need not be held in memory.
func (d *Dir) seal(name string, writeBody func(io.Writer) error) error {
	return StreamAtomically(filepath.Join(d.Path, name), func(file io.Writer) error {
		// A failed write makes all later ones fail, and Flush then returns the error.
		buffered, checksum := bufio.NewWriterSize(file, 1<<16), crc32.NewIEEE()
		encoder := cbor.NewEncoder(buffered)
		_ = buffered.WriteByte(mapOfThree)
		_ = encoder.Encode("Format")
		_ = encoder.Encode(record.Format)
		_ = encoder.Encode("State")
		if err := writeBody(io.MultiWriter(buffered, checksum)); err != nil {
			return err
		}
		_ = encoder.Encode("Checksum")
		_ = encoder.Encode(checksum.Sum32())
		return buffered.Flush()
	})
}

// mapOfThree begins a CBOR map with three entries.
const mapOfThree = 0xa3

// unseal returns what seal stored. If that is not intact, the error has the given cause.
func (d *Dir) unseal(name, damaged string) ([]byte, error) {
	place := input.Place{Source: filepath.Join(d.Path, name)}
	data, err := input.ReadFile(place.Source, maxStoredBytes)
	if err != nil {
		return nil, err
	}
	var stored envelope
	if decoder.Unmarshal(data, &stored) != nil || stored.Checksum != crc32.ChecksumIEEE(stored.State) {
		return nil, place.Errorf("%s", damaged)
	}
	return stored.State, checkFormat(place, stored.Format)
}

func sealValue[T any](d *Dir, name string, value T) error {
	return d.seal(name, func(w io.Writer) error { return cbor.NewEncoder(w).Encode(value) })
}

func unsealValue[T any](d *Dir, name, damaged string) (*T, error) {
	body, err := d.unseal(name, damaged)
	if err != nil {
		return nil, err
	}
	value := new(T)
	if err := decoder.Unmarshal(body, value); err != nil {
		return nil, input.Place{Source: filepath.Join(d.Path, name)}.Errorf("%s: %v", damaged, err)
	}
	return value, nil
}

// SaveCheckpoint stores all that is needed to go on.
func (d *Dir) SaveCheckpoint(state *coordinator.State) error {
	encode := func(w io.Writer) error { return encodeInPieces(cbor.NewEncoder(w), reflect.ValueOf(*state)) }
	return d.markWhole(d.seal(checkpointFile, encode))
}

// HasCheckpoint reports whether one was stored.
func (d *Dir) HasCheckpoint() bool { return !d.lacks(checkpointFile) }

const damagedCheckpoint = "the checkpoint is damaged"

// Checkpoint returns the last state that was stored.
func (d *Dir) Checkpoint() (*coordinator.State, error) {
	state, err := unsealValue[coordinator.State](d, checkpointFile, damagedCheckpoint)
	if err == nil {
		state.Record.Started = state.Record.Started.UTC()
	}
	return state, err
}

func (d *Dir) checkpointWithoutMemories() (*coordinator.State, error) {
	state, err := unsealValue[struct{ Record record.Run }](d, checkpointFile, damagedCheckpoint)
	if err != nil {
		return nil, err
	}
	return &coordinator.State{Record: state.Record}, nil
}

func checkFormat(place input.Place, format int) error {
	if format != record.Format {
		return place.Errorf("the file has format %d, and this diffnet reads format %d", format, record.Format)
	}
	return nil
}
