package scenarios

import (
	"math"
	"slices"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/network/rota"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/topology"
	"github.com/diffnet/diffnet/model/weights"
)

// This file reads the key schedule, and applies the weight rules to each round's graph.

const maxPeriod = 10_000

func scheduleKeys() *declaration {
	round := aList("a round's list of links, such as [[a, b], [c, d]]", aLink())
	rounds := aList("a list with each round's links, such as [[[a, b]], [[b, c]]]", round).ofLength(1, maxPeriod)
	return aMapping(
		key("kind", aChoice("", "cycle", "matchings", "one-peer", "gossip").needed(), "Which links are in use in each round."),
		key("links", rounds, "For kind: cycle, the links of round 1, then those of round 2, and so on."),
	).called("a mapping such as {kind: gossip}")
}

// readRota returns the links of each round, without their weights. It returns nil after an error.
func readRota(scenario value, e *Experiment) (r *rota.Rota) {
	v, g := scenario.get("schedule"), e.Graph
	kind := v.get("kind").choice()
	if kind != "cycle" && v.get("links").given() {
		v.get("kind").recordOverride(e)
	}
	switch {
	case scenario.get("clock").choice() == "free":
		v.fail("a schedule counts lockstep rounds, so it does not go with clock: free")
	case len(g.Edges()) == 0:
		v.fail("the topology has no links to take turns")
	case kind != "cycle" && v.get("links").given() && !v.get("kind").overridden(e):
		v.get("links").fail("applies only to kind: cycle")
	case kind == "cycle":
		r = readCycle(v.get("links"), g)
	case kind == "matchings":
		r = rota.Matchings(g)
	case kind == "gossip":
		r = rota.Gossip(g)
	case !slices.Equal(g.Edges(), topology.Exponential(g.Len()).Edges()):
		v.get("kind").fail("one-peer needs topology.kind: exponential; matchings does the like on any graph")
	default:
		r = rota.OnePeer(g.Len())
		if e.Algorithm().Weights().Unweighted { // it needs an answer on each link
			r = r.BothWays()
		}
	}
	if r.Period() > maxPeriod {
		v.fail("its period would be %d rounds, and the most is %d", r.Period(), maxPeriod)
	}
	if v.err != nil {
		return nil
	}
	return r
}

func readCycle(v value, g *topology.Graph) *rota.Rota {
	r, used := &rota.Rota{}, map[fault.Arc]bool{}
	for _, round := range v.items() {
		var edges [][2]int
		for _, link := range round.items() {
			ends := link.items()
			if ends == nil {
				return nil
			}
			arcs, err := fault.AppendLink(nil, g, ends[0].nodeIndex(g), ends[1].nodeIndex(g), true)
			if err != nil {
				link.fail("%v", err)
				return nil
			}
			edges = append(edges, arcs[0])
			used[fault.Arc{min(arcs[0][0], arcs[0][1]), max(arcs[0][0], arcs[0][1])}] = true
		}
		r.Turns = append(r.Turns, rota.BothWays(edges...))
	}
	if unused := len(g.Edges()) - len(used); unused > 0 {
		v.note("schedule: no round uses %s of the topology", input.Count(unused, "link"))
	}
	return r
}

// applySchedule replaces the weights of the whole graph by each round's, and leaves their means in the matrices.
func applySchedule(scenario value, e *Experiment, shape []float64) {
	r := readRota(scenario, e)
	if r == nil {
		return
	}
	if r.OneWay && e.Remote && !e.C.Diagonal() {
		scenario.get("gradients").fail("the links of one-peer carry nothing back, so no gradient can be asked for; use gradients: local")
	}
	e.stepLimit = math.Inf(1)
	for _, turn := range r.Turns {
		if len(turn) > 0 && scenario.err == nil {
			e.stepLimit = min(e.stepLimit, weighTurn(scenario, e, shape, turn, r.OneWay))
		}
	}
	mean := rota.Mean(e.Graph, r.Turns...)
	e.Setup.Rota = r
	e.A1 = mean.A1
	e.A2 = mean.A2
	e.C = mean.C
	if e.Push.Self != nil {
		e.Push = mean.Push
	}
	if math.IsInf(e.stepLimit, 1) {
		e.stepLimit = stepLimit(e)
	}
}

// weighTurn fills in a turn's weights, checks them, and returns the bound on step times curvature that they allow.
func weighTurn(scenario value, whole *Experiment, wholeShape []float64, turn rota.Turn, halves bool) float64 {
	e, nodes := partOf(whole, turn)
	shape := make([]float64, len(nodes))
	for i, k := range nodes {
		shape[i] = wholeShape[k]
	}
	// weigh returns a matrix of the turn. A matrix that was given keeps its entries on the links in use.
	weigh := func(entry value, given weights.Matrix, byRow bool) (m weights.Matrix) {
		switch {
		case given.Self == nil:
			return m
		case given.Diagonal():
			return weights.Named("identity")(e.Graph, shape)
		case halves: // with both directions, which is what the checks need
			return weights.Named("metropolis")(e.Graph, shape)
		case !entry.isList() && !entry.isMapping():
			m = readRule(entry, e, shape)
		case byRow:
			m = weights.Fill(e.Graph, func(l, k int) float64 { return given.At(nodes[k], nodes[l]) })
		default:
			m = weights.Fill(e.Graph, func(l, k int) float64 { return given.At(nodes[l], nodes[k]) })
		}
		if byRow {
			return m.Transpose()
		}
		return m
	}
	v, keys := scenario.get("weights"), e.Algorithm().Weights()
	e.Push = weigh(v.get("a"), whole.Push, true)
	switch {
	case keys.Pushes:
		e.A1 = withColumnsNormalised(e.Push)
	case keys.Unweighted:
		e.A1 = weights.Named("metropolis")(e.Graph, shape)
	default:
		e.A1 = weigh(combinationKey(v, keys.A1), whole.A1, false)
	}
	e.A2 = weigh(combinationKey(v, keys.A2), whole.A2, false)
	e.C = weigh(v.get("c"), whole.C, true)
	if check := e.Algorithm().Theorem.CheckWeights; check != nil {
		if err := check(e.A1, shape); err != nil {
			breakTheorem(scenario, e, "cannot use these weights and steps in every round of the schedule: %v", err)
		}
	}
	for i, u := range turn {
		l, _ := slices.BinarySearch(nodes, u.From)
		k, _ := slices.BinarySearch(nodes, u.To)
		at := func(m weights.Matrix) float64 {
			switch {
			case m.Diagonal():
				return 0
			case halves:
				return 0.5
			}
			return m.At(l, k)
		}
		turn[i].Weights = rota.Weights{A1: at(e.A1), A2: at(e.A2), C: at(e.C), Push: at(e.Push)}
	}
	return stepLimit(e)
}

// partOf returns the experiment on the links of one turn and on their nodes, whose numbers in the whole graph it also returns.
func partOf(whole *Experiment, turn rota.Turn) (e *Experiment, nodes []int) {
	for _, u := range turn {
		nodes = append(nodes, u.From, u.To)
	}
	slices.Sort(nodes)
	nodes = slices.Compact(nodes)
	edges := make([][2]int, len(turn))
	for i, u := range turn {
		edges[i][0], _ = slices.BinarySearch(nodes, u.From)
		edges[i][1], _ = slices.BinarySearch(nodes, u.To)
	}
	e = &Experiment{Graph: topology.New(whole.Names(nodes), edges), Costs: &Costs{}, Strategy: whole.Strategy, own: whole.own, root: whole.root}
	e.Setup.Guest, e.Setup.Options = whole.Setup.Guest, whole.Setup.Options
	for _, k := range nodes {
		e.Costs.Specs = append(e.Costs.Specs, whole.Costs.Specs[k])
	}
	return e, nodes
}

// endWithAPeriod lengthens a run to whole periods of its cycle, since its estimates are those at the end of one.
func endWithAPeriod(rounds value, e *Experiment) {
	period := e.Setup.Rota.Period()
	if e.Stop.Rounds%period > 0 {
		e.Stop.Rounds = wholePeriods(e.Stop.Rounds, period)
		if e.Stop.Exact {
			rounds.note("the schedule has a period of %d rounds, so the run takes %d, to end with a whole one", period, e.Stop.Rounds)
		}
	}
}

func wholePeriods(rounds, period int) int { return (rounds + period - 1) / period * period }
