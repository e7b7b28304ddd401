package cli

import (
	"cmp"
	"context"

	"github.com/spf13/cobra"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/cli/internal/rundir"
	"github.com/diffnet/diffnet/scenarios"
)

func (a *app) predictCommand() *cobra.Command {
	var settings []string
	var asJSON bool
	var budget, out string
	var shard shardFlag
	command := &cobra.Command{
		Use:               "predict SCENARIO",
		Short:             "Give the theory alone: the bias, the MSD, stability and the rounds needed",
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
	return cmp.Or(a.show(result, asJSON, func() string { return a.forecast(result) }), outcomeOf(result))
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

func (a *app) warn(warning string) { a.say("warning: %s", warning) }
