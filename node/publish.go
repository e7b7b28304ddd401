package node

import "github.com/diffnet/diffnet/msg"

// outgoing holds the encoded frames of one exchange: one for all neighbours, or one for each.
type outgoing struct {
	forAll       []byte
	forEach      [][]byte
	perNeighbour bool
}

// frameFor returns neighbour j's frame, and where it is sent.
func (o *outgoing) frameFor(j int) (frame []byte, to int) {
	if o.perNeighbour {
		return o.forEach[j], j
	}
	return o.forAll, msg.Everyone
}

// publish sends a slot's values over the links that are in use, and leaves the frames in sent.
func (m *machine) publish(round, slot int, sent *outgoing) {
	s := &m.slots[slot]
	s.offer()
	sent.perNeighbour = s.differs()
	encode := func(storage []byte, j, to int) []byte {
		return m.encode(storage, m.header(msg.Data, round, slot, to), j)
	}
	if !sent.perNeighbour {
		sent.forAll = encode(sent.forAll, 0, msg.Everyone)
		if m.sendsToAll(slot) {
			m.send(msg.Everyone, sent.forAll)
			return
		}
	}
	if sent.forEach == nil {
		sent.forEach = make([][]byte, m.degree)
	}
	for j, isDown := range m.down {
		wanted := !isDown && m.sendsTo(j, slot)
		if wanted || sent.perNeighbour {
			sent.forEach[j] = encode(sent.forEach[j], j, j)
		}
		if wanted {
			m.send(j, sent.forEach[j])
		}
	}
}

// encode returns the frame with the values that its slot has offered to neighbour j, in some storage.
func (m *machine) encode(storage []byte, h msg.Header, j int) []byte {
	return h.Append(storage[:0], m.slots[h.Slot].offered(j))
}

func (m *machine) sendsToAll(slot int) bool {
	for j := 0; j < m.degree && !m.untouched; j++ {
		if !m.sendsTo(j, slot) {
			return false
		}
	}
	return true
}

// signal sends neighbour j a frame without values.
func (m *machine) signal(j int, h msg.Header) {
	m.outbound = h.Append(m.outbound[:0], nil)
	m.send(j, m.outbound)
}
