package node

import (
	"slices"
	"time"

	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/msg"
)

// scriptedTime carries out the faults that take wall-clock time. All experiments that share frames have the same.
type scriptedTime struct {
	// lines has an entry for each neighbour, or is nil if no fault holds frames back.
	lines []line
	// work is nil unless the node is slow in some round.
	work *fault.Link
	// longestQueue, unless it is 0, is the backlog beyond which a line drops what it is given.
	longestQueue time.Duration
}

// line is the way from one neighbour.
type line struct {
	latency    *fault.Link
	bandwidths fault.Schedule
	// busyUntil is when the last byte that the line has been given will have left it.
	busyUntil time.Time
}

func newScriptedTime(seed *msg.Seed) (s scriptedTime, err error) {
	if len(seed.Experiments) == 0 {
		return s, nil
	}
	// Under a free clock nothing holds a sender back, so it could fill a line without end.
	s.longestQueue = seed.RoundTime
	first := seed.Experiments[0]
	if slow := first.Own.Only(fault.Slow); slow != nil {
		if s.work, err = fault.NewLink(slow, first.Seed, 0, fault.Arc{seed.Node, seed.Node}); err != nil {
			return s, err
		}
	}
	if !slices.ContainsFunc(first.Faults, func(faults fault.Schedule) bool { return len(faults.Timed()) > 0 }) {
		return s, nil
	}
	for j, from := range seed.Neighbours {
		latency, err := fault.NewLink(first.Faults[j].Only(fault.Latency), first.Seed, 0, fault.Arc{from, seed.Node})
		if err != nil {
			return s, err
		}
		s.lines = append(s.lines, line{latency: latency, bandwidths: first.Faults[j].Only(fault.Bandwidth)})
	}
	return s, nil
}

// workTime returns how long the node is made to take over a round's work.
func (s *scriptedTime) workTime(round int) time.Duration {
	if s.work == nil {
		return 0
	}
	return s.work.Pass(round, 0, nil).Wait
}

// emptyLines forgets the frames that were under way.
func (s *scriptedTime) emptyLines() {
	for j := range s.lines {
		s.lines[j].busyUntil = time.Time{}
	}
}

// carry puts a frame that counts as some bytes on the line from neighbour j. It returns the time until that arrives, or false if it never does.
func (s *scriptedTime) carry(j int, f msg.Header, bytes int, now time.Time) (wait time.Duration, arrives bool) {
	if s.lines == nil || f.Kind == msg.Ask {
		return 0, true
	}
	l := &s.lines[j]
	if l.busyUntil.After(now) {
		wait = l.busyUntil.Sub(now)
	}
	// The original of a repeat may be what keeps the line busy.
	if bytes > 0 && (f.Kind == msg.Repeat && wait > 0 || s.longestQueue > 0 && wait > s.longestQueue) {
		return 0, false
	}
	var sending time.Duration
	for _, bandwidth := range l.bandwidths {
		if bandwidth.Holds(f.Round) {
			sending = max(sending, bandwidth.LongestWait(bytes))
		}
	}
	l.busyUntil = now.Add(wait + sending)
	return wait + sending + l.latency.Pass(f.Round, f.Slot, nil).Wait, true
}
