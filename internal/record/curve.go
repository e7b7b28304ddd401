package record

import (
	"math"
	"math/bits"
	"slices"
)

// Series holds means over the trials, with their standard errors.
type Series struct {
	Means Vector `json:"means"`
	// Errors is nil for a single trial.
	Errors Vector `json:"standard_errors,omitempty"`
	// Trials is given only for the network's scores in the last round.
	Trials *Quantiles `json:"trials,omitempty"`
}

// Error returns the standard error of entry i, or NaN.
func (s Series) Error(i int) float64 {
	if i >= len(s.Errors) {
		return math.NaN()
	}
	return s.Errors[i]
}

// Add appends the mean of one value for each trial.
func (s *Series) Add(trials []float64) {
	var mean, square float64
	n := float64(len(trials))
	for _, x := range trials {
		mean += x
	}
	mean /= n
	s.Means = append(s.Means, mean)
	if len(trials) == 1 {
		return
	}
	for _, x := range trials {
		square += float64((x - mean) * (x - mean))
	}
	s.Errors = append(s.Errors, math.Sqrt(square/n/(n-1)))
}

// Scores says how good some estimates are. Each is NaN where it was not worked out.
type Scores struct {
	// MSD is |w - reference|^2, ExcessCost is J(w) - J(optimum) for the sum J of all
	// the costs, and Disagreement is |w - the running nodes' mean|^2.
	MSD          Series `json:"msd"`
	ExcessCost   Series `json:"excess_cost"`
	Disagreement Series `json:"disagreement"`
	// EMSE is given for a stream. It is the squared error from the reference, weighted by the node's own covariance.
	EMSE Series `json:"emse,omitzero"`
	// These are given if there are test rows. The loss is the mean for one row.
	TestLoss     Series `json:"test_loss,omitzero"`
	TestAccuracy Series `json:"test_accuracy,omitzero"`
}

func (s Scores) have(entries int) bool {
	optional := func(series Series) bool { return len(series.Means) == 0 || len(series.Means) == entries }
	return len(s.MSD.Means) == entries && len(s.ExcessCost.Means) == entries && len(s.Disagreement.Means) == entries &&
		optional(s.EMSE) && optional(s.TestLoss) && optional(s.TestAccuracy)
}

// Curve follows the mean of the running nodes' scores over the rounds. Apart from its last window, it is only appended to.
type Curve struct {
	Rounds []int `json:"rounds"`
	Scores
	// Bias is the square-norm, summed over the running nodes, of the error of the trials' mean.
	Bias Vector `json:"bias"`
	// Seconds holds when each point was reached on real processes, or NaN. Points that lack it at the end are left out.
	Seconds Vector `json:"seconds,omitempty"`
	// Windows is empty for a single trial. Its entries cover the rounds after round 0 that were sampled in every trial, in order.
	Windows []Window `json:"windows,omitempty"`
}

// Window holds each trial's sums over some of the curve's rounds.
type Window struct {
	Rounds       []int  `json:"rounds"`
	MSD          Vector `json:"msd"`
	Disagreement Vector `json:"disagreement"`
}

// SameWindow reports whether two rounds share a window. There are two windows for each doubling of the rounds.
func SameWindow(a, b int) bool {
	number := func(round int) int { return bits.Len64(uint64(round)*uint64(round) - 1) }
	return number(a) == number(b)
}

// Position returns that of a round's point, or -1.
func (c *Curve) Position(round int) int {
	if i, found := slices.BinarySearch(c.Rounds, round); found {
		return i
	}
	return -1
}

// Trials returns how many were scored, or 0 if the curve does not show that.
func (c *Curve) Trials() int {
	switch {
	case len(c.Windows) > 0:
		return len(c.Windows[0].MSD)
	case len(c.Rounds) > 0 && len(c.MSD.Errors) == 0:
		return 1
	}
	return 0
}

// SecondsAt returns when the i-th point was reached, or NaN.
func (c *Curve) SecondsAt(i int) float64 {
	if i >= len(c.Seconds) {
		return math.NaN()
	}
	return c.Seconds[i]
}

// Fits reports whether a stored curve can be indexed.
func (c *Curve) Fits() bool {
	missing := func(round int) bool { return c.Position(round) < 0 }
	return c.have(len(c.Rounds)) && len(c.Bias) == len(c.Rounds) && slices.IsSorted(c.Rounds) && !slices.ContainsFunc(c.Windows, func(w Window) bool {
		return len(w.Rounds) == 0 || slices.ContainsFunc(w.Rounds, missing) || len(w.MSD) != len(c.Windows[0].MSD) || len(w.Disagreement) != len(w.MSD)
	})
}

// End holds the scores in the last round.
type End struct {
	// Network has that round as its one point. Nodes has an entry for each node, which is NaN if it was down.
	Network Curve  `json:"network"`
	Nodes   Scores `json:"nodes"`
}

// Fits reports whether stored scores are those of so many nodes.
func (e *End) Fits(nodes int) bool {
	return len(e.Network.Rounds) == 1 && e.Network.Fits() && e.Nodes.have(nodes)
}

// DenseRounds is the round up to which a curve has a point for each.
const DenseRounds = 1000

// Schedule says which rounds are on a curve. After DenseRounds there are 100 for each doubling
// of the rounds, and a few more after each of the first changes of the network.
type Schedule struct {
	// Stride, if over 1, is the least distance between two points. It is for very large sweeps.
	Stride int
	// Changes is sorted.
	Changes []int
}

const followedChanges = 50

var roundsAfterChange = []int{-1, 0, 1, 2, 3, 5, 7, 11, 15, 23, 31, 47, 63, 95}

// Between returns the curve's rounds after one round and through another.
func (s Schedule) Between(after, through int) (rounds []int) {
	for round := s.next(after); round <= through; round = s.next(round) {
		rounds = append(rounds, round)
	}
	late, _ := slices.BinarySearch(s.Changes, DenseRounds-100)
	for _, change := range s.Changes[late:min(len(s.Changes), late+followedChanges)] {
		for _, age := range roundsAfterChange {
			if round := change + age; round > after && round <= through {
				rounds = append(rounds, round)
			}
		}
	}
	slices.Sort(rounds)
	return slices.Compact(rounds)
}

func (s Schedule) next(round int) int {
	stride := max(s.Stride, 1)
	if round >= DenseRounds {
		stride *= 10 << (bits.Len(uint(round/DenseRounds)) - 1)
	}
	return round + stride - round%stride
}
