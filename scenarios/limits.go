package scenarios

// Bounds on input, set above real use. docs/scenarios.md lists them.
// The bounds on the own keys of a fault or a cost stand in its file under model/.
const (
	maxScenarioBytes = 32 << 20
	// maxFileBytes bounds a graph, matrix or data file, also once it is unzipped.
	maxFileBytes = 128 << 20
	maxNesting   = 32
	// maxValues counts YAML values after aliases are expanded.
	maxValues = 8_000_000
	maxNodes  = 200_000
	maxEdges  = 2_000_000
	// maxScaleFree is lower because the generator takes quadratic time.
	maxScaleFree   = 20_000
	maxDimension   = 5_000
	maxDataValues  = 100_000_000
	maxExperiments = 10_000
	// maxShardedExperiments bounds a sweep that is run in shards, each of which is held to maxExperiments.
	maxShardedExperiments = 100_000
	maxTrials             = 10_000
	maxBatch              = 1_000_000
	maxFaults             = 10_000
	// maxDirections bounds the directions to which one fault gives values of their own.
	maxDirections = 500_000
	maxRounds     = 1_000_000_000
	// maxCurvePoints counts the points of all experiments in their first thousand rounds.
	maxCurvePoints = 250_000
	// maxKept bounds the estimates' coordinates that keep stores of one trial, in all rounds and experiments.
	maxKept = 1_000_000
	// maxState bounds the numbers that all nodes of all experiments hold at once.
	maxState = 200_000_000
)
