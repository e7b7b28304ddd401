package scenarios

import (
	"math"
	"slices"
	"sync"
	"time"

	"github.com/diffnet/diffnet/internal/system/program"
	"github.com/diffnet/diffnet/model/cost"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/weights"
	"github.com/diffnet/diffnet/scenarios/internal/table"
)

// This file declares each key of a scenario. The kinds of topology declare theirs in their
// table, and the kinds of fault and cost declare theirs in their files under model/.

//go:generate go test -run "SchemaJSONIsGeneratedFromTheKeys|TheManualListsEveryKey" -update

// scenarioKeys is built for each scenario, since a program may register costs at any time.
func scenarioKeys() *declaration {
	return aMapping(
		key("version", anInteger(1, 1).byDefault(1), "The scenario format."),
		key("edition", anInteger(firstEdition, currentEdition), "The rules by which a stored scenario is read. Run directories write it."),
		key("seed", anInteger(math.MinInt64, math.MaxInt64).byDefault(1), "Every random draw follows from it."),
		key("topology", topologyKeys().called("a network, such as {kind: ring, nodes: 10} or {edges: [[a, b]]}").needed(), "The network."),
		key("schedule", scheduleKeys(), "The links that are in use in each round. Default: all, always."),
		key("cost", costKeys(), "Each node's cost."),
		key("strategy", aStrategy(), "The algorithm: a built-in one, or one from strategies."),
		key("strategies", byName(strategyKeys()), "Algorithms of your own, by name."),
		key("parameters", someParameters(), "Values for the strategy's parameters. In a sweep, each algorithm takes those that it has."),
		key("initial", initialKeys(), "The first estimates. Default: zero."),
		key("compression", compressionKeys(), "What compress does. Default: nothing."),
		key("weights", aMapping(
			key("a", someWeights("metropolis"), "Combines estimates."),
			key("a1", someWeights("metropolis"), "Combines before the gradient step, under strategy: general. It defaults to a."),
			key("a2", someWeights("metropolis"), "Combines after the gradient step, under strategy: general. It defaults to a."),
			key("c", someWeights("identity"), "Shares gradients. Its rows sum to 1."),
		), "The combination matrices."),
		key("gradients", aChoice("local", "local", "remote"), "Whether a node holds its neighbours' costs, or asks them for gradients, which takes two more exchanges a round."),
		key("step", aProfile(aStep, append(nodeFileKeys(), decayKey())...).called("a mapping such as {max: 1e-3}"), "The step-sizes."),
		key("stop", aMapping(
			key("tolerance", aNumber(1e-15, 0.5).byDefault(1e-8), "The relative distance to the fixed point."),
			key("rounds", anInteger(1, maxRounds), "A cap, or without tolerance the exact number."),
			key("min_rounds", anInteger(0, maxRounds), "The first round that may count as converged."),
		), "When to end."),
		key("accelerate", aFlag(), "Extrapolates from the measured estimates, so that small steps take few rounds."),
		key("faults", aList("a list of faults, such as [{kind: loss, probability: 0.1}]", faultKeys()).ofLength(0, maxFaults), "Scripted faults."),
		key("on_missing", aChoice(string(fault.Self), string(fault.Self), string(fault.Renormalize), string(fault.Hold)),
			"What a node does about a value that did not arrive."),
		key("hold_rounds", anInteger(1, maxRounds).byDefault(1000), "How long a held value lasts."),
		key("trials", anInteger(1, maxTrials).byDefault(1), "Independent repeats of whatever is random. If nothing is, one is run."),
		key("clock", aChoice("lockstep", "lockstep", "free"), "Whether nodes wait for their neighbours."),
		key("period", aProfile(aPeriod).called("a mapping such as {max: 5ms, spread: 0.5}"), "The nodes' periods under a free clock."),
		key("deadline", aTime(shortestDeadline, 0), "The longest wait for an exchange. What comes later is missing."),
		key("late", latePatternKeys(), "What came late in a run with a deadline, to repeat it without real time. replay.yaml writes it."),
		key("sweep", either(aGrid(), aList("a list of grids", aGrid())), "Dotted keys and their lists or ranges of values, or a list of such grids."),
		key("figures", figureKeys(), "Which figures are drawn, and their size, axes and wording. It cannot be swept."),
		key("files", byName(aPath()), "Where to read each named file from instead. Run directories use it for their copies."),
		key("overrides", aList("a list of dotted keys", aText("a dotted key")), "Keys that count as given with --set, and so may leave others unused. Run directories write it."),
		key("theory", aTheoryChoice(), "With false, nothing is predicted. With full, a prediction may take minutes."),
		key("reference", aReference(), "What the bias and the MSD are measured from: the optimum, each node's own minimiser, the running nodes' optimum, or a vector."),
		key("keep", aChoice("none", "none", keepEstimates), "With estimates, a run stores every node's estimate over the rounds."),
		key("keep_every", anInteger(1, maxRounds).byDefault(1), "The rounds from one kept estimate to the next."),
		key("require", requireKeys(), "What each experiment must meet. One that is missed gives exit code 4."),
		key("bias_budget", aNumber(-unbounded, unbounded), "A bias square-norm in dB, for which to find the largest step."),
	)
}

func aTheoryChoice() *declaration {
	const skip = "write false to skip the predictions"
	return aChoice("default", "default", "full", "false", "true").pointing(map[string]string{"none": skip, "no": skip, "off": skip})
}

func costKeys() *declaration {
	rows := func() *declaration {
		return aList("a list of rows, such as [[1, 2], [3, 4]]", aList("a row of numbers, such as [1, 2]", aDatum()).ofLength(1, maxDimension))
	}
	const perRow = "a list with one entry for each row"
	return aMapping(slices.Concat([]*declaration{
		key("kind", aChoice(cost.LeastSquares, cost.Kinds()...), "The function."),
		key("ridge", aNumber(0, table.Largest), "Adds ridge |w|^2 at each node."),
		key("l1", aNumber(0, table.Largest), "Adds l1 |w|_1 at each node, for a strategy with prox."),
		key("box", aList("a pair of bounds, such as [0, 1] or [0, .inf]", aText("a number")).ofLength(2, 2), "Bounds each coordinate, for a strategy with prox."),
	}, ownCostKeys(), streamKeys(), []*declaration{
		key("dimension", anInteger(1, maxDimension).byDefault(4), "The dimension of drawn data."),
		key("rows", anInteger(1, maxDataValues).byDefault(6), "The rows of drawn data at each node."),
		key("data", byName(aMapping(
			key("features", rows(), "The node's rows."),
			key("targets", aList(perRow, aText("a number or a class label")), "One for each row."),
			key("hessian", rows(), "H in w'Hw/2 + b'w."),
			key("linear", aList(perRow, aDatum()), "b in w'Hw/2 + b'w."),
			key("covariance", rows(), "The covariance of the node's regressors, for kind: lms."),
			key("noise", aNumber(0, table.Largest).called("a variance"), "The variance of the noise on its measurements."),
			key("model", aList(perRow, aDatum()), "The vector that it measures."),
		)), "Each node's own data."),
		key("file", aPath(), "A table, relative to the scenario."),
		key("standardize", aFlag(), "Gives each feature mean 0 and variance 1."),
		key("intercept", aFlag(), "Adds a last coordinate whose feature is 1."),
		key("free_intercept", aFlag(), "Adds an intercept that l1 and ridge spare, and a box does not. It is not for softmax."),
		key("batch", anInteger(0, maxBatch), "Rows drawn for each gradient. Default: all, with no drawing, or for kind: lms one sample."),
		key("command", aCommand(), "A program and its arguments, for kind: command."),
		key("timeout", aTime(time.Millisecond, 30*time.Second), "How long the program may take to answer."),
	}, dataFileKeys())...)
}

const aProgram = "a program and its arguments, such as [python3, cost.py]"

func aCommand() *declaration {
	return either(aText(aProgram), aList(aProgram, aText("an argument")).ofLength(1, unbounded))
}

func dataFileKeys() []*declaration {
	columns := func() *declaration { return either(aColumn(), aList("a list of columns", aColumn())) }
	return []*declaration{
		key("variable", either(aVariable(), aList("a list of variables", aVariable()).ofLength(1, unbounded)),
			"The array of a .mat or .npz file, or several to put side by side."),
		key("target", aColumn(), "The target column's name, or number from 1. Default: the last."),
		key("features", columns(), "The feature columns: names, numbers, or ranges such as 3-32."),
		key("targets", targetKeys(), "A second file that holds the targets."),
		key("one_hot", columns(), "Columns that become a feature of 0 or 1 for each of their values."),
		key("labels", aChoice("lenient", "lenient", "exact"), "With exact, class labels and one-hot values are taken as they are written, and only an empty one is missing."),
		key("exclude", columns(), "Columns that are not features."),
		whereKey(), sheetKey(), skipKey(), headerKey(), decimalKey(),
		key("missing", aChoice("error", "error", "drop"), "What to do about a row with a missing value."),
		key("split", aChoice("in-turn", "in-turn", "random", "sorted", "dirichlet"), "How rows go to nodes."),
		key("alpha", aNumber(1e-6, 1e9).byDefault(0.5), "Under split: dirichlet, a small value gives each class to few nodes, and a large one to all alike."),
		key("test", aText("a file's path, or a fraction such as 0.2"), "Rows on which no node learns: a table like cost.file, or the fraction of that to hold out."),
		key("node_column", aColumn(), "The column that names each row's node."),
	}
}

func whereKey() *declaration {
	cell := func() *declaration { return aText("a value, or a list of values") }
	conditions := byName(either(cell(), aList("a list of values", cell()).ofLength(1, unbounded))).called("a mapping such as {channel: 11}")
	return key("where", conditions, "Keeps the rows in which each of these columns, by name or number, has that value or one of those.")
}

func sheetKey() *declaration {
	return key("sheet", aText("a sheet's name or number"), "The sheet of an .xlsx file, by name or by number from 1. Default: the first.")
}

func skipKey() *declaration {
	return key("skip", anInteger(0, maxFileBytes), "Lines to pass over at the top of the file.")
}

func headerKey() *declaration {
	return key("header", aFlag(), "Whether the first row is a header, if the content does not tell.")
}

func decimalKey() *declaration {
	return key("decimal", aChoice("", "point", "comma"), "The decimal mark, if the content does not tell.")
}

func variableKey() *declaration {
	return key("variable", aVariable(), "The array of a .mat or .npz file.")
}

func aVariable() *declaration { return aText("a variable's name") }

func aDatum() *declaration { return aNumber(-table.Largest, table.Largest) }

func aPath() *declaration { return aText("a file's path") }

func aColumn() *declaration { return aText("a column's name or number") }

func aNode() *declaration { return aText("a node's name") }

func aLink() *declaration { return aList("a pair of nodes, such as [a, b]", aNode()).ofLength(2, 2) }

// aStep has bounds that keep what is computed from a step within the range of float64.
func aStep() *declaration { return aNumber(1e-100, 1e200) }

func aPeriod() *declaration { return aTime(shortestPeriod, defaultPeriod) }

// aProfile gives each node an amount.
func aProfile(amount func() *declaration, more ...*declaration) *declaration {
	return aMapping(append([]*declaration{
		key("max", amount(), "The largest. With each or file, all are scaled to it."),
		key("spread", aNumber(0, 1), "The others are uniform in [(1 - spread) max, max]."),
		key("each", byName(amount()), "One for every node."),
	}, more...)...)
}

func decayKey() *declaration {
	return key("decay", aMapping(
		key("power", aNumber(0, 100).needed(), "p in mu (1 + (t - 1) / after)^-p."),
		key("after", aPositiveNumber().byDefault(1), "The rounds over which the step stays near its first value."),
	).called("a mapping such as {power: 0.7, after: 10}"), "Lets the step fall with the round t.")
}

func someWeights(rule string) *declaration {
	return either(
		aChoice(rule, append(weights.Names(), relativeVariance)...).pointing(map[string]string{"uniform": `equal weights on a node and its neighbours are called "averaging" here`}),
		aList("a matrix", aList("a row of the matrix, such as [0.5, 0.5]", aNumber(0, unbounded))),
		aMapping(key("file", aPath().needed(), "A table, or a Matrix Market, .mat, .npy or .npz file."), variableKey(), sheetKey(), skipKey(), decimalKey()),
	)
}

const aSweptList = "a list of values under a dotted key, such as step.max: [1e-2, 1e-3], or a range such as {from: 0, to: 1, count: 5}"

func aGrid() *declaration { return byName(either(aList(aSweptList, nil), aRange())) }

// unsweepable holds the keys that describe the document and not an experiment.
var unsweepable = []string{"sweep", "version", "edition", "overrides", "figures"}

func dotted(parent string, keys []*declaration) (paths []string) {
	for _, k := range keys {
		paths = append(paths, parent+"."+k.name)
	}
	return paths
}

// exclusions lists the keys that do not go together.
var exclusions = sync.OnceValue(func() []exclusion {
	drawn := []string{"cost.dimension", "cost.rows"}
	return slices.Concat([]exclusion{
		{keys: []string{"topology.target"}, by: "topology.source", unless: true, why: "needs topology.source, the column of the other end", needed: "topology.target"},
	}, ownCostKeyExclusions(), []exclusion{
		{keys: []string{"cost.command", "cost.timeout"}, by: "cost.kind", word: program.Kind, unless: true, waivable: true, why: "applies only to kind: command", needed: "cost.command"},
		{keys: dotted("cost", dataFileKeys()), by: "cost.file", unless: true, why: "applies only to data from cost.file"},
		{keys: drawn, by: "cost.file", waivable: true, why: "applies only to drawn data"},
		{keys: drawn, by: "cost.data", waivable: true, why: "applies only to drawn data"},
	}, rowKeyExclusions(), streamExclusions(), []exclusion{
		{keys: []string{"cost.alpha"}, by: "cost.split", word: "dirichlet", unless: true, waivable: true, why: "applies only to split: dirichlet"},
		{keys: []string{"cost.data"}, by: "cost.file", waivable: true, why: "cannot be given together with cost.file"},
		{keys: []string{"cost.split"}, by: "cost.node_column", why: "cannot be given together with node_column"},
		twoMatrixExclusion(),
		{keys: []string{"keep_every"}, by: "keep", word: keepEstimates, unless: true, waivable: true, why: "applies only to keep: estimates"},
		{keys: []string{"late"}, by: "deadline", unless: true, why: "applies only to a run with a deadline"},
		{keys: []string{"cost.target"}, by: "cost.targets", why: "cannot be given together with cost.targets"},
		{keys: dotted("step", nodeFileKeys()[1:]), by: "step.file", unless: true, why: "applies only to step.file"},
		{keys: []string{"step.spread", "step.each"}, by: "step.file", why: "cannot be given together with step.file"},
		{keys: []string{"step.spread"}, by: "step.each", why: "cannot be given together with step.each"},
		{keys: []string{"period"}, by: "clock", word: "free", unless: true, waivable: true, why: "applies only to clock: free"},
		{keys: []string{"period.spread"}, by: "period.each", why: "cannot be given together with period.each"},
	})
})
