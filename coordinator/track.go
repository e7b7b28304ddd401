package coordinator

import (
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/converge"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/scenarios"
)

// track follows one experiment and decides when it ends. What it does at a round
// depends on nothing but its own past, so an experiment gives the same bits
// alone, in a sweep, resumed or replayed.
type track struct {
	plan *scenarios.Experiment
	*record.Measurement
	*memory

	// stale says that the nodes do not hold the states that the track does.
	stale bool
	// pace caches the last stretch asked for. Its Since is 0 if there is none.
	pace      converge.Pace
	curvature converge.Curvature
	// pull is the size of a first step, which sets the scale of divergence.
	pull float64
}

// reopen reports whether the experiment has rounds left to run, and if so marks it unfinished.
func (t *track) reopen() bool {
	if t.Status == record.Converged || t.Status == record.Diverged || t.Rounds >= t.plan.Stop.Rounds {
		return false
	}
	t.Status, t.Stalled, t.stale = record.Interrupted, false, true
	return true
}

func (t *track) running() bool { return t.Status == record.Interrupted }

// around returns the last change at or before a round, and the next after it or 0.
func (t *track) around(round int) (last, next int) {
	changes := t.plan.Changes(t.Faults)
	i, _ := slices.BinarySearch(changes, round+1)
	if last = 1; i > 0 {
		last = changes[i-1]
	}
	if i < len(changes) {
		next = changes[i]
	}
	return last, next
}

// paceAt describes the stretch that holds a round.
func (t *track) paceAt(round int) converge.Pace {
	e := t.plan
	last, _ := t.around(round)
	if since := last + t.Faults.Lag(); since != t.pace.Since {
		regime := t.Faults.Regime(e.Network, round)
		t.pace = converge.Pace{Regime: regime, Since: since, Free: e.Periods != nil, Trials: e.Trials}
		t.curvature = converge.NewCurvature(regime, e.Costs.Functions, e.Steps)
		t.pace.Rate = t.curvature.Rate(make([]float64, len(t.Estimates)), e.Costs.Dimension())
		// Beyond (7) the fixed point may be unstable, and extrapolation would find it all the same.
		t.pace.Accelerate = e.Accelerate && !regime.Random && !t.pace.Free && !e.Exact() && len(e.OverBound(regime.C)) == 0
	}
	return t.pace
}

// present is the pace of the round just run. Where the curvature varies, it is
// taken at the measured estimates.
func (t *track) present() converge.Pace {
	if t.paceAt(t.Rounds); !t.plan.Costs.Quadratic() {
		t.pace.Rate = t.curvature.Rate(t.mean(), t.plan.Costs.Dimension())
	}
	return t.pace
}

// horizon returns the last round that the next leg may run for this experiment.
func (t *track) horizon() int {
	pace := t.paceAt(t.Rounds + 1)
	last, next := t.around(t.Rounds + 1)
	end := min(pace.Next(t.Rounds), t.plan.Stop.Rounds)
	if next > 0 {
		end = min(end, next-1)
	}
	// Short legs after a change put its transient into the trace.
	if age := t.Rounds + 1 - last; age < transient && !pace.Accelerate {
		end = min(end, t.Rounds+1+age/4)
	}
	return end
}

// review looks at the states after a leg.
func (t *track) review() {
	pace := t.paceAt(t.Rounds)
	t.Estimates, t.Average = t.mean(), nil
	t.trace(pace.Down)
	due := pace.Due(t.Rounds)
	if !due && t.Rounds < t.plan.Stop.Rounds {
		return
	}
	pace = t.present()
	state, norm := t.flatten(pace)
	if !(norm <= t.reach(pace)) {
		t.Status, t.Distance = record.Diverged, record.Float(math.Inf(1))
		return
	}
	var settled bool
	if pace.Restless {
		if due {
			t.Averager.Add(t.mark(), pace)
		}
		t.Distance, t.Monitor = record.Float(math.Inf(1)), converge.Monitor{Round: t.Rounds}
		settled = t.Rounds >= pace.Enough()
	} else {
		reading := t.Monitor.Read(t.Rounds, state, norm, pace)
		t.Distance, settled = record.Float(reading.Distance), reading.Distance <= t.plan.Stop.Tolerance
		// Off the grid nothing is recorded, so that a capped run resumes as if it had never stopped.
		if due {
			t.restart(t.Monitor.Advance(t.Rounds, state, reading, pace.Accelerate && !settled), pace.Down)
		}
	}
	if t.SettledAt = 0; settled {
		t.SettledAt = t.Rounds
	}
}

// reach returns a norm that no stable recursion comes near: a million times
// what the first step, repeated for as long as the slowest error lasts, adds up to.
func (t *track) reach(pace converge.Pace) float64 {
	if t.pull == 0 {
		m := t.plan.Costs.Dimension()
		zero, gradient := make([]float64, m), make([]float64, m)
		for _, f := range t.plan.Costs.Functions {
			f.Gradient(gradient, zero)
			t.pull += slices.Max(t.plan.Steps) * converge.Norm(gradient)
		}
	}
	pull := t.pull
	if t.plan.Batch > 0 { // gradients that cancel at zero do not in a mini-batch
		pull += slices.Max(t.plan.Steps)
	}
	for _, f := range t.Faults {
		pull += f.Profile().Distortion * float64(len(t.Estimates))
	}
	return 1e6 * pull * math.Sqrt(float64(t.plan.Trials)) * max(1/pace.Rate, float64(t.Rounds))
}

// calm reports whether the last check found the experiment settled, and no scripted change is to come.
func (t *track) calm() bool {
	last, next := t.around(t.Rounds)
	return t.SettledAt >= last && next == 0 && !t.plan.Stop.Exact && t.Rounds >= t.plan.Stop.MinRounds
}

// conclude ends the experiment if it is time. With stay, only its cap can end it.
func (t *track) conclude(stay bool) {
	stop := t.plan.Stop
	_, change := t.around(t.Rounds)
	switch {
	case !t.running():
	case !stay && t.calm() && t.SettledAt == t.Rounds:
		t.Status = record.Converged
	case t.Rounds >= stop.Rounds && stop.Exact:
		t.Status = record.Completed
	case t.Rounds >= stop.Rounds:
		t.Status = record.RoundLimit
	case t.Monitor.Stalled() && t.SettledAt == 0 && change == 0 && !stop.Chosen && !stay:
		t.Status, t.Stalled = record.RoundLimit, true
	}
	if t.Status == record.Converged || t.Status == record.Diverged {
		t.sumUp()
		*t.memory = memory{} // it cannot be resumed
	}
}

// roundsLeft guesses how many more rounds the experiment needs, or returns +Inf.
func (t *track) roundsLeft() float64 {
	stop, pace := t.plan.Stop, t.paceAt(max(t.Rounds, 1))
	distance := min(float64(t.Distance), 1)
	folds := math.Log(max(distance/stop.Tolerance, 1))
	left := folds / pace.Rate
	switch {
	case stop.Exact:
		left = math.Inf(1)
	case pace.Restless:
		left = float64(pace.Enough() - t.Rounds)
	case pace.Accelerate && distance == 1:
		return math.Inf(1)
	case pace.Accelerate:
		left = min(left, folds*float64(t.Rounds)/-math.Log(distance))
	}
	if changes := t.plan.Changes(t.Faults); len(changes) > 0 && changes[len(changes)-1] > t.Rounds {
		left = float64(changes[len(changes)-1]-t.Rounds) + max(left, -math.Log(stop.Tolerance)/pace.Rate)
	}
	return max(0, min(left, float64(stop.Rounds-t.Rounds)))
}
