package analysis_test

import (
	"math"
	"strings"
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/model/cost"
)

const (
	claimsExact  = "strategies.own.claims=exact"
	trackedRound = "next = mix(w) - mu * y; y = mix(y) + grad(next) - grad(w); w = next"
)

func TestASumThatDriftsIsNeitherConservedNorStable(t *testing.T) {
	for name, c := range map[string][]string{
		"a tracker that is never updated": {storedText(t, "drift")},
		"the same with another cost":      {storedText(t, "drift"), "cost={kind: pseudo-huber}"},
		"a tracker that leaks":            {onARing("y = grad(w)", trackedRound+"; y = y + 1e-3"), claimsExact},
		"ever faster":                     {onARing("", "k = k + 1; w = mix(w) + mu * k"), claimsExact},
		"under a clock":                   {onARing("", "c = 1 - c; w = mix(w) + mu * c"), claimsExact},
	} {
		e := simulateOne(t, c[0], c[1:]...)
		expect(t, e, record.Diverged, analysis.Disagrees)
		if p := e.Prediction; !knownUnstable(p) || p.Conserves != nil || p.Exact != nil || e.Rounds > 1e6 {
			t.Errorf("%s: %v, %v after %d rounds", name, p.Stable, p.Conserves, e.Rounds)
		}
	}
	if p := predict(t, storedText(t, "counter")); !knownUnstable(p) || p.Conserves != nil {
		t.Error(p.Stable, p.Conserves)
	}
}

func TestRunningSumsMayGrowWhileTheEstimatesRest(t *testing.T) {
	e := simulateOne(t, onARing("", "sum = sum + w - mu * grad(w); mixed = mix(sum); w = mixed - old; old = mixed"))
	expect(t, e, record.Converged, analysis.Agrees)
	if atc := predict(t, onARing("", "w = mix(w - mu * grad(w))")); !near(e.Prediction.BiasDB, atc.BiasDB, 1e-7) {
		t.Error(e.Prediction.BiasDB, atc.BiasDB)
	}
}

func TestTrialsAreSaidToEndApartOnlyIfLossMovesTheirEnd(t *testing.T) {
	for _, name := range []string{"running-sums", "hold-cycle"} {
		e := simulateOne(t, storedText(t, name))
		expect(t, e, record.Converged, analysis.Agrees)
		said := strings.Join(append(e.Prediction.Caveats(), e.Prediction.Conserves...), "\n")
		if strings.Contains(said, "somewhere else") || strings.Contains(said, "no short name") {
			t.Error(name, said)
		}
	}
	p := predict(t, onARing("y = grad(w)", trackedRound), "faults=[{kind: loss, probability: 0.3}]", "on_missing=hold")
	if !strings.Contains(p.Approximate, "somewhere else") {
		t.Error(p.Approximate)
	}
}

func TestARoundThatIsFarFromLinearUnderChanceGetsNoStatement(t *testing.T) {
	normalised := onARing("", "g = grad(w); w = mix(w - mu * g / (norm(g) + 0.01))")
	for _, p := range []*analysis.Prediction{
		predict(t, storedText(t, "adaptive-weights")), predict(t, normalised, "cost.batch=1"),
	} {
		if !saysNothing(p) {
			t.Error(p.BiasDB, p.Stable, p.MSDDB)
		}
	}
	neverClipped := onARing("", "w = mix(w - mu * max(min(grad(w), 1000), -1000))")
	if e := simulateOne(t, neverClipped, "cost.batch=1"); !knownStable(e.Prediction) || e.Verdict != analysis.Agrees {
		t.Error(e.Reason)
	}
}

func TestAClaimIsNotRefutedWhileSomeStepIsStable(t *testing.T) {
	e := simulateOne(t, storedText(t, "claims-window"))
	expect(t, e, record.Diverged, analysis.Inconclusive)
	if !between(0.06, float64(e.Prediction.LargestStableStep), 0.08) {
		t.Error(e.Reason)
	}
}

func TestPGExtraHasTheBoundOfExtra(t *testing.T) {
	scenario := storedText(t, "pg-extra-bound")
	own, extra := predict(t, scenario), predict(t, scenario, "strategy=extra")
	if own.StepBounds.Values[0] != extra.StepBounds.Values[0] || own.Assumptions[3].Holds {
		t.Error(own.StepBounds.Values, extra.StepBounds.Values)
	}
}

var flatAtZero = map[string]error{
	"flat-15":  cost.Register("flat-15", slopeOnly(func(w float64) float64 { return math.Tanh(w - 15) })),
	"flat-400": cost.Register("flat-400", slopeOnly(func(w float64) float64 { return math.Tanh(w - 400) })),
}

func TestACostThatIsFlatAtZeroIsStillConvex(t *testing.T) {
	for kind, optimum := range map[string]float64{"flat-15": 15, "flat-400": 400} {
		must(t, flatAtZero[kind])
		for _, step := range []string{"step.max=0.1", "step=null"} {
			e := simulateOne(t, "topology: {kind: ring, nodes: 3}\ncost: {dimension: 1, kind: "+kind+"}", step)
			if expect(t, e, record.Converged, analysis.Agrees); !near(e.Estimates.Values[0], optimum, 1e-5) {
				t.Error(kind, step, e.Estimates.Values)
			}
		}
	}
}

func TestTrackingOfACurvedCostIsPredictedAtAnyStep(t *testing.T) {
	for _, step := range []string{"step=null", "step.max=1e-5"} {
		p := predict(t, onARing("y = grad(w)", trackedRound), "cost={kind: logistic, ridge: 0.1, dimension: 4}",
			"topology={kind: random, nodes: 20}", step)
		if p.Exact == nil || !*p.Exact || !knownStable(p) || step == "step=null" && p.Steps.Values[0] < 0.01 {
			t.Error(step, p.Steps.Values[0], p.Notes)
		}
	}
}

func TestATextOnALongRingGetsItsEndAndItsStability(t *testing.T) {
	slow(t)
	for _, kind := range []string{"ring", "path"} {
		p := predict(t, storedText(t, "slow-ring"), "topology.kind="+kind)
		if p.Exact == nil || !*p.Exact || !knownStable(p) || !(p.RoundsPerEFold > 1e7) {
			t.Error(kind, p.Notes, p.StableNote, p.RoundsPerEFold)
		}
	}
}

// At rest the tracker is zero, and so is what the links delay of it.
func TestATrackerThatIsDelayedConservesWhatItDoesAsABuiltIn(t *testing.T) {
	for _, nodes := range []string{"topology.nodes=20", "topology.nodes=45"} {
		const delay = "faults=[{kind: delay, rounds: 1}]"
		own := predict(t, storedText(t, "slow-ring"), nodes, delay)
		builtIn := predict(t, storedText(t, "slow-ring"), nodes, delay, "strategy=gradient-tracking")
		if !knownStable(own) || !near(own.RoundsPerEFold/builtIn.RoundsPerEFold, 1, 0.03) || own.Exact == nil {
			t.Error(nodes, own.Conserves, own.Notes, own.RoundsPerEFold, builtIn.RoundsPerEFold)
		}
	}
}
