package msg

import (
	"bytes"
	"encoding/binary"
	"math"
	"strings"

	"github.com/google/uuid"
)

// This file has the messages that carry a large one. Its sender publishes a
// notice in its place, and each receiver then requests it span by span.

const (
	noticeMagic = "\xd2big"
	// noticeSize leaves out the sender's name, which comes last.
	noticeSize     = len(noticeMagic) + 1 + 16 + 8
	partHeaderSize = 1 + 16 + 8
	maxNameSize    = 40
	// maxMessage bounds a large message.
	maxMessage = min(8<<30, math.MaxInt)
)

// notice says that a large message can be fetched.
type notice struct {
	// id is random, so only those who heard the notice can fetch the message.
	id   uuid.UUID
	size int
	// repeat says that the message is a frame, and counts as sent again.
	repeat bool
	sender string
}

func (n notice) encode() []byte {
	var repeat byte
	if n.repeat {
		repeat = 1
	}
	data := append([]byte(noticeMagic), repeat)
	data = append(data, n.id[:]...)
	data = binary.LittleEndian.AppendUint64(data, uint64(n.size))
	return append(data, n.sender...)
}

func decodeNotice(data []byte) (notice, bool) {
	if len(data) <= noticeSize || !bytes.HasPrefix(data, []byte(noticeMagic)) {
		return notice{}, false
	}
	fields := data[len(noticeMagic):]
	size, sender := binary.LittleEndian.Uint64(fields[17:]), string(data[noticeSize:])
	// The name goes into a subject, where a stray character could close the connection.
	safeName := len(sender) <= maxNameSize && strings.Trim(sender, "0123456789abcdef-") == ""
	if size < headerSize || size > maxMessage || !safeName {
		return notice{}, false
	}
	return notice{id: uuid.UUID(fields[1:17]), size: int(size), repeat: fields[0] == 1, sender: sender}, true
}

type partKind uint8

const (
	// partRequest asks for length bytes from offset.
	partRequest partKind = iota + 1
	// partData holds the bytes from offset.
	partData
	// partGone says that the sender no longer has the message.
	partGone
)

// part is a message between the sender of a large message and one receiver.
type part struct {
	kind           partKind
	id             uuid.UUID
	offset, length int
	data           []byte
}

func (p part) appendTo(dst []byte) []byte {
	dst = append(dst, byte(p.kind))
	dst = append(dst, p.id[:]...)
	dst = binary.LittleEndian.AppendUint64(dst, uint64(p.offset))
	if p.kind == partRequest {
		return binary.LittleEndian.AppendUint32(dst, uint32(p.length))
	}
	return append(dst, p.data...)
}

func decodePart(data []byte) (part, bool) {
	if len(data) < partHeaderSize {
		return part{}, false
	}
	offset := binary.LittleEndian.Uint64(data[17:])
	if offset > maxMessage {
		return part{}, false
	}
	p := part{kind: partKind(data[0]), id: uuid.UUID(data[1:17]), offset: int(offset), data: data[partHeaderSize:]}
	if p.kind != partRequest {
		return p, p.kind == partData || p.kind == partGone
	}
	if len(p.data) != 4 {
		return part{}, false
	}
	p.length = int(min(binary.LittleEndian.Uint32(p.data), maxWindow))
	return p, true
}
