package stress

import (
	"math/rand/v2"
	"slices"

	"github.com/diffnet/diffnet/internal/numeric/random"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/topology"
	"github.com/diffnet/diffnet/scenarios"
)

// This file draws schedules of faults that all end.

const (
	// A drawn fault begins by lastStart, and lasts for up to longestFault rounds.
	lastStart, longestFault = 20, 12
	mostFaults              = 3
)

// variety is a kind of fault, with the settings that it is drawn with, from the mildest on.
type variety struct {
	kind     fault.Kind
	settings [][]string
}

func amounts(key string, values ...string) (settings [][]string) {
	for _, value := range values {
		settings = append(settings, []string{key + "=" + value})
	}
	return settings
}

// varieties has every kind that can change a value. Those that only take time change none, and take none in memory.
var varieties = []variety{
	{fault.Loss, append(amounts("probability", "0.05", "0.2", "0.5"), []string{"probability=0.5", "burst=3"}, []string{"probability=1"})},
	{fault.Crash, amounts("forgets", "false", "true")},
	{fault.Delay, amounts("rounds", "1", "2", "3", "5")},
	{fault.Sleep, amounts("probability", "0.05", "0.2", "0.5")},
	{fault.Cut, [][]string{nil}},
	{fault.Lie, amounts("sends", "x + 0.01", "0", "-x", "10")},
	{fault.Partition, [][]string{nil}},
	{fault.Noise, amounts("sigma", "0.001", "0.01", "0.1", "1")},
	{fault.Quantize, amounts("resolution", "0.001", "0.01", "0.1", "1")},
}

// drawSchedule returns the i-th of a seed, whose faults begin by a round. It is empty if the experiment takes none of them.
// The first go through the varieties one by one, each on all links, and later ones mix them.
func drawSchedule(e *scenarios.Experiment, seed int64, i, lastStart int) (faults fault.Schedule) {
	draws := random.Named(seed, "stress").At(i).Stream()
	opening := i < len(varieties)
	for len(faults) < 1+i/len(varieties)%mostFaults {
		v := varieties[i%len(varieties)]
		if faults != nil {
			v = varieties[draws.IntN(len(varieties))]
		}
		bare := drawPlace(e.Graph, v.kind, draws, opening)
		bare.From = 1 + draws.IntN(lastStart)
		bare.Until = bare.From + 1 + draws.IntN(longestFault)
		settings := v.settings[draws.IntN(len(v.settings))]
		if opening {
			bare.From = min(2, lastStart)
			bare.Until = bare.From + longestFault
			settings = v.settings[(len(v.settings)-1)/2]
		}
		drawn, err := e.Completed(bare, settings)
		if err != nil {
			return faults
		}
		faults = append(faults, drawn...)
	}
	return faults
}

// drawPlace returns a fault on a few links or nodes, or on all links.
func drawPlace(g *topology.Graph, kind fault.Kind, draws *rand.Rand, everywhere bool) fault.Fault {
	f, links := fault.Fault{Kind: kind}, g.Edges()
	if kind.Declaration().Nodes != "" {
		f.Nodes = draws.Perm(g.Len())[:1+draws.IntN(max(g.Len()/2, 1))]
		slices.Sort(f.Nodes)
		return f
	}
	if everywhere || links == nil || draws.IntN(3) == 0 {
		return f
	}
	oneway := draws.IntN(2) == 0
	for range 1 + draws.IntN(3) {
		link, side := links[draws.IntN(len(links))], draws.IntN(2)
		f.Arcs, _ = fault.AppendLink(f.Arcs, g, link[side], link[1-side], oneway) // it is one of the graph's
	}
	f.Arcs = fault.SortArcs(f.Arcs)
	return f
}
