package stress

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record/require"
	"github.com/diffnet/diffnet/model/weights"
)

// This file lists the changes that might help.

// links proposes every missing link if those are few. Otherwise it joins the nodes that the worst case
// takes furthest from the rest to those that end furthest from them.
func (r remedySearch) links(ctx context.Context) (remedies []Remedy, err error) {
	const work, fewest = 4e9, 12
	worst, err := r.appraiseOne(ctx, r.suspects[0].set.faults())
	if err != nil {
		return nil, err
	}
	most := max(fewest, min(r.affordable(work)/len(r.suspects), 300))
	type pair struct {
		a, b     int
		distance float64
	}
	var pairs []pair
	for _, a := range r.furthestOut(worst, int(math.Sqrt(float64(most)))+1, most) {
		var own []pair
		for b := range r.Graph.Len() {
			for _, link := range r.missingLinks(a, b) {
				own = append(own, pair{link[0], link[1], floats.Distance(r.estimateOf(worst, a), r.estimateOf(worst, b), 2)})
			}
		}
		slices.SortStableFunc(own, func(p, q pair) int { return cmp.Compare(q.distance, p.distance) })
		pairs = append(pairs, own[:min(len(own), r.partnersEach(most))]...)
	}
	wording := "a link between %s and %s"
	if r.Graph.Directed() {
		wording = "a link from %s to %s"
	}
	for _, p := range pairs {
		names := r.Names([]int{p.a, p.b})
		remedy := Remedy{Kind: "link", Name: fmt.Sprintf(wording, input.Shorten(names[0]), input.Shorten(names[1]))}
		remedy.Settings = []string{r.SettingToLink(p.a, p.b)}
		if !slices.ContainsFunc(remedies, func(known Remedy) bool { return known.Settings[0] == remedy.Settings[0] }) {
			remedies = append(remedies, remedy)
		}
	}
	return remedies, nil
}

// missingLinks returns those that could be added between two nodes. In a directed graph, each direction is one.
func (r remedySearch) missingLinks(a, b int) [][2]int {
	links := [][2]int{{min(a, b), max(a, b)}}
	if r.Graph.Directed() {
		links = append(links, [2]int{max(a, b), min(a, b)})
	}
	return slices.DeleteFunc(links, func(link [2]int) bool { return a == b || r.Graph.Carries(link[0], link[1]) })
}

// fitsAllLinks reports whether so many tries are enough for every link that the graph lacks.
func (r remedySearch) fitsAllLinks(most int) bool {
	n := r.Graph.Len()
	possible := n * (n - 1)
	if !r.Graph.Directed() {
		possible /= 2
	}
	return possible-len(r.Graph.Links()) <= most
}

func (r remedySearch) partnersEach(most int) int {
	if r.fitsAllLinks(most) {
		return math.MaxInt
	}
	return int(math.Sqrt(float64(most)))
}

// furthestOut returns some nodes that a failure has moved furthest, or all if every link can be tried.
func (r remedySearch) furthestOut(worst appraisal, count, most int) []int {
	nodes, moves := make([]int, r.Graph.Len()), make([]float64, r.Graph.Len())
	for k := range nodes {
		nodes[k] = k
		moves[k] = floats.Distance(r.estimateOf(worst, k), r.estimateOf(r.baseline, k), 2)
	}
	if r.fitsAllLinks(most) {
		return nodes
	}
	cutOff := func(k int) int { return min(slices.Index(r.suspects[0].CutOff, r.Graph.Names()[k]), 0) }
	slices.SortStableFunc(nodes, func(k, l int) int { return cmp.Or(cutOff(l)-cutOff(k), cmp.Compare(moves[l], moves[k])) })
	return nodes[:min(len(nodes), count)]
}

func (r remedySearch) rules() (remedies []Remedy) {
	// Beyond this, finding the fastest weights would take most of the search's time.
	const mostLinksForFastest = 600
	keys := r.Algorithm().Weights()
	for _, rule := range append(weights.Names(), "relative-variance") {
		tooLarge := len(r.Graph.Edges()) > mostLinksForFastest || r.Graph.Len() > mostLinksForFastest/2
		if rule == "identity" || keys.Unweighted || rule == "fastest-mixing" && tooLarge {
			continue
		}
		remedy := Remedy{Kind: "weights", Name: rule + " weights", Settings: []string{"weights.a=" + rule}}
		if keys.A1 != "" && keys.A2 != "" {
			remedy.Settings = []string{"weights.a1=" + rule, "weights.a2=" + rule}
		}
		remedies = append(remedies, remedy)
	}
	return remedies
}

// steps goes only to half and to twice, since a smaller step nearly always helps, at the price of more rounds.
// A step that is unstable as it is may be far too large, and gives way to the default.
func (r remedySearch) steps() []Remedy {
	if !r.Algorithm().HasStep() {
		return nil
	}
	largest := slices.Max(r.Steps)
	if require.Fails(r.baseline.Stable) && !r.DefaultStep {
		return []Remedy{{Kind: "step", Name: "the default step", Settings: []string{"step.max=null"}}}
	}
	return []Remedy{
		{Kind: "step", Name: "half the step, and so about twice the rounds", Settings: []string{fmt.Sprint("step.max=", largest/2)}},
		{Kind: "step", Name: "twice the step", Settings: []string{fmt.Sprint("step.max=", 2*largest)}},
	}
}
