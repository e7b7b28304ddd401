// Package msg is the wire protocol: subjects, frames, control messages and the connection to NATS. Most programs want
// the root package, diffnet, which is built on this one.
//
// # Subjects and frames
//
// NATS subjects begin with diffnet.<session>., where the session is a UUID for one cohort of one run. K and L are node
// numbers, and P a process number. Each subject is followed by its sender, and by what it carries.
//
//   - from.K: node K: Its estimates, once for all neighbours.
//   - to.L.K: node K: Messages for L alone, such as gradients, and requests to send a frame again. Under a deadline all
//     frames go this way, and under a schedule those that only some neighbours need.
//   - order.P: coordinator: A leg, with any seeds and starting states.
//   - report.P: process P: A greeting, answers to pings, and the states after a leg.
//   - ping: coordinator: A heartbeat every 0.5 s. With over 100 processes on a host, the interval is 5 ms for each of
//     them.
//   - agent.ID: an agent: How many more processes it can take, and the processes that have ended.
//
// Coordinators find agents on diffnet.agents. Every second they send each agent the whole list of processes that it
// should be running, on diffnet.agents.ID. Large messages travel on diffnet.parts.TO.FROM.
//
// Control messages are CBOR; msg/control.go and msg/agents.go define them. The states in them are packed into byte
// strings, as msg/snapshot.go describes. A frame is little-endian, and has these fields, by their bytes:
//
//   - 0, 1: 0xd1, and the version, 1.
//   - 2: kind: 1 data, 2 data sent again, 3 request to send again, 4 the sender has come this far, 5 the sender is
//     waiting for another node.
//   - 3: slot: the exchange's position in the round, from 0 to 15; plus 128 if bytes 28-43 hold news.
//   - 4-11: the last 8 bytes of the session.
//   - 12-27: int32 leg, round, sender and receiver (−1 for all neighbours).
//   - 28-43: news, sent only under a deadline, as four int32: the last exchange in which the sender heard the receiver,
//     the last that it ended without the receiver, the last that it skipped, and a zero.
//   - the rest: float64 values: a block for each group.
//
// Slot i carries every group's i-th message of the round, so ATC and CTA share a frame. Within a block, all lanes'
// first coordinates come first. A compressed vector is sent as a few numbers, followed by words of packed positions,
// levels or signs.
//
// NATS delivers at most once, so the protocol does the rest:
//
//   - Once it has its seed, every node must hear an empty frame from each neighbour before the first round.
//   - A node asks again for a frame when a later one arrives, after a reconnect, and after two pings without progress.
//     Senders keep their last 10 frames, and duplicates are ignored.
//   - A node runs at most 8 exchanges ahead of a neighbour whose frames a fault removes, which bounds every queue.
//   - The coordinator sends an order again when a ping shows that it or its report was lost.
//   - A run ends when no node has made progress for 24 times --patience, plus any scripted latency and tick of a free
//     clock. While a process says that it is computing or fetching, the bound is 720 times, by default an hour.
//
// An error from the NATS client that a reconnection may mend is kept, and named if the run then stalls. Any other error
// ends the run at once.
//
// # Large messages
//
// NATS has no flow control: it drops a client for which too much is pending. So the receiver of a large message sets
// the pace. The sender publishes a short notice with a random id in the message's place, and each receiver requests the
// bytes span by span. msg/parts.go has the format, which needs no headers. These are the bounds:
//
//   - The size above which a message is large: 256 KiB, or the server's max_payload. It is less, down to 512 bytes,
//     where so many messages can meet at one receiver that they would pass 32 MiB.
//   - Requested and not yet received, from all senders together: 1 MiB. It halves, down to 64 KiB, when the connection
//     drops during a transfer.
//   - The wait before a request is repeated: A second without any part. The new request starts at the first missing
//     byte.
//   - What a sender keeps: Its last order or report, and at least its last 12 frames, for a minute after the last
//     request.
//   - The largest message: 8 GiB.
//
// A message that is sent again keeps its id, so those who have it or are fetching it ignore the notice.
//
// The settings and data for one process take 9 bytes a value as they are sent, and a transfer moves at most 512 KiB for
// each round trip.
package msg
