package theory

import (
	"cmp"
	"slices"
	"sync"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/network/meanmatrix"
	"github.com/diffnet/diffnet/model/fault"
)

// Course is a setting that is prepared for looks at many rounds. Each takes a time
// that goes with the faults that hold then, and not with the whole schedule.
type Course struct {
	setting Setting
	faults  *fault.Index
}

// Course returns the setting's.
func (s Setting) Course() *Course {
	s.clocksParted = s.ClocksPart()
	return &Course{s, s.Faults.Index()}
}

// Faults returns the index of the whole schedule.
func (c *Course) Faults() *fault.Index { return c.faults }

// System is a setting as the faults of one round would leave it if they lasted.
// It is not safe for concurrent use.
type System struct {
	// Setting has only the faults that hold in that round.
	Setting
	Regime meanmatrix.Regime
	Chains []*Chain

	// during is the round whose faults these are, and index is theirs.
	during int
	index  *fault.Index
	// awake holds each node's chance of that, or is nil if none may sleep.
	awake []float64
	// branching is nil unless the round has branches.
	branching *branchMixing
	// form is that of its own faults, and drift the form's, once each has been needed.
	form  func() *Form
	drift func() *Drift
}

// At returns the system of a round.
func (s Setting) At(round int) *System { return s.Course().At(round) }

// At returns the system of a round.
func (c *Course) At(round int) *System {
	s := &System{Setting: c.setting, during: round, index: c.faults.During(round)}
	s.Faults = s.index.Schedule()
	s.keepLies()
	s.Regime = s.means(s.index, s.Network)
	s.Chains = chains(s.Regime)
	s.awake = s.Faults.Awake(len(s.Steps), round)
	s.form = sync.OnceValue(func() *Form { return s.Form(s.Faults, nil) })
	s.adaptRegimeToTurns()
	s.adaptRegimeToProgram()
	if s.Branches() && s.turnNumbers() <= mostBranchNumbers {
		s.branching = s.newBranchMixing()
		for _, chain := range s.Chains {
			chain.branching = s.branching
		}
	}
	return s
}

// means returns what some faults make of the matrices, in the order in which (2) and (4) apply them.
func (s *System) means(faults *fault.Index, network fault.Network) meanmatrix.Regime {
	if s.Algorithm.Theorem.CombinesLastByA1 {
		network.A1, network.A2 = network.A2, network.A1
	}
	return faults.Means(network, s.during)
}

// adaptRegimeToProgram adds what the program makes of chance.
func (s *System) adaptRegimeToProgram() {
	r, program := &s.Regime, s.Program()
	doesWithout := func(op language.Op) bool { return op.Kind == language.Hear && op.Perishes() }
	switch {
	case r.Distortion == 0 && !s.NodesDraw() && program.Waits(s.Options.Parameters):
		r.Fluctuating, r.Approximate = false, ""
	case r.Rarity > 0 && slices.ContainsFunc(program.Round.Ops, doesWithout): // even under hold
		r.Fluctuating = true
		if r.Burst > 0 {
			r.Approximate = string(LossInBursts)
		}
	}
	// Under a clock, a held value may be from another round of the period than the one that would have come.
	if program.Clock().Period > 1 && r.Rarity > 0 {
		r.Fluctuating = true
		if r.Burst > 0 {
			r.Approximate = string(LossInBursts)
		}
	}
	if s.TextDraws() {
		r.Random, r.Fluctuating = true, true
		r.Approximate = cmp.Or(r.Approximate, string(s.WhyDrawsDepend()))
		r.Rarity = max(r.Rarity, s.CoinRarity())
	}
	if s.EndsInLies() {
		r.Rarity = max(r.Rarity, s.CoinRarity())
	}
	if s.Compresses() && s.Options.Compression.Draws() {
		r.Random = true
		r.Fluctuating = r.Fluctuating || !program.AddsUpCompressed()
	}
}

// profile sums up the arc from node l to node k.
func (s *System) profile(l, k int) fault.Profile { return s.index.Profile(fault.Arc{l, k}, s.during) }

// ageOf returns the delay of a value that must pass some arcs in turn, and its mean further age if it is held.
func (s *System) ageOf(arcs ...fault.Arc) (lag int, held float64) {
	var link fault.Profile
	link.Delivery = 1
	for _, arc := range arcs {
		p := s.profile(arc[0], arc[1])
		link.Lag += p.Lag
		link.Delivery *= p.Delivery
		link.Burst = max(link.Burst, p.Burst)
	}
	if s.OnMissing != fault.Hold {
		return link.Lag, 0
	}
	return link.Lag, meanmatrix.HeldAge(link.Delivery, link.Burst, s.HoldRounds)
}

// oldest returns the greatest of each part of ageOf, over all values in use.
func (s *System) oldest() (lag int, held float64) {
	if !s.usesOldValues() {
		return 0, 0
	}
	for k := range s.Steps {
		for _, l := range s.A1.Graph.Neighbours(k) {
			arcs := []fault.Arc{{l, k}}
			if s.Remote {
				arcs = append(arcs, fault.Arc{k, l})
			}
			ownLag, ownHeld := s.ageOf(arcs...)
			lag = max(lag, ownLag)
			held = max(held, ownHeld)
		}
	}
	return lag, held
}

// OldestAge bounds the mean age of any value in use.
func (s *System) OldestAge() float64 {
	lag, held := s.oldest()
	return float64(lag) + held
}

// LongestSilence returns a number of rounds within which news is all but sure to cross any working link.
func (s *System) LongestSilence() float64 {
	const meanWaits = 20
	lag, held := s.oldest()
	if held > 0 {
		held = min(meanWaits*max(held, s.Regime.Burst), float64(s.HoldRounds))
	}
	return float64(lag) + held
}
