// Package fault says what scripted faults do to each message. Everything here is
// a pure function of the seed, the trial, the link, the round and the exchange,
// so a receiver knows of a loss without waiting and a run repeats to the bit.
// A link is known by the numbers of its nodes, not by their names.
//
// Each kind of fault is declared in a file of its own, and listed in kinds.go.
//
// Most programs want the root package, diffnet, which is built on this one.
package fault

import (
	"cmp"
	"slices"
	"time"

	"github.com/diffnet/diffnet/internal/input/declare"
)

// Arc is one direction of a link: from node Arc[0] to node Arc[1].
type Arc [2]int

func compareArcs(a, b Arc) int { return cmp.Or(a[0]-b[0], a[1]-b[1]) }

// SortArcs puts arcs into the order that Fault needs, and drops repeats.
func SortArcs(arcs []Arc) []Arc {
	slices.SortFunc(arcs, compareArcs)
	return slices.Compact(arcs)
}

// Fault is one entry of a schedule. Run directories store it under these keys.
type Fault struct {
	Kind Kind `json:"kind"`
	// Arcs is sorted, and empty for all links.
	Arcs []Arc `json:"arcs,omitempty"`
	// Nodes is sorted. Only a fault on nodes, such as a crash, has any.
	Nodes []int `json:"nodes,omitempty"`
	// The fault holds in rounds From <= i < Until. An Until of 0 means never.
	From  int `json:"from"`
	Until int `json:"until,omitempty"`

	// These fields hold the keys of the same names, for loss, delay, latency, noise and quantize.
	Probability float64       `json:"probability,omitempty"`
	Burst       float64       `json:"burst,omitempty"`
	Rounds      int           `json:"rounds,omitempty"`
	Time        time.Duration `json:"time,omitempty"`
	Jitter      time.Duration `json:"jitter,omitempty"`
	Sigma       float64       `json:"sigma,omitempty"`
	Resolution  float64       `json:"resolution,omitempty"`
	// Sends is the formula of a lie.
	Sends string `json:"sends,omitempty"`

	// Own holds the keys of every other kind.
	Own Values `json:"own,omitempty"`
}

// Values holds the values of a kind's own keys.
type Values = declare.Values

// Holds reports whether the fault is in force in a round.
func (f Fault) Holds(round int) bool {
	return round >= f.From && (f.Until == 0 || round < f.Until)
}

// Covers reports whether the fault touches messages on an arc.
func (f Fault) Covers(arc Arc) bool {
	if nodes := f.Kind.declared().nodes; nodes != nil {
		return nodes.covers(f.lists(arc[0]), f.lists(arc[1]))
	}
	_, found := slices.BinarySearchFunc(f.Arcs, arc, compareArcs)
	return found || len(f.Arcs) == 0
}

func (f Fault) lists(node int) bool {
	_, found := slices.BinarySearch(f.Nodes, node)
	return found
}
