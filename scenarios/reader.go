package scenarios

import (
	"math"
	"slices"
	"strconv"

	"go.yaml.in/yaml/v3"

	"github.com/diffnet/diffnet/internal/network/reference"
	"github.com/diffnet/diffnet/internal/numeric/proximal"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/topology"
)

// reader decodes the experiments of one document.
type reader struct {
	document *document
	// err is the first error. Nothing that is decoded after it counts.
	err error
	remarks
	keys *declaration
	// stored is what a run directory's scenario resolved to, or nil.
	stored *resolved
	// storedByShard holds that for each of the shards that are being merged.
	storedByShard []*resolved
	scope         Scope
	// sweepSize counts the experiments of all shards.
	sweepSize int
	// parts holds what is known of each part of the plan, beyond its numbers.
	parts map[digest]part
	// currentPart is the part that is being resolved.
	currentPart *part
	// graphs and costs hold what experiments share, so that it is built once.
	graphs map[sharedKey]sharedGraph
	costs  map[sharedKey]sharedCosts
	// references holds those that take work to find.
	references map[sharedReference]reference.Reference
	// strategyFiles and initials hold what was read from files, by the digests of the keys that name them.
	strategyFiles map[digest]ownStrategy
	initials      map[digest][]float64
	// guestNodes is the key nodes of the program that the experiment in hand runs.
	guestNodes value
	// parameters holds those of its algorithm.
	parameters []parameter
	// roots keeps every experiment's tree alive, since a sharedKey holds addresses within it.
	roots []*yaml.Node
	// numbers counts the numbers that the experiments so far need in memory.
	numbers float64
}

type sharedKey struct {
	identity string
	seed     int64
	graph    *topology.Graph
}

type sharedGraph struct {
	graph  *topology.Graph
	digest digest
}

type sharedCosts struct {
	costs  *Costs
	digest digest
}

func newReader(d *document) *reader {
	return &reader{
		document: d, keys: scenarioKeys(), parts: map[digest]part{}, graphs: map[sharedKey]sharedGraph{}, costs: map[sharedKey]sharedCosts{},
		strategyFiles: map[digest]ownStrategy{}, initials: map[digest][]float64{}, references: map[sharedReference]reference.Reference{},
	}
}

func (r *reader) top(root *yaml.Node) value {
	return value{reader: r, node: root, anchor: root, declared: r.keys}
}

func (r *reader) report(err error) {
	if r.err == nil {
		r.err = err
	}
}

// scenarioAt returns the keys at one point of the sweep.
func (r *reader) scenarioAt(point []Parameter) value {
	root := r.document.root
	for _, p := range point {
		var err error
		if root, err = r.document.with(root, p.Key, p.node, p.key); err != nil {
			r.report(r.document.place(p.key).Errorf("sweep: %s: %v", p.Key, err))
			return r.top(r.document.root)
		}
	}
	r.roots = append(r.roots, root)
	return r.top(root)
}

// experiment decodes the scenario at one point of its sweep.
func (r *reader) experiment(point []Parameter) *Experiment {
	v := r.scenarioAt(point)
	if r.err != nil {
		return nil
	}
	offerOwnStrategies(v)
	v.checkKeys()
	// A replay's patterns are no setting that a reader could make sense of.
	shown := slices.DeleteFunc(slices.Clone(point), func(p Parameter) bool { return p.Key == "late" })
	e := &Experiment{Parameters: shown, Seed: readSeed(v.get("seed")), Accelerate: v.get("accelerate").flag()}
	e.root = v.node
	e.PlainWhenRandom = v.inFirstEdition()
	e.Remote = v.get("gradients").choice() == "remote"
	e.OnMissing = fault.Policy(v.get("on_missing").choice())
	e.Setup.FullTheory = v.get("theory").choice() == "full"
	e.Setup.NoTheory = v.get("theory").choice() == "false"
	if budget := v.get("bias_budget"); budget.given() {
		e.Budget = new(budget.number())
	}
	e.HoldRounds = v.get("hold_rounds").integer()
	e.Trials = v.get("trials").integer()
	for _, stage := range []func(value, *Experiment){
		checkExclusions, readStrategy, readGraph, fitDirections, readPenalty, readCosts, fitText, readCompression, readInitial,
		readTuning, readFaults, readDeadline, seatGuest, weighChance, readStop, readReference, readKeep, readRequire, checkSize,
	} {
		if r.err != nil {
			return nil
		}
		stage(v, e)
	}
	return e
}

// weighChance decides how the theory treats chance that acts on a whole round.
func weighChance(_ value, e *Experiment) { e.Setup.Chance = e.Dynamics(e.Faults).ChooseChance() }

// readSeed keeps all 64 bits, which a float would not.
func readSeed(v value) int64 {
	if v.given() {
		if seed, err := strconv.ParseInt(v.node.Value, 10, 64); err == nil {
			return seed
		}
	}
	seed := v.whole()
	if math.Abs(seed) > 1<<53 {
		v.expectInstead("a whole number of 64 bits, with all its digits")
	}
	return int64(seed)
}

const (
	// These default caps are far above what a run that can converge needs.
	plainCap       = 100_000_000
	acceleratedCap = 1_000_000
	// erraticCap is for a text that may wander for ever without repeating itself.
	erraticCap = 200_000
	// untheorisedRounds is the length of a run that has nothing to converge by.
	untheorisedRounds = 1000
)

func readStop(scenario value, e *Experiment) {
	v, setting := scenario.get("stop"), e.Dynamics(e.Faults)
	tolerance, rounds, limit := v.get("tolerance"), v.get("rounds"), plainCap
	setting.Options.Penalty = proximal.Penalty{}
	switch {
	case setting.Derived() && !setting.LinearText() || setting.WhyNoTheory() != "":
		limit = erraticCap
	case e.Accelerate && !e.Random() && e.Algorithm().Theorem.Biased && !setting.EndsInLies():
		limit = acceleratedCap
	}
	if changes := e.Changes(e.Faults); len(changes) > 0 {
		limit = min(limit+changes[len(changes)-1], maxRounds)
	}
	e.Stop = Stop{
		Tolerance: tolerance.numberOr(tolerance.number() * e.Setup.Guest.Coarseness()),
		MinRounds: v.get("min_rounds").integer(),
		Exact:     rounds.given() && !tolerance.given(),
		Chosen:    rounds.given(),
	}
	e.Stop.Rounds = rounds.integerOr(min(limit+e.Stop.MinRounds, maxRounds))
	if why := setting.WhyNoTheory(); why != "" && (!tolerance.given() || setting.Irregular) {
		e.Stop.Exact = true
		if !rounds.given() {
			e.Stop.Rounds = max(untheorisedRounds, e.Stop.MinRounds)
			v.note("%s, so the run takes %d rounds; stop.rounds sets another number", why, e.Stop.Rounds)
		}
	}
	endWithAPeriod(rounds, e)
}
