package analysis

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/numeric/parallel"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/weights"
	"github.com/diffnet/diffnet/scenarios"
)

const (
	// maxAdvised bounds the series of a sweep that get advice.
	maxAdvised = 12
	maxNamed   = 3
)

// Advice says who causes the bias, and what would remove it.
type Advice struct {
	// Overweighted and Underweighted list nodes, with their weights as multiples of a fair share.
	Overweighted  []Share `json:"overweighted,omitempty"`
	Underweighted []Share `json:"underweighted,omitempty"`
	// UnderweightedByLinks gives shares as multiples of what the same weights and steps would give on perfect links.
	UnderweightedByLinks []Share  `json:"underweighted_by_links,omitempty"`
	Remedies             []Remedy `json:"remedies,omitempty"`
	// Budget, here or in a remedy, is given if the scenario has a bias budget.
	Budget *Budget `json:"budget,omitempty"`
}

// Share is a node's weight q over the mean weight.
type Share struct {
	Node  string  `json:"node"`
	Share float64 `json:"share"`
}

// Remedy is a change under which Assumption 3 holds.
type Remedy struct {
	Name string `json:"name"`
	// Settings holds the arguments of --set that make the change.
	Settings     []string     `json:"settings"`
	BiasDB       record.Float `json:"bias_db"`
	RoundsNeeded record.Float `json:"rounds_needed"`
	// Worse says that, at this step, the bias is larger with the remedy than without.
	Worse bool `json:"worse"`
	trialsAfter
	Budget *Budget `json:"budget,omitempty"`
}

// advisable returns the smallest step of each series that needs advice, those with the largest bias first.
func (r *Result) advisable() (all []*Experiment) {
	_, groups := Series(withTheory(r.Experiments), "step.max")
	for _, group := range groups {
		e := group[0]
		setting := e.Plan.Dynamics(e.Plan.Faults)
		predictable := e.Prediction.network.changing == "" && setting.WhyNoTheory() == "" && setting.Algorithm.HasStep()
		// Its remedies lead to the optimum, which under another reference may be no gain.
		if predictable && e.Plan.Reference.IsOptimum() && (e.Prediction.unbalanced(e.Plan) || e.Plan.Budget != nil) {
			all = append(all, e)
		}
	}
	slices.SortStableFunc(all, func(a, b *Experiment) int {
		return cmp.Compare(b.Prediction.BiasDB, a.Prediction.BiasDB)
	})
	return all
}

// unbalanced reports whether unequal weights q cause a bias, which other weights or steps might remove.
func (p *Prediction) unbalanced(e *scenarios.Experiment) bool {
	unbiased := p.Exact != nil && *p.Exact // as where all nodes have the same minimiser
	return e.Algorithm().Theorem.Biased && !p.network.lies && !p.Assumptions[balance].Holds && !unbiased
}

// advise gives advice where there is none yet.
func (r *Result) advise() {
	all := r.advisable()
	chosen := all[:min(len(all), maxAdvised)]
	parallel.For(len(chosen), func(i int) {
		if e := chosen[i]; e.Prediction.Advice == nil {
			e.Prediction.Advice = advise(e.Plan, e.Prediction.network.faults, e.Prediction)
		}
	})
	for _, e := range all[len(chosen):] { // a run's faults may have changed the order
		e.Prediction.Advice = nil
	}
	const opening = "advice is given only for the "
	outdated := func(warning string) bool { return strings.HasPrefix(warning, opening) }
	r.Warnings = slices.DeleteFunc(slices.Clone(r.Warnings), outdated)
	if len(chosen) < len(all) {
		r.Warnings = append(r.Warnings, fmt.Sprintf("%s%d series with the largest bias, of %d that need it; "+
			"fix the swept keys with --set for any other", opening, len(chosen), len(all)))
	}
}

// whatIf returns the prediction for a changed experiment, with its steady state.
// Each of several has a share of the work.
func (p *Prediction) whatIf(changed *scenarios.Experiment) *Prediction {
	const share = 0.25
	q := ask(changed, p.network.faults, p.Optimum)
	after := q.predict()
	after.effort = p.effort
	after.effort.Early *= share
	q.predictSteadyState(after)
	after.withholdBias()
	return after
}

// settles reports whether nothing is known against the stability of the mean or of the mean square.
func (p *Prediction) settles() bool {
	return !p.unstable() && (p.MeanSquareStable == nil || *p.MeanSquareStable)
}

// trialsAfter is what advice does to single trials. It is empty where no round is random.
type trialsAfter struct {
	// MSDDB is the steady MSD, and MeanSquareStable is nil if that could not be decided.
	MSDDB            *record.Float `json:"msd_db,omitempty"`
	MeanSquareStable *bool         `json:"mean_square_stable,omitempty"`
	words            string
}

func (p *Prediction) trialsAfter(after *Prediction) (t trialsAfter) {
	if !after.network.regime.Random {
		return t
	}
	t.MeanSquareStable = after.MeanSquareStable
	switch known := !math.IsNaN(float64(after.MSDDB)); {
	case known && p.MSDDB.Finite():
		t.words = fmt.Sprintf(" The steady MSD then goes from %s to %s.", inDecibels(p.MSDDB), inDecibels(after.MSDDB))
	case known:
		t.words = fmt.Sprintf(" The steady MSD is then %s.", inDecibels(after.MSDDB))
	case after.MeanSquareStable == nil:
		t.words = " That concerns the mean; whether single trials are then stable is not known."
	default:
		t.words = " That concerns the mean; the MSD of single trials is then not known."
	}
	t.MSDDB = &after.MSDDB
	return t
}

func advise(e *scenarios.Experiment, faults fault.Schedule, p *Prediction) *Advice {
	a := &Advice{Budget: budget(e, p)}
	if !p.unbalanced(e) {
		return a
	}
	n := e.Graph.Len()
	shares, order := fairShares(p), make([]int, n)
	floats.ArgsortStable(shares, order)
	for i := range min(maxNamed, n) {
		if shares[i] < 1-1e-9 {
			a.Underweighted = append(a.Underweighted, Share{p.Q.Names[order[i]], shares[i]})
		}
		if shares[n-1-i] > 1+1e-9 {
			a.Overweighted = append(a.Overweighted, Share{p.Q.Names[order[n-1-i]], shares[n-1-i]})
		}
	}
	a.UnderweightedByLinks = underweightedByLinks(e, faults, p)
	for _, propose := range proposals(e, a.UnderweightedByLinks != nil) {
		changed := *e
		remedy, ok := propose(&changed, p)
		if !ok {
			continue
		}
		// Faults can defeat a remedy, so it is offered only if its own prediction bears it out.
		after := p.whatIf(&changed)
		if !after.Assumptions[balance].Holds || !after.RoundsPerEFold.Finite() || !after.settles() {
			continue
		}
		if e.Budget != nil {
			findLargestStableStep([]*Experiment{{Plan: &changed, Prediction: after}})
		}
		remedy.BiasDB, remedy.RoundsNeeded = after.BiasDB, after.RoundsNeeded
		if p.network.fromLateShares {
			remedy.RoundsNeeded = notKnown
		}
		remedy.trialsAfter = p.trialsAfter(after)
		after.effort = p.effort
		remedy.Budget = budget(&changed, after)
		remedy.Worse = after.BiasDB > p.BiasDB
		a.Remedies = append(a.Remedies, remedy)
	}
	return a
}

// A proposal changes an experiment, and returns the remedy that names the change. It reports whether it applies.
type proposal func(*scenarios.Experiment, *Prediction) (Remedy, bool)

func proposals(e *scenarios.Experiment, unevenLinks bool) []proposal {
	switch {
	case e.Setup.Rota != nil: // one matrix cannot stand for the weights of every round
		return []proposal{balancedSteps}
	case e.Graph.Directed(): // the other remedies weigh both directions of each link
		return []proposal{balancedSteps}
	case unevenLinks:
		return []proposal{hastingsWeights, balancedSteps, linkBalancedWeights}
	}
	return []proposal{hastingsWeights, balancedSteps}
}

func hastingsWeights(e *scenarios.Experiment, _ *Prediction) (Remedy, bool) {
	return Remedy{Name: "hastings weights", Settings: useWeights(e, weights.Named("hastings")(e.Graph, e.Steps), "hastings")}, true
}

// useWeights makes an experiment combine by a matrix, and returns the settings that do the same with its spelling.
func useWeights(e *scenarios.Experiment, a weights.Matrix, spelling string) (settings []string) {
	keys := e.Algorithm().Weights()
	if keys.A1 != "" {
		e.A1 = a
	}
	if keys.A2 != "" {
		e.A2 = a
	}
	for _, key := range slices.Compact([]string{keys.A1, keys.A2}) {
		if key != "" {
			settings = append(settings, "weights."+key+"="+spelling)
		}
	}
	if e.DefaultStep { // it may follow the weights
		settings = append(settings, fmt.Sprint("step.max=", slices.Max(e.Steps)))
	}
	return settings
}

// balancedSteps makes z constant, and so q = C z too, since C's rows sum to 1. It keeps the largest step.
func balancedSteps(e *scenarios.Experiment, p *Prediction) (Remedy, bool) {
	if e.WeightsFollowSteps || !(slices.Min(p.Z.Values) > 0) {
		return Remedy{}, false
	}
	steps := floats.DivTo(make([]float64, len(e.Steps)), e.Steps, p.Z.Values)
	floats.Scale(slices.Max(e.Steps)/slices.Max(steps), steps)
	each, err := json.Marshal(scalars(e.Graph.Names(), steps))
	e.Steps = steps
	return Remedy{Name: "balanced steps", Settings: []string{fmt.Sprintf("step={each: %s}", each)}}, err == nil
}

// Sentences words the advice.
func (a *Advice) Sentences() (all []string) {
	if a == nil {
		return nil
	}
	if a.Overweighted != nil {
		all = append(all, fmt.Sprintf("Most over-weighted, as a multiple of a fair share: %s. Most under-weighted: %s.", listShares(a.Overweighted), listShares(a.Underweighted)))
		all = append(all, a.linkSentences()...)
		if a.Remedies == nil {
			all = append(all, "None of the weights and steps that were tried removes the bias on this network.")
		}
	}
	if a.Budget != nil {
		all = append(all, "As it is: "+a.Budget.sentence())
	}
	for _, r := range a.Remedies {
		how := "--set '" + strings.Join(r.Settings, "' --set '") + "'"
		if len(how) > 100 || strings.Count(how, "'") > 2*len(r.Settings) {
			how = "their --set is in the JSON result, under prediction.advice"
		}
		sentence := fmt.Sprintf("With %s, the bias is %s%s, and vanishes as the step-size shrinks (%s).", r.Name, inDecibels(r.BiasDB), inRounds(r.RoundsNeeded), how)
		if r.Worse {
			sentence += " At this step that is worse than without; it pays off only at smaller steps."
		}
		sentence += r.words
		if r.Budget != nil {
			sentence += " Then " + r.Budget.sentence()
		}
		all = append(all, sentence)
	}
	return all
}

// Briefly returns what a budget asks for, or else the first remedy that helps. It is for diffnet's own packages.
func (a *Advice) Briefly() []string {
	if a == nil {
		return nil
	}
	brief := Advice{Budget: a.Budget, Remedies: a.Remedies}
	if a.Budget == nil {
		helps := slices.IndexFunc(a.Remedies, func(r Remedy) bool { return !r.Worse })
		brief.Remedies = a.Remedies[max(helps, 0) : helps+1]
	}
	return brief.Sentences()
}

func listShares(shares []Share) string {
	words := make([]string, len(shares))
	for i, s := range shares {
		words[i] = fmt.Sprintf("%s (%.2f)", input.Shorten(s.Node), s.Share)
	}
	return strings.Join(words, ", ")
}

func inDecibels(db record.Float) string {
	switch {
	case db.Finite():
		return fmt.Sprintf("%.2f dB", db)
	case db < 0:
		return "zero"
	}
	return "not known"
}

func inRounds(rounds record.Float) string {
	if !rounds.Finite() {
		return ""
	}
	return ", in about " + input.Roughly(float64(rounds)) + " plain rounds"
}
