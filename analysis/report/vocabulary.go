package report

// This file has the reader's words for a scenario's keys and values.

// term is how figures speak of one key.
type term struct {
	// name is for an axis. A value is then called "name value", unless it has words of its own or there is a pattern.
	name, pattern string
	// words has whole phrases for some values, and bare what to put into the pattern.
	words, bare map[string]string
	// absent is for an experiment that does not set the key, where others do.
	absent string
	// percent says that the pattern takes a share as a percentage.
	percent bool
}

const equalSteps = "equal steps"

var weightRules = map[string]string{
	"identity": "no cooperation", "averaging": "averaging", "relative-degree": "relative degree", "metropolis": "Metropolis",
	"hastings": "Hastings", "relative-variance": "relative variance",
}

// vocabulary goes by dotted key. A fault's key begins with its kind, in place of faults and its number.
func vocabulary() map[string]term {
	return map[string]term{
		"seed":      {name: "seed"},
		"trials":    {name: "trials", pattern: "%s trials"},
		"strategy":  {name: "algorithm"},
		"gradients": {name: "gradients", pattern: "%s gradients"},
		"clock":     {name: "clock", words: map[string]string{"lockstep": "lockstep", "free": "free clocks"}},
		"deadline":  {name: "deadline", absent: "no deadline"},
		"accelerate": {name: "acceleration", words: map[string]string{
			"true": "accelerated", "false": "not accelerated",
		}},
		"on_missing": {name: "in place of a missing value", words: map[string]string{
			"self": "own value used", "renormalize": "weights renormalized", "hold": "last value held",
		}},
		"reference": {name: "reference", absent: "from the optimum", words: map[string]string{
			"optimum": "from the optimum", "own": "from own minimiser", "running": "from running optimum",
		}},
		"theory":      {name: "theory", words: map[string]string{"false": "without theory", "true": "with theory", "default": "with theory", "full": "full theory"}},
		"hold_rounds": {name: "rounds that a value is held", pattern: "held for %s rounds"},

		"topology":      {name: "network"},
		"topology.file": {name: "network", pattern: "%s"},
		"topology.kind": {name: "network", pattern: "%s", words: map[string]string{
			"small-world": "small world", "complete": "complete graph", "random": "random graph", "regular": "regular graph",
			"geometric": "geometric graph", "scale-free": "scale-free graph", "exponential": "exponential graph",
		}},
		"topology.nodes":     {name: "number of nodes", pattern: "%s nodes"},
		"topology.degree":    {name: "mean degree", pattern: "degree %s"},
		"topology.rewire":    {name: "rewiring probability", pattern: "%s rewired", percent: true},
		"topology.threshold": {name: "threshold for a link", pattern: "threshold %s"},
		"schedule":           {name: "schedule", absent: "fixed network"},
		"schedule.kind": {name: "schedule", absent: "fixed network", words: map[string]string{
			"cycle": "cycle of links", "matchings": "matchings", "one-peer": "one peer a round", "gossip": "random gossip",
		}},

		"weights.a":  {name: "combination rule", words: weightRules},
		"weights.a1": {name: "rule for A₁", pattern: "A₁: %s", bare: weightRules, words: map[string]string{"identity": "A₁ = I"}},
		"weights.a2": {name: "rule for A₂", pattern: "A₂: %s", bare: weightRules, words: map[string]string{"identity": "A₂ = I"}},
		"weights.c":  {name: "rule for sharing gradients", pattern: "gradients shared by %s", bare: weightRules, words: map[string]string{"identity": "own gradient only"}},

		"step.max":         {name: "largest step-size", pattern: "step %s"},
		"step.spread":      {name: "spread of the step-sizes", pattern: "step spread %s", words: map[string]string{"0": equalSteps}},
		"step.decay.power": {name: "exponent of the step's decay", pattern: "step decay %s", absent: "constant step"},
		"stop.rounds":      {name: "rounds", pattern: "%s rounds"},

		"cost.kind": {name: "cost", pattern: "%s cost", words: map[string]string{
			"least-squares": "least squares", "pseudo-huber": "pseudo-Huber cost", "lms": "LMS",
		}},
		"cost.file":      {name: "data", pattern: "%s"},
		"cost.rows":      {name: "rows at each node", pattern: "%s rows"},
		"cost.batch":     {name: "batch size", pattern: "batches of %s", words: map[string]string{"0": "full gradients"}},
		"cost.ridge":     {name: "ridge weight", pattern: "ridge %s"},
		"cost.l1":        {name: "weight of the l₁ term", pattern: "l₁ weight %s"},
		"cost.alpha":     {name: "Dirichlet parameter α", pattern: "Dirichlet α = %s"},
		"cost.split":     {name: "split of the data", pattern: "%s split", words: map[string]string{"dirichlet": "Dirichlet split"}},
		"cost.noise":     {name: "noise variance"},
		"cost.power":     {name: "regressor power"},
		"cost.spread":    {name: "spread of the nodes' models", pattern: "model spread %s"},
		"cost.drift":     {name: "drift of the model", pattern: "drift %s", words: map[string]string{"0": "no drift"}},
		"initial.random": {name: "spread of the first estimates", pattern: "random start of size %s"},

		"compression": {name: "compression", absent: "no compression"},
		"compression.kind": {name: "compression", absent: "no compression", words: map[string]string{
			"none": "no compression", "top": "top-k", "random": "random-k", "levels": "quantized", "sign": "signs only",
		}},
		"compression.keep":   {name: "coordinates kept", pattern: "k = %s"},
		"compression.levels": {name: "quantization levels", pattern: "%s levels"},

		"faults":              {name: "faults", absent: "no faults"},
		"loss.probability":    {name: "loss probability", pattern: "%s loss", percent: true, words: map[string]string{"0": "no loss"}},
		"loss.burst":          {name: "mean length of a burst (rounds)", pattern: "bursts of %s"},
		"sleep.probability":   {name: "sleep probability", pattern: "asleep %s of the time", percent: true, words: map[string]string{"0": "no sleep"}},
		"delay.rounds":        {name: "delay (rounds)", pattern: "delay of %s rounds", words: map[string]string{"0": "no delay", "1": "delay of 1 round"}},
		"latency.time":        {name: "latency"},
		"latency.jitter":      {name: "jitter"},
		"slow.time":           {name: "time for a round's work", pattern: "work of %s a round"},
		"bandwidth.rate":      {name: "bandwidth"},
		"noise.sigma":         {name: "link noise σ", pattern: "link noise σ = %s", words: map[string]string{"0": "no link noise"}},
		"quantize.resolution": {name: "quantization step", words: map[string]string{"0": "no quantization"}},
	}
}
