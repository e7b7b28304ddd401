package converge

import (
	"math"
	"slices"

	"github.com/diffnet/diffnet/model/fault"

	"github.com/diffnet/diffnet/internal/record"
)

// correlation returns the rounds over which estimates forget their past.
func (p Pace) correlation() float64 { return 1/p.Rate + p.Burst }

// Enough returns the round by which a restless stretch gives a trustworthy mean.
func (p Pace) Enough() int {
	// However short the memory, a batch cannot be shorter than a block.
	least := float64(block * (fault.Batches/p.Trials + 3))
	return p.Since + int(min(max(p.AveragingRounds(p.correlation(), p.Trials), least)+2*block, 1e15))
}

// Averager keeps the nodes' running sums at a bounded number of evenly spaced
// rounds, so that the transient and the batches can be chosen afterwards.
// Checkpoints store it under its field names.
type Averager struct{ Marks []Mark }

// Mark holds, for each trial, the sums of all estimates up to a round.
type Mark struct {
	Round int
	Sums  [][]float64
}

// Add records the mark of a round that is due, and thins the older ones.
func (a *Averager) Add(mark Mark, pace Pace) {
	interval := pace.interval(mark.Round)
	a.Marks = append(slices.DeleteFunc(a.Marks, func(m Mark) bool { return m.Round < pace.Since || m.Round%interval != 0 }), mark)
}

// Mean returns the mean over trials and over the rounds after the transient, up
// to now. Its standard errors come from batch means, which respects correlation
// in time. It returns nil if the stretch has only just begun.
func (a *Averager) Mean(now Mark, pace Pace) ([]float64, *record.Average) {
	marks := slices.DeleteFunc(slices.Clone(a.Marks), func(m Mark) bool { return m.Round < pace.Since || m.Round >= now.Round })
	if len(marks) == 0 {
		return nil, nil
	}
	tau := pace.correlation()
	settled := float64(pace.Since) + min(fault.TransientLength*tau, float64(now.Round-pace.Since)/2)
	for len(marks) > 1 && float64(marks[0].Round) < settled {
		marks = marks[1:]
	}
	window := float64(now.Round - marks[0].Round)
	// Trials are independent, so one batch each is right at any length.
	batches := max(1, min(int(window/(fault.BatchLength*tau)), len(marks)-1, (2*fault.Batches+pace.Trials-1)/pace.Trials))
	edges := make([]Mark, 0, batches+1)
	for b := range batches {
		edges = append(edges, marks[b*len(marks)/batches])
	}
	edges = append(edges, now)

	total := window * float64(pace.Trials)
	mean, errors := make([]float64, len(now.Sums[0])), make([]float64, len(now.Sums[0]))
	for t := range now.Sums {
		addScaled(mean, 1/total, difference(now.Sums[t], marks[0].Sums[t]))
	}
	for b := range batches {
		length := float64(edges[b+1].Round - edges[b].Round)
		for t := range now.Sums {
			for i, sum := range difference(edges[b+1].Sums[t], edges[b].Sums[t]) {
				deviation := sum/length - mean[i]
				errors[i] += float64(length * deviation * deviation)
			}
		}
	}
	scale := 1 / (float64(batches*pace.Trials-1) * total)
	if batches > 1 { // neighbouring batches share about tau rounds of memory
		scale /= 1 - tau*float64(batches)/window
	}
	for i := range errors {
		errors[i] = math.Sqrt(errors[i] * scale)
	}
	return mean, &record.Average{Since: pace.Since, From: marks[0].Round + 1, Batches: batches, StandardErrors: errors}
}
