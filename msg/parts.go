package msg

import (
	"fmt"

	"github.com/nats-io/nats.go"
)

const (
	// partHeader holds "message index count".
	partHeader = "Diffnet-Part"
	headerRoom = 128
	// maxPending bounds the bytes held for messages that are not yet whole.
	maxPending = 1 << 30
)

func split(subject string, data []byte, limit int, id int64) []*nats.Msg {
	size := max(limit-headerRoom, 1)
	parts := make([]*nats.Msg, (len(data)+size-1)/size)
	for i := range parts {
		parts[i] = &nats.Msg{
			Subject: subject,
			Header:  nats.Header{partHeader: {fmt.Sprint(id, i, len(parts))}},
			Data:    data[i*size : min((i+1)*size, len(data))],
		}
	}
	return parts
}

// assembler joins parts. A subject has one publisher, so its parts come in
// order, and a gap means that the whole message is lost.
type assembler struct {
	bySubject map[string]partial
	pending   int
}

type partial struct {
	id, next int
	data     []byte
}

func (a *assembler) add(m *nats.Msg) ([]byte, bool) {
	label := m.Header.Get(partHeader)
	if label == "" {
		return m.Data, true
	}
	var id, index, count int
	if _, err := fmt.Sscan(label, &id, &index, &count); err != nil {
		return nil, true // an empty message, which every decoder refuses
	}
	p := a.bySubject[m.Subject]
	a.pending -= len(p.data)
	delete(a.bySubject, m.Subject)
	if index == 0 {
		p = partial{id: id}
	}
	if p.id != id || p.next != index || a.pending+len(p.data)+len(m.Data) > maxPending {
		return nil, false
	}
	p.data = append(p.data, m.Data...)
	if p.next++; p.next >= count {
		return p.data, true
	}
	if a.bySubject == nil {
		a.bySubject = make(map[string]partial)
	}
	a.bySubject[m.Subject] = p
	a.pending += len(p.data)
	return nil, false
}
