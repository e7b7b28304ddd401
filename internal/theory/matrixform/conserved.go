package matrixform

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/numeric/hessian"
	"github.com/diffnet/diffnet/internal/numeric/random"
)

// This file finds what a text conserves. It tries sums of the kept names, of their
// gradients and of their mixes, and keeps those that no disturbance changes in a round.

// The search is for texts with up to mostNames kept names, on networks in up to MostParts parts.
const (
	mostNames = 12
	MostParts = 16
)

// Part is a part of the network that hears nothing from the rest.
type Part struct {
	// Members is 1 at its nodes and 0 elsewhere. Theta is the Perron vector of its weights.
	Members, Theta []float64
}

// term is a kept name, perhaps inside a function, with a coefficient.
type term struct {
	name        int
	function    string
	coefficient float64
}

// invariant is a sum of terms that no round changes: at each node if weights is nil, and otherwise summed over the nodes.
type invariant struct {
	terms   []term
	weights []float64
	words   string
}

// invariants returns those of the last Advance. It need not find all.
func (t *text) invariants() (found []invariant) {
	if len(t.kept) > mostNames {
		return nil
	}
	samples := t.sample()
	found = t.unchanged(samples, nil, invariant{words: "%s at each node"})
	atNodes := slices.Clone(found)
	for _, part := range t.Parts[:min(len(t.Parts), MostParts)] {
		sums := t.unchanged(samples, atNodes, invariant{weights: part.Members, words: "the sum over the nodes of %s"})
		weighted := t.unchanged(samples, slices.Concat(atNodes, sums), invariant{weights: part.Theta, words: "the theta-weighted sum over the nodes of %s"})
		found = slices.Concat(found, sums, weighted)
	}
	return found
}

// sampled is a term's values before and after a round, for each of some disturbances.
type sampled struct {
	term
	before, after [][]float64
}

func (t *text) sample() (all []sampled) {
	for _, function := range []string{"", "grad", "mix"} {
		for name, v := range t.code.Kept {
			if (v.Vector || function != "grad") && !t.code.Fixed(name) {
				all = append(all, sampled{term: term{name: name, function: function}})
			}
		}
	}
	sizes := t.Sizes()
	for draw := range len(all) + 2 {
		before := make([]float64, t.length)
		for i := range before {
			before[i] = sizes[i] * (random.Key(4).At(draw).At(i).Uniform() - 0.5)
		}
		after := slices.Clone(before)
		t.Disturb(after)
		for i := range all {
			all[i].before = append(all[i].before, t.valueOf(all[i].term, before))
			all[i].after = append(all[i].after, t.valueOf(all[i].term, after))
		}
	}
	return all
}

// valueOf returns a term's part in a disturbance, without its coefficient. Hessians are those at the last estimates.
func (t *text) valueOf(c term, disturbance []float64) []float64 {
	x := t.kept[c.name].of(disturbance)
	value, rows := slices.Clone(x), len(x)/t.n
	switch c.function {
	case "grad":
		clear(value)
		for k, h := range t.hessiansAtEstimates() {
			h.AddProduct(t.at(k, value), 1, t.at(k, x))
		}
	case "mix":
		for _, a := range t.arcs {
			for j := range rows {
				value[a.to*rows+j] += float64(a.mix * (x[a.from*rows+j] - x[a.to*rows+j]))
			}
		}
	}
	return value
}

func (t *text) hessiansAtEstimates() []*hessian.Matrix {
	// No operation has this number.
	const estimates = -1
	if t.round.hessians[estimates] == nil {
		for k := range t.costs {
			t.round.hessians[estimates] = append(t.round.hessians[estimates], t.costs[k].hessianAt(t.at(k, t.round.values[t.round.Results[0]])))
		}
	}
	return t.round.hessians[estimates]
}

// gather returns a value at the nodes, with zeros at those that are down, or else its weighted sum. A scalar stands for each coordinate.
func (t *text) gather(x, weights []float64) []float64 {
	gathered := make([]float64, t.m)
	if weights == nil {
		gathered = make([]float64, t.n*t.m)
	}
	for i := range t.n * t.m {
		switch k, value := i/t.m, entry(x, i, t.n*t.m); {
		case weights != nil:
			gathered[i%t.m] += float64(weights[k] * value)
		case !t.down.Has(k):
			gathered[i] = value
		}
	}
	return gathered
}

// unchanged returns the invariants of one form. It leaves out the first name of each known one, so as not to find that again.
func (t *text) unchanged(samples []sampled, known []invariant, form invariant) (found []invariant) {
	var values, changes basis
	var changing []term
	for _, c := range samples {
		if slices.ContainsFunc(known, func(v invariant) bool { return v.terms[0].name == c.name }) {
			continue
		}
		var before, after []float64
		for draw := range c.before {
			before = append(before, t.gather(c.before[draw], form.weights)...)
			after = append(after, t.gather(c.after[draw], form.weights)...)
		}
		size := floats.Norm(before, 2)
		if values.express(before, size) != nil { // it only repeats earlier terms
			continue
		}
		coefficients := changes.express(floats.SubTo(after, after, before), size)
		if coefficients == nil {
			changing = append(changing, c.term)
			continue
		}
		form.terms = append(slices.Clone(changing), c.term)
		for i, x := range append(coefficients, -1) {
			form.terms[i].coefficient = x
		}
		form.terms = slices.DeleteFunc(form.terms, func(c term) bool { return c.coefficient == 0 })
		found = append(found, form)
	}
	return found
}

// Conserved describes quantities that the last Advance keeps as they are. It need not find all.
func (f *Form) Conserved() (quantities []string) {
	t, isText := f.rule.(*text)
	if !isText {
		return nil
	}
	for _, v := range t.invariants() {
		if words := fmt.Sprintf(v.words, t.spell(v.terms)); !slices.Contains(quantities, words) {
			quantities = append(quantities, words)
		}
	}
	return quantities
}

// spell writes a sum, scaled so that its first term has the coefficient 1.
func (t *text) spell(terms []term) string {
	var text strings.Builder
	for i, c := range terms {
		factor := c.coefficient / terms[0].coefficient
		if factor < 0 {
			text.WriteString(" - ")
		} else if i > 0 {
			text.WriteString(" + ")
		}
		if digits := fmt.Sprintf("%.4g", math.Abs(factor)); digits != "1" {
			text.WriteString(digits + " * ")
		}
		if name := t.code.Kept[c.name].Name; c.function == "" {
			text.WriteString(name)
		} else {
			text.WriteString(c.function + "(" + name + ")")
		}
	}
	return text.String()
}
