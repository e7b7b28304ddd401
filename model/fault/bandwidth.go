package fault

import (
	"time"

	"github.com/diffnet/diffnet/internal/input/declare"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
)

// Bandwidth makes each byte of a message take wall-clock time on its link.
const Bandwidth Kind = "bandwidth"

var bandwidthRate = &declare.Key{
	Name: "rate", Form: declare.Rate, Low: 1, High: 1e15, Required: true,
	Meaning: "The bytes that each direction of a link carries in a second.",
}

// A bandwidth has no effect of its own, since it goes by a message's size and by those before it. A node asks LongestWait.
var bandwidthKind = &declaration{
	name:   Bandwidth,
	keys:   []*declare.Key{bandwidthRate},
	amount: func(f Fault) string { return f.describeValue(bandwidthRate) + " B/s" },
	effect: func(Fault, lanes.Keys) effect { return effect{} },
	longest: func(f Fault, bytes int) time.Duration {
		return time.Duration(float64(bytes) / f.value(bandwidthRate) * float64(time.Second))
	},
}
