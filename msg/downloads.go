package msg

import (
	"slices"
	"time"

	"github.com/google/uuid"
)

const (
	// The window is how many bytes a receiver may have asked for and not got, from
	// all senders together. That is all that the server ever holds for it.
	maxWindow = 1 << 20
	minWindow = 64 << 10
	// minSpan is what is asked of a sender that may have gone, and the least that a request counts for.
	minSpan = 4 << 10
	// retryTicks is how long no part may come before the requests count as lost.
	retryTicks = int(time.Second / transferTick)
	// maxMisses is how many requests in a row may go unanswered.
	maxMisses = 60
	// A message that has arrived is not fetched again for one to two times memoryTicks.
	memoryTicks = int(15 * time.Second / transferTick)
	// maxPerSubject bounds the backlog behind a sender that does not wait.
	maxPerSubject = 64
)

// downloads fetches large messages, in the order of their notices, without
// ever asking for more than the window. It does no I/O and reads no clock.
type downloads struct {
	// capacity bounds len(byID).
	capacity  int
	byID      map[uuid.UUID]*download
	bySubject map[string][]*download
	// A download is in active while a request for it is out, and otherwise in
	// waiting. One that has ended stays in waiting until its turn.
	active, waiting []*download
	// reserved is the sum of the active downloads' shares of the window.
	window, reserved int
	// arrived and arrivedBefore hold the messages that were lately completed.
	arrived, arrivedBefore map[uuid.UUID]bool
	// quiet counts the ticks since a part came, or since there was nothing to fetch.
	ticks, quiet int
	// requests is what the caller must send.
	requests []request
}

type download struct {
	notice
	subject string
	// data is the beginning of the message: len(data) < size.
	data []byte
	// span is the most to ask for next.
	span int
	// The request that is out reaches up to end, and takes share of the window. Without one, share is 0.
	end, share int
	misses     int
	ended      bool
}

type request struct {
	to string
	part
}

// add takes a notice, and reports false if there is no room for it.
func (d *downloads) add(subject string, n notice) bool {
	if d.byID == nil {
		d.byID = map[uuid.UUID]*download{}
		d.bySubject = map[string][]*download{}
		d.arrived = map[uuid.UUID]bool{}
		d.window = maxWindow
	}
	if d.byID[n.id] != nil || d.arrived[n.id] || d.arrivedBefore[n.id] {
		return true
	}
	if len(d.bySubject[subject]) >= maxPerSubject {
		d.skipToNewest(subject)
	}
	if len(d.waiting) >= 2*d.capacity {
		d.waiting = slices.DeleteFunc(d.waiting, func(l *download) bool { return l.ended })
	}
	if len(d.byID) >= d.capacity {
		return false
	}
	l := &download{notice: n, subject: subject, span: maxWindow}
	d.byID[n.id] = l
	d.bySubject[subject] = append(d.bySubject[subject], l)
	d.waiting = append(d.waiting, l)
	d.fillWindow()
	return true
}

// receive takes a sender's answer, and returns the download that it completes, or nil.
func (d *downloads) receive(p part) *download {
	l := d.byID[p.id]
	if l == nil || len(p.data) > l.size-p.offset {
		return nil
	}
	d.quiet, l.misses = 0, 0
	defer d.fillWindow()
	if p.kind == partGone {
		d.skipToNewest(l.subject)
		d.drop(l)
		return nil
	}
	end := p.offset + len(p.data)
	if p.offset <= len(l.data) && end > len(l.data) {
		if l.data == nil {
			l.data = make([]byte, 0, l.size)
		}
		l.data = append(l.data, p.data[len(l.data)-p.offset:]...)
	}
	if len(l.data) == l.size {
		d.arrived[l.id] = true
		d.drop(l)
		return l
	}
	// A span's last part prompts the next request, also if one before it was lost.
	if l.share > 0 && (end == l.end || len(l.data) >= l.end) {
		l.span = min(2*l.span, maxWindow)
		d.release(l)
		d.ask(l)
	}
	return nil
}

// wanted leaves half of the window to others, so that one silent sender holds up nobody.
func (d *downloads) wanted(l *download) int { return min(l.size-len(l.data), l.span, d.window/2) }

func (d *downloads) fillWindow() {
	for len(d.waiting) > 0 {
		l := d.waiting[0]
		if !l.ended && d.reserved+max(d.wanted(l), minSpan) > d.window {
			return
		}
		d.waiting[0] = nil
		d.waiting = d.waiting[1:]
		if !l.ended {
			d.ask(l)
		}
	}
}

func (d *downloads) ask(l *download) {
	length := min(d.wanted(l), d.window-d.reserved)
	l.end = len(l.data) + length
	l.share = max(length, minSpan)
	d.reserved += l.share
	d.active = append(d.active, l)
	d.requests = append(d.requests, request{l.sender, part{kind: partRequest, id: l.id, offset: len(l.data), length: length}})
}

func (d *downloads) release(l *download) {
	if l.share > 0 {
		d.reserved -= l.share
		l.share = 0
		d.active = without(d.active, l)
	}
}

func (d *downloads) drop(l *download) {
	d.release(l)
	l.ended = true
	delete(d.byID, l.id)
	d.bySubject[l.subject] = without(d.bySubject[l.subject], l)
	if len(d.bySubject[l.subject]) == 0 {
		delete(d.bySubject, l.subject)
	}
}

func without(list []*download, l *download) []*download {
	return slices.DeleteFunc(list, func(other *download) bool { return other == l })
}

// skipToNewest drops the backlog of a sender that is further ahead than its outbox reaches.
func (d *downloads) skipToNewest(subject string) {
	backlog := d.bySubject[subject]
	for _, l := range slices.Clone(backlog[:len(backlog)-1]) {
		if l.share == 0 && l.data == nil {
			d.drop(l)
		}
	}
}

// flowing reports whether parts are coming in.
func (d *downloads) flowing() bool { return len(d.byID) > 0 && d.quiet < retryTicks }

func (d *downloads) tick() {
	d.ticks++
	if d.ticks%memoryTicks == 0 && d.arrived != nil {
		d.arrivedBefore = d.arrived
		d.arrived = map[uuid.UUID]bool{}
	}
	if len(d.active) == 0 {
		d.quiet = 0
		return
	}
	d.quiet++
	if d.quiet%retryTicks == 0 {
		d.retry()
	}
}

// reconnected narrows the window, since the server may have hung up because it could not hold so much.
func (d *downloads) reconnected() {
	if len(d.active) > 0 {
		d.window = max(d.window/2, minWindow)
		d.retry()
	}
}

// retry takes every request that is out for lost. All downloads begin again with
// small spans, so that senders that have died take little of the window.
func (d *downloads) retry() {
	for _, l := range slices.Clone(d.active) {
		d.release(l)
		d.waiting = append(d.waiting, l)
		l.misses++
		if l.misses > maxMisses {
			d.drop(l)
		}
	}
	for _, l := range d.waiting {
		l.span = minSpan
	}
	d.fillWindow()
}
