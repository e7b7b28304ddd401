// Package crew runs the copies of a guest, and talks to them. It checks that they keep to
// the protocol of docs/own-program.md. Whether their numbers are right is for package node to say.
package crew

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/diffnet/diffnet/internal/system/guest"
	"github.com/diffnet/diffnet/internal/system/launch"
)

const (
	// ticksPerTimeout is how often the crew looks at what is being waited for. Waits are counted
	// in ticks and not read from a clock, so that a process which was suspended blames no copy.
	ticksPerTimeout = 20
	// startingAtOnce bounds the copies of a crew that have yet to read their first line.
	startingAtOnce = 4
	// grace is how long all copies together may take to end after their input has.
	grace = 2 * time.Second
)

// Crew holds the copies that one goroutine talks to. Only Abort may be called from another.
type Crew struct {
	family *launch.Family
	copies []*Copy
	// started counts the leading copies that are known to have read their first line.
	started int
	// awaited is the child for which the goroutine is waiting, or nil.
	awaited atomic.Pointer[child]
	aborted atomic.Bool
	// breach is the first of any copy, by round and then by node. So the others still finish its round.
	breach *guest.Breach
	// halted says that they do not, since each might have to be waited for in vain.
	halted bool
	ended  chan struct{}
	end    sync.Once
}

// New returns one without copies.
func New(timeout time.Duration) *Crew {
	c := &Crew{family: launch.NewFamily(), ended: make(chan struct{})}
	go c.watch(max(timeout/ticksPerTimeout, time.Millisecond))
	return c
}

func (c *Crew) watch(tick time.Duration) {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for {
		select {
		case <-c.ended:
			return
		case <-ticker.C:
			if child := c.awaited.Load(); child != nil && child.ticksLeft.Add(-1) < 0 {
				child.expire()
			}
		}
	}
}

// await does work that may block on a child, for as long as the child has ticks left.
func (c *Crew) await(child *child, work func()) {
	c.awaited.Store(child)
	defer c.awaited.Store(nil)
	if c.aborted.Load() {
		child.expire()
	}
	work()
}

// Abort ends every wait, now and later.
func (c *Crew) Abort() {
	c.aborted.Store(true)
	if child := c.awaited.Load(); child != nil {
		child.expire()
	}
}

// AwaitStart returns when all copies have read their first line. A deadline then does not count their start.
func (c *Crew) AwaitStart() { c.awaitStartOf(len(c.copies)) }

func (c *Crew) awaitStartOf(leading int) {
	for ; c.started < leading && c.breach == nil; c.started++ {
		member := c.copies[c.started]
		c.await(member.child, member.child.awaitReading)
		if member.child.expired.Load() {
			member.fail(member.neverReads())
		}
	}
}

// Breach returns the first breach of the protocol, or nil.
func (c *Crew) Breach() *guest.Breach { return c.breach }

// End ends the copies and their children. A copy that is between two rounds may first end by itself.
func (c *Crew) End() {
	c.end.Do(func() {
		close(c.ended)
		for _, member := range c.copies {
			if member.inRound || c.aborted.Load() {
				member.child.kill()
			}
			_ = member.child.in.Close()
		}
		deadline := time.Now().Add(grace)
		for _, member := range c.copies {
			member.child.reap(deadline)
		}
		c.family.End()
		for _, member := range c.copies {
			member.child.release(deadline)
		}
	})
}
