package moments

import (
	"errors"
	"slices"

	"github.com/diffnet/diffnet/model/fault"
)

// channel carries one value of a round over all arcs.
type channel struct {
	// slot is the position of its exchange in the round.
	slot int
	// perArc says that a value is sent for each arc, and not by each node.
	perArc bool
	// backlog holds what was sent in the last rounds, newest first, and held each arc's last value. Either may be empty.
	backlog, held place
}

func (m *model) newChannel(slot, rows int, perArc, mayHold bool) *channel {
	c, senders := &channel{slot: slot, perArc: perArc}, m.n
	if perArc {
		senders = len(m.arcs)
	}
	c.backlog = m.reserve(m.longestLag*senders, rows)
	leavesGaps := !m.Late.Empty() || slices.ContainsFunc(m.Faults, func(f fault.Fault) bool { return f.Profile().Delivery < 1 || f.Profile().Lag > 0 })
	if mayHold && m.OnMissing == fault.Hold && leavesGaps {
		c.held = m.reserve(len(m.arcs), rows)
	}
	return c
}

// carry returns the value that each arc's receiver has if it has any, and the chance of that.
func (b *builder) carry(c *channel, t *traffic, sent []vector) (heard []vector, chances []float64) {
	all, held := slices.Concat(sent, b.load(c.backlog)), b.load(c.held)
	for i := range c.backlog.count {
		copy(b.after[c.backlog.at(i):], all[i])
	}
	heard = make([]vector, len(b.arcs))
	chances = make([]float64, len(b.arcs))
	for i, a := range t.arrivals {
		sender := b.arcs[i][0]
		if c.perArc {
			sender = i
		}
		heard[i], chances[i] = all[a.lag*len(sent)+sender], a.chance
		if a.variance > 0 {
			heard[i] = b.sum(1, heard[i], 1, b.whiteNoise(len(heard[i]), a.variance))
		}
		switch {
		case len(held) == 0:
		case a.held:
			heard[i], chances[i] = held[i], 1
		case a.lossy():
			b.fail(errors.New("values that are lost at random are held, so their age depends on the past"))
		case a.chance == 1:
			copy(b.after[c.held.at(i):], heard[i])
		default:
			clear(b.after[c.held.at(i):][:c.held.rows])
		}
	}
	return heard, chances
}
