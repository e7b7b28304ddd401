// Package algorithm holds the built-in algorithms, and what has been proven of them. Each is a file under builtin
// that a user could have written. docs/architecture.md says how to add one.
package algorithm

import (
	"sync"

	"github.com/diffnet/diffnet/internal/language"
)

// Algorithm is a recursion that every node runs. It is a plain value, and may be copied.
type Algorithm struct {
	Description
	Theorem Theorem
	// text is nil for diffusion, whose program follows from its matrices. diffusion then holds their keys.
	text      *compiled
	diffusion Weights
}

type compiled struct {
	program     *language.Program
	fingerprint func() string
}

// Description is what users are told of an algorithm, and what they may set.
type Description struct {
	// Title names it in figures. It has a capital only where a sentence would.
	Title   string
	Summary string
	// Source is the algorithm as a text. It is empty if the language cannot express it.
	language.Source
	// Parameters holds their defaults.
	Parameters []Parameter
}

// Weights says where an algorithm's matrices come from.
type Weights struct {
	// A1 and A2 are keys under a scenario's weights, which fall back on "a".
	// A matrix without a key is the identity.
	A1, A2 string
	// Pushes says that each node splits what it sends, so that the rows of A1 sum to 1, and not its columns.
	Pushes bool
	// AlsoPushes says that it pushes some values, and combines others by A1.
	AlsoPushes bool
	// Unweighted says that it uses every link, and no weights.
	Unweighted bool
}

func compile(d Description, missing language.Missing) (Algorithm, error) {
	program, err := language.Compile(d.Source, d.Parameters, missing)
	if err != nil {
		return Algorithm{}, err
	}
	return holding(d, program), nil
}

func holding(d Description, program *language.Program) Algorithm {
	return Algorithm{Description: d, text: &compiled{program, sync.OnceValue(program.Fingerprint)}}
}

// IsDiffusion reports whether the algorithm is (2)-(4) with the scenario's matrices, among which C may be any.
func (a Algorithm) IsDiffusion() bool { return a.text == nil }

// Program returns what the algorithm compiles to. Only that of diffusion depends on the matrices.
func (a Algorithm) Program(matrices language.Matrices) *language.Program {
	if a.IsDiffusion() {
		return diffusions()[matrices]
	}
	return a.text.program
}

var diffusions = sync.OnceValue(func() map[language.Matrices]*language.Program {
	all := map[language.Matrices]*language.Program{}
	for bits := range 8 {
		matrices := language.Matrices{A1: bits&1 > 0, A2: bits&2 > 0, Remote: bits&4 > 0}
		all[matrices] = language.Diffusion(matrices)
	}
	return all
})

// Fingerprint is the same for two algorithms if their programs are, under the same matrices.
func (a Algorithm) Fingerprint() string {
	if a.IsDiffusion() {
		return ""
	}
	return a.text.fingerprint()
}

// Uses reports whether the algorithm has an operation of any of these kinds, whatever its matrices.
func (a Algorithm) Uses(kinds ...language.Kind) bool {
	return a.Program(language.Matrices{}).Uses(kinds...)
}

// HasStep reports whether the rounds depend on the step.
func (a Algorithm) HasStep() bool { return a.Uses(language.Step) }

// TakesGradients reports whether mini-batches would change the rounds.
func (a Algorithm) TakesGradients() bool {
	return a.Program(language.Matrices{}).Has(language.Op.Batched)
}

// Weights says which of a scenario's weights the algorithm uses.
func (a Algorithm) Weights() Weights {
	if a.IsDiffusion() {
		return a.diffusion
	}
	p := a.text.program
	switch pushes := p.MixesBy(language.Push); {
	case p.MixesBy(language.A1) || p.Uses(language.Weight):
		return Weights{A1: "a", AlsoPushes: pushes}
	case pushes:
		return Weights{A1: "a", Pushes: true}
	}
	return Weights{Unweighted: p.Uses(language.Hear)}
}
