package analysis

import (
	"fmt"
	"math"

	"github.com/diffnet/diffnet/scenarios"
)

// This file holds a strategy to its claim of being exact.

// doubtsClaim reports whether the strategy claims to be exact, and its own theory does not bear that out.
func (p *Prediction) doubtsClaim(e *scenarios.Experiment) bool {
	// Estimates that settle can be held to the claim itself, whatever would excuse their missing the prediction.
	excused := !p.network.regime.Fluctuating && (p.Approximate != "" || p.end.doubt != "")
	borneOut := p.Exact != nil && *p.Exact && !excused
	return e.Setup.ClaimsExact && !borneOut && !math.IsNaN(p.Optimum[0]) && p.network.changing == ""
}

// claimed returns the prediction that every node that runs ends at the optimum.
func (p *Prediction) claimed() *Prediction {
	claim := *p
	claim.Bias = PerNode{Names: p.Bias.Names, Values: p.biasOfOptimum()}
	claim.omitNodesLeftOut()
	claim.Approximate, claim.end.doubt = "", ""
	return &claim
}

// refutedAtEveryStep reports whether a strategy claims to be exact, and drifts or has no stable step.
func (p *Prediction) refutedAtEveryStep(e *scenarios.Experiment) bool {
	return e.Setup.ClaimsExact && p.unstable() && (p.LargestStableStep == 0 || p.modes.drift == estimatesDrift)
}

func warnOfFalseClaims(experiments []*Experiment) []string {
	var warnings []string
	for _, e := range experiments {
		if p := e.Prediction; p.doubtsClaim(e.Plan) && p.Exact != nil && !*p.Exact {
			finding := "has a bias of %.2f dB"
			if !e.Plan.Reference.IsOptimum() {
				finding += " from the optimum"
			}
			if db := decibels(p.atPredicted(p.offOptimum(p.Bias.Values))); db.Finite() {
				warnings = append(warnings, e.labelled(fmt.Sprintf("%s claims to be exact, but its fixed point "+finding, e.Plan.Strategy, db)))
			}
		}
	}
	return firstOf(warnings)
}
