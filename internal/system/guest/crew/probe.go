package crew

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/diffnet/diffnet/internal/system/guest"
	"github.com/diffnet/diffnet/model/cost"
)

// Limits on what a guest without a like may send in a round.
type Limits struct{ Exchanges, Length int }

// Probed is the node at which a guest is tried.
type Probed struct {
	Seat    guest.Seat
	Data    cost.Spec
	Cost    cost.Cost
	Initial []float64
}

// Lengths returns those of a guest's exchanges, which a frame must know beforehand. It runs one
// copy for one round, in which each neighbour answers with what it was sent. A send to nobody counts as a vector.
func (p Probed) Lengths(ctx context.Context, first Round, limits Limits) (lengths []int, err error) {
	crew := New(p.Seat.Timeout)
	defer crew.End()
	defer context.AfterFunc(ctx, crew.Abort)()
	p.Seat.Lengths, p.Seat.Crowd = nil, 1
	c := crew.Start(p.Seat, 0, p.Data, p.Initial, 0)
	crew.AwaitStart()
	c.BeginRound(first)
	lengths = []int{}
	r := c.next(plainServices{p.Cost})
	for ; r.key == keySend; r = c.next(plainServices{p.Cost}) {
		c.failOnLine(c.readSend(r.value, anyLength))
		lengths = append(lengths, cmp.Or(len(c.values), p.Data.Dimension))
		switch {
		case c.Retired():
		case len(lengths) > limits.Exchanges:
			c.failOnLine(fmt.Errorf("which is over the limit of %d exchanges in a round; end the round with an estimate", limits.Exchanges))
		case len(c.values) > limits.Length:
			c.failOnLine(fmt.Errorf("which is over the limit of %d numbers in a message", limits.Length))
		}
		c.Hear(c.sent, first.InUse, nil)
	}
	if r.key == keyEstimate {
		c.failOnLine(c.readVector(r))
		c.inRound = false
	}
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case crew.breach != nil:
		return nil, errors.New(crew.breach.Describe(1))
	case c.ranAway:
		return nil, errors.New("the program's numbers overflow in its first round; take a smaller step")
	}
	return lengths, nil
}

// plainServices draws nothing.
type plainServices struct{ cost.Cost }

func (plainServices) Compress(dst, x []float64) { copy(dst, x) }
