package scenarios

import (
	"slices"
	"strings"

	"github.com/diffnet/diffnet/internal/numeric/random"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/weights"
)

// readTuning reads what tunes the algorithm: its weights, steps and clock.
func readTuning(scenario value, e *Experiment) {
	e.tuningDigest = digestOf(e.dataDigest, scenario, "strategy", "weights", "gradients", "step", "clock", "period", "strategies", "parameters", "compression", "schedule")
	if !scenario.restoreTuning(e) {
		scenario.resolve(e.tuningDigest, "algorithm", func() {
			e.recognise()
			readStepsAndWeights(scenario, e)
			if scenario.err == nil {
				readClock(scenario, e)
			}
		})
	}
	e.Setup.Mixing = scenario.parts[e.tuningDigest].Mixing
	// Under gossip a node hears one neighbour at most, and then the two policies are the same.
	if e.Setup.Rota != nil && e.Setup.Rota.Drawn && e.OnMissing == fault.Renormalize {
		e.OnMissing = fault.Self
	}
}

// readStepsAndWeights reads the two together, since hastings needs the steps'
// proportions and the default step needs C.
func readStepsAndWeights(scenario value, e *Experiment) {
	step, v := scenario.get("step"), scenario.get("weights")
	shape := readProfile(step, e, value.number)
	for _, entry := range v.entries {
		e.WeightsFollowSteps = e.WeightsFollowSteps || strings.EqualFold(entry.node.Value, "hastings") || strings.EqualFold(entry.node.Value, relativeVariance)
	}
	if v.err != nil {
		return
	}
	var custom *value
	// combination reads a key. Without one the matrix is the identity.
	combination := func(key string) weights.Matrix {
		if key == "" {
			return weights.Named("identity")(e.Graph, shape)
		}
		entry := combinationKey(v, key)
		if entry.isList() || entry.isMapping() {
			custom = &entry
			return readMatrix(entry, e, false)
		}
		return readRule(entry, e, shape)
	}
	keys := e.Algorithm().Weights()
	if keys.Pushes || keys.AlsoPushes || e.Setup.Guest != nil { // a program is told of both
		e.Push = readPush(v.get("a"), e, shape)
	}
	switch {
	case keys.Pushes:
		e.A1 = withColumnsNormalised(e.Push)
	case keys.Unweighted: // these weights only say who hears whom
		e.A1 = weights.Named("metropolis")(e.Graph, shape)
	default:
		e.A1 = combination(keys.A1)
	}
	e.A2 = combination(keys.A2)
	if c := v.get("c"); c.isList() || c.isMapping() {
		e.C = readMatrix(c, e, true)
	} else {
		e.C = readRuleByRow(c, e, shape)
	}
	if e.Remote && !e.C.Diagonal() {
		needTwoWayLinks(scenario.get("gradients"), e.Graph, "a remote gradient is asked for one way and sent back the other", "use gradients: local")
	}
	if v.err != nil {
		return
	}
	if custom != nil {
		checkPrimitive(*custom, e)
	}
	scheduled := scenario.get("schedule").given()
	checkWeights(scenario, e)
	if !scheduled || custom != nil { // a rule is checked on each round's graph instead
		checkConditions(scenario, e, shape, custom)
	}
	if scheduled {
		wasExact := e.Exact()
		applySchedule(scenario, e, shape)
		checkWeights(scenario, e)   // the links in use may connect less than the graph does
		if wasExact && !e.Exact() { // the rule of thumb has gone with the theorem
			e.stepLimit = stepLimit(e)
		}
	} else {
		e.stepLimit = stepLimit(e)
	}
	if v.err != nil {
		return
	}
	e.Remote = e.Remote && !e.C.Diagonal()

	e.Steps = shape
	if largest := step.get("max"); largest.given() {
		e.Steps = scaled(shape, largest.number())
	} else if !step.get("each").given() && !step.get("file").given() {
		e.Steps = scaled(shape, defaultStep(scenario, e, shape))
		e.DefaultStep = true
	}
}

// combinationKey returns a key of weights, or else weights.a.
func combinationKey(v value, key string) value {
	if entry := v.get(key); entry.given() || !v.get("a").given() {
		return entry
	}
	return v.get("a")
}

// readProfile reads {max, spread} or {each}. It returns the values of each, or
// else proportions: one node at 1, and the rest uniform in [1 - spread, 1].
func readProfile(v value, e *Experiment, read func(value) float64) []float64 {
	values := make([]float64, e.Graph.Len())
	if each := v.get("each"); each.given() {
		for k, entry := range each.perNode(e.Graph) {
			values[k] = read(entry)
		}
		return values
	}
	if v.get("file").given() {
		return readNodeFile(v, e.Graph, v.declared.child("max"))
	}
	spread := v.get("spread").number()
	for k, name := range e.Graph.Names() {
		values[k] = 1 - float64(spread*random.Named(e.Seed, v.path, name).Uniform())
	}
	values[int(random.Named(e.Seed, v.path).Uniform()*float64(len(values)))] = 1
	return values
}

// scaled returns values in the same proportions whose largest is exactly largest.
func scaled(values []float64, largest float64) []float64 {
	top, result := slices.Max(values), make([]float64, len(values))
	for i, x := range values {
		result[i] = x / top * largest
	}
	return result
}
