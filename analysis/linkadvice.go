package analysis

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/weights"
	"github.com/diffnet/diffnet/scenarios"
)

// This file tells what faults on links do to the weights q apart from what the scenario's weights and steps do.

// maxSettingBytes keeps a remedy's setting within what Linux allows one argument.
const maxSettingBytes = 120_000

// fairShares returns each node's weight q over the mean weight.
func fairShares(p *Prediction) []float64 {
	q := p.Q.Values
	return floats.ScaleTo(make([]float64, len(q)), float64(len(q))/floats.Sum(q), q)
}

// underweightedByLinks returns the nodes that lose most to the faults on links. Each share
// is the node's weight q over what it would have with the same weights and steps on perfect links.
func underweightedByLinks(e *scenarios.Experiment, faults fault.Schedule, p *Prediction) (losers []Share) {
	onNodes := slices.DeleteFunc(slices.Clone(faults), func(f fault.Fault) bool { return len(f.Nodes) == 0 || f.Kind == fault.Partition })
	if len(onNodes) == len(faults) {
		return nil
	}
	perfect := ask(e, onNodes, p.Optimum)
	perfect.depth = limitOnly
	with, without := fairShares(p), fairShares(perfect.predict())
	for k, name := range p.Q.Names {
		if kept := with[k] / without[k]; kept < 1-1e-6 {
			losers = append(losers, Share{name, kept})
		}
	}
	slices.SortStableFunc(losers, func(a, b Share) int { return cmp.Compare(a.Share, b.Share) })
	return losers[:min(len(losers), maxNamed)]
}

// linkBalancedWeights scales down the better direction of each link, until in the mean it carries as little as
// the worse one. The mean of hastings weights is then reversible as they are, so theta_k stays proportional to 1 / mu_k.
func linkBalancedWeights(e *scenarios.Experiment, p *Prediction) (Remedy, bool) {
	if n := e.Graph.Len(); 2*n*n > maxSettingBytes {
		return Remedy{}, false
	}
	hastings, network := weights.Named("hastings")(e.Graph, e.Steps), e.Network
	network.A1 = hastings
	mean := p.network.faults.Index().Means(network, e.Stop.Horizon()).A1
	carried := func(l, k int) float64 { return mean.At(l, k) / hastings.At(l, k) }
	balanced := weights.Fill(e.Graph, func(l, k int) float64 {
		if carried(l, k) == 0 {
			return 0
		}
		return hastings.At(l, k) * math.Min(1, carried(k, l)/carried(l, k))
	})
	rows := make([][]float64, e.Graph.Len())
	for l := range rows {
		for k := range rows {
			rows[l] = append(rows[l], balanced.At(l, k))
		}
	}
	matrix, err := json.Marshal(rows)
	// A scenario may not give weights that split the network.
	connected := len(weights.Classes(balanced, balanced)) == len(e.Graph.Components())
	remedy := Remedy{Name: "link-balanced weights", Settings: useWeights(e, balanced, string(matrix))}
	return remedy, err == nil && connected && len(matrix) <= maxSettingBytes
}

// linkSentences words what the links do.
func (a *Advice) linkSentences() (all []string) {
	if a.UnderweightedByLinks == nil {
		return nil
	}
	all = append(all, fmt.Sprintf("Under-weighted because of their links, as a multiple of the weight that perfect links would give: %s.", listShares(a.UnderweightedByLinks)))
	if a.UnderweightedByLinks[0].Share == 0 {
		all = append(all, "A node with no weight at all is not heard by the rest, even through others, and needs a better link.")
	}
	return all
}
