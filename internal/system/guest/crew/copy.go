package crew

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/system/guest"
	"github.com/diffnet/diffnet/internal/system/program"
	"github.com/diffnet/diffnet/model/cost"
)

// Services answers what a guest may ask for in a round.
type Services interface {
	Gradient(dst, point []float64)
	Compress(dst, x []float64)
}

// Copy is the guest at one node, in one trial. A round is BeginRound, then Sent and Hear for each exchange, and Estimate.
//
// A copy retires when it breaks the protocol, after the round in which another of its crew does, or when its
// numbers run away. It is then no longer talked to.
type Copy struct {
	seat             guest.Seat
	trial, dimension int
	crew             *Crew
	child            *child
	// names holds the node's and then its neighbours', as JSON.
	names          [][]byte
	ranAway, broke bool

	// round is the last that was begun, and exchanges counts its sends so far.
	round, exchanges int
	inRound          bool
	// requests counts those since its last send or estimate.
	requests int
	// answered says that it has given its first send or estimate.
	answered bool
	// missing lists the neighbours that have been absent from an answer in this round, though their link is in use.
	missing []string

	// kept holds the lines that it is sent, up to round keptThrough.
	kept        []byte
	keptThrough int

	// The rest is working space.
	line           []byte
	values, answer []float64
	sent           [][]float64
}

// Start runs a copy, and keeps the lines that it is sent up to a round, which may be 0. initial may be empty, for zero.
func (c *Crew) Start(seat guest.Seat, trial int, data cost.Spec, initial []float64, keptThrough int) *Copy {
	started := &Copy{
		seat: seat, trial: trial, dimension: data.Dimension, crew: c, keptThrough: keptThrough,
		names:  [][]byte{encode(seat.Name)},
		answer: make([]float64, data.Dimension), sent: make([][]float64, len(seat.Neighbours)),
	}
	for _, name := range seat.Neighbours {
		started.names = append(started.names, encode(name))
	}
	c.awaitStartOf(len(c.copies) + 1 - startingAtOnce)
	if c.breach != nil {
		return started
	}
	err := program.ErrNotAllowed
	if program.Allowed() && len(seat.Command) > 0 {
		started.child, err = startChild(c.family, seat.Command)
	}
	if err != nil {
		started.fail(&guest.Breach{Cause: fmt.Sprintf("could not be started: %v", err)})
		return started
	}
	c.copies = append(c.copies, started)
	started.child.ticksLeft.Store(ticksPerTimeout * started.timeouts())
	started.write(firstLine(seat, trial, data, initial))
	return started
}

// Kill ends the copy between two rounds, as a crash would.
func (c *Copy) Kill() {
	c.child.reap(time.Now())
	c.child.release(time.Now())
}

// timeouts returns how many the copy may take for its next answer. The first takes longer where many nodes start at once.
func (c *Copy) timeouts() int32 {
	const nodesPerTimeout = 50
	if c.answered {
		return 1
	}
	return int32(1 + c.seat.Crowd/nodesPerTimeout)
}

// Retired reports whether the copy is no longer talked to.
func (c *Copy) Retired() bool {
	return c.ranAway || c.broke || c.crew.halted || c.crew.breach != nil && c.round > c.crew.breach.Round
}

// Largest bounds the numbers that a copy is asked for, or sent by an honest node. JSON has no infinity, and their squares are still finite.
const Largest = 1e150

// Beyond reports whether any value is over a limit in size, or is NaN.
func Beyond(limit float64, values []float64) bool {
	return slices.ContainsFunc(values, func(x float64) bool { return !(math.Abs(x) <= limit) })
}

// RetireBeyond retires the copy if some values have run away.
func (c *Copy) RetireBeyond(limit float64, values []float64) {
	c.ranAway = c.ranAway || Beyond(limit, values)
}

// TakeLines returns the lines that have been kept since the last call. The first comes only with its first round.
func (c *Copy) TakeLines() []byte {
	if c.round == 0 {
		return nil
	}
	lines := c.kept
	c.kept = nil
	return lines
}

// Stderr returns what is kept of its standard error.
func (c *Copy) Stderr() []byte {
	if c.child == nil {
		return nil
	}
	return c.child.said.text()
}

func (c *Copy) write(line []byte) {
	if c.Retired() {
		return
	}
	if c.keptThrough > 0 && c.round <= c.keptThrough {
		c.kept = append(c.kept, line...)
	}
	c.crew.await(c.child, func() { _, _ = c.child.input.Write(line) }) // if that fails, so does the next read
}

// BeginRound tells the copy of a round.
func (c *Copy) BeginRound(r Round) {
	c.round, c.exchanges = r.Number, 0
	if c.Retired() {
		return
	}
	c.inRound = true
	c.missing = c.missing[:0]
	c.line = appendRound(c.line[:0], r, c.names)
	c.write(c.line)
}

// Hear answers the last send. from has an entry for each neighbour, which is nil if nothing came.
// What a liar sends is passed on whatever its size, since a defence may outlast it. lies is nil if no neighbour does.
func (c *Copy) Hear(from [][]float64, inUse, lies []bool) {
	for j, values := range from {
		if lies == nil || !lies[j] {
			c.RetireBeyond(Largest, values)
		}
		if values == nil && inUse[j] && !slices.Contains(c.missing, c.seat.Neighbours[j]) {
			c.missing = append(c.missing, c.seat.Neighbours[j])
		}
	}
	c.line = appendHeard(c.line[:0], from, c.names[1:])
	c.write(c.line)
}

// Sent returns what the copy sends to each neighbour in its next exchange, with nil for one that it leaves out.
// The values last until the next call. They mean nothing if the copy has retired.
func (c *Copy) Sent(services Services) [][]float64 {
	r := c.next(services)
	if r.key == keyEstimate {
		c.failOnLine(c.tooFewExchanges())
	}
	if r.key == keySend {
		c.failOnLine(c.readSend(r.value, c.seat.Lengths[c.exchanges]))
		c.exchanges++
	}
	return c.sent
}

// Estimate returns the copy's at the end of its round, on the same terms as Sent.
func (c *Copy) Estimate(services Services) []float64 {
	r := c.next(services)
	if r.key == keySend {
		c.failOnLine(c.tooManyExchanges())
	}
	if r.key == keyEstimate {
		c.failOnLine(c.readVector(r))
		c.inRound = c.broke
	}
	return c.values
}

// next answers the copy's requests until it sends or estimates. It returns the zero reply if the copy has retired.
func (c *Copy) next(services Services) reply {
	for !c.Retired() {
		r := c.read()
		switch r.key {
		case keySend, keyEstimate:
			c.answered, c.requests = true, 0
			c.values = c.values[:0]
			c.child.ticksLeft.Store(ticksPerTimeout)
			return r
		case keyGradient:
			c.serve(r, services.Gradient)
		case keyCompress:
			c.serve(r, services.Compress)
		}
	}
	return reply{}
}

func (c *Copy) serve(request reply, service func(dst, x []float64)) {
	c.requests++
	c.failOnLine(c.readVector(request))
	c.RetireBeyond(Largest, c.values)
	if c.Retired() {
		return
	}
	service(c.answer, c.values)
	c.RetireBeyond(Largest, c.answer)
	c.line = appendAnswer(c.line[:0], request.key, c.answer)
	c.write(c.line)
}

// read returns the next line's reply, or after a breach the zero one.
func (c *Copy) read() reply {
	var err error
	c.crew.await(c.child, func() { err = c.child.readLine(c.longestLine()) })
	if err != nil {
		c.fail(c.noLine(err))
		return reply{}
	}
	r, err := parseReply(c.child.line)
	c.failOnLine(err)
	return r
}

// longestLine leaves room for any way of printing a send to each neighbour.
func (c *Copy) longestLine() int {
	const spare, perNumber = 1 << 20, 400 // %f gives the largest numbers over 300 digits
	longest := c.dimension
	for _, length := range c.seat.Lengths {
		longest = max(longest, length)
	}
	return spare + min(perNumber*longest*len(c.names), 1<<30)
}

// readVector sets values to a reply's, which must be as many as an estimate has.
func (c *Copy) readVector(r reply) (err error) {
	if c.values, err = appendNumbers(c.values[:0], r.value); err == nil && len(c.values) != c.dimension {
		err = fmt.Errorf("which has %s; it needs %d, the dimension", input.Count(len(c.values), "number"), c.dimension)
	}
	return err
}

// anyLength lets readSend take the length from the first list.
const anyLength = -1

// readSend sets sent.
func (c *Copy) readSend(value []byte, length int) (err error) {
	clear(c.sent)
	if !bytes.HasPrefix(value, []byte("{")) {
		if c.values, err = appendNumbers(c.values[:0], value); err != nil {
			return err
		}
		for j := range c.sent {
			c.sent[j] = c.values
		}
		return c.checkLength(len(c.values), length)
	}
	var byName map[string]json.RawMessage
	_ = json.Unmarshal(value, &byName) // it is a valid object
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		j := slices.Index(c.seat.Neighbours, name)
		if j < 0 {
			return c.stranger(name)
		}
		if c.values, err = appendNumbers(nil, byName[name]); err != nil {
			return err
		}
		if err := c.checkLength(len(c.values), length); err != nil {
			return err
		}
		c.sent[j] = c.values
		length = len(c.values)
	}
	return nil
}

func (c *Copy) checkLength(found, wanted int) error {
	switch {
	case found == 0:
		return errors.New(`which has an empty list; to send nothing, print {"send": {}}`)
	case found != wanted && wanted != anyLength:
		return c.wrongLength(found, wanted)
	}
	return nil
}
