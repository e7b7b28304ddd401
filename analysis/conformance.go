package analysis

import (
	"cmp"
	"fmt"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/system/guest"
	"github.com/diffnet/diffnet/scenarios"
)

// Conformance says whether a user's program behaved as the algorithm that it should be like.
type Conformance struct {
	// Matches says that every estimate of the rounds that were run was within the tolerance of that of Like.
	Like    string `json:"like"`
	Matches bool   `json:"matches"`
	// Round, Node and Trial name the first estimate that differs. It was Got, and not Expected.
	Round    *int          `json:"round"`
	Node     *string       `json:"node"`
	Trial    *int          `json:"trial"`
	Got      record.Vector `json:"got"`
	Expected record.Vector `json:"expected"`
	// Gap is that difference, or else the largest of any. It and Tolerance are relative to the size of the estimates.
	Gap       record.Float `json:"gap"`
	Tolerance float64      `json:"tolerance"`

	// Heard has what the node heard in each exchange of that round, by neighbour.
	Heard []map[string]record.Vector `json:"heard,omitempty"`
	// Sent is the wrong message that led to the mismatch, if one did.
	Sent *WrongMessage `json:"sent,omitempty"`
	// AfterMissingMessage and SinglePrecision are hints at the cause. Unrepeatable says that a second run went otherwise.
	AfterMissingMessage bool `json:"after_missing_message"`
	SinglePrecision     bool `json:"single_precision"`
	Unrepeatable        bool `json:"unrepeatable"`
	// Inputs names, by node, the run directory's file of the lines that it was sent.
	Inputs map[string]string `json:"inputs,omitempty"`

	// Measured is what all this was made from.
	Measured *record.Conformance `json:"-"`
}

// WrongMessage is one that a program's like would not have sent in its place. Got is nil if the program sent none.
type WrongMessage struct {
	Round    int           `json:"round"`
	Node     string        `json:"node"`
	Exchange int           `json:"exchange"`
	Got      record.Vector `json:"got"`
	Expected record.Vector `json:"expected"`
}

// Single precision rounds by 6e-8, and a round has a few roundings.
const leastSingleGap, greatestSingleGap = 1e-9, 1e-6

func conformanceOf(e *scenarios.Experiment, m *record.Conformance) *Conformance {
	spec, names := e.Setup.Guest, e.Graph.Names()
	c := &Conformance{Like: spec.Like, Matches: m.Mismatch == nil, Gap: m.LargestGap, Tolerance: spec.Tolerance, Measured: m}
	first := m.Mismatch
	if first == nil {
		return c
	}
	c.Round = &first.Round
	c.Gap = first.Gap
	c.Node = &names[first.Node]
	c.Trial = &first.Trial
	c.Got, c.Expected = first.Got, first.Expected
	for _, from := range first.Heard {
		heard := map[string]record.Vector{}
		for j, l := range e.Graph.Neighbours(first.Node) {
			if from[j] != nil {
				heard[names[l]] = from[j]
			}
		}
		c.Heard = append(c.Heard, heard)
	}
	c.Inputs = map[string]string{}
	for _, kept := range m.Inputs {
		c.Inputs[names[kept.Node]] = kept.File
	}
	c.Unrepeatable = m.Unrepeatable
	if c.Unrepeatable { // nothing more can be held against it
		return c
	}
	if sent := m.WrongSend; sent != nil {
		c.Sent = &WrongMessage{sent.Round, names[sent.Node], sent.Exchange, sent.Got, sent.Expected}
	}
	c.AfterMissingMessage = c.cause().Absence != nil
	c.SinglePrecision = first.Gap >= leastSingleGap && first.Gap <= greatestSingleGap
	return c
}

// cause returns the first thing that a program is known to have done wrong.
func (c *Conformance) cause() *record.Departure {
	return cmp.Or(c.Measured.WrongSend, c.Measured.Mismatch)
}

// judgeConformance lets a mismatch decide the verdict, whatever the theory has said.
func (e *Experiment) judgeConformance(m *record.Measurement) {
	if e.Plan.Setup.Guest == nil || m.Conformance == nil {
		return
	}
	c := conformanceOf(e.Plan, m.Conformance)
	e.Conformance = c
	if c.Matches {
		e.allowForCoarseProgram()
		return
	}
	e.basis, e.NotPredicted = onTheTwin, ""
	e.conclude(Disagrees, "%s", e.mismatchInBrief())
	if c.Unrepeatable && e.PathVerdict == Disagrees {
		e.PathVerdict, e.PathReason = Inconclusive, "the program does not repeat itself"
	}
}

// allowForCoarseProgram keeps the theory from blaming a program for errors that its own tolerance allows.
func (e *Experiment) allowForCoarseProgram() {
	if e.Conformance.Gap <= guest.DefaultTolerance || e.Prediction.doubtsClaim(e.Plan) {
		return
	}
	excuse := fmt.Sprintf(", but the program's own errors, of up to %.1e in a round, may add up to that", e.Conformance.Gap)
	if e.Verdict == Disagrees {
		e.conclude(Inconclusive, "%s%s", e.Reason, excuse)
	}
	if e.PathVerdict == Disagrees {
		e.PathVerdict = Inconclusive
		e.PathReason += excuse
	}
}

// mismatchInBrief says where it is, and gives the strongest hint at why.
func (e *Experiment) mismatchInBrief() string {
	c := e.Conformance
	text := fmt.Sprintf("round %d, node %s", *c.Round, input.Shorten(*c.Node))
	if e.Trials > 1 {
		text += fmt.Sprint(", trial ", *c.Trial)
	}
	switch {
	case c.Unrepeatable:
		return text + ", but the program does not repeat itself"
	case c.Sent != nil && c.Sent.Node != *c.Node:
		return text + ", after a wrong message from node " + input.Shorten(c.Sent.Node)
	case c.SinglePrecision:
		return text + ", by the size of single precision"
	case c.AfterMissingMessage && c.cause().Absence.Lost:
		return text + ", just after a lost message"
	case c.AfterMissingMessage:
		return text + ", just after a missing message"
	}
	return text
}
