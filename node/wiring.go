package node

import (
	"slices"

	"github.com/diffnet/diffnet/msg"
)

// wiring shows each running core of a Memory where its neighbours' values lie.
type wiring struct {
	cores []wired
	// round is nil under a free clock.
	round *roundInMemory
	// It holds for as long as these two parts of a leg stay the same.
	experiments, down []int
}

// wired is a core with an input for each of its slots.
type wired struct {
	*core
	inputs []input
}

// input gives a core the frames of one slot.
type input struct {
	// views holds each neighbour's frame. Where every core has one node, a view is
	// of what the neighbour has offered, or nil if it is down. Otherwise views are parts of gathered.
	views [][]float64
	// gathered[i] is to be copied from position sources[i] of the board.
	gathered []float64
	sources  []int32
	board    []float64
}

func (in *input) gather() {
	board, gathered := in.board, in.gathered[:len(in.sources)]
	for i, source := range in.sources {
		gathered[i] = board[source]
	}
}

// seat is where a running node is: in which of the cores, and at which position among that one's running nodes.
type seat struct {
	core     *core
	position int
	seed     *msg.Seed
}

// positionOf returns the place of a node among the seated one's neighbours.
func (s seat) positionOf(neighbour int) int {
	j, _ := slices.BinarySearch(s.seed.Neighbours, neighbour)
	return j
}

func (w *wiring) serves(leg msg.Leg) bool {
	return slices.Equal(w.experiments, leg.Experiments) && slices.Equal(w.down, leg.Down)
}

func newWiring(live []*core, nodes int, leg msg.Leg) *wiring {
	w := &wiring{experiments: slices.Clone(leg.Experiments), down: slices.Clone(leg.Down)}
	// A node that is down has the zero seat.
	seats, stacked := make([]seat, nodes), false
	for _, c := range live {
		for i := 0; i < len(c.running); i += len(leg.Experiments) {
			seed := c.running[i].seed
			seats[seed.Node] = seat{c, i / len(leg.Experiments), seed}
			stacked = stacked || i > 0
		}
		w.cores = append(w.cores, wired{c, make([]input, len(c.slots))})
	}
	inLockstep := live[0].seeds[0].Period == 0
	for slot := range live[0].slots {
		if stacked {
			w.gather(slot, seats)
			continue
		}
		for i := 0; inLockstep && i < len(live); i++ {
			live[i].slots[slot].letBeReadInPlace()
		}
		w.view(slot, seats)
	}
	if inLockstep {
		w.round = newRoundInMemory(w.cores)
	}
	return w
}

// view wires a slot of cores that have one node each.
func (w *wiring) view(slot int, seats []seat) {
	for _, c := range w.cores {
		own, in := c.running[0].seed, &c.inputs[slot]
		in.views = make([][]float64, c.degree)
		for j, l := range own.Neighbours {
			if sender := seats[l]; sender.core != nil {
				in.views[j] = sender.core.slots[slot].offered(sender.positionOf(own.Node))
			}
		}
	}
}

// gather wires a slot of cores that have several nodes, whose neighbours' lanes lie anywhere.
func (w *wiring) gather(slot int, seats []seat) {
	board, starts := w.moveToBoard(slot)
	for _, c := range w.cores {
		size, in := c.slots[slot].size, &c.inputs[slot]
		*in = input{gathered: make([]float64, c.degree*size), sources: make([]int32, c.degree*size), board: board}
		in.views = slices.Collect(slices.Chunk(in.gathered, size))
	}
	inputs := map[*core]*input{}
	for _, c := range w.cores {
		inputs[c.core] = &c.inputs[slot]
	}
	for k, receiver := range seats {
		if receiver.core == nil {
			continue
		}
		for j, l := range receiver.seed.Neighbours {
			sender := seats[l]
			if sender.core == nil {
				continue // its lanes get the board's first value, and are marked as down
			}
			from, to := &sender.core.slots[slot], &receiver.core.slots[slot]
			start := starts[sender.core]
			if from.perNeighbour {
				start += sender.positionOf(k) * from.size
			}
			w.link(inputs[receiver.core].sources[j*to.size:], receiver, sender, slot, start)
		}
	}
}

// link fills in the sources of one node's lanes in one frame, where the sender's frame begins at start on the board.
func (w *wiring) link(sources []int32, receiver, sender seat, slot, start int) {
	nodes := len(receiver.core.running) / len(w.experiments)
	for i, to := range receiver.core.slots[slot].parts {
		from := sender.core.slots[slot].parts[i]
		lanesEach := to.group.lanes / nodes
		for row := range to.message.SentRows {
			first := start + from.from + row*from.group.lanes + sender.position*lanesEach
			own := sources[to.from+row*to.group.lanes+receiver.position*lanesEach:]
			for t := range lanesEach {
				own[t] = int32(first + t)
			}
		}
	}
}

// moveToBoard makes all cores offer a slot's values in one array, and returns where each core's begin.
func (w *wiring) moveToBoard(slot int) (board []float64, starts map[*core]int) {
	starts = map[*core]int{}
	size := 0
	for _, c := range w.cores {
		starts[c.core] = size
		size += len(c.slots[slot].out)
	}
	board = make([]float64, size)
	for _, c := range w.cores {
		s := &c.slots[slot]
		s.out = board[starts[c.core]:][:len(s.out)]
		s.readInPlace = false
	}
	return board, starts
}
