package scenarios

import (
	"hash/crc32"
	"math"
	"path/filepath"

	"github.com/fxamacker/cbor/v2"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/network/rota"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/model/topology"
	"github.com/diffnet/diffnet/model/weights"
)

// LoadResolved is Load for a stored scenario. It takes the graphs, data, weights and steps from what
// Plan.Resolved returned, which must be intact, and does not make them again. It is for diffnet's own packages.
func LoadResolved(path string, encoded []byte, settings ...string) (*Plan, error) {
	r, err := openStored(path, encoded, settings)
	if err != nil {
		return nil, err
	}
	return r.plan(len(settings) > 0)
}

func openStored(path string, encoded []byte, settings []string) (*reader, error) {
	data, err := input.ReadFile(path, maxScenarioBytes)
	if err != nil {
		return nil, err
	}
	decoder, err := cbor.DecOptions{MaxArrayElements: math.MaxInt32, MaxMapPairs: math.MaxInt32}.DecMode()
	if err != nil {
		return nil, err
	}
	var stored resolved
	if err := decoder.Unmarshal(encoded, &stored); err != nil {
		return nil, input.Place{Source: path}.Errorf("what it resolved to is damaged: %v", err)
	}
	r, err := openDocument(path, data, settings)
	if err != nil {
		return nil, err
	}
	r.scope = stored.Scope
	r.restoreFiles(&stored)
	return r, nil
}

// restoreFiles lists the stored copies of the files, and notes any that has changed.
func (r *reader) restoreFiles(stored *resolved) {
	r.stored = stored
	for _, f := range stored.Files {
		file := File{Name: f.Name, named: f.Named, path: filepath.Join(r.document.folder, filepath.FromSlash(f.Name)), checksum: f.Checksum}
		file.firstUse = f.FirstUse
		if data, err := input.ReadFile(file.path, maxFileBytes); err == nil && crc32.ChecksumIEEE(data) == f.Checksum && filepath.IsLocal(f.Name) {
			file.Data = data
		} else {
			r.note("%s was changed or removed after the run began; the run keeps to what it read then", f.Name)
		}
		r.document.files = append(r.document.files, file)
	}
}

// restorePart reports whether a part is stored, and if so repeats the notes and readings that building it gave.
func (r *reader) restorePart(id digest) bool {
	if r.stored == nil {
		return false
	}
	stored, found := r.stored.Parts[id]
	if found {
		r.parts[id] = stored
		r.repeat(stored.Remarks)
	}
	return found
}

func (r *reader) restoreGraph(e *Experiment) bool {
	if !r.restorePart(e.graphDigest) {
		return false
	}
	stored := r.stored.Graphs[e.graphDigest]
	build := topology.New
	if stored.Directed {
		build = topology.NewDirected
	}
	e.Graph = build(stored.Names, stored.Edges)
	e.Graph.Positions = stored.Positions
	return true
}

// restoreData returns no nodes if the data is not stored.
func (r *reader) restoreData(e *Experiment) (data dataset) {
	if !r.restorePart(e.dataDigest) {
		return data
	}
	stored, vectors := r.stored.Data[e.dataDigest], r.stored.Vectors
	rows := func(features, targets int) cost.Spec {
		return cost.Spec{Dimension: stored.Dimension, Features: vectors[features], Targets: vectors[targets]}
	}
	for k, features := range stored.Features {
		data.nodes = append(data.nodes, rows(features, stored.Targets[k]))
	}
	for k, noise := range stored.Noise {
		data.nodes[k].Noise = noise
	}
	if stored.Test != nil {
		data.test = rows(stored.Test[0], stored.Test[1])
	}
	data.classes = stored.Classes
	return data
}

func (r *reader) restoreTuning(e *Experiment) bool {
	if !r.restorePart(e.tuningDigest) {
		return false
	}
	stored, vectors := r.stored.Tunings[e.tuningDigest], r.stored.Vectors
	matrix := func(position int) weights.Matrix { return unflatten(e.Graph, vectors[position]) }
	e.A1 = matrix(stored.A1)
	e.A2 = matrix(stored.A2)
	e.C = matrix(stored.C)
	e.Push = matrix(stored.Push)
	e.Steps = vectors[stored.Steps]
	e.Periods = stored.Periods
	e.stepLimit = stored.StepBound
	e.Remote = stored.Remote
	e.WeightsFollowSteps = stored.WeightsFollowSteps
	e.DefaultStep = stored.DefaultStep
	e.Setup.Rota = stored.Rota.restore(vectors)
	if stored.Recognised {
		e.recognise()
	}
	return true
}

// restore undoes resolveRota.
func (stored *resolvedRota) restore(vectors [][]float64) *rota.Rota {
	if stored == nil {
		return nil
	}
	r := &rota.Rota{Drawn: stored.Drawn, OneWay: stored.OneWay}
	for numbers := vectors[stored.Turns]; len(numbers) > 0; {
		turn := make(rota.Turn, int(numbers[0]))
		numbers = numbers[1:]
		for i := range turn {
			turn[i].From = int(numbers[0])
			turn[i].To = int(numbers[1])
			turn[i].Weights = rota.Weights{A1: numbers[2], A2: numbers[3], C: numbers[4], Push: numbers[5]}
			numbers = numbers[6:]
		}
		r.Turns = append(r.Turns, turn)
	}
	return r
}

// unflatten undoes flatten.
func unflatten(g *topology.Graph, numbers []float64) weights.Matrix {
	if len(numbers) == 0 {
		return weights.Matrix{}
	}
	columns := make([][]float64, g.Len())
	for k := range columns {
		length := 1 + len(g.Neighbours(k))
		columns[k] = numbers[:length]
		numbers = numbers[length:]
	}
	m := weights.Fill(g, func(l, k int) float64 {
		j, _ := g.Position(k, l)
		return columns[k][1+j]
	})
	for k, column := range columns {
		m.Self[k] = column[0]
	}
	return m
}
