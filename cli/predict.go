package cli

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/cli/internal/rundir"
	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/network/reference"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/scenarios"
)

func (a *app) predictCommand() *cobra.Command {
	var settings []string
	var asJSON bool
	var budget, out string
	var shard shardFlag
	command := &cobra.Command{
		Use:               "predict SCENARIO",
		Short:             "Give the theory alone: assumptions, (8), (24), stability, the rounds needed and the MSD",
		Args:              exactly("a scenario: a file, or a built-in such as quickstart"),
		ValidArgsFunction: completeScenario,
		RunE: func(command *cobra.Command, args []string) error {
			if budget != "" {
				settings = append(settings, "bias_budget="+budget)
			}
			from := source{args[0], settings, scenarios.Scope{Shard: shard.Shard, Purpose: scenarios.ToPredict}}
			if !shard.IsWhole() {
				return a.predictShard(command.Context(), from, out, asJSON)
			}
			plan, result, err := a.predict(command.Context(), from, acceptAny)
			if err == nil && out != "" {
				a.begin(storing)
				err = store(out, plan, result)
			}
			if err != nil {
				return err
			}
			return a.showPrediction(result, asJSON)
		},
	}
	addJSONFlag(command, &asJSON)
	addSetFlag(command, &settings)
	shard.addTo(command)
	command.Flags().StringVar(&out, "out", "", "also write the scenario and the result to `DIR`")
	for _, name := range []string{"processes", "nats", "agents"} { // accepted, so that a script can swap run for predict
		command.Flags().String(name, "", "")
		command.Flags().Lookup(name).Hidden = true
	}
	command.Flags().StringVar(&budget, "budget", "", "find the largest step whose bias square-norm is at most `DB`")
	return command
}

func (a *app) showPrediction(result *analysis.Result, asJSON bool) error {
	return cmp.Or(a.show(result, asJSON, func() string { return theory(result) }), outcomeOf(result))
}

func store(path string, plan *scenarios.Plan, result *analysis.Result) error {
	dir, err := rundir.Create(path, plan)
	if err != nil {
		return err
	}
	defer dir.Close()
	return dir.SaveResult(result)
}

// predict loads a scenario, gives its warnings, and works out the theory.
func (a *app) predict(ctx context.Context, from source, check func(*scenarios.Plan) error) (*scenarios.Plan, *analysis.Result, error) {
	plan, err := a.load(ctx, from, check)
	if err != nil {
		return nil, nil, err
	}
	result, err := a.predictPlan(ctx, plan)
	if err != nil {
		return nil, nil, err
	}
	a.warnOfTheory(plan, result)
	return plan, result, nil
}

func (a *app) warnOfTheory(plan *scenarios.Plan, result *analysis.Result) {
	for _, warning := range result.Warnings[len(plan.Warnings):] {
		a.warn(warning)
	}
}

// source is the scenario that a command was given, and the part of it that the command needs.
type source struct {
	name     string
	settings []string
	scope    scenarios.Scope
}

func acceptAny(*scenarios.Plan) error { return nil }

func (a *app) load(ctx context.Context, from source, check func(*scenarios.Plan) error) (*scenarios.Plan, error) {
	a.begin(loading)
	plan, err := interruptible(ctx, func() (*scenarios.Plan, error) { return from.scope.Load(from.name, from.settings...) })
	if err != nil {
		return nil, err
	}
	return plan, check(plan)
}

// introduce says how the plan's files were understood, and gives its warnings.
func (a *app) introduce(plan *scenarios.Plan) {
	for _, reading := range plan.Readings {
		a.say("read %s", reading)
	}
	for _, warning := range plan.Warnings {
		a.warn(warning)
	}
}

// predictPlan introduces a plan, and works out the theory.
func (a *app) predictPlan(ctx context.Context, plan *scenarios.Plan) (*analysis.Result, error) {
	a.introduce(plan)
	a.begin(predicting)
	return interruptible(ctx, func() (*analysis.Result, error) { return analysis.Predict(plan), plan.Err() })
}

func theory(r *analysis.Result) string {
	var text strings.Builder
	fmt.Fprintf(&text, "%s: %s\n\n", r.Scenario, extent(r))
	if !slices.ContainsFunc(r.Experiments, func(e *analysis.Experiment) bool { return !e.Plan.Setup.NoTheory }) {
		return text.String() + "Nothing is predicted, since the scenario sets theory: false. To predict, add --set theory=true.\n"
	}
	if len(r.Experiments) == 1 {
		describe(&text, r.Experiments[0])
		text.WriteString(referenceLines(r))
		return text.String()
	}
	keys, groups := analysis.Series(r.Experiments, "step.max")
	random := slices.ContainsFunc(r.Experiments, func(e *analysis.Experiment) bool { return e.Plan.Random() })
	headings := []string{"fails", "step.max", "(8) dB", "(24) dB", "(8) off (24)", "plain rounds", "stable below"}
	if random {
		headings[len(headings)-1] = "mean stable below"
		headings = append(headings, "MSD dB")
	}
	t := newTable(keys, headings...)
	for _, group := range groups {
		e := group[0]
		p := e.Prediction
		cells := []string{failing(group), largestStep(e), level(p.BiasDB), level(p.BiasLimitDB), percent(p.DistanceFromLimit),
			roundsNeeded(p), stepLimit(p), steadyLevel(p.MSDDB)}
		t.add(e.Parameters, cells[:len(headings)]...)
	}
	text.WriteString(t.String())
	text.WriteString("\nEach row is at its smallest step; \"fails\" names the paper's conditions that fail at any.\n")
	text.WriteString("For theta, z and each node's figures, fix the swept keys with --set, or use --json.\n")
	text.WriteString(referenceLines(r))
	if i := slices.IndexFunc(r.Experiments, func(e *analysis.Experiment) bool { return e.Prediction.DerivedFrom != "" }); i >= 0 {
		fmt.Fprintln(&text, r.Experiments[i].Prediction.Caveats()[0])
	}
	if i := slices.IndexFunc(r.Experiments, func(e *analysis.Experiment) bool { return e.Prediction.MSDNote != "" }); i >= 0 {
		fmt.Fprintf(&text, "For %s, %s.\n", scenarios.Label(r.Experiments[i].Parameters), r.Experiments[i].Prediction.MSDNote)
	}
	if i := slices.IndexFunc(r.Experiments, func(e *analysis.Experiment) bool { return e.RealTime() != nil }); i >= 0 {
		fmt.Fprintln(&text, r.Experiments[i].RealTime()[0])
	}
	for _, e := range r.Experiments {
		if sentences := e.Prediction.Advice.Sentences(); sentences != nil {
			fmt.Fprintf(&text, "\n%s\n  %s\n", scenarios.Label(e.Parameters), strings.Join(sentences, "\n  "))
		}
	}
	return text.String()
}

func failing(group []*analysis.Experiment) string {
	if group[0].Plan.Setup.NoTheory { // the key is the same in all of a group
		return "-"
	}
	var names []string
	for i, assumption := range group[0].Prediction.Assumptions {
		if slices.ContainsFunc(group, func(e *analysis.Experiment) bool { return !e.Prediction.Assumptions[i].Holds }) {
			names = append(names, strings.NewReplacer("Assumption ", "A", "Bound ", "", "Step ", "").Replace(assumption.Name))
		}
	}
	return cmp.Or(strings.Join(names, " "), "none")
}

func describe(text *strings.Builder, e *analysis.Experiment) {
	p := e.Prediction
	for _, a := range p.Assumptions {
		if a.Holds {
			fmt.Fprintf(text, "%-12s  holds  %s\n", a.Name, a.Meaning)
		} else {
			fmt.Fprintf(text, "%-12s  fails  %s\n%21sat %s: %s\n", a.Name, a.Meaning, "", input.Count(len(a.Nodes), "node"), input.List(a.Nodes, 10))
		}
	}
	bound := strings.ToLower(p.Assumptions[len(p.Assumptions)-1].Name)
	t := newTable(nil, "node", "step", bound, "theta", "z", "q = Cz", "bias (8)", "bias (24)")
	t.left = 1
	for k, name := range p.Theta.Names {
		own := func(values analysis.PerNode) string { return figure(values.Values[k]) }
		t.add(nil, input.Shorten(name), own(p.Steps), own(p.StepBounds), own(p.Theta), own(p.Z), own(p.Q),
			biasVector(p.Bias.At(k), p.BiasDB), biasVector(p.BiasLimit.At(k), p.BiasLimitDB))
	}
	fmt.Fprintf(text, "\n%s", t)
	if p.DerivedFrom != "" {
		text.WriteString("theta, z and q are those of diffusion with these weights, and do not enter this prediction.\n")
	}
	fmt.Fprintf(text, "\noptimum                          %s\n", vector(p.Optimum, 6))
	if p.Reference == reference.Running || p.Reference == reference.Vector {
		fmt.Fprintf(text, "reference                        %s\n", vector(p.ReferenceOf(0), 6))
	}
	fmt.Fprintf(text, "bias square-norm by (8)          %s\n", withDB(level(p.BiasDB)))
	fmt.Fprintf(text, "its small-step limit, (24)       %s\n", withDB(level(p.BiasLimitDB)))
	if exact := p.BiasLimitExact.Values; exact != nil {
		fmt.Fprintf(text, "the exact limit, at %-12s %s\n", input.Shorten("node "+p.Theta.Names[0]), vector(p.BiasLimitExact.At(0), 6))
	}
	fmt.Fprintf(text, "distance of (8) from (24)        %s\n", percent(p.DistanceFromLimit))
	if level(p.FaultFreeLimitDB) != level(p.BiasLimitDB) {
		fmt.Fprintf(text, "(24) without the faults          %s\n", withDB(level(p.FaultFreeLimitDB)))
	}
	if p.DerivedFrom != "" {
		fmt.Fprintf(text, "it ends at the optimum           %s\n", map[bool]string{true: "yes", false: "no"}[*p.Exact])
	}
	for _, quantity := range p.Conserves {
		fmt.Fprintf(text, "it conserves                     %s\n", quantity)
	}
	fmt.Fprintf(text, "the fixed point is               %s\n", stability(e))
	fmt.Fprintf(text, "largest stable step.max          %s%s\n", stepLimit(p), ofTheMean(e))
	if p.RoundsPerEFold.Finite() {
		fmt.Fprintf(text, "rounds for an e-fold             %s\n", figure(float64(p.RoundsPerEFold)))
	}
	if p.RoundsNeeded.Finite() {
		fmt.Fprintf(text, "rounds that a plain run needs    about %s\n", roundsNeeded(p))
	}
	if p.VarianceDB.Finite() {
		fmt.Fprintf(text, "variance per node, small steps   %.2f dB\n", p.VarianceDB)
	}
	describeMeanSquare(text, p)
	caveats := p.Caveats()
	if p.CurveNote != "" {
		caveats = append(caveats, "T"+p.CurveNote[1:]+".")
	}
	if sentences := slices.Concat(caveats, e.RealTime(), p.Advice.Sentences()); sentences != nil {
		fmt.Fprintf(text, "\n%s\n", strings.Join(sentences, "\n"))
	}
}

func describeMeanSquare(text *strings.Builder, p *analysis.Prediction) {
	if !math.IsNaN(float64(p.MSDDB)) {
		fmt.Fprintf(text, "MSD in the steady state          %s\n", withDB(steadyLevel(p.MSDDB)))
	}
	if !math.IsNaN(float64(p.LastMSDDB)) {
		fmt.Fprintf(text, "MSD in the last round            %s\n", withDB(level(p.LastMSDDB)))
	}
	if p.Test != nil {
		fmt.Fprintf(text, "the optimum's test loss          %s\n", figure(float64(p.Test.Loss)))
	}
	if p.Test != nil && p.Test.Accuracy.Finite() {
		fmt.Fprintf(text, "its test accuracy                %s\n", share(p.Test.Accuracy))
	}
}

// stability says what is known of the mean, and where rounds are random of the mean square too.
func stability(e *analysis.Experiment) string {
	switch p := e.Prediction; {
	case p.Stable != nil && !*p.Stable:
		return "unstable: a run will diverge or cycle"
	case p.Stable == nil && p.MeanSquareStable == nil:
		return "not known to be stable or unstable"
	case p.Stable == nil && *p.MeanSquareStable:
		return "stable in the mean square"
	case p.Stable == nil:
		return "unstable in the mean square"
	case !e.Plan.Random():
		return "stable"
	case p.MeanSquareStable == nil:
		return "stable in the mean; in the mean square it is not known"
	case *p.MeanSquareStable:
		return "stable in the mean and in the mean square"
	}
	return "stable in the mean, but not in the mean square"
}

// ofTheMean qualifies the largest stable step.
func ofTheMean(e *analysis.Experiment) string {
	if e.Plan.Random() && e.Prediction.LargestStableStep > 0 {
		return ", for the mean only"
	}
	return ""
}

func stepLimit(p *analysis.Prediction) string {
	if p.LargestStableStep == 0 {
		return "none"
	}
	return figure(float64(p.LargestStableStep))
}

func roundsNeeded(p *analysis.Prediction) string {
	if p.Stable != nil && !*p.Stable {
		return "unstable"
	}
	if !p.RoundsNeeded.Finite() {
		return "-"
	}
	return input.Roughly(float64(p.RoundsNeeded))
}

// biasVector shows a node's bias, given the square-norm over all nodes.
func biasVector(x []float64, db record.Float) string {
	if math.IsInf(float64(db), -1) && !math.IsNaN(x[0]) {
		return "zero"
	}
	return vector(x, 3)
}

func (a *app) warn(warning string) { a.say("warning: %s", warning) }
