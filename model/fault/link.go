package fault

import (
	"fmt"
	"time"

	"github.com/diffnet/diffnet/internal/random"
)

// Fate is what happens to one message.
type Fate struct {
	Lost bool
	// Lag says that the receiver uses the message of that many rounds ago in its place.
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
	windows windows
	// holding has the positions of the faults that hold in rounds from <= i < until.
	holding     []int
	from, until int
	// current is here so that Pass does not allocate.
	current message
}

// NewLink returns the link on which all the given faults act, in their order.
func NewLink(faults Schedule, seed int64, trial int, arc Arc) (*Link, error) {
	link := &Link{faults: faults, effects: make([]effect, 0, len(faults)), windows: newWindows(faults), holding: make([]int, 0, len(faults))}
	type stream struct {
		kind Kind
		from int
	}
	ranks := map[stream]int{}
	for _, f := range faults {
		kind, ok := kinds[f.Kind]
		if !ok {
			return nil, fmt.Errorf("unknown fault %q", f.Kind)
		}
		// A fault's random stream depends on its kind, its first round, and its rank among the arc's
		// faults that share both. So adding or removing any other fault does not change its draws.
		name := stream{f.Kind, f.From}
		key := random.Named(seed, "fault", string(f.Kind)).At(f.From).At(ranks[name]).At(trial).At(arc[0]).At(arc[1])
		ranks[name]++
		link.effects = append(link.effects, kind.effect(f, key))
	}
	return link, nil
}

// Pass returns the fate of a message, and distorts its values in place.
// Values may be nil, to learn the fate alone.
func (l *Link) Pass(round, exchange int, values []float64) Fate {
	l.current = message{round: round, exchange: exchange, values: values}
	if round < l.from || round >= l.until {
		l.moveTo(round)
	}
	for _, i := range l.holding {
		l.effects[i].apply(&l.current)
	}
	return l.current.Fate
}

func (l *Link) moveTo(round int) {
	l.holding = l.windows.holding(round, l.holding)
	l.from = round
	l.until = l.windows.nextStart(round)
	for _, i := range l.holding {
		l.until = min(l.until, l.faults[i].end())
	}
}
