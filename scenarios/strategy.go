package scenarios

import (
	"slices"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/language"
	"github.com/diffnet/diffnet/internal/language/algorithm"
	"github.com/diffnet/diffnet/internal/system/guest"
	"github.com/diffnet/diffnet/model/fault"
)

// This file chooses the algorithm.

func aStrategy() *declaration {
	d := aChoice(algorithm.Default, algorithm.Names()...).pointing(algorithm.OtherNames())
	d.open = true
	return d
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
	parameters  []parameter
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
		chosen.parameters = defaultsOf(e.Algorithm())
		chosen.ofAlgorithm = len(chosen.parameters)
		if names != nil && !choice.given() {
			choice.note("the key strategy is not given, so %s runs, and not %s", e.Strategy, input.List(names, 3))
		}
	}
	if _, builtIn := algorithm.Named(e.Strategy); builtIn && defined {
		choice.note("your strategy %s runs in the place of the built-in %s, since names are read in any case; rename it to have both", e.Setup.WrittenName, e.Strategy)
	}
	parameters := overrideParameters(scenario, e, chosen.parameters, others)
	scenario.parameters = parameters[:chosen.ofAlgorithm]
	e.Setup.Options.Parameters = unplaced(scenario.parameters)
	e.Setup.ClaimsExact = chosen.claimsExact
	if chosen.guest != nil && scenario.err == nil {
		chooseGuest(chosen, e, parameters)
	}
	if chosen.text != nil {
		e.Setup.Options.Text = chosen.text.source()
	}
	if scenario.err == nil {
		compileStrategy(scenario, e)
	}
	if scenario.err == nil {
		checkParameters(scenario, e)
		fitStep(scenario, e)
	}
}

// compileStrategy does so with the scenario's parameters and on_missing. If that fails, the fault is theirs.
func compileStrategy(scenario value, e *Experiment) {
	options, name := &e.Setup.Options, e.Setup.Guest.AlgorithmOf(e.Strategy)
	a, err := algorithm.Choose(name, *options)
	if err != nil {
		scenario.get("parameters").fail("with these values, %v", err)
		return
	}
	if a.Uses(language.Gate) {
		options.Missing.Renormalize = e.OnMissing == fault.Renormalize
		if e.OnMissing == fault.Hold {
			options.Missing.HoldRounds = e.HoldRounds
		}
		if a, err = algorithm.Choose(name, *options); err != nil {
			scenario.get("on_missing").fail("with what this adds to each sending that has a condition, %v", err)
			return
		}
	}
	if options.Text != nil {
		e.own = &a
	}
	for _, remark := range a.Program(language.Matrices{}).Remarks {
		scenario.get("strategy").note("in %s, %s", e.Strategy, remark)
	}
}

// fitStep reads how the step decays, if the algorithm has a step.
func fitStep(scenario value, e *Experiment) {
	step := scenario.get("step")
	if e.Algorithm().HasStep() {
		e.Setup.Options.Decay = readDecay(step.get("decay"))
	} else if step.given() && !scenario.get("strategy").excuses(e) {
		step.note("step does not apply to %s, which does not use mu", e.Strategy)
	}
}

// strategiesWith returns the built-in strategies that have an operation.
func strategiesWith(kind language.Kind) string {
	return strings.Join(algorithm.NamesWhere(func(a algorithm.Algorithm) bool { return a.Uses(kind) }), ", ")
}
