package algorithm

import (
	"math"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
)

// MaxExchanges is the most exchanges that a round may have.
const MaxExchanges = language.MaxExchanges

// Role says which weight a message from node l to node k serves. A message whose
// weight is zero is not counted, whether it arrives or not.
type Role int

// The roles.
const (
	// EveryLink is for messages that serve no weight, and always count.
	EveryLink Role = iota
	// ForA1, ForA2 and ForC serve entry (l, k) of that matrix.
	ForA1
	ForA2
	ForC
	// ForTransposedC serves entry (k, l) of C.
	ForTransposedC
)

// Exchange describes one message that every node sends to its neighbours in a round.
type Exchange struct {
	// Number rises through the round, and is below MaxExchanges. The faults' random draws
	// follow it, so an exchange keeps its number when an earlier one is left out.
	Number int
	Role   Role
	// Perishable says that on_missing: hold does not replace a missing message by an older one.
	Perishable bool
	// Gradients says that the values are gradients, which stay as they are when acceleration shifts the estimates.
	Gradients bool
	// MayWithhold lets the sender Withhold a lane's message.
	MayWithhold bool
	// Varies says that the message's length varies. The sender clears the rows after
	// its end. They do not travel, and the receiver finds zeros there.
	Varies bool
}

// Message is an exchange at one node.
type Message struct {
	Exchange
	// Rows is the length of the message, or its greatest length.
	Rows int
	// Sent holds one block for all neighbours, or with PerNeighbour a block for each.
	Sent         []lanes.Block
	PerNeighbour bool
	// Heard holds what each neighbour sent, as the faults and on_missing leave it.
	// It is valid until the next exchange, and must not be changed.
	Heard []lanes.Partial
	// A compressed message is sent with ShortRows rows, and Expand makes Rows of them again,
	// before any fault acts on the values. Otherwise Expand is nil.
	ShortRows int
	Expand    func(dst, sent lanes.Block)
}

// SentRows returns the length of the message as it travels.
func (m *Message) SentRows() int {
	if m.Expand != nil {
		return m.ShortRows
	}
	return m.Rows
}

// withheld is the NaN that stands first in a message that is not to be used.
// Arithmetic never yields this payload, so divergence cannot be taken for it.
const withheld = 0x7ff8_0000_dead_0001

// Withhold makes one lane's message count as missing at its receiver.
func Withhold(message lanes.Block, lane int) { message[lane] = math.Float64frombits(withheld) }

// Withheld reports whether the sender withheld a lane's message.
func Withheld(message lanes.Block, lane int) bool { return math.Float64bits(message[lane]) == withheld }
