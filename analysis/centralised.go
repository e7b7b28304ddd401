package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/language/algorithm"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/theory"
	"github.com/diffnet/diffnet/internal/theory/moments"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/topology"
	"github.com/diffnet/diffnet/model/weights"
	"github.com/diffnet/diffnet/scenarios"
)

// Centralised is the theory of one estimate that gets every node's gradient in every round, with no faults:
//
//	w' = w - mean(mu_k) mean(grad J_k(w))
//
// It is for diffnet's own packages. What is not known is NaN.
type Centralised struct {
	// These are steady states.
	MSDDB, EMSEDB float64
	// Points has the predictions for the first of the rounds that were asked for.
	Points []CurvePoint
}

// HasCentralised reports whether there is one to compare an experiment with. There is none without a step or a theory,
// with a proximal term, or under another reference than the optimum. It is for diffnet's own packages.
func (e *Experiment) HasCentralised() bool {
	plan := e.Plan
	if plan.Setup.NoTheory || plan.Setup.Options.Penalty.Acts() || !cost.Builtin(plan.Costs.Specs[0].Kind) {
		return false
	}
	return plan.Algorithm().HasStep() && plan.Reference.IsOptimum()
}

// PredictCentralised returns that of an experiment, which is one of so many that share the work. It is for diffnet's own packages.
func (e *Experiment) PredictCentralised(rounds []int, among int) *Centralised {
	plan := e.Plan
	q, effort := ask(asHub(plan), nil, e.Prediction.Optimum), effortAmong(among)
	if plan.Setup.FullTheory {
		effort = fullEffort
	}
	c, problem := &Centralised{MSDDB: math.NaN(), EMSEDB: math.NaN()}, q.problem()
	asked := moments.Question{Round: q.round, Decay: problem.GradientRate(q.optimum) / 100}
	if steady := moments.Settle(problem, asked, new(effort.Early)); steady.Short == nil && steady.Stability == moments.Stable && steady.MSD > steady.Rounding {
		c.MSDDB = float64(powerDB(steady.MSD))
		c.EMSEDB = float64(powerDB(steady.EMSE))
	}
	if rounds == nil {
		return c
	}
	for i, scores := range q.path(rounds, effort).Scores {
		point := pointOf(record.Scores{}, 0, rounds[i], math.NaN())
		point.predict(scores)
		c.Points = append(c.Points, point)
	}
	return c
}

// asHub writes that recursion as ATC on a star, so that the usual theory applies. The hub takes all gradients, and all nodes take its estimate.
func asHub(e *scenarios.Experiment) *scenarios.Experiment {
	n, m := e.Graph.Len(), e.Costs.Dimension()
	star := topology.Star(n)
	fromHub := weights.Fill(star, func(l, _ int) float64 {
		if l == 0 {
			return 1
		}
		return 0
	})
	hub := &scenarios.Experiment{
		Graph: star, Costs: e.Costs, Strategy: "atc", Stop: e.Stop, Trials: e.Trials, Reference: e.Reference,
		Network: fault.Network{A1: weights.Fill(star, func(int, int) float64 { return 0 }), A2: fromHub, C: fromHub.Transpose(), Batch: e.Batch},
		Steps:   slices.Repeat([]float64{floats.Sum(e.Steps) / float64(n*n)}, n),
		Setup:   theory.Setup{Options: algorithm.Options{Decay: e.Setup.Options.Decay}},
	}
	if e.Setup.Initial != nil {
		mean := make([]float64, m)
		for own := range slices.Chunk(e.Setup.Initial, m) {
			floats.AddScaled(mean, 1/float64(n), own)
		}
		hub.Setup.Initial = slices.Repeat(mean, n)
	}
	return hub
}
