package crew

import (
	"bytes"
	"errors"
	"fmt"
	"time"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/system/guest"
)

// This file puts into words how a guest has broken the protocol, and what to do about it.

func (c *Copy) fail(f *guest.Breach) {
	f.Node, f.Trial = c.seat.Node, c.trial
	f.Name, f.Round = c.seat.Name, c.round
	if c.child != nil {
		c.child.kill()
		c.child.said.awaitEnd(lastWords)
		f.Said = c.child.said.ending()
	}
	c.broke = true
	c.crew.halted = c.crew.halted || f.Silent || f.Round == 0
	if f.Before(c.crew.breach) {
		c.crew.breach = f
	}
}

// failOnLine blames the last line, unless err is nil.
func (c *Copy) failOnLine(err error) {
	if err != nil {
		c.fail(&guest.Breach{Cause: fmt.Sprintf("printed %s, %v", quote(c.child.line), err)})
	}
}

// quote shows a line as it was printed, or its two ends.
func quote(line []byte) string {
	const kept = 70
	line = bytes.TrimRight(line, "\r\n")
	switch {
	case len(bytes.TrimSpace(line)) == 0:
		return "an empty line"
	case len(line) > 3*kept:
		line = fmt.Appendf(nil, "%s ... %s", line[:kept], line[len(line)-kept:])
	}
	return "`" + string(bytes.ToValidUTF8(line, []byte("?"))) + "`"
}

// noLine explains why reading one has failed.
func (c *Copy) noLine(err error) *guest.Breach {
	const manyRequests = 100
	const mend = "end each line with a newline, and then flush"
	begun := c.child.line
	switch {
	case errors.Is(err, errLongLine):
		return &guest.Breach{Cause: fmt.Sprintf("printed a line of over %s bytes, which begins %s; %s",
			input.Grouped(float64(c.longestLine())), quote(begun[:60]), mend)}
	case c.child.expired.Load() && c.requests > manyRequests:
		return &guest.Breach{Silent: true, Cause: fmt.Sprintf("made %s requests but gave no %s in %v, and was last sent %s; "+
			"look for a loop that does not end; if it only needs longer, raise its timeout",
			input.Grouped(float64(c.requests)), c.awaitedKey(), c.allowance(), quote(c.line))}
	case c.child.expired.Load() && len(begun) > 0:
		return &guest.Breach{Silent: true, Cause: fmt.Sprintf("printed %s and no end of the line in %v; %s", quote(begun), c.allowance(), mend)}
	case c.child.expired.Load():
		return &guest.Breach{Silent: true, Cause: fmt.Sprintf("gave no %s in %v, after it was sent %s; flush after each line, "+
			"as print(..., flush=True) does, and read one line at a time; if it only needs longer, raise its timeout",
			c.awaitedKey(), c.allowance(), quote(c.line))}
	}
	const timeToEnd = time.Second
	if !c.child.reap(time.Now().Add(timeToEnd)) {
		return &guest.Breach{Cause: "closed its standard output; it must answer until its input ends"}
	}
	cause := fmt.Sprintf("ended (%v) after it was sent %s", c.child.command.ProcessState, quote(c.line))
	if len(begun) > 0 {
		cause += " and had printed " + quote(begun)
	}
	if len(c.missing) > 0 {
		cause += "; nothing had come from " + input.List(c.missing, 4) + ", and such a neighbour is absent from heard"
	}
	return &guest.Breach{Killed: c.child.wasKilled(), Cause: cause + "; it must go on until its input ends"}
}

func (c *Copy) neverReads() *guest.Breach {
	return &guest.Breach{Silent: true, Cause: fmt.Sprintf("did not read its first line in %v; it must read its standard input, "+
		"one line at a time; if it only needs longer, raise its timeout", c.allowance())}
}

func (c *Copy) allowance() time.Duration { return c.seat.Timeout * time.Duration(c.timeouts()) }

func (c *Copy) awaitedKey() string {
	switch {
	case c.seat.Lengths == nil:
		return keySend + " or " + keyEstimate
	case c.exchanges < len(c.seat.Lengths):
		return keySend
	}
	return keyEstimate
}

// model names what has set the number and the lengths of the exchanges.
func (c *Copy) model() string {
	if c.seat.Like == "" {
		return "the program's first round at its first node"
	}
	return "a round of " + input.Shorten(c.seat.Like)
}

func (c *Copy) tooFewExchanges() error {
	return fmt.Errorf(`after %s, but %s has %d; print one send for each exchange, or {"send": {}} to send nothing, and then one estimate`,
		input.Count(c.exchanges, "exchange"), c.model(), len(c.seat.Lengths))
}

func (c *Copy) tooManyExchanges() error {
	return fmt.Errorf("but %s has only %s; join the values that share an exchange into one list, and end the round with an estimate",
		c.model(), input.Count(len(c.seat.Lengths), "exchange"))
}

func (c *Copy) wrongLength(found, wanted int) error {
	if c.seat.Lengths == nil {
		return fmt.Errorf("which has lists of %d and of %d numbers; send each neighbour as many", wanted, found)
	}
	advice := "send as many in every round"
	if c.seat.Like != "" {
		advice = "send what it sends, with the values of an exchange joined in the order of its calls"
	}
	return fmt.Errorf("which has %s, but exchange %d of %s has %d; %s",
		input.Count(found, "number"), c.exchanges+1, c.model(), wanted, advice)
}

func (c *Copy) stranger(name string) error {
	who := fmt.Sprintf("%q is not its neighbour", input.Shorten(name))
	if name == c.seat.Name {
		who = fmt.Sprintf("%q is the node itself", input.Shorten(name))
	}
	if len(c.seat.Neighbours) == 0 {
		return fmt.Errorf("but %s, and it has no neighbours", who)
	}
	return fmt.Errorf("but %s; send only to %s", who, input.List(c.seat.Neighbours, 8))
}
