package guest

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
)

// Breach is a copy's failure to keep to the protocol.
type Breach struct {
	Node, Trial int
	Name        string
	// Round is 0 before the first.
	Round int
	// Cause completes a sentence about the program. Said is the end of its standard error.
	Cause, Said string
	// Killed says that it was ended from outside, and Silent that it ran out of time.
	Killed, Silent bool
}

// Describe returns the breach in words. It names the trial if there are several.
func (b *Breach) Describe(trials int) string {
	text := "the program at node " + input.Shorten(b.Name)
	if trials > 1 {
		text += fmt.Sprintf(", in trial %d", b.Trial)
	}
	if b.Round > 0 {
		text += fmt.Sprintf(", in round %d", b.Round)
	} else {
		text += ", before round 1"
	}
	text += ", " + b.Cause
	if b.Said != "" {
		text += "\nIts standard error ends with:\n    " + strings.ReplaceAll(b.Said, "\n", "\n    ")
	}
	return text
}

// Before reports whether a breach comes before another, which may be nil.
func (b *Breach) Before(other *Breach) bool {
	return other == nil || cmp.Or(b.Round-other.Round, b.Node-other.Node, b.Trial-other.Trial) < 0
}

// Where returns the round and the node.
func (b *Breach) Where() (round, node int) { return b.Round, b.Node }
