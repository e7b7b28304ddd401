package record

import (
	"math/bits"

	"github.com/diffnet/diffnet/model/fault"
)

// Gradients counts those that all nodes have taken in all trials, and the rows or samples that went into them.
type Gradients struct {
	Evaluations int64 `json:"evaluations"`
	Rows        int64 `json:"rows"`
}

// GradientsBy is that count at the end of some round.
type GradientsBy struct {
	Round int `json:"round"`
	Gradients
}

// Withheld counts the messages that an algorithm left empty, and the values that it left out of those and of others.
type Withheld struct {
	Messages int64 `json:"messages"`
	Values   int64 `json:"values"`
}

// ArcWithheld is that on one direction of a link.
type ArcWithheld struct {
	Arc fault.Arc `json:"arc"`
	Withheld
}

// TotalWithheld adds up some arcs'.
func TotalWithheld(arcs []ArcWithheld) (total Withheld) {
	for _, arc := range arcs {
		total.Messages += arc.Messages
		total.Values += arc.Values
	}
	return total
}

// Saving is that total by some round.
type Saving struct {
	Round int `json:"round"`
	Withheld
}

// NextSaving returns the first round after another that has one. There are four to each doubling of the rounds.
func NextSaving(round int) int {
	stride := 1 << max(bits.Len(uint(round))-3, 0)
	return (round/stride + 1) * stride
}
