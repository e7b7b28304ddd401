package record

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/system/guest"
	"github.com/diffnet/diffnet/model/topology"
)

// Conformance is how a guest compared with its twin, which is the algorithm that it should behave as.
// A gap is the largest difference in any coordinate, relative to the size of the estimates.
type Conformance struct {
	// LargestGap is the largest that was within the tolerance, in any round, node and trial.
	LargestGap Float `json:"largest_gap"`
	// Mismatch is the first estimate that differed, or nil.
	Mismatch *Departure `json:"mismatch,omitempty"`
	// WrongSend is the message that misled its node, or else that node's own first wrong one. It may be nil.
	WrongSend *Departure `json:"wrong_send,omitempty"`

	// The rest comes from running the guest again. Course follows one Coordinate around the mismatch.
	Course     []CoursePoint `json:"course,omitempty"`
	Coordinate int           `json:"coordinate,omitempty"`
	// Unrepeatable says that the mismatch was another one then.
	Unrepeatable bool `json:"unrepeatable,omitempty"`
	// Inputs names the files that hold the lines which those nodes were sent.
	Inputs []Input `json:"inputs,omitempty"`
}

// Departure is an estimate or a message that is not the expected one.
type Departure struct {
	Round int `json:"round"`
	Node  int `json:"node"`
	Trial int `json:"trial"`
	// Exchange counts from 1, and is 0 for an estimate. Got is nil for a message that was not sent.
	Exchange int    `json:"exchange,omitempty"`
	Got      Vector `json:"got"`
	Expected Vector `json:"expected"`
	Gap      Float  `json:"gap"`
	// Heard is given for an estimate. It is by exchange and neighbour, with nil for what did not come.
	Heard [][]Vector `json:"heard,omitempty"`
	// Misled says that the estimate is right for what the node heard.
	Misled bool `json:"misled,omitempty"`
	// Absence is nil unless a message was missing in this round of the node's, or in its last.
	Absence *Absence `json:"absence,omitempty"`
}

// Absence is a round in which a node missed some messages.
type Absence struct {
	Round int   `json:"round"`
	From  []int `json:"from"`
	// Lost says that a fault removed one of them. Earlier counts the rounds before in which the node missed any.
	Lost    bool `json:"lost,omitempty"`
	Earlier int  `json:"earlier"`
}

// CourseReach is how many rounds a Course has on each side of its mismatch.
const CourseReach = 40

// CoursePoint is one round of a Course.
type CoursePoint struct {
	Round    int   `json:"round"`
	Got      Float `json:"got"`
	Expected Float `json:"expected"`
	Gap      Float `json:"gap"`
}

// Input is the file of the run directory that has the lines which a node was sent.
type Input struct {
	Node int    `json:"node"`
	File string `json:"file"`
}

// Before reports whether a departure comes before another, which may be nil.
func (d *Departure) Before(other *Departure) bool {
	return other == nil || cmp.Or(d.Round-other.Round, d.Exchange-other.Exchange, d.Node-other.Node, d.Trial-other.Trial) < 0
}

// FurthestCoordinate returns the one in which an estimate is furthest from the expected one.
func (d *Departure) FurthestCoordinate() (furthest int) {
	for i, x := range d.Got {
		if math.Abs(x-d.Expected[i]) > math.Abs(d.Got[furthest]-d.Expected[furthest]) {
			furthest = i
		}
	}
	return furthest
}

// Findings is what some nodes know of their guests. Apart from Lines, it covers the whole pass so far.
type Findings struct {
	Breach *guest.Breach
	// VoidFrom is the first round in which a mismatch means nothing, or 0. A copy that has retired gives NaNs,
	// and that is not its fault after a breach, or once the twin has diverged.
	VoidFrom   int
	LargestGap float64
	Mismatch   *Departure
	// WrongSends has the first of each copy that has one.
	WrongSends []*Departure
	Course     []CoursePoint
	// Lines holds, by node, those that it was sent in the last leg, if the pass keeps them.
	Lines map[int][]byte
	// Logs is given once the copies have ended.
	Logs []Log
}

// Log is a copy's standard error.
type Log struct {
	Node, Trial int
	Text        []byte
}

// Void notes a round from which on a mismatch means nothing.
func (f *Findings) Void(round int) { f.VoidFrom = min(round, cmp.Or(f.VoidFrom, round)) }

// Join returns the findings of all nodes.
func Join(parts []Findings) Findings {
	all := Findings{Lines: map[int][]byte{}}
	for _, part := range parts {
		if part.Breach != nil && part.Breach.Before(all.Breach) {
			all.Breach = part.Breach
		}
		if part.Mismatch != nil && part.Mismatch.Before(all.Mismatch) {
			all.Mismatch = part.Mismatch
		}
		if part.VoidFrom > 0 {
			all.Void(part.VoidFrom)
		}
		all.LargestGap = max(all.LargestGap, part.LargestGap)
		all.WrongSends = append(all.WrongSends, part.WrongSends...)
		all.Course = append(all.Course, part.Course...)
		all.Logs = append(all.Logs, part.Logs...)
		maps.Copy(all.Lines, part.Lines)
	}
	return all
}

// Conformance returns what the findings of all nodes come to.
func (f Findings) Conformance() *Conformance {
	c, first := &Conformance{LargestGap: Float(f.LargestGap)}, f.Mismatch
	if first == nil || f.VoidFrom > 0 && first.Round >= f.VoidFrom {
		return c
	}
	c.Mismatch = first
	for _, sent := range f.WrongSends {
		relevant := sent.Trial == first.Trial && sent.Round <= first.Round && (first.Misled || sent.Node == first.Node)
		if relevant && sent.Before(c.WrongSend) {
			c.WrongSend = sent
		}
	}
	return c
}

// Fits reports whether what was stored can be indexed by a graph. A nil Conformance can.
func (c *Conformance) Fits(g *topology.Graph) bool {
	outside := func(k int) bool { return k < 0 || k >= g.Len() }
	fits := func(d *Departure) bool {
		if d == nil {
			return true
		}
		if outside(d.Node) || len(d.Got) > len(d.Expected) || d.Absence != nil && slices.ContainsFunc(d.Absence.From, outside) {
			return false
		}
		return !slices.ContainsFunc(d.Heard, func(from []Vector) bool { return len(from) != len(g.Neighbours(d.Node)) })
	}
	return c == nil || fits(c.Mismatch) && fits(c.WrongSend) && !slices.ContainsFunc(c.Inputs, func(i Input) bool { return outside(i.Node) })
}
