package node

import "github.com/diffnet/diffnet/msg"

// roundInMemory is a round of a whole network in lockstep, as one list of calls. It passes over
// all cores for each stage of the round, so every message is ready before any is heard.
//
// A core's calls are short. To find them anew in each round, through its groups and
// their stages, would take nearly as long as their arithmetic.
type roundInMemory struct {
	calls []func()
	// number is that of the round in hand.
	number int
}

func newRoundInMemory(cores []wired) *roundInMemory {
	r := &roundInMemory{}
	slots := len(cores[0].slots)
	for stage := range slots + 1 {
		for _, c := range cores {
			if stage == 0 {
				r.addBeginning(c)
			} else {
				r.addHearing(c, stage-1)
			}
			r.addStage(c, stage)
			if stage == slots {
				r.addEnd(c)
			} else if s := &c.slots[stage]; !s.readInPlace {
				r.add(s.offer)
			}
		}
	}
	return r
}

func (r *roundInMemory) add(call func()) { r.calls = append(r.calls, call) }

func (r *roundInMemory) addBeginning(c wired) {
	for _, g := range c.groups {
		r.add(func() { g.beginRound(r.number) })
	}
}

func (r *roundInMemory) addHearing(c wired, slot int) {
	in := &c.inputs[slot]
	if len(in.sources) > 0 {
		r.add(in.gather)
	}
	frames := in.views
	for _, part := range c.slots[slot].parts {
		if g := part.group; g.inlets == nil && part.message.Expand == nil { // it hears from the same places in every round
			g.deliver(0, slot, part, frames)
			r.add(func() { g.exchanges++ })
		} else {
			r.add(func() { g.hear(r.number, slot, part, frames) })
		}
	}
}

func (r *roundInMemory) addStage(c wired, stage int) {
	if c.prefetching {
		r.add(func() { c.runStagePrefetching(stage) })
		return
	}
	for _, g := range c.groups {
		for _, step := range g.stage(stage) {
			r.add(step.Run)
		}
	}
}

func (r *roundInMemory) addEnd(c wired) {
	for _, g := range c.groups {
		r.add(func() { g.endRound(r.number) })
	}
}

func (r *roundInMemory) runLeg(leg msg.Leg) {
	for r.number = leg.After + 1; r.number <= leg.Through; r.number++ {
		for _, call := range r.calls {
			call()
		}
	}
}
