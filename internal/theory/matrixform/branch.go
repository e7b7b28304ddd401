package matrixform

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/network/down"
	"github.com/diffnet/diffnet/internal/network/rota"
)

// Branch is one way that a round can go.
type Branch struct {
	// Share is the chance of its links.
	Share float64
	rota.Matrices
	// Turns is the number that Uses counts among, or 0 if every link is in use.
	Turns int
	// Of the Sleepers, those in Asleep sleep in this branch, and the others do not.
	Sleepers []int
	Asleep   down.Nodes
}

// EachWayToSleep returns the branch once for each choice of those that sleep, among some nodes that are sorted.
func (b Branch) EachWayToSleep(sleepers []int) (all []Branch) {
	b.Sleepers = sleepers
	for choice := range 1 << len(sleepers) {
		b.Asleep = nil
		for bit, k := range sleepers {
			if choice>>bit&1 == 1 {
				b.Asleep = append(b.Asleep, k)
			}
		}
		all = append(all, b)
	}
	return all
}

// Chance returns the branch's, given each node's chance of being awake, or nil if all are.
func (b Branch) Chance(awake []float64) float64 {
	chance := b.Share
	for _, k := range b.Sleepers {
		own := 1.0
		if awake != nil {
			own = awake[k]
		}
		if b.Asleep.Has(k) {
			own = 1 - own
		}
		chance *= own
	}
	return chance
}

// branch is a Branch with a rule of its own, which remembers its last round.
type branch struct {
	Branch
	rule rule
	// phase is the position of its round in the period.
	phase int
	// arcs and replies are the form's scripted ones with this branch's weights. They are out of date unless weighed is set.
	arcs, replies []arc
	weighed       bool
}

// enter makes a branch the one that the rules see.
func (f *Form) enter(b *branch) {
	if !b.weighed {
		f.weigh(b)
	}
	f.branch = b
}

// Period returns the rounds in one Advance.
func (f *Form) Period() int { return len(f.phases) }

// Advance replaces a state by that of a period later.
func (f *Form) Advance(state []float64) {
	for phase := range f.phases {
		f.runRound(phase, state, rule.advance)
	}
}

// Disturb multiplies by the derivative of the last Advance. What can never change, it sets to zero.
func (f *Form) Disturb(disturbance []float64) {
	for phase := range f.phases {
		f.runRound(phase, disturbance, rule.disturb)
	}
}

// runRound replaces a state by the mean of what a step makes of it in each of a round's branches.
// It adds up changes, so that what no branch changes is kept exactly.
func (f *Form) runRound(phase int, state []float64, step func(rule, []float64)) {
	branches := f.phases[phase]
	if len(branches) == 1 && f.awake == nil {
		f.enter(branches[0])
		step(f.rule, state)
		return
	}
	f.branchChange = append(f.branchChange[:0], state...)
	f.meanChange = slices.Grow(f.meanChange[:0], len(state))[:len(state)]
	clear(f.meanChange)
	for _, b := range branches {
		f.enter(b)
		copy(f.branchChange, state)
		step(f.rule, f.branchChange)
		floats.Sub(f.branchChange, state)
		for _, k := range b.Asleep {
			f.scaleNode(f.branchChange, k, 0)
		}
		for k := 0; !f.EnumeratesSleep && k < len(f.awake); k++ {
			f.scaleNode(f.branchChange, k, f.awake[k])
		}
		floats.AddScaled(f.meanChange, b.Chance(f.awake), f.branchChange)
	}
	floats.Add(state, f.meanChange)
}

// scaleNode multiplies a node's estimate and memory in a state.
func (f *Form) scaleNode(state []float64, k int, factor float64) {
	if factor == 1 {
		return
	}
	floats.Scale(factor, state[k*f.m:][:f.m])
	for _, part := range f.rule.memoryOf(state, k) {
		floats.Scale(factor, part)
	}
}
