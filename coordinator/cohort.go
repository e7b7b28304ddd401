package coordinator

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/diffnet/diffnet/coordinator/internal/supervisor"
	"github.com/diffnet/diffnet/internal/numeric/parallel"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/topology"
	"github.com/diffnet/diffnet/msg"
	"github.com/diffnet/diffnet/scenarios"
)

// cohort runs experiments that share processes and frames.
type cohort struct {
	graph *topology.Graph
	// tracks is not empty and never changes. Legs and snapshots number the experiments by it.
	tracks  []*track
	network network

	// journal and steering are shared with the run's other cohorts.
	journal  *journal
	steering *steering

	progress Progress
	// onProgress may be nil.
	onProgress func(Progress)
	// notBefore is when the next leg may start, if the speed is limited.
	notBefore time.Time
}

// splitIntoCohorts puts together the experiments that can share processes and frames.
func splitIntoCohorts(tracks []*track) [][]*track {
	var cohorts [][]*track
	for _, t := range tracks {
		i := slices.IndexFunc(cohorts, func(members []*track) bool { return canShareProcesses(members[0].plan, t.plan) })
		if i < 0 {
			cohorts = append(cohorts, []*track{t})
		} else {
			cohorts[i] = append(cohorts[i], t)
		}
	}
	return cohorts
}

// canShareProcesses reports whether two experiments have the same graph, and agree on all
// that happens to a whole process or frame: crashes, the clock and wall-clock time.
// An experiment that has a guest runs alone, so that only its copies are running.
func canShareProcesses(a, b *scenarios.Experiment) bool {
	sameCrashes := a.Faults.Only(fault.Crash).Equal(b.Faults.Only(fault.Crash))
	noGuest := a.Setup.Guest == nil && b.Setup.Guest == nil
	return noGuest && a.Graph.Equal(b.Graph) && slices.Equal(a.Periods, b.Periods) && sameCrashes && takeTheSameTime(a, b)
}

// run runs legs until every experiment has ended.
func (c *cohort) run(ctx context.Context) error {
	// A track's first legEnd builds its stretch, which is costly. So build them all in parallel now.
	parallel.For(len(c.tracks), func(i int) { c.tracks[i].legEnd() })
	for ctx.Err() == nil {
		c.obeyPending()
		leg, ok := c.planLeg()
		if !ok {
			return nil
		}
		var err error
		switch {
		case c.steering.paused || c.idle():
			err = c.waitForCommand(ctx)
		case time.Now().Before(c.notBefore):
			err = c.waitForSpeedLimit(ctx)
		default:
			err = c.runLeg(ctx, leg)
		}
		if failure, ok := errors.AsType[*supervisor.Failure](err); ok {
			err = c.scheduleCrash(failure, leg)
		}
		if err == nil && c.journal.checkpointDue() {
			err = c.journal.checkpoint()
		}
		if err != nil {
			return err
		}
	}
	if slices.ContainsFunc(c.tracks, (*track).running) {
		return ctx.Err()
	}
	return nil
}

func (c *cohort) runningTracks() []*track {
	return slices.DeleteFunc(slices.Clone(c.tracks), func(t *track) bool { return !t.running() })
}

// planLeg returns a leg for the experiments that are furthest behind, or false if all have ended.
// Only after a resume can others be ahead. They join when the legs reach their round.
func (c *cohort) planLeg() (leg msg.Leg, ok bool) {
	leg = msg.Leg{After: math.MaxInt, Through: math.MaxInt}
	for _, t := range c.tracks {
		if t.running() && t.measured.Rounds < leg.After {
			leg.After = t.measured.Rounds
			leg.Down = t.pacer.stretches().Down(t.measured.Rounds + 1)
			ok = true
		}
	}
	if !ok {
		return leg, false
	}
	for i, t := range c.tracks {
		switch {
		case !t.running():
		case t.measured.Rounds > leg.After:
			leg.Through = min(leg.Through, t.measured.Rounds)
			t.states.stale = true
		case slices.Equal(t.pacer.stretches().Down(t.measured.Rounds+1), leg.Down):
			leg.Through = min(leg.Through, t.legEnd())
			leg.Experiments = append(leg.Experiments, i)
		default: // other nodes are down for it, so it needs a leg of its own
			t.states.stale = true
		}
	}
	leg.Through = min(leg.Through, leg.After+c.network.maxRounds(leg))
	c.journal.round = leg.After + 1
	return leg, true
}

func (c *cohort) runLeg(ctx context.Context, leg msg.Leg) error {
	began := time.Now()
	if speed := c.steering.speed; speed > 0 {
		leg.Through = min(leg.Through, leg.After+1+int(speed/10)) // about ten legs a second
		c.notBefore = began.Add(time.Duration(float64(leg.Through-leg.After) / speed * float64(time.Second)))
	}
	c.chooseSamples(&leg)
	for _, i := range leg.Experiments {
		c.tracks[i].states.forget(c.tracks[i].forgetting(leg.After + 1))
	}
	outcome, err := c.network.run(ctx, leg)
	if err != nil {
		return err
	}
	c.recordFaultEvents(leg)
	c.applyOutcome(leg, outcome)
	c.reportProgress(leg, max(time.Since(began), c.notBefore.Sub(began)))
	// The stopping rule has asked the costs for their curvature, and a user's cost may have failed at that.
	for _, i := range leg.Experiments {
		if err := c.tracks[i].plan.Costs.Err(); err != nil {
			return err
		}
	}
	return nil
}

// applyOutcome stores the states after a leg, and lets each experiment decide whether it ends.
func (c *cohort) applyOutcome(leg msg.Leg, outcome *msg.Outcome) {
	for _, i := range leg.Experiments {
		t := c.tracks[i]
		t.scorer.cutShort = leg.Through < t.legEnd()
		t.measured.Rounds = leg.Through
		t.states.stale = false
		t.recordLateness(leg, outcome)
		t.measured.Accelerated = t.measured.Accelerated || t.saved.Restarted
		for _, arc := range outcome.Recovered {
			t.countLostFrame(arc)
		}
	}
	for _, snapshot := range outcome.Snapshots {
		c.tracks[snapshot.Experiment].states.store(snapshot, leg.Down)
	}
	parallel.For(len(leg.Experiments), func(i int) {
		t := c.tracks[leg.Experiments[i]]
		score := t.scorer.prepare(leg, outcome)
		if len(leg.Experiments) == 1 { // it has all the cores to itself
			parallel.Do(score, func() { t.takeStock(leg) })
		} else {
			score()
			t.takeStock(leg)
		}
		t.conclude(c.steering.stay)
	})
	health := c.journal.health()
	health.IgnoredMessages += outcome.Ignored
	health.InboxOverflows += outcome.Overflows
	health.Reconnects += outcome.Reconnects
}
