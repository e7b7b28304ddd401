package fault

import (
	"fmt"
	"time"

	"github.com/diffnet/diffnet/internal/input/declare"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
)

// Latency holds each message back for some wall-clock time.
const Latency Kind = "latency"

var (
	latencyTime = &declare.Key{
		Name: "time", Form: declare.Time, High: float64(time.Minute), Required: true,
		Meaning: "The latency.",
	}
	latencyJitter = &declare.Key{
		Name: "jitter", Form: declare.Time, High: float64(time.Minute),
		Meaning: "Each frame is held for a time uniform in time - jitter to time + jitter, and never under 0.",
	}
)

// A latency changes no value, so it adds nothing to a profile.
var latencyKind = &declaration{
	name:    Latency,
	keys:    []*declare.Key{latencyTime, latencyJitter},
	check:   checkLatency,
	idle:    func(f Fault) bool { return f.duration(latencyTime)+f.duration(latencyJitter) == 0 },
	amount:  describeLatency,
	effect:  newLatency,
	longest: func(f Fault, _ int) time.Duration { return f.duration(latencyTime) + f.duration(latencyJitter) },
}

func checkLatency(f Fault, _ declare.Experiment) declare.Finding {
	if f.duration(latencyJitter) > f.duration(latencyTime) {
		return declare.Finding{Warning: "a latency's jitter is over the time, so some frames are not held at all, and the mean latency is longer than the time"}
	}
	return declare.Finding{}
}

func describeLatency(f Fault) string {
	if jitter := f.duration(latencyJitter); jitter > 0 {
		return fmt.Sprintf("%v with jitter %v", f.duration(latencyTime), jitter)
	}
	return f.describeValue(latencyTime)
}

// newLatency holds a message back for a time uniform in mean ± jitter, and never less than 0.
// All trials travel in one frame, so the first draws for them all.
func newLatency(f Fault, keys lanes.Keys) effect {
	key, mean, jitter := keys[0], f.duration(latencyTime), f.duration(latencyJitter)
	return effect{decide: func(m *message) {
		u := float64(2*key.At(m.round).At(m.exchange).Uniform()) - 1
		m.wait += max(0, mean+time.Duration(u*float64(jitter)))
	}}
}
