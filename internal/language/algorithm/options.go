package algorithm

import (
	"fmt"
	"math"
	"sync"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/language/compression"
	"github.com/diffnet/diffnet/internal/numeric/proximal"
)

// Parameter is a named number that tunes an algorithm.
type Parameter = language.Parameter

// Options is what a scenario gives an algorithm beside weights and steps. It is the same at
// every node. Seeds carry it under these field names.
type Options struct {
	// Text is the user's own algorithm, or nil for a built-in one.
	Text *language.Source `cbor:",omitempty"`
	// Opaque is given in its place for a user's program that has no like.
	Opaque *Shape `cbor:",omitempty"`
	// Parameters has all of the algorithm's, in the order of its Description.
	Parameters  []Parameter        `cbor:",omitempty"`
	Compression compression.Scheme `cbor:",omitzero"`
	Penalty     proximal.Penalty   `cbor:",omitzero"`
	Decay       Decay              `cbor:",omitzero"`
}

// Shape is all that is known of a program that cannot be read: the numbers in its estimate, and in each of its exchanges.
type Shape struct {
	Dimension int
	Lengths   []int
}

// Decay makes the step in round t mu (1 + (t - 1) / After)^-Power. The zero value keeps it constant.
type Decay struct{ Power, After float64 }

// Factor returns what multiplies the step in a round.
func (d Decay) Factor(round int) float64 {
	if d.Power == 0 {
		return 1
	}
	return math.Pow(1+float64(round-1)/d.After, -d.Power)
}

// Choose returns the options' own text, or else the algorithm of that name.
func Choose(name string, o Options) (Algorithm, error) {
	if o.Opaque != nil {
		return holding(Description{Parameters: o.Parameters}, language.Opaque(o.Opaque.Dimension, o.Opaque.Lengths)), nil
	}
	if o.Text != nil {
		return ownTexts.compile(*o.Text, o.Parameters)
	}
	if a, exists := Named(name); exists {
		return a, nil
	}
	return Algorithm{}, fmt.Errorf("unknown algorithm %q", name)
}

// textCache compiles a text once for all the nodes of a process.
type textCache struct {
	mu    sync.Mutex
	texts map[textKey]Algorithm
}

type textKey struct {
	source     language.Source
	parameters string
}

var ownTexts textCache

func (c *textCache) compile(source language.Source, parameters []Parameter) (Algorithm, error) {
	const mostKept = 10_000
	key := textKey{source, fmt.Sprint(parameters)}
	c.mu.Lock()
	defer c.mu.Unlock()
	if known, seen := c.texts[key]; seen {
		return known, nil
	}
	a, err := compile(Description{Source: source, Parameters: parameters})
	if err != nil {
		return a, err
	}
	if c.texts == nil || len(c.texts) == mostKept {
		c.texts = map[textKey]Algorithm{}
	}
	c.texts[key] = a
	return a, nil
}
