package analysis

import (
	"fmt"
	"math"

	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/model/fault"
)

// stillChanging says why a run of a fixed length ends on a network that cannot be
// taken to have lasted, or returns "". That is so if a value from before a cut is
// still held, or if the last round is one among many changes.
func (e question) stillChanging(p *Prediction) theory.Reason {
	if !e.Stop.Exact {
		return ""
	}
	faults := e.faults.Untimed()
	lag := faults.Lag()
	stops := e.Dynamics(faults).RepliesMayStop()
	for _, f := range faults {
		if e.OnMissing == fault.Hold && f.From > 1 && f.Holds(e.round) && f.Profile().Delivery == 0 {
			stops = append(stops, f.From)
		}
	}
	for _, stop := range stops {
		if expiry := stop + e.HoldRounds + lag; stop <= e.round && e.round < expiry {
			return theory.Reason(fmt.Sprintf("the network is still changing, since values from before round %d are held until round %d", stop, expiry))
		}
	}
	// Changes are recent if their effect has not had half the time that it needs to die away, or to grow.
	const mostFolds = 10
	lasts := math.Inf(1)
	if !math.IsNaN(p.modes.decay) {
		lasts = min(mostFolds, -math.Log(e.Stop.Tolerance)/2) / math.Abs(p.modes.decay)
	}
	var recent []int
	toCome, longestGap := false, 0
	for _, round := range e.Changes(faults) {
		toCome = toCome || round > e.round
		if round > 1 && round <= e.round && float64(e.round-round) < lasts {
			recent = append(recent, round)
		}
	}
	for i := 1; i < len(recent); i++ {
		longestGap = max(longestGap, recent[i]-recent[i-1])
	}
	if len(recent) > 0 && toCome || len(recent) > 2 && e.round-recent[len(recent)-1] <= 2*longestGap {
		return theory.Reason(fmt.Sprintf("the network is still changing when the run ends, and that of its last round has held only since round %d", recent[len(recent)-1]))
	}
	return ""
}

// withdraw removes what a prediction says of where and when a run ends.
func (p *Prediction) withdraw(why theory.Reason) {
	p.end.limitByFormula = false
	p.network.changing = why
	p.omitEnd(why)
}

// omitEnd removes what a prediction says of where a run ends, and of its stability there.
func (p *Prediction) omitEnd(why theory.Reason) {
	p.omitBias(why)
	p.Stable = nil
	p.StableNote = string(why)
	p.modes.decay = math.NaN()
}
