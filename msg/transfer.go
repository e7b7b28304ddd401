package msg

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
)

// This file moves large messages between an outbox and the downloads of other
// connections. NATS has no flow control: it drops a receiver for which too much
// is pending. So the receiver sets the pace.

const (
	// A message counts as large above a limit that lies between these.
	maxDirect = 256 << 10
	minDirect = 512
	// burstBytes is half of what a server by default holds for one receiver.
	burstBytes   = 32 << 20
	maxPartSize  = 64 << 10
	transferTick = 250 * time.Millisecond
)

// transfers is the state of a connection's large messages.
type transfers struct {
	// name is the connection's in the subjects that carry parts.
	name string
	// limit is the size of the largest message that is sent directly.
	limit int
	// begin puts off the subscription and its goroutines, which most runs never need.
	begin sync.Once

	// mu is never held while publishing.
	mu  sync.Mutex
	out outbox
	in  downloads
}

// Join makes the connection that of a session's process, or of its Coordinator.
// fanIn is the most messages that can be on their way to any one member. The
// more they are, the smaller a message must be to go out unpaced. Call it first.
func (c *Conn) Join(session Session, process, fanIn int) {
	c.large.name = session.member(process)
	c.large.limit = max(minDirect, min(burstBytes/max(fanIn, 1), maxDirect))
}

// Send publishes data, which the caller may then reuse. Delivery is at most once:
// what is sent while the connection is down is lost, and the protocol asks again.
// Any other failure shows on Faults.
func (c *Conn) Send(subject string, data []byte) {
	if c.sendDirectly(subject, data) {
		return
	}
	frame, err := DecodeFrame(data)
	repeat := err == nil && frame.Kind == Repeat
	c.announce(subject, len(data), repeat, func(o *outbox) *upload {
		// A repeat keeps the id of its original, so that those who have that do not fetch it.
		original := o.renew(subject, func(sent []byte) bool { return repeat && sameButForKind(sent, data) })
		if original != nil {
			return original
		}
		defer o.trim(subject)
		return o.add(subject, bytes.Clone(data))
	})
}

// SendLatest is Send for a message that makes the subject's earlier ones void.
// It does not copy data, which must not change until a later call has made it void. Sending the same slice again
// costs little, and a receiver that has just had it may not get it twice.
func (c *Conn) SendLatest(subject string, data []byte) {
	same := func(sent []byte) bool { return len(sent) == len(data) && &sent[0] == &data[0] }
	c.large.mu.Lock()
	c.large.out.remove(subject, func(u *upload) bool { return !same(u.data) })
	c.large.mu.Unlock()
	if c.sendDirectly(subject, data) {
		return
	}
	c.announce(subject, len(data), false, func(o *outbox) *upload {
		if u := o.renew(subject, same); u != nil {
			return u
		}
		return o.add(subject, data)
	})
}

// sendDirectly reports false, and sends nothing, if the message is large.
func (c *Conn) sendDirectly(subject string, data []byte) bool {
	if len(data) > c.large.limit {
		return false
	}
	err := c.nats.Publish(subject, data)
	if errors.Is(err, nats.ErrMaxPayload) {
		return false
	}
	c.checkPublished(subject, err)
	return true
}

// announce publishes the notice of the message that store puts in the outbox.
func (c *Conn) announce(subject string, size int, repeat bool, store func(*outbox) *upload) {
	if size > maxMessage {
		c.fail(fmt.Errorf("a message of %d MiB on %s is over the limit of %d MiB; use more processes", size>>20, subject, maxMessage>>20))
		return
	}
	c.large.begin.Do(c.beginTransfers)
	c.large.mu.Lock()
	id := store(&c.large.out).id
	c.large.mu.Unlock()
	c.publish(subject, notice{id: id, size: size, repeat: repeat, sender: c.large.name}.encode())
}

// Open returns the data of a message from the inbox. It returns false for the
// notice of a large message, which comes to the inbox once it has been fetched.
func (c *Conn) Open(m *nats.Msg) ([]byte, bool) {
	n, isNotice := decodeNotice(m.Data)
	if !isNotice || m.Sub == nil {
		return m.Data, true
	}
	c.large.begin.Do(c.beginTransfers)
	c.download(func(d *downloads) {
		if !d.add(m.Subject, n) {
			c.overflows.Add(1)
		}
	})
	return nil, false
}

// Fetching reports whether a large message is coming in.
func (c *Conn) Fetching() bool {
	c.large.mu.Lock()
	defer c.large.mu.Unlock()
	return c.large.in.flowing()
}

// beginTransfers serves parts apart from the inbox, so that a busy process holds up nobody.
func (c *Conn) beginTransfers() {
	subject := partsSubject("*", c.large.name)
	if _, err := c.nats.Subscribe(subject, c.hearPart); err != nil {
		c.fail(fmt.Errorf("subscribing to %s: %w", subject, err))
		return
	}
	go func() {
		ticker := time.NewTicker(transferTick)
		defer ticker.Stop()
		for {
			select {
			case <-ticker.C:
				c.large.mu.Lock()
				c.large.out.tick()
				c.large.mu.Unlock()
				c.download((*downloads).tick)
			case <-c.closed:
				return
			}
		}
	}()
}

// download changes the downloads, and sends the requests that follow from that.
func (c *Conn) download(change func(*downloads)) {
	c.large.mu.Lock()
	change(&c.large.in)
	requests := c.large.in.requests
	c.large.in.requests = nil
	c.large.mu.Unlock()
	for _, r := range requests {
		c.publish(partsSubject(c.large.name, r.to), r.appendTo(nil))
	}
}

func (c *Conn) hearPart(m *nats.Msg) {
	p, ok := decodePart(m.Data)
	if !ok {
		return
	}
	if p.kind == partRequest {
		c.upload(m.Subject[strings.LastIndexByte(m.Subject, '.')+1:], p)
		return
	}
	var whole *download
	c.download(func(d *downloads) { whole = d.receive(p) })
	if whole == nil {
		return
	}
	if whole.repeat {
		MarkRepeat(whole.data)
	}
	select {
	case c.inbox <- &nats.Msg{Subject: whole.subject, Data: whole.data}:
	case <-c.closed:
	}
}

func (c *Conn) upload(reader string, request part) {
	c.large.mu.Lock()
	data := c.large.out.read(reader, request)
	c.large.mu.Unlock()
	subject := partsSubject(c.large.name, reader)
	if data == nil {
		c.publish(subject, part{kind: partGone, id: request.id}.appendTo(nil))
		return
	}
	size := max(1, int(min(c.nats.MaxPayload()-partHeaderSize, maxPartSize)))
	var buffer []byte
	for at := 0; at < len(data); at += size {
		buffer = part{kind: partData, id: request.id, offset: request.offset + at, data: data[at:min(at+size, len(data))]}.appendTo(buffer[:0])
		c.publish(subject, buffer)
	}
}
