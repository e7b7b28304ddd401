// Package require holds what a scenario requires of an experiment, and says whether its figures meet that.
package require

import (
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/record"
)

// Name is the key of a requirement.
type Name string

// The names. The first four are upper limits.
const (
	Bias      Name = "bias_db"
	MSD       Name = "msd_db"
	WorstNode Name = "worst_node_db"
	Rounds    Name = "rounds"
	Stable    Name = "stable"
	Exact     Name = "exact"
	Verdict   Name = "verdict"
)

// Limit is one that a scenario sets. Most is given for an upper limit.
type Limit struct {
	Name Name
	Most float64
}

// Limits is in the order of the names.
type Limits []Limit

// Has reports whether any of some names is required.
func (l Limits) Has(names ...Name) bool {
	return slices.ContainsFunc(l, func(limit Limit) bool { return slices.Contains(names, limit.Name) })
}

// Without leaves out a name.
func (l Limits) Without(name Name) Limits {
	return slices.DeleteFunc(slices.Clone(l), func(limit Limit) bool { return limit.Name == name })
}

// Figure is a number, and the range in which its true value lies. NaN stands for what is not known.
type Figure struct {
	Value, Low, High float64
	// Why says what leaves the range open. It completes a sentence that ends in "since".
	Why string
	// OfOneTrial says that it is what a single random trial gave, and no mean.
	OfOneTrial bool
}

// Sharp returns a figure that is known exactly.
func Sharp(x float64) Figure { return Figure{Value: x, Low: x, High: x} }

// Unknown returns one of which nothing is known.
func Unknown(why string) Figure {
	return Figure{Value: math.NaN(), Low: math.NaN(), High: math.NaN(), Why: why}
}

// Known reports whether there is any value.
func (f Figure) Known() bool { return !math.IsNaN(f.Value) }

// Fact is something that holds or does not. Why is given if Holds is nil.
type Fact struct {
	Holds *bool
	Why   string
}

// Figures holds all that can be required, by the theory or by a run.
type Figures struct {
	Bias, MSD, WorstNode, Rounds Figure
	Stable, Exact                Fact
	// Verdict is empty without a run.
	Verdict string
}

// Of returns the figure for an upper limit.
func (f Figures) Of(name Name) Figure {
	switch name {
	case Bias:
		return f.Bias
	case MSD:
		return f.MSD
	case WorstNode:
		return f.WorstNode
	}
	return f.Rounds
}

// Requirement is a limit with its outcome, as a result gives it.
type Requirement struct {
	Name  Name  `json:"name"`
	Limit Value `json:"limit"`
	Value Value `json:"value"`
	// Met is nil if that cannot be decided.
	Met *bool `json:"met"`
	// Text says all that in a clause.
	Text string `json:"text"`
}

// Value is a Number, a Truth or a Word, or nil if it is not known.
type Value interface{ isValue() }

// The kinds of value.
type (
	// Number is null in JSON unless it is finite.
	Number float64
	// Truth says whether a fact holds.
	Truth bool
	// Word is a verdict.
	Word string
)

func (Number) isValue() {}
func (Truth) isValue()  {}
func (Word) isValue()   {}

// MarshalJSON implements json.Marshaler.
func (n Number) MarshalJSON() ([]byte, error) { return record.Float(n).MarshalJSON() }

// Missed reports whether the requirement is known not to be met.
func (r Requirement) Missed() bool { return Fails(r.Met) }

// AllMet is false if any is missed, and otherwise nil if any cannot be decided.
func AllMet(requirements []Requirement) *bool {
	if slices.ContainsFunc(requirements, Requirement.Missed) {
		return new(false)
	}
	if slices.ContainsFunc(requirements, func(r Requirement) bool { return r.Met == nil }) {
		return nil
	}
	return new(true)
}

// Holds reports whether a truth that may not be known is known to be true.
func Holds(truth *bool) bool { return truth != nil && *truth }

// Fails reports whether it is known to be false.
func Fails(truth *bool) bool { return truth != nil && !*truth }

// AllUnknown returns figures of which none is known, for one reason.
func AllUnknown(why string) Figures {
	figure, fact := Unknown(why), Fact{Why: why}
	return Figures{Bias: figure, MSD: figure, WorstNode: figure, Rounds: figure, Stable: fact, Exact: fact}
}
