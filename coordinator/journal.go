package coordinator

import (
	"errors"
	"fmt"
	"time"

	"github.com/diffnet/diffnet/internal/record"
)

const (
	checkpointInterval = 2 * time.Second
	// maxEvents bounds the events that are stored. Later ones are still shown as they happen.
	maxEvents = 100_000
)

var errCheckpoint = errors.New("cannot write a checkpoint")

// journal records the events and writes the checkpoints of one call of Run.
type journal struct {
	state *State
	// onEvent and onCheckpoint may be nil.
	onEvent      func(record.Event)
	onCheckpoint func(*State) error
	// began is when the run would have begun had it never been stopped.
	began          time.Time
	nextCheckpoint time.Time
	// round is the first round of the current leg. Events are dated by it.
	round int
}

func newJournal(state *State, onEvent func(record.Event), onCheckpoint func(*State) error) *journal {
	now := time.Now()
	return &journal{
		state:          state,
		onEvent:        onEvent,
		onCheckpoint:   onCheckpoint,
		began:          now.Add(-time.Duration(state.Record.Seconds * float64(time.Second))),
		nextCheckpoint: now.Add(checkpointInterval),
	}
}

func (j *journal) event(kind record.EventKind, text string, nodes ...string) {
	event := record.Event{Round: j.round, Seconds: time.Since(j.began).Seconds(), Kind: kind, Text: text, Nodes: nodes}
	if run := &j.state.Record; len(run.Events) < maxEvents {
		run.Events = append(run.Events, event)
	}
	if j.onEvent != nil {
		j.onEvent(event)
	}
}

func (j *journal) health() *record.Health { return &j.state.Record.Health }

func (j *journal) checkpointDue() bool { return time.Now().After(j.nextCheckpoint) }

// makeCheckpointDue asks for a checkpoint at the next opportunity.
func (j *journal) makeCheckpointDue() { j.nextCheckpoint = j.began }

func (j *journal) checkpoint() error {
	start := time.Now()
	j.state.Record.Seconds = start.Sub(j.began).Seconds()
	if j.onCheckpoint == nil {
		return nil
	}
	if err := j.onCheckpoint(j.state); err != nil {
		return fmt.Errorf("%w: %w", errCheckpoint, err)
	}
	// Slow checkpoints are spaced out, so that they take at most a twentieth of the time.
	j.nextCheckpoint = time.Now().Add(max(checkpointInterval, 20*time.Since(start)))
	return nil
}
