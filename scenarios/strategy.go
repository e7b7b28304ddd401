package scenarios

import (
	"slices"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/language/algorithm"
)

// This file chooses the algorithm, and gives it its parameters.

const maxParameters = 64

func aStrategy() *declaration {
	d := aChoice(algorithm.Default, algorithm.Names()...).pointing(algorithm.OtherNames())
	d.open = true
	return d
}

func someParameters() *declaration {
	return byName(aNumber(-unbounded, unbounded)).called("a mapping such as {beta: 0.5}")
}

// strategyName is how a name is compared, since choices are read in any case.
func strategyName(written string) string { return strings.ToLower(strings.TrimSpace(written)) }

// offerOwnStrategies makes the names under strategies choices of the key strategy.
func offerOwnStrategies(scenario value) {
	var own []string
	for key := range scenario.get("strategies").entries {
		name := strategyName(key.text())
		if slices.Contains(own, name) {
			key.fail("two strategies are called %q, in upper or lower case", input.Shorten(name))
		}
		own = append(own, name)
	}
	builtIn := slices.DeleteFunc(algorithm.Names(), func(name string) bool { return slices.Contains(own, name) })
	scenario.get("strategy").declared.choices = slices.Concat(own, builtIn)
}

// readStrategy also checks the strategies that the experiment does not use.
func readStrategy(scenario value, e *Experiment) {
	choice := scenario.get("strategy")
	e.Strategy = choice.choice()
	var chosen *ownStrategy
	var names, parameters []string
	for key, entry := range scenario.get("strategies").entries {
		own := readOwnStrategy(entry)
		if strategyName(key.text()) == e.Strategy {
			chosen = &own
		}
		names = append(names, key.text())
		parameters = append(parameters, parameterNames(own.Parameters)...)
	}
	defaults := e.Algorithm().Parameters
	if chosen != nil {
		defaults = chosen.Parameters
	} else if names != nil && !choice.given() {
		choice.note("the key strategy is not given, so %s runs, and not %s", e.Strategy, input.List(names, 3))
	}
	e.Setup.Options.Parameters = overrideParameters(scenario, e, defaults, parameters)
	if chosen != nil && scenario.err == nil {
		e.own = new(chosen.compile(scenario.get("parameters"), e.Setup.Options.Parameters))
		e.Setup.Options.Text = chosen.source()
		e.Setup.ClaimsExact = chosen.ClaimsExact
	}
	if scenario.err == nil {
		checkParameters(scenario.get("parameters"), e)
		fitStep(scenario, e)
	}
}

func parameterNames(parameters []algorithm.Parameter) (names []string) {
	for _, p := range parameters {
		names = append(names, p.Name)
	}
	return names
}

// overrideParameters applies the key parameters. Where a sweep or a setting chooses the strategy,
// it passes over the parameters of the other strategies: the built-in ones and those in others.
func overrideParameters(scenario value, e *Experiment, defaults []algorithm.Parameter, others []string) []algorithm.Parameter {
	for _, name := range algorithm.Names() {
		builtIn, _ := algorithm.Named(name)
		others = append(others, parameterNames(builtIn.Parameters)...)
	}
	parameters, choice := slices.Clone(defaults), scenario.get("strategy")
	for key, entry := range scenario.get("parameters").entries {
		name := key.text()
		i := slices.Index(parameterNames(defaults), name)
		switch {
		case !entry.given():
		case i >= 0:
			parameters[i].Value = entry.number()
		case slices.Contains(others, name) && choice.overridden(e):
			choice.recordOverride(e)
		case len(defaults) == 0:
			key.fail("%s has no parameters, so %q means nothing", e.Strategy, input.Shorten(name))
		default:
			key.fail("%s has no parameter %q; %s", e.Strategy, input.Shorten(name), input.Suggest(name, parameterNames(defaults)))
		}
	}
	return parameters
}

// checkParameters applies the algorithm's limits, if it has any.
func checkParameters(v value, e *Experiment) {
	check := e.Algorithm().Theorem.CheckParameter
	for i := 0; check != nil && i < len(e.Setup.Options.Parameters); i++ {
		p := e.Setup.Options.Parameters[i]
		if err := check(p); err != nil {
			v.get(p.Name).fail("%v", err)
		}
	}
}

// fitStep reads how the step decays, if the algorithm has a step.
func fitStep(scenario value, e *Experiment) {
	step := scenario.get("step")
	if e.Algorithm().HasStep() {
		e.Setup.Options.Decay = readDecay(step.get("decay"))
	} else if step.given() && !scenario.get("strategy").overridden(e) {
		step.note("step does not apply to %s, which does not use mu", e.Strategy)
	}
}

// strategiesWith returns the built-in strategies that have an operation.
func strategiesWith(kind language.Kind) string {
	return strings.Join(algorithm.NamesWhere(func(a algorithm.Algorithm) bool { return a.Uses(kind) }), ", ")
}
