package supervisor

import (
	"slices"
	"time"

	"github.com/diffnet/diffnet/internal/system/launch"
)

// Load says how much the nodes hold, compute, send and wait. Buffers and time limits are sized by it.
type Load struct {
	// Nodes has an entry for each node.
	Nodes []NodeLoad
	// FramePerLink says that in some exchange a node sends each neighbour a frame of its own, not one to all.
	FramePerLink bool
	// LongestWait bounds the time that one exchange may spend in scripted waits.
	LongestWait time.Duration
	// KeepsState says that the processes hold more than they report, so that a scripted crash must not kill one.
	KeepsState bool
}

// NodeLoad is one node's part of a Load.
type NodeLoad struct {
	// State and Data count the numbers in its state and in its seed.
	State, Data int
	// Work is roughly the multiplications in a round, for the node itself and again for each of its links.
	Work int
	// Copies counts those of a user's program that it starts.
	Copies int
}

// AllowWait replaces the LongestWait, between two legs.
func (s *Supervisor) AllowWait(longest time.Duration) { s.settings.Load.LongestWait = longest }

// copiesBeside returns how many copies run on a worker's host.
func (s *Supervisor) copiesBeside(w *worker) (copies int) {
	for k := 0; s.settings.Load.KeepsState && k < len(s.workerOf); k++ {
		if s.workerOf[k].agent == w.agent {
			copies += s.settings.Load.Nodes[k].Copies
		}
	}
	return copies
}

// estimateLoad works out how much each process will hold and hear.
func (s *Supervisor) estimateLoad() {
	s.fanIn = len(s.workers) // the coordinator gets a report from each
	for _, w := range s.workers {
		var state, data int
		for _, k := range w.nodes {
			state += s.settings.Load.Nodes[k].State
			data += s.settings.Load.Nodes[k].Data
		}
		w.bytes = launch.NodeBytes(state, data)
		// A neighbour can be one exchange ahead, so the frames of two can be on their way.
		s.fanIn = max(s.fanIn, 2*s.framesHeard(w))
	}
}

// framesHeard returns how many frames reach a process in one exchange.
func (s *Supervisor) framesHeard(w *worker) int {
	var senders []int
	for _, k := range w.nodes {
		senders = append(senders, s.settings.Graph.Neighbours(k)...)
	}
	if s.settings.Load.FramePerLink {
		return len(senders)
	}
	slices.Sort(senders)
	return len(slices.Compact(senders))
}

// checkHostLimits returns an error if the processes are to run on this host, and it cannot hold them.
func (s *Supervisor) checkHostLimits() error {
	if s.agents != nil {
		return nil
	}
	var bytes float64
	for _, w := range s.workers {
		bytes += w.bytes
	}
	return launch.Check(len(s.workers), bytes)
}
