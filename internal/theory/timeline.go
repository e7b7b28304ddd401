package theory

import (
	"maps"
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/network/down"
	"github.com/diffnet/diffnet/internal/network/meanmatrix"
	"github.com/diffnet/diffnet/internal/network/rota"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/weights"
)

// Arrival says what becomes of one exchange's messages on one arc, in a round.
type Arrival struct {
	// The value that was sent Lag rounds ago arrives with this Chance, and with noise of this Variance.
	// Under gossip, that is given that the link is in use.
	Lag              int
	Chance, Variance float64
	// Usable is the chance that the receiver has a value, fresh or held. The mean of a value that is held
	// moves towards the fresh one by the share Renewal, which is 1 over 1 plus its age.
	Usable, Renewal float64
	// Idle says that a cycle does not use the link in this round.
	Idle bool
	// Burst is the mean bad spell in rounds, or 0 if losses are independent.
	Burst float64
	// Distorted says that values are changed by more than noise, as by quantization.
	// Repeated says that a delay has grown, so that the message has been used before.
	Distorted, Repeated bool
	// Lies holds those that the sender told when it sent the message, or is nil.
	Lies *Lies
}

// Lossy reports whether chance decides if the message arrives.
func (a Arrival) Lossy() bool { return a.Chance > 0 && a.Chance < 1 }

// Links is what the faults and the schedule make of the network in a round.
type Links struct {
	Down down.Nodes
	// Awake holds each node's chance of that, or is nil if none may sleep.
	Awake []float64
	// Lies holds those that each node tells, or is nil if none does.
	Lies []*Lies
	// Forgetting lists the nodes that begin the round as they were at the start.
	Forgetting down.Nodes
	// Arrivals has an entry for each exchange, and in that for each arc.
	Arrivals [][]Arrival
}

func (l *Links) equal(other *Links) bool {
	return other != nil && l.SameNodes(other) && slices.EqualFunc(l.Arrivals, other.Arrivals, slices.Equal)
}

// SameNodes reports whether the nodes do the same in two rounds.
func (l *Links) SameNodes(other *Links) bool {
	return slices.Equal(l.Down, other.Down) && slices.Equal(l.Awake, other.Awake) &&
		slices.Equal(l.Lies, other.Lies) && slices.Equal(l.Forgetting, other.Forgetting)
}

func (l *Links) clone() *Links {
	c := new(*l)
	c.Arrivals = nil
	for _, arrivals := range l.Arrivals {
		c.Arrivals = append(c.Arrivals, slices.Clone(arrivals))
	}
	return c
}

// Timeline works out the Links of one round after another. It is the theory's only account of faults on links.
type Timeline struct {
	Links
	// Work counts roughly the operations since it was last cleared.
	Work float64

	setting     Setting
	arcs        Arcs
	exchanges   []language.Exchange
	lag, period int
	// branches says that the round has those. A link is then used too seldom for its bursts to age what it holds.
	branches bool
	faults   *fault.Index
	// starts holds the first round of each stretch, and stretches those that still matter.
	starts    []int
	stretches map[int]*stretch
	// lies holds every list that a node has told, and forgetful the crashes after which nodes forget.
	lies      map[addedLie]*Lies
	forgetful fault.Schedule
	// uses counts the turns that use each link.
	uses weights.Matrix
	// logs has an entry for each exchange. Those that fare alike share one.
	logs []*arrivalLog
	// round is the last one that was worked out, and repeatsThrough the last that is sure to be like a period before.
	round, repeatsThrough int
}

// stretch holds what the faults of some rounds do to the messages that are sent then.
type stretch struct {
	down     down.Nodes
	awake    []float64
	lies     []*Lies
	arrivals []Arrival
}

// arrivalLog follows one exchange on all arcs.
type arrivalLog struct {
	exchange int
	arrivals []Arrival
	// heardIn holds the last round in which a value may have come, and newest the last whose message was used.
	heardIn, newest []int
}

// Timeline returns the setting's, before round 1. Where branches cover sleep, the arrivals leave it out.
func (s Setting) Timeline(l *Layout) *Timeline {
	t := &Timeline{
		setting: s, arcs: l.Arcs, exchanges: l.Program.Exchanges, lag: s.Faults.Lag(), period: s.Rota.Period(),
		faults: s.Faults.Index(), starts: slices.Compact(append([]int{1}, s.Faults.Changes(0)...)),
		stretches: map[int]*stretch{}, branches: s.Branches(),
		lies: map[addedLie]*Lies{}, forgetful: s.Forgetful(),
	}
	if s.Rota != nil {
		t.uses = rota.Mean(s.A1.Graph, s.Rota.Turns...).Uses
	}
	return t
}

// firstAlike returns the first exchange whose messages fare like those of another.
func (t *Timeline) firstAlike(exchange int) int {
	if !t.setting.Late.Empty() {
		return exchange
	}
	return slices.IndexFunc(t.exchanges, func(x language.Exchange) bool {
		return t.holds(x) == t.holds(t.exchanges[exchange]) && x.Answers == t.exchanges[exchange].Answers
	})
}

func (t *Timeline) holds(x language.Exchange) bool {
	return x.Holds && t.setting.OnMissing == fault.Hold
}

func (t *Timeline) stretchNumber(round int) int {
	after, _ := slices.BinarySearch(t.starts, round+1)
	return after - 1
}

func (t *Timeline) stretchOf(round int) *stretch {
	number := t.stretchNumber(round)
	if known := t.stretches[number]; known != nil {
		return known
	}
	holding := t.faults.During(round)
	s := &stretch{down: holding.Schedule().Down(round), awake: holding.Schedule().Awake(len(t.setting.Steps), round)}
	s.lies = t.liesOf(holding.Schedule())
	if t.setting.Chance == Enumerated {
		holding = holding.Schedule().Without(fault.Sleep).Index()
	}
	for _, arc := range t.arcs.All {
		var a Arrival
		p := holding.Profile(arc, round)
		if p.Delivery > 0 {
			a = Arrival{Chance: p.Delivery, Burst: p.Burst}
		}
		a.Lag = p.Lag
		if p.Lies {
			a.Lies = s.lies[arc[0]]
		}
		for _, f := range holding.Covering(arc) {
			t.Work += 200
			if f.Kind == fault.Noise {
				a.Variance += f.Sigma * f.Sigma
			} else if own := f.Profile(); own.Distortion > 0 && !own.Lies {
				a.Distorted = true
			}
		}
		s.arrivals = append(s.arrivals, a)
	}
	t.stretches[number] = s
	return s
}

// use returns the chance that an arc is in use in a round, which may lie before the first.
func (t *Timeline) use(arc, round int) float64 {
	r, from, to := t.setting.Rota, t.arcs.All[arc][0], t.arcs.All[arc][1]
	switch {
	case r == nil:
		return 1
	case r.Drawn:
		return t.uses.At(from, to) / float64(len(r.Turns))
	case r.Turns[((round-1)%t.period+t.period)%t.period].Uses(from, to):
		return 1
	}
	return 0
}

// Skips reports whether a node skipped a round to catch up.
func (t *Timeline) Skips(k, round int) bool { return t.setting.Late.SkippedBy(k).Has(round - 1) }

// late reports whether a message missed a deadline, or its receiver skipped the round of its sending or of its use.
func (t *Timeline) late(exchange, arc, sent, used int) bool {
	from, to := t.arcs.All[arc][0], t.arcs.All[arc][1]
	return t.setting.Late.On(from, to).Has((sent-1)*len(t.exchanges)+exchange) || t.Skips(to, sent) || t.Skips(to, used)
}

// delivery is the part of an arrival that does not depend on what was heard before. A message meets the
// delay of the round in which it is used, and the other faults of that in which it is sent.
// stretchOf gives the faults of a round, or nil before the first.
func (t *Timeline) delivery(exchange, arc, round int, stretchOf func(round int) *stretch) Arrival {
	now := stretchOf(round)
	lag := now.arrivals[arc].Lag
	sent := round - lag
	switch {
	case t.use(arc, round) == 0:
		return Arrival{Idle: true}
	case stretchOf(sent) == nil || now.down.Has(t.arcs.All[arc][1]) || t.late(exchange, arc, sent, round):
		return Arrival{}
	}
	a := stretchOf(sent).arrivals[arc]
	a.Lag = lag
	if back := t.arcs.Reverse[arc]; t.exchanges[exchange].Answers {
		request := t.delivery(exchange-1, back, sent, stretchOf)
		a.Chance *= request.Chance
		a.Burst = max(a.Burst, request.Burst)
		if lag > 0 { // under gossip, the request had a draw of its own
			a.Chance *= t.use(back, sent)
		}
	}
	if a.Chance == 0 {
		return Arrival{}
	}
	a.Usable, a.Renewal = a.Chance, a.Chance
	if !t.branches {
		a.Renewal = 1 / (1 + meanmatrix.HeldAge(a.Chance, a.Burst, t.setting.HoldRounds))
	}
	return a
}

// Enter moves on to a round, and reports whether its links are unlike those of the last. It may pass over
// whole periods, up to RepeatsThrough.
func (t *Timeline) Enter(round int) (changed bool) {
	if round <= t.QuietThrough() {
		return false
	}
	number, now := t.stretchNumber(round), t.stretchOf(round)
	nodes := Links{Down: now.down, Awake: now.awake, Lies: now.lies, Forgetting: t.forgetful.Forgetting(round), Arrivals: t.Arrivals}
	changed = t.round == 0 || !t.SameNodes(&nodes)
	t.Links = nodes
	t.repeatsThrough = math.MaxInt
	if number+1 < len(t.starts) {
		t.repeatsThrough = t.starts[number+1] - 1
	}
	passing := t.Forgetting != nil || slices.ContainsFunc(t.Lies, (*Lies).ReadTime) || !t.setting.Late.Empty()
	if round < t.starts[number]+2*t.lag+t.period-1 || passing {
		t.repeatsThrough = round
	}
	t.openLogs()
	for exchange, log := range t.logs {
		if log.exchange == exchange {
			changed = t.update(log, round) || changed
		}
	}
	t.round = round
	oldest := t.stretchNumber(round - 2*t.lag)
	maps.DeleteFunc(t.stretches, func(number int, _ *stretch) bool { return number < oldest })
	return changed
}

func (t *Timeline) openLogs() {
	for exchange := len(t.logs); exchange < len(t.exchanges); exchange++ {
		if first, count := t.firstAlike(exchange), len(t.arcs.All); first < exchange {
			t.logs = append(t.logs, t.logs[first])
		} else {
			t.logs = append(t.logs, &arrivalLog{exchange, make([]Arrival, count), make([]int, count), make([]int, count)})
		}
		t.Arrivals = append(t.Arrivals, t.logs[exchange].arrivals)
	}
}

// update gives each arc its arrival in a round, and reports whether any is a new one.
func (t *Timeline) update(log *arrivalLog, round int) (changed bool) {
	holds, holdRounds := t.holds(t.exchanges[log.exchange]), t.setting.HoldRounds
	sinceTheStart := func(round int) *stretch {
		if round < 1 {
			return nil
		}
		return t.stretchOf(round)
	}
	for i, last := range log.arrivals {
		// An arc that was heard in the last period has been heard in all that were passed over. Any other has aged.
		if passed := round - t.round - 1; log.heardIn[i] > max(t.round-t.period, 0) {
			log.heardIn[i] += passed
			log.newest[i] += passed
		}
		if t.Forgetting.Has(t.arcs.All[i][1]) {
			last.Usable = 0
		}
		a := t.delivery(log.exchange, i, round, sinceTheStart)
		var kept float64 // the share of all trials that go on with the value that they hold
		if holds && log.heardIn[i] >= round-holdRounds {
			a.Usable += float64((1 - a.Chance) * last.Usable)
			kept = last.Usable * (1 - a.Renewal)
		}
		if a.Chance > 0 {
			a.Renewal = 1 - kept/a.Usable
			a.Repeated = round-a.Lag <= log.newest[i]
			log.heardIn[i] = round
			log.newest[i] = max(log.newest[i], round-a.Lag)
		}
		switch silent := log.heardIn[i] <= round-t.period; {
		case silent && a.Usable > 0:
			t.repeatsThrough = min(t.repeatsThrough, log.heardIn[i]+holdRounds)
		case t.period == 1 && (a.Repeated || holds && a.Lossy() && a != last):
			t.repeatsThrough = round
		}
		changed = changed || a != log.arrivals[i]
		log.arrivals[i] = a
	}
	t.Work += 100 * float64(len(log.arrivals))
	return changed
}

// RepeatsThrough returns the last round that is sure to have the links of a period before it.
func (t *Timeline) RepeatsThrough() int { return t.repeatsThrough }

// QuietThrough returns the last round that is sure to have the links of the one in hand.
func (t *Timeline) QuietThrough() int {
	if t.period > 1 {
		return t.round
	}
	return t.repeatsThrough
}
