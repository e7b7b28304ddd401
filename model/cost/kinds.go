package cost

import (
	"fmt"
	"maps"
	"slices"

	"github.com/diffnet/diffnet/internal/input/declare"
)

// kinds holds every kind of cost. To add one, declare it in a file of its own and list it here.
// Register adds users' costs.
var kinds = byName(
	leastSquaresKind,
	quadraticKind,
	logisticKind,
	pseudoHuberKind,
	softmaxKind,
	lmsKind,
)

// declaration says all that diffnet knows of one kind of cost. Only name and build are required.
type declaration struct {
	name string
	// keys holds the keys that apply only to this kind. Kinds that have a key in common must share its pointer.
	keys    []*declare.Key
	data    declare.Data
	minimum declare.Minimum
	// build returns one node's cost. A built-in cost that takes rows must also be a Sampler.
	build func(Spec) Cost
	// registered marks a user's cost, of which only gradients are known.
	registered bool
}

func byName(declarations ...declaration) map[string]declaration {
	table := make(map[string]declaration, len(declarations))
	for _, d := range declarations {
		table[d.name] = d
	}
	return table
}

// Kinds returns the names of all costs, sorted.
func Kinds() []string { return slices.Sorted(maps.Keys(kinds)) }

// Builtin reports whether a kind is one of this package's own.
func Builtin(kind string) bool {
	d, known := kinds[kind]
	return known && !d.registered
}

// Declaration says which keys and data a kind takes, and what it knows of its minimum.
type Declaration = declare.Cost[Spec]

// Declared returns the declaration of a kind.
func Declared(kind string) Declaration {
	d := kinds[kind]
	return Declaration{Keys: d.keys, Data: d.data, Minimum: d.minimum, Read: (*Spec).read}
}

// New returns the cost that spec describes.
func New(spec Spec) (Cost, error) {
	kind, known := kinds[spec.Kind]
	if !known {
		return nil, fmt.Errorf("unknown cost %q", spec.Kind)
	}
	if !spec.holds(kind.data) {
		return nil, fmt.Errorf("%d features do not make %d rows of dimension %d", len(spec.Features), len(spec.Targets), spec.Dimension)
	}
	f := kind.build(spec)
	return f, Err([]Cost{f})
}
