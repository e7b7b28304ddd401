package fault

import (
	"fmt"
	"time"

	"github.com/diffnet/diffnet/internal/random"
)

// Fate is what happens to one message.
type Fate struct {
	Lost bool
	// Lag is how many rounds old a message the receiver uses in its place.
	Lag int
	// Wait is the wall-clock time for which it is held back.
	Wait time.Duration
}

type message struct {
	Fate
	round, exchange int
	values          []float64
}

type effect interface{ apply(m *message) }

// Link applies faults to the messages of one arc in one trial.
// It is not safe for concurrent use.
type Link struct {
	faults  Schedule
	effects []effect
	// current is here so that Pass does not allocate.
	current message
}

// NewLink returns the link on which all the given faults act, in their order.
func NewLink(faults Schedule, seed int64, trial int, arc Arc) (*Link, error) {
	link := &Link{faults: faults}
	for i, f := range faults {
		kind, ok := kinds[f.Kind]
		if !ok {
			return nil, fmt.Errorf("unknown fault %q", f.Kind)
		}
		// A stream is named by kind and start, not by place in the list, so
		// that adding or removing another fault does not redraw it.
		twins := 0
		for _, earlier := range faults[:i] {
			if earlier.Kind == f.Kind && earlier.From == f.From {
				twins++
			}
		}
		key := random.Named(seed, "fault", string(f.Kind)).At(f.From).At(twins).At(trial).At(arc[0]).At(arc[1])
		link.effects = append(link.effects, kind.effect(f, key))
	}
	return link, nil
}

// Pass returns the fate of a message, and distorts its values in place.
// Values may be nil, to learn the fate alone.
func (l *Link) Pass(round, exchange int, values []float64) Fate {
	l.current = message{round: round, exchange: exchange, values: values}
	for i := range l.faults {
		if l.faults[i].Holds(round) {
			l.effects[i].apply(&l.current)
		}
	}
	return l.current.Fate
}
