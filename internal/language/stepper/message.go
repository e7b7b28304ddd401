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
	// Stays says that Sent keeps its values until the next message is sent, or the next round begins.
	Stays bool
	// Heard holds what each neighbour sent, as the faults and on_missing leave it.
	// It is valid in the stage that follows, and must not be changed.
	Heard []lanes.Partial
	// Fresh is Heard without the values that are held. It is nil if nothing needs it.
	Fresh []lanes.Partial
	// A compressed message is sent with SentRows rows, and Expand makes Rows of them again,
	// before any fault acts on the values. Otherwise Expand is nil, and the two are equal.
	SentRows int
	Expand   func(dst, sent lanes.Block)
	// Optional says that a sender may withhold it, and MostlyAlike that its blocks for each neighbour are seldom different.
	Optional, MostlyAlike bool
	// Gating is nil unless some of its values are sent only in part.
	Gating *Gating
}

// ValueRows returns how many of the leading rows that are heard hold values, and not gates.
func (m *Message) ValueRows() int {
	if m.Gating == nil {
		return m.Rows
	}
	return m.Rows - m.Gating.gateRows
}

// LeaveToGuest gives the message blocks that no step writes, in which each neighbour may get something else or nothing.
func (m *Message) LeaveToGuest(degree, laneCount int) {
	m.Sent = make([]lanes.Block, degree)
	for j := range m.Sent {
		m.Sent[j] = make(lanes.Block, m.SentRows*laneCount)
	}
	m.PerNeighbour = true
	m.Optional, m.MostlyAlike = true, true
	if m.Fresh == nil {
		m.Fresh = make([]lanes.Partial, degree)
	}
}

// withheld is the NaN that stands first in a message that is not sent, such as an answer that was not asked for.
// Arithmetic never yields this payload, so divergence cannot be taken for it.
const withheld = 0x7ff8_0000_dead_0001

// Withhold marks a lane's part of an Optional message.
func Withhold(message lanes.Block, lane int) { message[lane] = math.Float64frombits(withheld) }

// Withheld reports whether the sender withheld a lane's part, which then counts as missing.
func Withheld(message lanes.Block, lane int) bool { return math.Float64bits(message[lane]) == withheld }
