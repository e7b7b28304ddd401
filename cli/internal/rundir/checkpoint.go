package rundir

import (
	"hash/crc32"
	"math"
	"path/filepath"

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

// seal stores CBOR with its format and checksum.
func (d *Dir) seal(name string, body []byte) error {
	data, err := cbor.Marshal(envelope{record.Format, crc32.ChecksumIEEE(body), body})
	if err != nil {
		return err
	}
	return d.Write(name, data)
}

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

// SaveCheckpoint stores all that is needed to go on.
func (d *Dir) SaveCheckpoint(state *coordinator.State) error {
	body, err := cbor.Marshal(state)
	if err != nil {
		return err
	}
	return d.seal(checkpointFile, body)
}

// Checkpoint returns the last state that was stored.
func (d *Dir) Checkpoint() (*coordinator.State, error) {
	const damaged = "the checkpoint is damaged"
	body, err := d.unseal(checkpointFile, damaged)
	if err != nil {
		return nil, err
	}
	var state coordinator.State
	if err := decoder.Unmarshal(body, &state); err != nil {
		return nil, input.Place{Source: filepath.Join(d.Path, checkpointFile)}.Errorf("%s: %v", damaged, err)
	}
	state.Record.Started = state.Record.Started.UTC()
	return &state, nil
}

func checkFormat(place input.Place, format int) error {
	if format != record.Format {
		return place.Errorf("the file has format %d, and this diffnet reads format %d", format, record.Format)
	}
	return nil
}
