package msg

import (
	"encoding/binary"
	"strconv"

	"github.com/google/uuid"
)

// Session identifies one set of node processes. Each batch of a run gets a new
// one, as does a resumed run, so that stragglers are never heard.
//
// Subjects hold only the session and numbers, never a user's text.
type Session uuid.UUID

// Tag returns the short form of the session that every frame carries.
func (s Session) Tag() uint64 { return binary.LittleEndian.Uint64(s[8:]) }

func (s Session) subject(rest string) string { return "diffnet." + uuid.UUID(s).String() + "." + rest }

// Neighbourhood is where a node publishes its estimates, once for all its neighbours.
func (s Session) Neighbourhood(node int) string { return s.subject("from." + strconv.Itoa(node)) }

// Direct carries what is meant for one neighbour: gradients, and requests to send again.
func (s Session) Direct(from, to int) string {
	return s.subject("to." + strconv.Itoa(to) + "." + strconv.Itoa(from))
}

// Inbox matches every Direct subject that leads to a node.
func (s Session) Inbox(node int) string { return s.subject("to." + strconv.Itoa(node) + ".*") }

// Orders carries the coordinator's orders to one process.
func (s Session) Orders(process int) string { return s.subject("order." + strconv.Itoa(process)) }

// Reports carries one process's reports to the coordinator.
func (s Session) Reports(process int) string { return s.subject("report." + strconv.Itoa(process)) }

// AllReports matches every Reports subject.
func (s Session) AllReports() string { return s.subject("report.*") }

// Pings carries the coordinator's heartbeat.
func (s Session) Pings() string { return s.subject("ping") }

// Coordinator stands for the coordinator where a process's number is expected.
const Coordinator = -1

// Parts carries the parts of large messages from one process to another, and requests for them.
func (s Session) Parts(from, to int) string { return partsSubject(s.member(from), s.member(to)) }

// AllParts matches every Parts subject that leads to a process.
func (s Session) AllParts(to int) string { return partsSubject("*", s.member(to)) }

// partsSubject does not begin with the session, because an agent belongs to none.
func partsSubject(from, to string) string { return "diffnet.parts." + to + "." + from }

func (s Session) member(process int) string {
	return strconv.FormatUint(s.Tag(), 16) + "-" + strconv.Itoa(process)
}
