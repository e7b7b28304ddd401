package coordinator

import (
	"github.com/diffnet/diffnet/coordinator/internal/converge"
	"github.com/diffnet/diffnet/internal/record"
)

// These names let a program write down the types that State and Options expose.
// Packages analysis and scenarios expose the same records.
type (
	// Record is all that a run has measured.
	Record = record.Run
	// Measurement is one experiment's part of a Record.
	Measurement = record.Measurement
	// Status says how an experiment ended.
	Status = record.Status
	// Point is one round of an experiment's trace.
	Point = record.Point
	// Average describes a steady-state mean.
	Average = record.Average
	// Jumps describes the acceleration behind an Average.
	Jumps = record.Jumps
	// ArcCount counts messages on one direction of a link.
	ArcCount = record.ArcCount
	// Event is something that happened in a run.
	Event = record.Event
	// EventKind says what an Event is about.
	EventKind = record.EventKind
	// Health counts what went wrong in the messaging.
	Health = record.Health
	// Host lists the nodes that ran on an agent.
	Host = record.Host
	// Float is a number that JSON can hold even if it is not finite.
	Float = record.Float
	// Vector is a list of such numbers.
	Vector = record.Vector
	// Monitor is the stopping rule's state for estimates that settle.
	Monitor = converge.Monitor
	// Averager is the stopping rule's state for estimates that fluctuate.
	Averager = converge.Averager
	// Study is what the stopping rule has worked out about the rate of convergence.
	Study = converge.Study
)
