// Package record holds what a run measured. The coordinator writes it and the
// analysis reads it, and neither knows the other.
//
// Run directories store these types under their JSON keys, so a key, once
// released, keeps its meaning.
package record

import (
	"time"

	"github.com/diffnet/diffnet/internal/network/late"
	"github.com/diffnet/diffnet/model/fault"
)

// Format is the version of the files in a run directory.
const Format = 1

// Run is everything measured in one run, over all its resumptions.
type Run struct {
	Format int    `json:"format"`
	ID     string `json:"run_id"`
	// Scenario is the name under which the scenario was given.
	Scenario  string    `json:"scenario"`
	Simulated bool      `json:"simulated"`
	Started   time.Time `json:"started"`
	Seconds   float64   `json:"seconds"`
	// Processes is the most node processes that ran at once.
	Processes int     `json:"processes"`
	Health    Health  `json:"health"`
	Events    []Event `json:"events"`
	Hosts     []Host  `json:"hosts,omitempty"`
	// Experiments is in the order of the plan's.
	Experiments []Measurement `json:"experiments"`
}

// Host lists the nodes that have run on an agent. One that moved is listed on each.
type Host struct {
	Agent string   `json:"agent"`
	Nodes []string `json:"nodes"`
}

// Health counts what went wrong in the messaging and was put right.
type Health struct {
	IgnoredMessages int `json:"ignored_messages"`
	InboxOverflows  int `json:"inbox_overflows"`
	Reconnects      int `json:"reconnects"`
	Restarts        int `json:"restarts"`
}

// Status says why an experiment ended.
type Status string

// The statuses.
const (
	Converged   Status = "converged"
	Completed   Status = "completed"
	RoundLimit  Status = "round-limit"
	Diverged    Status = "diverged"
	Interrupted Status = "interrupted"
)

// Measurement is what one experiment measured.
type Measurement struct {
	Status Status `json:"status"`
	Rounds int    `json:"rounds"`
	// Accelerated says that the rounds started from an extrapolated point at least once.
	Accelerated bool `json:"accelerated"`
	// Estimates holds node 0's estimate, then node 1's, and so on. It is the
	// output of plain rounds, averaged over trials, and over rounds too if Average is set.
	Estimates Vector `json:"estimates"`
	// Distance is the stopping rule's last estimate of the relative distance to the fixed point.
	Distance Float `json:"distance"`
	// Stalled says that rounding errors kept the distance above the tolerance.
	Stalled bool `json:"stalled,omitempty"`
	// Unconfirmed says that the distance had not yet been within the tolerance for long enough to be trusted.
	Unconfirmed bool `json:"unconfirmed,omitempty"`
	// EFold is the rounds for an e-fold on which the distance rests, or 0 if that was not recorded.
	EFold Float `json:"e_fold,omitempty"`
	// Cycling says that a run that diverged stayed bounded, and kept moving around one place.
	Cycling bool `json:"cycling,omitempty"`
	// RoundsWanted is how many rounds a mean would have needed, if the run ended because that is far too many.
	RoundsWanted int      `json:"rounds_wanted,omitempty"`
	Average      *Average `json:"average,omitempty"`
	// ChecksBias says that an approximate bias is given only if it passes a check.
	// The runs of earlier releases lack it, and keep the figure that they were stored with.
	ChecksBias bool `json:"checks_bias,omitempty"`
	// Trace follows the estimates over the rounds, thinned to a bounded length.
	Trace []Point `json:"trace,omitempty"`
	// Curve and End are missing from older runs. End is also missing, or out of date, until the run stops.
	Curve Curve `json:"curve,omitzero"`
	End   *End  `json:"end,omitempty"`
	// Reference names the point from which their errors are measured. It is empty for the optimum.
	Reference string `json:"reference,omitempty"`
	// Trajectory is empty unless the scenario keeps the estimates.
	Trajectory Trajectory `json:"trajectory,omitzero"`

	// Faults is the schedule as it was run: the scenario's, with what was
	// injected and what really failed.
	Faults fault.Schedule `json:"faults,omitempty"`
	// HeldUntil is the round up to which the run was told to stay up.
	HeldUntil int `json:"held_until,omitempty"`

	// Late is what the deadline did. It is nil if there was none, or no real time. LateFrom is
	// the round after the first check that found anything late, or 0.
	Late     *late.Pattern `json:"late,omitempty"`
	LateFrom int           `json:"late_from,omitempty"`
	// Seconds is the wall-clock time that its rounds have taken on real processes.
	Seconds float64 `json:"seconds,omitempty"`

	// Lengths holds those of the exchanges of a user's program that has no like.
	Lengths []int `json:"lengths,omitempty"`
	// Conformance is given if a user's program ran beside a twin.
	Conformance *Conformance `json:"conformance,omitempty"`

	// Sent counts each node's messages to any one neighbour, over all trials.
	Sent    []int64    `json:"sent"`
	Dropped []ArcCount `json:"dropped,omitempty"`
	Lost    []ArcCount `json:"lost,omitempty"`
	// Overdue counts the messages that missed the deadline. Unsent counts rounds, in which
	// the sender slept or the link was not in use, and which Sent includes.
	Overdue []ArcCount `json:"overdue,omitempty"`
	Unsent  []ArcCount `json:"unsent,omitempty"`
	// Withheld is what the algorithm chose not to send, which Sent includes too. Savings follows its total over the rounds.
	Withheld []ArcWithheld `json:"withheld,omitempty"`
	Savings  []Saving      `json:"savings,omitempty"`
	// Gradients is missing from older runs, and from those of a user's program.
	Gradients *Gradients `json:"gradients,omitempty"`
	// GradientsSoFar follows that count over the rounds, at up to four checks for each doubling of them.
	GradientsSoFar []GradientsBy `json:"gradients_so_far,omitempty"`
}

// Point sums up the running nodes' estimates at a round. From it follows their
// squared distance from any w: Nodes |Mean - w|^2 + Spread.
type Point struct {
	Round  int    `json:"round"`
	Nodes  int    `json:"nodes"`
	Mean   Vector `json:"mean"`
	Spread Float  `json:"spread"`
}

// PointOf sums up some nodes' estimates of dimension m in a round.
func PointOf(round, m int, estimates [][]float64) Point {
	point := Point{Round: round, Nodes: len(estimates), Mean: make(Vector, m)}
	for i := range m {
		for _, w := range estimates {
			point.Mean[i] += w[i] / float64(point.Nodes)
		}
		for _, w := range estimates {
			point.Spread += Float((w[i] - point.Mean[i]) * (w[i] - point.Mean[i]))
		}
	}
	return point
}

// ArcCount is a number of messages on one direction of a link.
type ArcCount struct {
	Arc   fault.Arc `json:"arc"`
	Count int64     `json:"count"`
}

// Average describes a mean over trials and over the rounds after the transient.
type Average struct {
	// Since is the round of the last change, or that at which jumps began, and From the first round of the mean.
	Since int `json:"since"`
	From  int `json:"from"`
	// Batches is the number of batch means in each trial.
	Batches int `json:"batches"`
	// StandardErrors is laid out like Estimates.
	StandardErrors Vector `json:"standard_errors"`
	// Variance is the mean over running nodes of E |w - E w|^2. It is NaN after jumps, which change it.
	Variance Float `json:"variance"`
	// Variances holds each node's own. Older runs lack it.
	Variances Vector `json:"variances,omitempty"`
	Jumps     *Jumps `json:"jumps,omitempty"`
}

// Jumps describes the acceleration of random rounds. All are numbers of rounds.
type Jumps struct {
	Period int `json:"period"` // the jump interval
	// EFold is how fast the transient died, and Correlation how long the estimates remembered their past afterwards.
	EFold       float64 `json:"e_fold"`
	Correlation float64 `json:"correlation"`
}

// EventKind classifies an event.
type EventKind string

// The kinds of event.
const (
	FaultStart    EventKind = "fault-start"
	FaultEnd      EventKind = "fault-end"
	Injected      EventKind = "injected"
	ProcessKilled EventKind = "process-killed"
	ProcessDied   EventKind = "process-died"
	ProcessFrozen EventKind = "process-frozen"
	Restarted     EventKind = "process-restarted"
	GivenUp       EventKind = "process-given-up"
	Reconnected   EventKind = "broker-reconnected"
	AgentLost     EventKind = "agent-lost"
	AgentBack     EventKind = "agent-back"
	Resumed       EventKind = "resumed"
	Unrepeated    EventKind = "program-unrepeatable"
)

// Event is something that happened in a run.
type Event struct {
	// Round is the first round that the event affects.
	Round   int     `json:"round"`
	Seconds float64 `json:"seconds"`
	// Kind is fault-start, fault-end, injected, process-killed, process-died, process-frozen, process-restarted,
	// process-given-up, broker-reconnected, agent-lost, agent-back, program-unrepeatable or resumed.
	Kind  EventKind `json:"kind"`
	Text  string    `json:"text"`
	Nodes []string  `json:"nodes,omitempty"`
}
