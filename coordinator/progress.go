package coordinator

import (
	"math"
	"time"

	"github.com/diffnet/diffnet/msg"
)

// Progress describes a run after a leg.
type Progress struct {
	// Batch counts from 1.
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

func (b *batch) report(leg msg.Leg, took time.Duration) {
	p := &b.progress
	rate := float64(leg.Through-leg.After) / max(took.Seconds(), 1e-9)
	if p.RoundsPerSecond > 0 { // smooth over about a second
		rate += (p.RoundsPerSecond - rate) * math.Exp(-took.Seconds())
	}
	p.Round, p.RoundsPerSecond, p.Experiments = leg.Through, rate, len(b.tracks)
	p.Running, p.Distance, p.SecondsLeft = 0, 0, 0
	if b.Progress == nil {
		return
	}
	for _, t := range b.tracks {
		if t.running() {
			p.Running++
			p.Distance, p.SecondsLeft = max(p.Distance, float64(t.Distance)), max(p.SecondsLeft, t.roundsLeft()/rate)
		}
	}
	b.Progress(*p)
}
