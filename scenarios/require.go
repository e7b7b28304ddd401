package scenarios

import "github.com/diffnet/diffnet/internal/record/require"

// This file reads what a scenario requires of each experiment.

func requireKeys() *declaration {
	level := func() *declaration { return aNumber(-unbounded, unbounded).called("a level in dB, such as -30") }
	return aMapping(
		key(string(require.Bias), level(), "The most that the bias's square-norm may be, in dB."),
		key(string(require.MSD), level(), "The most that the MSD may be, in dB."),
		key(string(require.WorstNode), level(), "The most that any node's MSD may be, in dB."),
		key(string(require.Rounds), anInteger(1, maxRounds), "The most rounds that a plain run may take."),
		key(string(require.Stable), aFlag(), "With true, the algorithm must be stable, in the mean square too."),
		key(string(require.Exact), aFlag(), "With true, it must end at the optimum."),
		key(string(require.Verdict), aChoice("", "agrees"), "The run must agree with the theory."),
	).called("a mapping such as {msd_db: -30, stable: true}")
}

func readRequire(scenario value, e *Experiment) {
	v := scenario.get("require")
	for _, declared := range v.declared.keys {
		entry, limit := v.get(declared.name), require.Limit{Name: require.Name(declared.name)}
		switch {
		case !entry.given() || declared.form == flagForm && !entry.flag():
			continue
		case declared.form == choiceForm:
			entry.choice()
		case declared.form == integerForm:
			limit.Most = entry.whole()
		case declared.form == numberForm:
			limit.Most = entry.number()
		}
		e.Require = append(e.Require, limit)
	}
	if e.Stop.Exact && e.Require.Has(require.Rounds) {
		v.note("require.rounds is only compared with the run's fixed length; give stop.tolerance to require that it converges in time")
	}
}
