package theory

import (
	"slices"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/model/fault"
)

// This file is about a text that keeps a clock of its own. Its rounds are taken a period at a time, like a cycle's.

// shortLeadIn is the longest lead-in that is over well before a run is first checked.
const shortLeadIn = 16

// Period returns the rounds after which the round repeats: those of any cycle and of the text's clock together.
func (s Setting) Period() int { return s.Clock().PeriodWith(s.Rota.Period()) }

// Clock returns the program's.
func (s Setting) Clock() language.Clock { return s.Program().Clock() }

// ClocksPart reports whether some node may miss rounds, so that its clock falls behind the others.
func (s Setting) ClocksPart() bool {
	clock := s.Clock()
	if !clock.Kept {
		return false
	}
	misses := func(f fault.Fault) bool {
		if f.Kind == fault.Crash && f.Until > 0 {
			return f.Forgets() || f.From <= clock.LeadIn || (f.Until-f.From)%clock.Period != 0 || s.crashesTwice(f)
		}
		return f.Kind == fault.Sleep
	}
	return s.clocksParted || s.FreeClock || s.Deadline > 0 || slices.ContainsFunc(s.Faults, misses)
}

// crashesTwice reports whether another crash of one of the same nodes overlaps a crash that ends.
func (s Setting) crashesTwice(f fault.Fault) bool {
	return s.Clock().Period > 1 && slices.ContainsFunc(s.Faults, func(other fault.Fault) bool {
		overlaps := other.Kind == fault.Crash && other.From > f.From && other.From < f.Until
		return overlaps && slices.ContainsFunc(other.Nodes, func(k int) bool { return slices.Contains(f.Nodes, k) })
	})
}

// whyClockDoesNotRepeat says why the clock keeps the rounds from repeating, or returns "".
// A counter that enters linearly is part of the state like any other name.
func (s Setting) whyClockDoesNotRepeat() Reason {
	switch clock := s.Clock(); {
	case clock.Endless && !s.LinearText():
		return RoundCounts
	case (clock.Period > 1 || clock.LeadIn > shortLeadIn) && s.ClocksPart():
		return ClocksOutOfStep
	}
	return ""
}

// windClock gives some names of a state, which the estimates never change, their values at the end of a late period.
func (f *Form) windClock(state []float64, names []int) {
	if len(names) == 0 {
		return
	}
	clock, wound := f.Program.Clock(), f.Start(f.setting.Initial)
	r, ops := f.newTrace(f.Program.Round), f.Program.Round.Feeding(clock.Names)
	for round := 0; round < clock.LeadIn || round%clock.Period != 0; round++ {
		for _, v := range ops {
			f.evaluate(r, int(v), wound)
		}
		for _, name := range clock.Names {
			copy(f.kept(wound, name), r.values[r.Results[name]])
		}
	}
	for _, name := range names {
		copy(f.kept(state, name), f.kept(wound, name))
	}
}

// unvaryingNames returns the kept names that no disturbance reaches.
func (f *Form) unvaryingNames() (names []int) {
	for name := 1; name < len(f.Program.Kept); name++ {
		if !f.Program.Varies(name) {
			names = append(names, name)
		}
	}
	return names
}
