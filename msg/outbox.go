package msg

import (
	"slices"
	"time"

	"github.com/google/uuid"
)

const (
	// keptFrames is more than the ten frames by which a node can lead a neighbour.
	keptFrames = 12
	// Older messages stay for graceTicks while the outbox holds under spareBytes.
	// A free clock needs that, since it does not wait for its receivers.
	graceTicks = int(time.Second / transferTick)
	spareBytes = 32 << 20
	// expiryTicks is how long a message stays when nobody asks for it.
	expiryTicks = int(time.Minute / transferTick)
)

// outbox holds large messages for their receivers to fetch. It does no I/O and reads no clock.
type outbox struct {
	byID map[uuid.UUID]*upload
	// bySubject has the oldest first.
	bySubject map[string][]*upload
	// bytes is the size of all that byID holds.
	bytes int
}

type upload struct {
	id   uuid.UUID
	data []byte
	// readers names those who have begun to fetch it and not finished.
	readers []string
	// idle counts the ticks since it was offered or asked for.
	idle int
}

// add stores data, which must not change afterwards.
func (o *outbox) add(subject string, data []byte) *upload {
	if o.byID == nil {
		o.byID = map[uuid.UUID]*upload{}
		o.bySubject = map[string][]*upload{}
	}
	u := &upload{id: uuid.New(), data: data}
	o.byID[u.id] = u
	o.bySubject[subject] = append(o.bySubject[subject], u)
	o.bytes += len(data)
	return u
}

// renew returns the subject's message that matches, or nil, and puts off its expiry.
func (o *outbox) renew(subject string, matches func(data []byte) bool) *upload {
	for _, u := range o.bySubject[subject] {
		if matches(u.data) {
			u.idle = 0
			return u
		}
	}
	return nil
}

// trim drops a subject's older messages, except those that may still be wanted.
func (o *outbox) trim(subject string) {
	uploads := o.bySubject[subject]
	older := len(uploads) - keptFrames
	o.remove(subject, func(u *upload) bool {
		older--
		return older >= 0 && len(u.readers) == 0 && (u.idle > graceTicks || o.bytes > spareBytes)
	})
}

func (o *outbox) remove(subject string, unwanted func(*upload) bool) {
	var kept []*upload
	for _, u := range o.bySubject[subject] {
		if unwanted(u) {
			delete(o.byID, u.id)
			o.bytes -= len(u.data)
		} else {
			kept = append(kept, u)
		}
	}
	if kept == nil {
		delete(o.bySubject, subject)
	} else {
		o.bySubject[subject] = kept
	}
}

// read returns the bytes that a request is for, or nil if there are none.
func (o *outbox) read(reader string, request part) []byte {
	u := o.byID[request.id]
	if u == nil || request.offset >= len(u.data) {
		return nil
	}
	end := request.offset + min(request.length, len(u.data)-request.offset)
	u.idle = 0
	u.readers = slices.DeleteFunc(u.readers, func(name string) bool { return name == reader })
	if end < len(u.data) {
		u.readers = append(u.readers, reader)
	}
	return u.data[request.offset:end]
}

func (o *outbox) tick() {
	for subject, uploads := range o.bySubject {
		expired := false
		for _, u := range uploads {
			u.idle++
			expired = expired || u.idle > expiryTicks
		}
		if expired {
			o.remove(subject, func(u *upload) bool { return u.idle > expiryTicks })
		}
	}
}
