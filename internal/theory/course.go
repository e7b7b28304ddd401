package theory

import (
	"github.com/diffnet/diffnet/internal/language/algorithm"
	"github.com/diffnet/diffnet/model/fault"
)

// Course is a setting that is prepared for looks at many rounds. Each takes a time
// that goes with the faults that hold then, and not with the whole schedule.
type Course struct {
	setting Setting
	faults  *fault.Index
	// sharesKnownUntil matters only to an algorithm that pushes.
	sharesKnownUntil int
}

// Course returns the setting's.
func (s Setting) Course() *Course {
	c := &Course{setting: s, faults: s.Faults.Index()}
	if s.pushes() {
		c.sharesKnownUntil = s.sharesKnownUntil()
	}
	return c
}

// Faults returns the index of the whole schedule.
func (c *Course) Faults() *fault.Index { return c.faults }

// At returns the system of a round.
func (c *Course) At(round int) *System {
	s, index := c.setting, c.faults.During(round)
	s.Faults = index.Schedule()
	system := &System{Setting: s, Regime: index.Means(s.Network, round), during: round, index: index}
	system.Chains = chains(system.Regime)
	system.awake = s.Faults.Awake(len(s.Steps), round)
	system.adaptRegimeToTurns()
	system.adaptRegime()
	if s.Branches() && s.turnNumbers() <= mostBranchNumbers {
		system.turning = system.newTurning()
		for _, chain := range system.Chains {
			chain.turning = system.turning
		}
	}
	linear, isLinear := s.Algorithm.(algorithm.Linear)
	if !isLinear || s.Branches() || s.WhyNoTheory() != "" {
		return system
	}
	system.form = linear.MatrixForm()
	system.known = true
	if s.pushes() {
		system.shares, system.known = s.pushedShares(round < c.sharesKnownUntil)
	}
	return system
}
