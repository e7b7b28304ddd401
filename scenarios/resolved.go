package scenarios

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"hash"
	"hash/maphash"
	"math"
	"path/filepath"
	"slices"
	"time"

	"github.com/fxamacker/cbor/v2"
	"go.yaml.in/yaml/v3"

	"github.com/diffnet/diffnet/internal/network/fastmix"
	"github.com/diffnet/diffnet/internal/network/rota"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/model/weights"
)

// A scenario resolves to three parts for each experiment: its graph, its data, and its tuning,
// which is its weights, steps and periods. A strategy, a start or a table of links that comes from a file is a part too.
// A run directory stores them as numbers, so that no later change to a reader, a generator or a
// rule can pair its measurements with anything else. Each part is filed under a digest of the
// keys that it was made from, so an edit to the stored scenario still takes effect.
//
// Run directories hold these types under their field names, and the digests as they are
// computed here. Neither may change.

type digest string

type resolved struct {
	Files []resolvedFile
	// Vectors holds each list of numbers once. The parts refer to them by position.
	Vectors [][]float64
	Parts   map[digest]part
	Graphs  map[digest]resolvedGraph
	Data    map[digest]resolvedData
	Tunings map[digest]resolvedTuning
	// Strategies and Initials hold what files gave. Each initial is the position of a vector.
	Strategies map[digest]ownStrategy `cbor:",omitempty"`
	Initials   map[digest]int         `cbor:",omitempty"`
	Scope      Scope                  `cbor:",omitzero"`
}

// part is what is known of a part, beyond its numbers.
type part struct {
	Remarks remarks
	// FileOrder holds a graph's nodes as they first appear in its file.
	FileOrder []string `cbor:",omitempty"`
	// UnlistedEdges says that a graph's nodes are in the order in which inline edges name them.
	UnlistedEdges bool `cbor:",omitempty"`
	// Attributes names the edge attributes that a graph leaves unused, or the one that a table of links takes from the graph's file.
	Attributes []string `cbor:",omitempty"`
	// Directions holds what a table of links gave.
	Directions []direction `cbor:",omitempty"`

	// Mixing is given for weights that are fastest-mixing.
	Mixing *fastmix.Quality `cbor:",omitempty"`

	mayHaveHeader bool
	// rowsLeft says how many rows of a data file were dropped, if any were.
	rowsLeft string
}

type resolvedFile struct {
	Named, Name string
	Checksum    uint32
	FirstUse    int `cbor:",omitempty"`
}

type resolvedGraph struct {
	Names     []string
	Edges     [][2]int
	Positions [][2]float64
	// Directed says that each of Edges is a sender and a receiver.
	Directed bool `cbor:",omitempty"`
}

// resolvedData has one vector of features and one of targets for each node.
type resolvedData struct {
	Dimension         int
	Features, Targets []int
	// Noise has an entry for each node of an LMS cost. Test is empty, or the vectors of the test rows' features and targets.
	Noise   []float64 `cbor:",omitempty"`
	Classes []string  `cbor:",omitempty"`
	Test    []int     `cbor:",omitempty"`
}

// resolvedTuning has one vector for each matrix: column by column, the diagonal entry and then the neighbours'.
type resolvedTuning struct {
	A1, A2, C, Push, Steps                  int
	Periods                                 []time.Duration
	StepBound                               float64
	Remote, WeightsFollowSteps, DefaultStep bool
	Rota                                    *resolvedRota `cbor:",omitempty"`
	// Recognised says that a text ran with the theorem of a built-in algorithm, which decides when a run stops.
	Recognised bool `cbor:",omitempty"`
}

// resolvedRota has one vector for all its turns. Each turn is its number of uses, and then
// the sender, the receiver and the entries of A1, A2, C and the push matrix for each use.
type resolvedRota struct {
	Turns         int
	Drawn, OneWay bool
}

// digestOf returns a digest of some keys of a scenario, and of the digest of what they build on.
func digestOf(base digest, scenario value, keys ...string) digest {
	sum := sha256.New()
	_, _ = fmt.Fprintf(sum, "%q", base) // a hash never fails to write
	for _, key := range keys {
		if v := scenario.get(key); v.given() {
			_, _ = fmt.Fprintf(sum, "%q", key)
			hashNode(sum, v.node)
		}
	}
	return digest(hex.EncodeToString(sum.Sum(nil)[:16]))
}

// hashNode hashes the text of values, and not their YAML style. A key that holds null counts as absent.
func hashNode(sum hash.Hash, node *yaml.Node) {
	if node.Kind == yaml.ScalarNode {
		_, _ = fmt.Fprintf(sum, "%q", node.Value)
		return
	}
	sum.Write([]byte("("))
	for i, child := range node.Content {
		if node.Kind != yaml.MappingNode || !isNull(node.Content[i|1]) {
			hashNode(sum, child)
		}
	}
	sum.Write([]byte(")"))
}

// resolve builds a part, and stores with it the notes and readings that building it gave.
func (r *reader) resolve(id digest, title string, build func()) {
	if r.stored != nil {
		r.note("the scenario was edited after the run began, so its %s was made afresh", title)
	}
	earlier := r.remarks
	r.remarks = remarks{}
	r.currentPart = &part{}
	build()
	r.currentPart.Remarks = r.remarks
	r.parts[id] = *r.currentPart
	r.remarks = earlier
	r.repeat(r.currentPart.Remarks)
}

// Resolved returns the graphs, data, weights and steps of the plan, for LoadResolved. It is for diffnet's own packages.
func (p *Plan) Resolved() ([]byte, error) {
	r := resolved{Parts: p.parts, Graphs: map[digest]resolvedGraph{}, Data: map[digest]resolvedData{}, Tunings: map[digest]resolvedTuning{}}
	for _, file := range p.document.files {
		if !filepath.IsAbs(file.Name) { // a program's argument is not copied, and keeps its full path
			r.Files = append(r.Files, resolvedFile{file.named, file.Name, file.checksum, file.firstUse})
		}
	}
	pool := vectorPool{seed: maphash.MakeSeed(), positions: map[uint64]int{}}
	r.Scope = p.scope
	r.Strategies = p.strategyFiles
	r.Initials = map[digest]int{}
	for _, e := range p.Experiments {
		if e.initialDigest != "" {
			r.Initials[e.initialDigest] = pool.add(e.Setup.Initial)
		}
		if _, done := r.Graphs[e.graphDigest]; !done {
			r.Graphs[e.graphDigest] = resolvedGraph{e.Graph.Names(), e.Graph.Links(), e.Graph.Positions, e.Graph.Directed()}
		}
		if _, done := r.Data[e.dataDigest]; !done {
			r.Data[e.dataDigest] = resolveData(e.Costs, &pool)
		}
		if _, done := r.Tunings[e.tuningDigest]; !done {
			r.Tunings[e.tuningDigest] = resolvedTuning{
				A1: pool.add(flatten(e.A1)), A2: pool.add(flatten(e.A2)), C: pool.add(flatten(e.C)), Push: pool.add(flatten(e.Push)), Steps: pool.add(e.Steps),
				Periods: e.Periods, StepBound: e.stepLimit, Remote: e.Remote, WeightsFollowSteps: e.WeightsFollowSteps, DefaultStep: e.DefaultStep,
				Rota: resolveRota(e.Setup.Rota, &pool), Recognised: e.own != nil && (e.Exact() || e.own.Theorem.Biased),
			}
		}
	}
	r.Vectors = pool.vectors
	// A buffer that grew by doubling, and was then copied, would take several times the data's size.
	const bytesPerNumber, spare = 9, 1 << 16
	size := spare
	for _, vector := range pool.vectors {
		size += bytesPerNumber * (1 + len(vector))
	}
	encoded := bytes.NewBuffer(make([]byte, 0, size+size/16))
	err := cbor.MarshalToBuffer(r, encoded)
	return encoded.Bytes(), err
}

func resolveData(costs *Costs, pool *vectorPool) resolvedData {
	data := resolvedData{Dimension: costs.Dimension() / max(len(costs.Classes), 1), Classes: costs.Classes}
	for _, spec := range costs.Specs {
		data.Features = append(data.Features, pool.add(spec.Features))
		data.Targets = append(data.Targets, pool.add(spec.Targets))
		if spec.Kind == cost.LMS {
			data.Noise = append(data.Noise, spec.Noise)
		}
	}
	if test := costs.Test; test != nil {
		data.Test = []int{pool.add(test.Features), pool.add(test.Targets)}
	}
	return data
}

func resolveRota(r *rota.Rota, pool *vectorPool) *resolvedRota {
	if r == nil {
		return nil
	}
	var numbers []float64
	for _, turn := range r.Turns {
		numbers = append(numbers, float64(len(turn)))
		for _, u := range turn {
			numbers = append(numbers, float64(u.From), float64(u.To), u.A1, u.A2, u.C, u.Push)
		}
	}
	return &resolvedRota{Turns: pool.add(numbers), Drawn: r.Drawn, OneWay: r.OneWay}
}

func flatten(m weights.Matrix) []float64 {
	var numbers []float64
	for k, self := range m.Self {
		numbers = append(numbers, self)
		numbers = append(numbers, m.Others[k]...)
	}
	return numbers
}

// vectorPool keeps one copy of vectors that are the same to the bit, as most of a sweep's are.
type vectorPool struct {
	vectors   [][]float64
	seed      maphash.Seed
	positions map[uint64]int
}

func (p *vectorPool) add(vector []float64) int {
	var sum maphash.Hash
	sum.SetSeed(p.seed)
	for _, x := range vector {
		maphash.WriteComparable(&sum, math.Float64bits(x))
	}
	sameBits := func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) }
	if i, seen := p.positions[sum.Sum64()]; seen && slices.EqualFunc(p.vectors[i], vector, sameBits) {
		return i
	}
	p.positions[sum.Sum64()] = len(p.vectors)
	p.vectors = append(p.vectors, vector)
	return len(p.vectors) - 1
}
