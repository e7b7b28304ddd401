package fault

import (
	"time"

	"github.com/diffnet/diffnet/internal/numeric/lanes"
)

// Fate is what happens to one message.
type Fate struct {
	Lost bool
	// Lag says that the receiver uses the message of that many rounds ago in its place.
	Lag int
	// Wait is the wall-clock time for which it is held back.
	Wait time.Duration
}

// Link applies faults to the messages of one arc in one trial.
// It is not safe for concurrent use.
type Link struct {
	bundle  *Bundle
	arrives [1]uint64
}

// NewLink returns the link on which all the given faults act, in their order.
func NewLink(faults Schedule, seed int64, trial int, arc Arc) (*Link, error) {
	bundle, err := NewBundle(faults, []Trial{{seed, trial, arc}})
	if err != nil {
		return nil, err
	}
	return &Link{bundle: bundle}, nil
}

// Pass returns the fate of a message, and distorts its values in place.
// Values may be nil, to learn the fate alone.
func (l *Link) Pass(round, exchange int, values []float64) Fate {
	l.arrives[0] = lanes.On
	lag, wait := l.bundle.Decide(round, exchange, l.arrives[:])
	l.bundle.Distort(round, exchange, lanes.Block(values).Span(0, 1, 1))
	return Fate{Lost: l.arrives[0] == 0, Lag: lag, Wait: wait}
}
