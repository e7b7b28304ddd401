// Package theory describes how a round treats a small disturbance: s' = T s,
// where s holds every node's state and whatever is delayed or held on links.
// Under random faults T is the mean. Costs that are not quadratic are linearised
// at estimates that the caller gives.
//
// T is in matrix form, with no code in common with the nodes. The package says how
// fast a run forgets, and never where it ends. That is why both the analysis and the
// coordinator may use it.
package theory

import (
	"slices"
	"time"

	"github.com/diffnet/diffnet/internal/language/algorithm"
	"github.com/diffnet/diffnet/internal/network/late"
	"github.com/diffnet/diffnet/internal/network/rota"
	"github.com/diffnet/diffnet/internal/theory/matrixform"
	"github.com/diffnet/diffnet/internal/theory/meanmatrix"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/weights"
)

// Setting is what an experiment's rounds depend on.
type Setting struct {
	Algorithm algorithm.Algorithm
	fault.Network
	// Push holds the weights of an algorithm that pushes.
	Push  weights.Matrix
	Steps []float64
	// Specs and Costs have an entry for each node.
	Specs     []cost.Spec
	Costs     []cost.Cost
	Faults    fault.Schedule
	FreeClock bool
	// SummedDelays keeps the first edition's rule, by which its stored runs stop.
	SummedDelays bool
	Options      algorithm.Options
	// Initial holds the first estimates, node after node, or is nil for zero.
	Initial []float64
	// Irregular says that the costs are not convex or not smooth, so that no theory applies.
	Irregular bool
	// ClaimsExact says that the author of a text holds it to end at the optimum.
	ClaimsExact bool
	// Rota is nil if all links are always in use. Otherwise the Network and Push hold its mean weights.
	Rota   *rota.Rota
	Chance Chance
	// Deadline is 0 if there is none. Late is nil unless what it did is known beforehand.
	Deadline time.Duration
	Late     *late.Pattern
}

// Lag returns the rounds that a run waits after a change, for older values to leave the links.
func (s Setting) Lag() int {
	if s.SummedDelays {
		return s.Faults.SummedLag()
	}
	return s.Faults.Lag()
}

// Dimension returns M.
func (s Setting) Dimension() int { return s.Specs[0].Dimension }

// Drifts reports whether the optimum moves at random from round to round.
func (s Setting) Drifts() bool { return s.Specs[0].Drift() > 0 }

// Exact reports whether the algorithm keeps a memory that removes its bias.
func (s Setting) Exact() bool { return algorithm.IsExact(s.Algorithm) }

func (s Setting) pushes() bool { return s.Algorithm.Weights().Pushes }

// Quadratic reports whether T is the same at all estimates: every Hessian is constant, and the algorithm is linear.
func (s Setting) Quadratic() bool {
	return (!s.Derived() || s.LinearText()) && !slices.ContainsFunc(s.Costs, func(f cost.Cost) bool { return !f.Quadratic() })
}

// System is a setting as the faults of one round would leave it if they lasted.
// It is not safe for concurrent use.
type System struct {
	// Setting has only the faults that hold in that round.
	Setting
	Regime meanmatrix.Regime
	Chains []*Chain

	// during is the round whose faults these are, and index is theirs.
	during int
	index  *fault.Index
	form   algorithm.MatrixForm
	// shares holds v for an algorithm that pushes, and is otherwise nil.
	shares []float64
	// known is false where T cannot be written down, as for an algorithm without a matrix form.
	known bool
	// awake holds each node's chance of that, or is nil if none may sleep.
	awake []float64
	// turning is nil unless the round has branches.
	turning *turning
	// drift is that of a text, once a jump has needed it.
	drift func() *matrixform.Drift
}

// At returns the system of a round.
func (s Setting) At(round int) *System { return s.Course().At(round) }

// profile sums up the arc from node l to node k.
func (s *System) profile(l, k int) fault.Profile { return s.index.Profile(fault.Arc{l, k}, s.during) }
