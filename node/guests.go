package node

import (
	"slices"
	"sync"

	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/system/guest"
	"github.com/diffnet/diffnet/internal/system/guest/crew"
)

// guests holds the copies of a user's program at a process's nodes, and what has been found out about them.
// A copy's state cannot be saved, so this outlasts the seeds and the cores of a pass. The zero value has none.
type guests struct {
	pass guest.Pass
	// lanes is in the order in which they were seated.
	lanes    []*guestLane
	byPlace  map[guestPlace]*guestLane
	findings record.Findings

	// mu guards crew against abort. It is nil unless an experiment has a guest.
	mu   sync.Mutex
	crew *crew.Crew
}

type guestPlace struct{ node, trial int }

// guestLane is one trial, at one node, of an experiment that has a guest.
type guestLane struct {
	guestPlace
	guests *guests
	// copy is nil at a node that runs the guest's like.
	copy *crew.Copy
	// forgets says that it must be restarted before its next round. saidBefore is the standard error of the copy before it.
	forgets    bool
	saidBefore []byte
	// rounds counts those that it has taken part in.
	rounds int
	comparison
}

// seat gives a core's recipes their lanes, and starts the copies that the pass does not have yet.
func (all *guests) seat(c *core) {
	for _, r := range slices.Concat(c.recipes...) {
		if r.Guest == nil {
			continue
		}
		if all.crew == nil || r.Guest.Pass.Number != all.pass.Number {
			all.beginPass(r.Guest)
		}
		r.guests = nil
		for trial := r.FirstTrial; trial < r.FirstTrial+r.Trials; trial++ {
			r.guests = append(r.guests, all.laneOf(r, trial))
		}
	}
}

func (all *guests) beginPass(seat *guest.Seat) {
	all.end()
	all.pass = seat.Pass
	all.lanes = nil
	all.byPlace = map[guestPlace]*guestLane{}
	all.findings = record.Findings{}
	all.mu.Lock()
	defer all.mu.Unlock()
	all.crew = crew.New(seat.Timeout)
}

func (all *guests) laneOf(r *recipe, trial int) *guestLane {
	place := guestPlace{r.seed.Node, trial}
	if lane := all.byPlace[place]; lane != nil {
		return lane
	}
	lane := &guestLane{guestPlace: place, guests: all}
	if r.Guest.Runs {
		lane.start(r, 1)
	}
	all.byPlace[place] = lane
	all.lanes = append(all.lanes, lane)
	return lane
}

// start runs a copy that begins with a round. Lines are kept only of the copy that lives in the pass's round.
func (l *guestLane) start(r *recipe, round int) {
	pass, keptThrough := l.guests.pass, 0
	if i := slices.Index(pass.Nodes, l.node); i >= 0 && l.trial == pass.Trial && round >= pass.Since[i] {
		keptThrough = max(pass.Round, 1)
	}
	l.copy = l.guests.crew.Start(*r.Guest, l.trial, r.seed.Costs[r.Cost], r.Initial, keptThrough)
}

// restart puts a new copy in the place of one that is to forget. After a breach the run is about to end, so none is started.
func (l *guestLane) restart(r *recipe, round int) {
	l.forgets = false
	if l.guests.crew.Breach() != nil {
		return
	}
	l.copy.Kill()
	l.saidBefore = l.copy.Stderr()
	l.start(r, round)
	l.guests.crew.AwaitStart()
}

// awaitStart returns when the copies are ready for their first round.
func (all *guests) awaitStart() {
	if all.crew != nil {
		all.crew.AwaitStart()
	}
}

// abort ends any wait for a copy. Unlike the other methods, it may be called from any goroutine.
func (all *guests) abort() {
	all.mu.Lock()
	defer all.mu.Unlock()
	if all.crew != nil {
		all.crew.Abort()
	}
}

// end ends the copies, and adds their standard error to the findings.
func (all *guests) end() {
	if all.crew == nil {
		return
	}
	all.crew.End()
	all.findings.Logs = nil
	for _, lane := range all.lanes {
		if lane.copy != nil {
			all.findings.Logs = append(all.findings.Logs, record.Log{Node: lane.node, Trial: lane.trial, Text: slices.Concat(lane.saidBefore, lane.copy.Stderr())})
		}
	}
}

// report returns the findings, or none if no experiment has a guest.
func (all *guests) report() []record.Findings {
	if all.crew == nil {
		return nil
	}
	findings := all.findings
	findings.Breach = all.crew.Breach()
	findings.Lines = map[int][]byte{}
	for _, lane := range all.lanes {
		if lane.wrongSend != nil {
			findings.WrongSends = append(findings.WrongSends, lane.wrongSend)
		}
		if lane.copy != nil && lane.trial == all.pass.Trial && slices.Contains(all.pass.Nodes, lane.node) {
			findings.Lines[lane.node] = lane.copy.TakeLines()
		}
	}
	return []record.Findings{findings}
}
