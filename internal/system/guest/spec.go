// Package guest describes a user's own program that runs as a node.
//
// In the source such a program is a guest, since a Program is what an algorithm's text compiles to.
// A copy is one running guest. Package crew runs the copies.
package guest

import (
	"slices"
	"time"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/numeric/proximal"
	"github.com/diffnet/diffnet/model/topology"
)

// Spec is what a scenario says of a guest. Seeds carry it under these field names.
type Spec struct {
	Command []string
	// Timeout is how long a copy may be waited for, between one send or estimate and the next.
	Timeout time.Duration
	// Like names the algorithm that it should behave as, or is empty. Tolerance is relative to the size of the estimates.
	Like      string
	Tolerance float64
	// Lengths holds the numbers that it sends in each exchange of a round.
	Lengths []int
	// Natural is how far from zero one node's data would take its estimate.
	Natural float64
	Settings

	// Nodes lists, sorted, those at which it runs.
	Nodes []int `cbor:"-"`
	// Place and Key say where the scenario gives the command.
	Place input.Place `cbor:"-"`
	Key   string      `cbor:"-"`
}

// MostProbedValues bounds a message of a guest that has no like.
const MostProbedValues = 1 << 16

// DefaultTolerance suits double precision.
const DefaultTolerance = 1e-9

// Coarseness returns by what factor a guest, which may be nil, is allowed more error than usual. Other default tolerances grow by it.
func (s *Spec) Coarseness() float64 {
	if s == nil {
		return 1
	}
	return max(1, s.Tolerance/DefaultTolerance)
}

// Runaway returns the size of an estimate at which a copy is no longer run, since it has diverged. Single precision still holds it.
func (s *Spec) Runaway() float64 { return 1e30 * max(1, s.Natural) }

// NearLimit is the share of such a limit from which on nothing is expected of a guest.
const NearLimit = 1e-10

// HowToRepeat is the advice for a guest that gives other numbers when it is run again.
const HowToRepeat = "draw random numbers only from the seed in its first line, and add up neighbours in a fixed order"

// AlgorithmOf returns the name of the algorithm that a strategy's nodes are laid out for. The spec may be nil.
func (s *Spec) AlgorithmOf(strategy string) string {
	if s == nil {
		return strategy
	}
	return s.Like
}

// Settings holds the keys of a scenario that a guest is told.
type Settings struct {
	Seed       int64
	Parameters map[string]float64
	Penalty    proximal.Penalty
	Batch      int
	OnMissing  string
	HoldRounds int
}

// Seat is one node's part in an experiment that has a guest.
type Seat struct {
	Spec
	Node       int
	Name       string
	Neighbours []string
	// Runs says that the guest runs at this node. Crowd counts the nodes at which it does.
	Runs  bool
	Crowd int
	Pass  Pass
}

// At returns the seat of node k.
func (s *Spec) At(graph *topology.Graph, k int) Seat {
	seat := Seat{Spec: *s, Node: k, Name: graph.Names()[k], Neighbours: []string{}, Crowd: len(s.Nodes)}
	_, seat.Runs = slices.BinarySearch(s.Nodes, k)
	for _, l := range graph.Neighbours(k) {
		seat.Neighbours = append(seat.Neighbours, graph.Names()[l])
	}
	return seat
}

// Pass is one running of an experiment from round 1. A guest's state is its own, so that is the only way to go back.
type Pass struct {
	// Number changes when the copies must be started anew.
	Number int
	// A pass that shows an error again keeps the lines that some Nodes are sent in a Trial, up to a Round.
	// It also follows one Coordinate of the first one's estimate.
	Nodes                    []int
	Trial, Round, Coordinate int
	// Since holds, for each of the Nodes, the last round up to that in which it has forgotten, or 0. No earlier line is kept.
	Since []int
}
