// Package algorithm holds the distributed algorithms, one to a file, each with what
// theory knows of it. Nothing outside this package asks which algorithm it has.
// docs/extending.md says how to add one.
package algorithm

import (
	"maps"
	"slices"
)

// Algorithm is a recursion that every node runs. The interfaces in theory.go add what is known of it.
type Algorithm interface {
	// Weights says which of a scenario's weights it uses.
	Weights() Weights
	// Round lays down what a node keeps, computes and sends in a round. It is called
	// before the first round, and the node then runs the same steps in every round.
	Round(n *Node)
}

// Weights says where an algorithm's matrices come from.
type Weights struct {
	// A1 and A2 are keys under a scenario's weights, which fall back on "a".
	// A matrix without a key is the identity.
	A1, A2 string
	// SharesGradients says that C may be other than the identity.
	SharesGradients bool
	// Pushes says that each node splits what it sends, so that the rows of A1 sum to 1, and not its columns.
	Pushes bool
}

var table = map[string]Algorithm{
	"atc":               diffusion{a2: "a"},
	"cta":               diffusion{a1: "a"},
	"general":           diffusion{a1: "a1", a2: "a2"},
	"dgd":               dgd{},
	"exact-diffusion":   exactDiffusion{},
	"extra":             extra{},
	"gradient-tracking": gradientTracking{},
	"push-diging":       pushDIGing{},
}

// Default is the algorithm of a scenario that names none. General is the one that takes any A1, A2 and C.
const (
	Default = "atc"
	General = "general"
)

// Named returns the algorithm of that name, or nil.
func Named(name string) Algorithm { return table[name] }

// Names returns the names of all algorithms: first those of the paper, and each part sorted.
func Names() []string {
	var paper, others []string
	for _, name := range slices.Sorted(maps.Keys(table)) {
		if InPaper(table[name]) {
			paper = append(paper, name)
		} else {
			others = append(others, name)
		}
	}
	return append(paper, others...)
}

// Register adds a line to the table. Tests call it before anything runs, for algorithms that are not shipped.
func Register(name string, a Algorithm) { table[name] = a }
