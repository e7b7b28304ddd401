package scenarios

import (
	"slices"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/language/algorithm"
	"github.com/diffnet/diffnet/internal/system/guest"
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

// definition is a strategy under the key strategies: a text, or a guest and any text that it is like.
type definition struct {
	text  *ownStrategy
	guest *guest.Spec
	// keys holds a guest's.
	keys value
	// parameters holds the defaults. The leading ofAlgorithm are the algorithm's, and only a guest has more.
	parameters  []algorithm.Parameter
	ofAlgorithm int
	claimsExact bool
}

// readDefinitions returns them by name. The texts come first, since a guest may be like any of them.
func readDefinitions(strategies value) map[string]definition {
	texts, all := map[string]ownStrategy{}, map[string]definition{}
	for key, entry := range strategies.entries {
		if !isGuest(entry) {
			name, own := strategyName(key.text()), readOwnStrategy(entry)
			texts[name] = own
			all[name] = definition{text: &own, parameters: own.Parameters, ofAlgorithm: len(own.Parameters), claimsExact: own.ClaimsExact}
		}
	}
	for key, entry := range strategies.entries {
		if isGuest(entry) {
			all[strategyName(key.text())] = readGuest(entry, texts)
		}
	}
	return all
}

// readStrategy also checks the strategies that the experiment does not use.
func readStrategy(scenario value, e *Experiment) {
	choice := scenario.get("strategy")
	e.Strategy = choice.choice()
	definitions := readDefinitions(scenario.get("strategies"))
	var names, others []string
	for key := range scenario.get("strategies").entries {
		names = append(names, key.text())
		if strategyName(key.text()) == e.Strategy {
			e.Setup.WrittenName = strings.TrimSpace(key.text())
		}
		others = append(others, parameterNames(definitions[strategyName(key.text())].parameters)...)
	}
	chosen, defined := definitions[e.Strategy]
	if !defined {
		chosen.parameters = e.Algorithm().Parameters
		chosen.ofAlgorithm = len(chosen.parameters)
		if names != nil && !choice.given() {
			choice.note("the key strategy is not given, so %s runs, and not %s", e.Strategy, input.List(names, 3))
		}
	}
	if _, builtIn := algorithm.Named(e.Strategy); builtIn && defined {
		choice.note("your strategy %s runs in the place of the built-in %s, since names are read in any case; rename it to have both", e.Setup.WrittenName, e.Strategy)
	}
	parameters := overrideParameters(scenario, e, chosen.parameters, others)
	e.Setup.Options.Parameters = parameters[:chosen.ofAlgorithm]
	e.Setup.ClaimsExact = chosen.claimsExact
	if chosen.guest != nil && scenario.err == nil {
		chooseGuest(chosen, e, parameters)
	}
	if chosen.text != nil && scenario.err == nil {
		e.own = new(chosen.text.compile(scenario.get("parameters"), e.Setup.Options.Parameters))
		e.Setup.Options.Text = chosen.text.source()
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
