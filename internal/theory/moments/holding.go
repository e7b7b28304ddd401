package moments

import (
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/theory"
)

// A held value is part of the state. Whether there is one at all cannot be, since that would multiply the
// estimates. So the round is linear only while that is sure either way, which this file keeps track of.

// negligibleSilence is the chance below which a value counts as never expiring.
const negligibleSilence = 1e-12

// supply says for how long the receiver of an arc is sure to hold a value.
type supply struct {
	// earlier is the last round that is covered by what came before the latest run of tries.
	earlier int
	// That run went from round since to round last. Any span of wait rounds in it has surely had an arrival.
	since, last, wait int
}

func (s *supply) through(holdRounds int) int {
	if s.last > 0 && s.last-s.since >= s.wait {
		return max(s.earlier, s.last-s.wait+holdRounds)
	}
	return s.earlier
}

// try records a round in which a value fails to be taken in with the chance silence.
func (s *supply) try(round int, silence float64, m *model) {
	wait := 0
	if silence > 0 {
		tries := math.Ceil(math.Log(negligibleSilence) / math.Log(min(silence, 1-1e-9)))
		wait = m.Rota.Period() * int(tries)
	}
	if s.last == 0 || wait != s.wait || round-s.last > m.Rota.Period() {
		s.earlier = s.through(m.HoldRounds)
		s.since = round
		s.wait = wait
	}
	s.last = round
}

// supply returns an arrival with a Usable of 0 or 1.
// The walk has passed over some rounds, which were like those before.
func (l *links) supply(exchange, arc int, a theory.Arrival, passed int) (theory.Arrival, error) {
	m, s := l.model, &l.supplies[exchange][arc]
	sender, receiver := m.Arcs.All[arc][0], m.Arcs.All[arc][1]
	if l.Forgetting.Has(receiver) {
		*s = supply{}
	}
	if s.last > 0 && l.round-passed-s.last <= m.Rota.Period() {
		s.last += passed
	}
	if m.longHeard {
		s.earlier = max(s.earlier, m.HoldRounds)
	}
	a.Usable = math.Ceil(min(a.Usable, 1))
	outlasting := l.leastDelivery(exchange, arc) * l.chanceAwake(sender)
	needed := a.Usable > 0 && a.Chance*outlasting < 1 && !a.Idle && !l.Down.Has(receiver)
	taken := a.Chance * outlasting * l.chanceAwake(receiver) * m.chanceOfUse(arc)
	empty := s.last == 0 || l.opening.awaits(exchange, arc) // in every trial of this walk
	if taken > 0 {
		s.try(l.round, 1-taken, m)
	}
	if taken == 1 && l.opening != nil {
		delete(l.opening.awaited, [2]int{exchange, arc})
	}
	through := s.through(m.HoldRounds)
	switch renewed := taken > 0 && s.wait+m.Rota.Period() <= m.HoldRounds && s.since+s.wait <= through; {
	case !needed:
	case through == 0 && empty && taken == a.Chance && l.opening != nil:
		return l.opening.decide(l, exchange, arc, a), nil
	case through == 0 && empty && taken == a.Chance:
		return a, NothingHeldYet
	case through == 0:
		return a, HeldByChance
	case through < l.round || m.longHeard && taken > 0 && !renewed:
		return a, HeldValuesExpire
	case !renewed:
		l.heldThrough = min(l.heldThrough, through)
	}
	return a, nil
}

// leastDelivery returns the chance that bursts let a message pass, if the round before was the worst for it.
func (l *links) leastDelivery(exchange, arc int) float64 {
	chance := 1.0
	for _, c := range l.chains {
		if l.model.blocks(c, exchange, arc) {
			chance *= 1 - max(c.stay, c.enter)
		}
	}
	return chance
}

// chanceOfUse returns the chance that gossip uses an arc, or 1 if there is none.
func (m *model) chanceOfUse(arc int) float64 {
	if !m.Rota.Random() {
		return 1
	}
	return float64(len(m.uses[m.Arcs.All[arc]])) / float64(len(m.Rota.Turns))
}

func (m *model) everSleeps(k int) bool {
	return slices.ContainsFunc(m.sleeps, func(nodes []int) bool { return slices.Contains(nodes, k) })
}
