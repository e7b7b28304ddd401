package fault

import (
	"slices"
	"time"
)

// This file is about the faults that take wall-clock time, and change no value.

func (f Fault) onlyTakesTime() bool { return f.Kind.declared().longest != nil }

// Timed returns the faults that only take wall-clock time.
func (s Schedule) Timed() Schedule {
	return slices.DeleteFunc(slices.Clone(s), func(f Fault) bool { return !f.onlyTakesTime() })
}

// Untimed returns all the others.
func (s Schedule) Untimed() Schedule { return slices.DeleteFunc(slices.Clone(s), Fault.onlyTakesTime) }

// LongestWait bounds the wall-clock time that the fault adds to a message of some bytes.
func (f Fault) LongestWait(bytes int) time.Duration {
	if !f.onlyTakesTime() {
		return 0
	}
	return f.Kind.declared().longest(f, bytes)
}
