package node

import (
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/system/guest"
	"github.com/diffnet/diffnet/internal/system/guest/crew"
)

// This file holds a guest against its twin: a second network that runs the guest's like, in the same frames and with the same draws.
//
// Two correct implementations round differently, and quantization or an unstable round would enlarge that without
// bound. So wherever the two differ by under a tenth of the tolerance, the twin takes over the guest's value.
// Nothing ever goes from the twin to the guest.

const (
	// roundingShare is the part of the tolerance that counts as rounding.
	roundingShare = 0.1
	// An estimate may pass through zero while the terms that cancel in it do not. So a size falls by at most
	// sizeMemory in a round, and never below leastShare of what it has been, or of the costs' natural size.
	sizeMemory = 0.9
	leastShare = 1e-3
)

// comparison is what one lane remembers for that.
type comparison struct {
	// size is that of the twin's estimates, and peak the greatest that it has been.
	size, peak float64
	wrongSend  *record.Departure
	// heard holds the round's values by exchange and neighbour, with nil for what has not come.
	heard [][][]float64
	// absence is the latest. sinceAbsence counts the lane's rounds that have begun after it.
	absence      record.Absence
	sinceAbsence int
}

func (c *comparison) beginRound() { c.sinceAbsence++ }

func (c *comparison) roomToHear(exchange, degree int) [][]float64 {
	if exchange == len(c.heard) {
		c.heard = append(c.heard, make([][]float64, degree))
	}
	return c.heard[exchange]
}

// heardSoFar returns a copy of what a lane has heard in its round.
func (c *comparison) heardSoFar() (all [][]record.Vector) {
	for _, from := range c.heard {
		all = append(all, make([]record.Vector, len(from)))
		for j, values := range from {
			all[len(all)-1][j] = slices.Clone(values)
		}
	}
	return all
}

// noteAbsence records that a neighbour's message is missing in a round, and whether a fault removed it.
func (c *comparison) noteAbsence(round, neighbour int, lost bool) {
	a := &c.absence
	if a.Round != round {
		a.Earlier += min(a.Round, 1)
		a.Round, a.Lost = round, false
		a.From = a.From[:0]
	}
	if !slices.Contains(a.From, neighbour) {
		a.From = append(a.From, neighbour)
	}
	a.Lost = a.Lost || lost
	c.sinceAbsence = 0
}

// gap returns the largest difference in a coordinate, relative to the size of the estimates or to the expected
// value, if that is larger.
func (s *seatedLane) gap(got, expected []float64) (largest float64) {
	size := max(s.size, leastShare*max(s.peak, s.member.Guest.Natural))
	for i, x := range got {
		switch gap := math.Abs(x-expected[i]) / max(size, math.Abs(expected[i])); {
		case x == expected[i]:
		case math.IsNaN(gap):
			largest = math.Inf(1)
		default:
			largest = max(largest, gap)
		}
	}
	return largest
}

func (s *seatedLane) onlyRounding(got, expected []float64) bool {
	return s.gap(got, expected) <= roundingShare*s.member.Guest.Tolerance
}

// noteRunaway records the first round in which the twin comes near a limit at which copies retire.
// From then on their NaNs are no fault of theirs.
func (s *seatedLane) noteRunaway(round int, limit float64, twin []float64) {
	if crew.Beyond(guest.NearLimit*limit, twin) {
		s.guests.findings.Void(round)
	}
}

func (s *seatedLane) departure(round int, got, expected []float64, gap float64) *record.Departure {
	d := &record.Departure{
		Round: round, Node: s.node, Trial: s.trial,
		Got: slices.Clone(got), Expected: slices.Clone(expected), Gap: record.Float(gap),
	}
	if s.absence.Round > 0 && s.sinceAbsence <= 1 {
		d.Absence = new(s.absence)
		d.Absence.From = slices.Sorted(slices.Values(s.absence.From))
	}
	return d
}

// checkSend keeps a copy's first message that is not what its like would send in its place. got is nil if it sent none.
// That is no mismatch, but it may explain one at another node.
func (s *seatedLane) checkSend(round, exchange int, got, expected []float64) {
	if s.twin == noTwin || s.wrongSend != nil {
		return
	}
	gap := math.Inf(1)
	if got != nil {
		gap = s.gap(got, expected)
	}
	if gap > s.member.Guest.Tolerance && !s.copy.Retired() {
		s.wrongSend = s.departure(round, got, expected, gap)
		s.wrongSend.Exchange = exchange + 1
	}
}

// checkEstimate compares one with the twin's. own is what the like makes of what this lane has heard.
func (s *seatedLane) checkEstimate(round int, got, expected, own []float64) {
	s.size = float64(s.size * sizeMemory)
	for _, x := range expected {
		if size := math.Abs(x); size > s.size && !math.IsInf(x, 0) {
			s.size = size
		}
	}
	s.peak = max(s.peak, s.size)

	findings, gap := &s.guests.findings, s.gap(got, expected)
	s.noteRunaway(round, s.member.Guest.Runaway(), expected)
	if gap <= s.member.Guest.Tolerance {
		findings.LargestGap = max(findings.LargestGap, gap)
	}
	s.extendCourse(round, got, expected, gap)
	place := record.Departure{Round: round, Node: s.node, Trial: s.trial}
	if gap > s.member.Guest.Tolerance && place.Before(findings.Mismatch) {
		findings.Mismatch = s.departure(round, got, expected, gap)
		findings.Mismatch.Heard = s.heardSoFar()
		findings.Mismatch.Misled = s.onlyRounding(got, own)
	}
}

func (s *seatedLane) extendCourse(round int, got, expected []float64, gap float64) {
	pass, findings := s.guests.pass, &s.guests.findings
	followed := len(pass.Nodes) > 0 && s.guestPlace == guestPlace{pass.Nodes[0], pass.Trial}
	if i := pass.Coordinate; followed && round >= pass.Round-record.CourseReach && i < len(got) {
		point := record.CoursePoint{Round: round, Got: record.Float(got[i]), Expected: record.Float(expected[i]), Gap: record.Float(gap)}
		findings.Course = append(findings.Course, point)
	}
}
