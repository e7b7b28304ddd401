package coordinator

import (
	"math"
	"time"

	"github.com/diffnet/diffnet/msg"
)

// Progress describes a run after a leg.
type Progress struct {
	// A batch is a set of experiments that share processes. Batch counts from 1, up to Batches.
	Batch, Batches int
	Round          int
	// Running counts the batch's experiments that have not ended, of Experiments.
	Running, Experiments int
	RoundsPerSecond      float64
	// Distance is the largest estimated relative distance to a fixed point, and
	// SecondsLeft a guess for the batch. Each is +Inf while unknown.
	Distance, SecondsLeft float64
	// Waiting says that no round will run before a command comes: all has
	// settled and the run stays up, or it is Paused.
	Waiting, Paused bool
	// Speed is the limit on the rounds per second, or 0.
	Speed float64
}

// reportProgress updates the progress after a leg, and passes it to the hook.
func (c *cohort) reportProgress(leg msg.Leg, took time.Duration) {
	p := &c.progress
	rate := float64(leg.Through-leg.After) / max(took.Seconds(), 1e-9)
	if p.RoundsPerSecond > 0 { // smooth over about a second
		rate += (p.RoundsPerSecond - rate) * math.Exp(-took.Seconds())
	}
	p.Round = leg.Through
	p.RoundsPerSecond = rate
	p.Experiments = len(c.tracks)
	p.Running = 0
	p.Distance = 0
	p.SecondsLeft = 0
	if c.onProgress == nil {
		return
	}
	for _, t := range c.tracks {
		if t.running() {
			p.Running++
			p.Distance = max(p.Distance, float64(t.measured.Distance))
			p.SecondsLeft = max(p.SecondsLeft, t.roundsLeft()/rate)
		}
	}
	c.onProgress(*p)
}

// reportSteering passes the last progress to the hook again, with what commands have changed since.
func (c *cohort) reportSteering() {
	c.progress.Paused = c.steering.paused
	c.progress.Speed = c.steering.speed
	if c.onProgress != nil {
		c.onProgress(c.progress)
	}
}
