package stepper

import (
	"math"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
)

// Message is an exchange at one node.
type Message struct {
	language.Exchange
	// Rows is the length of the message.
	Rows int
	// Sent holds one block for all neighbours, or with PerNeighbour a block for each.
	Sent         []lanes.Block
	PerNeighbour bool
	// Heard holds what each neighbour sent, as the faults and on_missing leave it.
	// It is valid until the next exchange, and must not be changed.
	Heard []lanes.Partial
	// Fresh is Heard without the values that are held. It is nil unless the exchange both holds and perishes.
	Fresh []lanes.Partial
	// A compressed message is sent with SentRows rows, and Expand makes Rows of them again,
	// before any fault acts on the values. Otherwise Expand is nil, and the two are equal.
	SentRows int
	Expand   func(dst, sent lanes.Block)
}

// withheld is the NaN that stands first in an answer that was not asked for.
// Arithmetic never yields this payload, so divergence cannot be taken for it.
const withheld = 0x7ff8_0000_dead_0001

// Withheld reports whether the sender withheld a lane's answer, which then counts as missing.
func Withheld(message lanes.Block, lane int) bool { return math.Float64bits(message[lane]) == withheld }
