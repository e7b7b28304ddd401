package stepper

import (
	"math"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/numeric/lanes"
)

// Draws holds each lane's streams for the draws that a text makes.
type Draws struct {
	// Own is the node's, and Shared is the same at all nodes. Links has one for each link, which both its ends have.
	Own, Shared lanes.Keys
	Links       []lanes.Keys
}

// streams returns those of an operation's part.
func (d *Draws) streams(op language.Op, part int) lanes.Keys {
	switch {
	case !op.Shared:
		return d.Own
	case op.OnLinks:
		return d.Links[part]
	}
	return d.Shared
}

// draw lays down a part of one. Its keys go by the round, the call, the link and the row, so no draw depends on another.
func (n *Node) draw(op language.Op, part int, dst, argument block) {
	ofCall, keys, left := make(lanes.Keys, n.Lanes), make(lanes.Keys, n.Lanes), n.newRow()
	rows := len(dst) / n.Lanes
	n.do(func() {
		lanes.Children(ofCall, n.Draws.streams(op, part), n.Now())
		lanes.Children(ofCall, ofCall, op.Index)
		if !op.Shared {
			lanes.Children(ofCall, ofCall, part)
		}
		if op.Kind == language.Normal {
			clear(dst)
			lanes.AddNoise(dst.Span(0, n.Lanes, n.Lanes), ofCall, 0, 1)
			return
		}
		copy(left, argument)
		for i := range rows {
			lanes.Children(keys, ofCall, i)
			switch row := dst.Row(i, n.Lanes); op.Kind {
			case language.Coin:
				toss(row, keys, argument.Row(i, n.Lanes))
			case language.Mask:
				choose(row, keys, left, rows-i)
			default:
				drawStandard(op.Kind, row, keys)
			}
		}
	})
}

func toss(dst lanes.Row, keys lanes.Keys, chances lanes.Row) {
	for t, key := range keys {
		dst[t] = truth(key.Uniform() < chances[t])
	}
}

// choose takes the next of some coordinates with the chance that makes all choices of so many equally likely.
// left counts those that are still to be taken. A fraction of one is not.
func choose(dst lanes.Row, keys lanes.Keys, left lanes.Row, coordinates int) {
	for t, key := range keys {
		dst[t] = truth(key.Uniform()*float64(coordinates) < math.Floor(left[t]))
		left[t] -= dst[t]
	}
}

func drawStandard(kind language.Kind, dst lanes.Row, keys lanes.Keys) {
	for t, key := range keys {
		dst[t] = key.Uniform() - 0.5
		if kind == language.Laplace { // an exponential draw with a sign of its own
			dst[t] = math.Copysign(math.Log(1-key.At(0).Uniform()), dst[t])
		}
	}
}
