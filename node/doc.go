// Package node is one network node: a state machine with no I/O and no clock, and the thin loop that drives it over
// NATS.
//
// The state machine has two layers. The core runs the algorithms' rounds on its neighbours' values. The machine around
// it turns frames that arrive early, twice or not at all into those values. Memory drives the same cores without
// frames.
//
// Most programs want the root package, diffnet, which is built on this one.
//
// # Lanes
//
// A node puts the lanes that run the same program into a group, and stores their vectors coordinate by coordinate, so
// that each step of a round is one loop over all of them. On x86 processors those loops are kernels in assembly, which
// take four lanes at a time with AVX2, and eight with AVX-512. Each is written once, and assembled for both widths. A
// gradient step on a quadratic cost is one kernel, and the faults on all of a node's links are decided in one call.
// Elsewhere, or with the build tag purego, they are plain Go. A lane's result never depends on the lanes beside it, and
// a property test holds each kernel to the bits of its plain version.
//
// The experiments of a cohort share processes and messages. They have the same graph, clock, crashes, deadline and
// faults that take time. Where there is a deadline or such a fault, they must also send the same number of messages
// over the same links, and under a limit on bandwidth those must be of the same size and have no gate.
//
// simulate shares a cohort's lanes out among copies of the network, which are small enough for a core's cache and run
// independently. Where a node has too few lanes to fill the vector registers, simulate stacks nodes of the same degree
// into one group. A copy's round is laid out once as a flat list of calls, which passes over all nodes for each stage.
// So a neighbour reads a message in the block where it was computed. After a leg the copies write over the last states,
// unless the leg could fail or a node is down.
//
// # Draws
//
// What happens to a message depends only on the seed, the trial, the link, the direction, the round, and which of the
// round's messages it is. So a receiver never waits for a message that the scenario drops, and a faulty run repeats to
// the bit.
//
// The draws for loss, noise and jitter identify a link by the positions of its nodes in the list of nodes. Renaming the
// nodes therefore keeps the draws, and reordering them changes the draws. A fault's draws also depend on its kind and
// its from, and on how many earlier faults on the link have the same two.
//
// # Links that are not in use
//
// Messages. A link that is not in use carries no values, and adds nothing to the counts of messages. It carries only an
// empty message in every sixth exchange, which keeps its two ends in step. Messages to a sleeping node count as
// dropped.
//
// Delays. When a round uses a link with a delay of d rounds, the receiver gets the sender's value of d rounds ago. To
// allow that, a scenario with a delay sends values in every round, though it counts only those on links in use. A
// delayed remote gradient arrives only if its link was also in use when the request came.
//
// # Deadlines
//
// Nodes follow three further rules, so that lateness does not spread or pile up:
//
//   - A node that waits out the whole deadline becomes late for its own neighbours. A node waits only three quarters of
//     the deadline for a neighbour that was late in the last 200 exchanges, unless that neighbour says that it is
//     itself waiting for another.
//   - A slow node would fall behind for good. It skips the rounds that its neighbours have ended without it. If it is
//     then late again, it skips a few more, so that its next values come in time.
//   - The queue on a slow link would keep growing. A node sends a neighbour no more values while 12 of its messages are
//     unconfirmed, or 2 if they have lately been stuck on the link.
//
// If only one direction of a link is slow, the other stays on time while the slow one takes between about 2 and 7
// deadlines. Outside that range, these rules can make it late too.
//
// # Guests
//
// A guest's copies are children of the node's process, and guest/crew talks to them. Each lane still runs the steps of
// the guest's like, and node/guestround.go puts what the copy sends and estimates in the place of their results. So
// faults, schedules and counts know nothing of guests. The twin is a second experiment in the same frames, and
// node/twin.go compares the two.
//
// A guest's experiment is a cohort of its own. In the coordinator, guestNetwork wraps the processes or the simulation,
// hides the twin, and goes back to round 1 wherever another experiment would go back to the start of a leg. A shell
// leads the process group of a process's copies, and kills them and their children when a pipe from that process
// closes.
//
// Two correct programs round differently, and quantization or an unstable round would enlarge that without bound. So
// where a value differs by under a tenth of the tolerance, the twin takes over the guest's. A smaller error in every
// round is therefore left to the usual verdicts on the bias and the learning curve. Nothing goes from the twin to the
// guest, and all that is measured comes from the guest's estimates.
package node
