// Package algorithm holds the distributed algorithms, one to a file, each with what
// theory knows of it. Nothing outside this package asks which algorithm it has.
// docs/extending.md says how to add one.
package algorithm

import (
	"maps"
	"slices"

	"github.com/diffnet/diffnet/internal/language"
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
	// AlsoPushes says that it pushes some values, and combines others by A1.
	AlsoPushes bool
	// Unweighted says that it uses every link, and no weights.
	Unweighted bool
}

// Description is what users are told of an algorithm, and what they may set.
type Description struct {
	// Title names it in figures. It has a capital only where a sentence would.
	Title   string
	Summary string
	// Equations says what a round does, where Source is empty and the algorithm is not the paper's.
	Equations string
	// Source is the algorithm as a text. It is empty if the language cannot express it.
	language.Source
	// Parameters holds their defaults.
	Parameters []Parameter
}

// Describe returns an algorithm's description, which is empty if it has no method of that name.
func Describe(a Algorithm) Description {
	if described, has := a.(interface{ Describe() Description }); has {
		return described.Describe()
	}
	return Description{}
}

var table = map[string]Algorithm{
	"atc":               diffusion{a2: "a"},
	"cta":               diffusion{a1: "a"},
	"general":           diffusion{a1: "a1", a2: "a2"},
	"dgd":               dgd{dgdText},
	"exact-diffusion":   exactDiffusion{text: exactDiffusionText},
	"extra":             extra{text: extraText},
	"gradient-tracking": gradientTracking{text: gradientTrackingText},
	"push-diging":       pushDIGing{text: pushDIGingText},
	"push-pull":         pushPull{text: pushPullText},
	"pg-extra":          proximalExact{text: pgExtraText},
	"nids":              proximalExact{text: nidsText},
	"choco":             chocoText,
	"admm":              admm{},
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

// OtherNames returns advice for names that the field uses and the table does not.
func OtherNames() map[string]string {
	return map[string]string{
		"diging":    `DIGing is called "gradient-tracking" here, and its form for directed networks "push-diging"`,
		"consensus": `the consensus strategy is called "dgd" here; "cta" takes the gradient after combining`,
		"diffusion": `diffusion is "atc", "cta" or "general" here`,
		"dsgd":      `decentralised SGD is "dgd" or "atc" here, with cost.batch`,
		"d2":        `D2 is "exact-diffusion" here, with cost.batch`,
		"choco-sgd": `CHOCO-SGD is called "choco" here`,
	}
}

// Register adds a line to the table. Tests call it before anything runs, for algorithms that are not shipped.
func Register(name string, a Algorithm) { table[name] = a }
