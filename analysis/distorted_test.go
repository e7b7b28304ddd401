package analysis_test

import (
	"testing"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/record"
)

// The levels come from a separate implementation in NumPy.
func TestAnEndThatDependsOnTheCompressorIsFollowed(t *testing.T) {
	cycle, claim := simulateOne(t, storedText(t, "compress-cycle")), simulateOne(t, storedText(t, "compress-exact"))
	expect(t, cycle, record.Converged, analysis.Agrees)
	expect(t, claim, record.Converged, analysis.Disagrees)
	if !near(cycle.Prediction.BiasDB, -3.28, 0.005) || !near(claim.Prediction.BiasDB, -0.42, 0.005) {
		t.Error(cycle.Prediction.BiasDB, claim.Prediction.BiasDB)
	}
	if claim.Prediction.Conserves != nil {
		t.Error(claim.Prediction.Conserves)
	}
	for _, setting := range []string{
		"faults=[{kind: delay, rounds: 2}]", "faults=[{kind: cut, links: [[0, 1]], from: 20, until: 50}]",
	} {
		for _, scheme := range []string{"compression={kind: top, keep: 2}", "compression={kind: sign}"} {
			e := simulateOne(t, "topology: {kind: ring, nodes: 5}\ncost: {dimension: 3}\nstrategy: choco",
				setting, scheme)
			if expect(t, e, record.Converged, analysis.Agrees); e.Prediction.Approximate != "" {
				t.Error(setting, scheme, e.Prediction.Approximate)
			}
		}
	}
}

func TestACompressorThatDrawsBreaksAClaimToo(t *testing.T) {
	e := simulateOne(t, storedText(t, "compress-exact"), "compression={kind: random, keep: 1}", "trials=32")
	if e.Verdict != analysis.Disagrees || *e.Prediction.Exact {
		t.Error(e.Reason)
	}
	e = simulateOne(t, storedText(t, "compress-exact"), "compression.kind=random", "trials=32",
		"strategies.t.claims=null")
	if e.Verdict != analysis.Agrees {
		t.Error(e.Reason)
	}
}

func TestATextThatDivergesWithItsCompressorIsCalledUnstable(t *testing.T) {
	overeager := onARing("", "x = w - mu * grad(w); q = compress(x - h); h = h + q; "+
		"s = s + mix(q); w = x + 1.1 * (s - h)")
	e := simulateOne(t, overeager, "cost.dimension=8", "compression={kind: top, keep: 1}")
	if expect(t, e, record.Diverged, analysis.Inconclusive); !knownUnstable(e.Prediction) || e.Prediction.Exact != nil {
		t.Error(e.Prediction.Notes, e.Prediction.StableNote)
	}
}

func TestQuantizationIsFollowedWhereNothingIsRandom(t *testing.T) {
	var figures int
	for _, strategy := range []string{"atc", "dgd", "gradient-tracking", "extra", "admm"} {
		for _, resolution := range []string{"1e-4", "0.05"} {
			e := simulateOne(t, "topology: {kind: ring, nodes: 5}\ncost: {dimension: 2}\nstop: {rounds: 6000}",
				"strategy="+strategy, "faults=[{kind: quantize, resolution: "+resolution+"}]")
			p, tolerance := e.Prediction, record.Float(1e-3)
			if p.Approximate != "" {
				tolerance = 1
			}
			if p.Exact != nil {
				figures++
			}
			if p.Exact != nil && !near(p.BiasDB, e.Comparison.BiasDB, tolerance) || e.Verdict == analysis.Disagrees {
				t.Errorf("%s, %s: %g dB, and %g predicted", strategy, resolution, e.Comparison.BiasDB, p.BiasDB)
			}
		}
	}
	if figures < 6 {
		t.Error("only", figures, "have an end")
	}
}
