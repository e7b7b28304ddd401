package analysis

import (
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/numeric/linear"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/record/require"
	"github.com/diffnet/diffnet/internal/theory/moments"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/scenarios"
)

// Appraisal is a prediction that goes only as far as some figures need, since diffnet stress makes thousands.
// It is for diffnet's own packages.
type Appraisal struct {
	// Figures are those of the steady state, unless the scenario sets a limit on the last round of a fixed length.
	require.Figures
	// Estimates holds where the nodes end, or NaN. Another end differs from it if it is further away than their two Resolutions.
	Estimates  []float64
	Resolution float64
	// Astray says that a run has diverged, or has settled clearly away from the optimum.
	Astray bool
	// Work counts roughly the operations that the theory took. It is the same on every machine.
	Work float64

	experiment *Experiment
}

// Appraise predicts the bias, and what is wanted or required besides.
func Appraise(e *scenarios.Experiment, wanted ...require.Name) *Appraisal {
	needs := func(names ...require.Name) bool {
		return e.Require.Has(names...) || slices.ContainsFunc(names, func(name require.Name) bool { return slices.Contains(wanted, name) })
	}
	q := ask(e, e.Faults, e.Costs.Optimum())
	q.ledger = &ledger{}
	byPath := e.Stop.Exact && e.Require.Has(require.Bias, require.MSD, require.WorstNode)
	needsSpread := e.Random() && needs(require.MSD, require.WorstNode)
	var p *Prediction
	if !byPath && !needsSpread && !needs(require.Rounds) {
		p = q.predictQuickly(needs(require.Stable, require.Exact, require.MSD, require.WorstNode))
	}
	if p == nil {
		p = q.predictWithSpread(byPath)
	}
	p.withholdBias()
	a := &Appraisal{experiment: &Experiment{Plan: e, Prediction: p}, Estimates: p.estimates()}
	a.Figures = a.experiment.steadyFigures()
	if e.Stop.Exact {
		a.Rounds = require.Sharp(float64(e.Stop.Rounds))
	}
	if byPath {
		a.Figures = a.experiment.predictedFigures()
	}
	a.Resolution = 4*p.end.uncertainty + 1e-9*p.end.scale
	a.Work = q.ledger.spent() + q.workBesideBudgets(p)
	return a
}

// predictQuickly leaves out the spectrum. It returns nil if that is needed after all.
func (e question) predictQuickly(needsStability bool) *Prediction {
	setting := e.Dynamics(e.faults)
	proven := setting.Proven() && !setting.Derived()
	isFollowed := setting.WhyJumps() != "" || setting.Compresses() || len(e.faults.Only(fault.Quantize)) > 0
	if needsStability && !proven || isFollowed || setting.WhyNoTheory() != "" || e.Setup.NoTheory {
		return nil
	}
	e.depth = biasOnly
	p := e.predict()
	if p.BiasIsRough() {
		return nil
	}
	if proven {
		p.Stable = new(true)
		p.MeanSquareStable = new(true)
	}
	if proven && !p.network.regime.Fluctuating {
		p.adoptSteadyState(e.stateOfBias(p))
	}
	return p
}

// predictWithSpread is predictAll without what only a reader wants.
func (e question) predictWithSpread(followsPath bool) *Prediction {
	p := e.predict()
	p.effort = effortAmong(1)
	if e.Setup.FullTheory {
		p.effort = fullEffort
	}
	e.predictSteadyState(p)
	if followsPath {
		e.follow(p, []int{0, e.Stop.Rounds / 2, e.Stop.Rounds})
		p.setLastMSD(e.Experiment)
	}
	return p
}

// workBesideBudgets guesses that of (8), of the path and of setting all up.
func (e question) workBesideBudgets(p *Prediction) float64 {
	unknowns := float64(len(p.Bias.Values))
	work := 5e4 + 1e3*(unknowns+float64(len(e.Graph.Edges())))
	solving := math.Pow(min(unknowns, linear.DenseLimit), 3)/4 + 3e4*max(unknowns-linear.DenseLimit, 0)
	if !e.Costs.Quadratic() {
		solving = 5*solving + 200*float64(e.Graph.Len()*len(e.Costs.Specs[0].Features))
	}
	if p.pathRounds != nil {
		perRound := 100 * unknowns
		if p.path.Random {
			perRound *= unknowns / 10
		}
		work += min(float64(e.Stop.Rounds)*perRound, float64(p.effort.Early))
	}
	return work + solving
}

// Measured returns the appraisal by a run of the same experiment.
func (a *Appraisal) Measured(m *record.Measurement) *Appraisal {
	p := *a.experiment.Prediction
	p.effort = moments.Effort{} // no curve is compared
	e := &Experiment{Plan: a.experiment.Plan, Prediction: &p}
	e.compare(m)
	return &Appraisal{
		Figures: e.measuredFigures(m), Estimates: m.Estimates, Resolution: 4 * amplitude(e.Comparison.ResolutionDB),
		Astray: e.Status == record.Diverged || e.settledAstray(m), experiment: a.experiment,
	}
}

// ledger holds some budgets, with what each had at first. A nil one keeps no account.
type ledger struct {
	budgets []*linear.Budget
	allowed float64
}

// allow returns a new budget.
func (l *ledger) allow(work linear.Budget) *linear.Budget { return l.watch(&work) }

// watch counts what is taken from a budget from now on, and returns it.
func (l *ledger) watch(budget *linear.Budget) *linear.Budget {
	if l != nil {
		l.budgets = append(l.budgets, budget)
		l.allowed += float64(*budget)
	}
	return budget
}

func (l *ledger) spent() float64 {
	spent := l.allowed
	for _, left := range l.budgets {
		spent -= max(float64(*left), 0)
	}
	return spent
}
