package matrixform

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/diffnet/diffnet/internal/random"
)

// This file finds names for what a text conserves. It tries sums of the kept names, of their
// gradients and of their mixes, and keeps those that no disturbance changes in a round.

// term is a candidate's name, and its values before and after a round, for each of some disturbances.
type term struct {
	name          string
	before, after [][]float64
}

// Conserved describes quantities that the last Advance keeps as they are. theta holds the
// Perron vector of the weights. It need not find all.
func (f *Form) Conserved(theta []float64) (found []string) {
	t, isText := f.rule.(*text)
	if !isText {
		return nil
	}
	terms, live := t.terms(), slices.Repeat([]float64{1}, f.n)
	for _, k := range f.down {
		live[k] = 0
	}
	for _, way := range []struct {
		words   string
		weights []float64
	}{{"%s at each node", nil}, {"the sum over the nodes of %s", live}, {"the theta-weighted sum over the nodes of %s", theta}} {
		var sums []string
		sums, terms = t.unchanged(terms, way.weights)
		for _, sum := range sums {
			found = append(found, fmt.Sprintf(way.words, sum))
		}
	}
	return found
}

func (t *text) terms() []term {
	var names, gradients, mixes []term
	sizes := t.Sizes()
	for sample := range 3*len(t.kept) + 4 {
		before := make([]float64, t.length)
		for i := range before {
			before[i] = sizes[i] * random.Key(4).At(sample).At(i).Normal()
		}
		after := slices.Clone(before)
		t.disturb(after)
		for name, v := range t.code.Kept {
			if sample == 0 {
				names = append(names, term{name: v.Name})
				gradients = append(gradients, term{name: "grad(" + v.Name + ")"})
				mixes = append(mixes, term{name: "mix(" + v.Name + ")"})
			}
			x, next := t.kept[name].of(before), t.kept[name].of(after)
			names[name].add(x, next)
			mixes[name].add(t.mixed(x), t.mixed(next))
			if v.Vector {
				gradients[name].add(t.curved(x), t.curved(next))
			}
		}
	}
	return slices.DeleteFunc(slices.Concat(names, gradients, mixes), func(c term) bool { return c.before == nil })
}

func (c *term) add(before, after []float64) {
	c.before = append(c.before, before)
	c.after = append(c.after, after)
}

// mixed returns A' x.
func (t *text) mixed(x []float64) []float64 {
	mixed, rows := slices.Clone(x), len(x)/t.n
	for _, a := range t.arcs {
		for j := range rows {
			mixed[a.to*rows+j] += float64(a.mix * (x[a.from*rows+j] - x[a.to*rows+j]))
		}
	}
	return mixed
}

// curved returns H x, with the Hessians at the estimates after the last round.
func (t *text) curved(x []float64) []float64 {
	product, estimates := make([]float64, len(x)), t.round.values[t.round.Results[0]]
	for k, c := range t.costs {
		c.AddProduct(t.at(k, product), 1, t.at(k, estimates), t.at(k, x))
	}
	return product
}

// flatten joins the samples of a term, at the nodes that run or else summed with weights. A scalar stands for each coordinate.
func (t *text) flatten(samples [][]float64, weights []float64) (flat []float64) {
	for _, x := range samples {
		sum := make([]float64, t.m)
		for i := range t.n * t.m {
			switch k, value := i/t.m, entry(x, i, t.n*t.m); {
			case weights != nil:
				sum[i%t.m] += float64(weights[k] * value)
			case !t.down.Has(k):
				flat = append(flat, value)
			}
		}
		flat = append(flat, sum...)
	}
	return flat
}

// unchanged returns the sums of terms that a round does not change. It also returns the terms without
// one of each sum, so that a later search does not find the same again.
func (t *text) unchanged(terms []term, weights []float64) (sums []string, rest []term) {
	var values, changes basis
	var names []string
	for _, c := range terms {
		before := t.flatten(c.before, weights)
		size := floats.Norm(before, 2)
		change := floats.SubTo(make([]float64, len(before)), t.flatten(c.after, weights), before)
		if values.express(before, size) != nil { // it only repeats earlier terms
			rest = append(rest, c)
			continue
		}
		if coefficients := changes.express(change, size); coefficients != nil {
			sums = append(sums, spell(append(names, c.name), append(coefficients, -1)))
			continue
		}
		names = append(names, c.name)
		rest = append(rest, c)
	}
	return sums, rest
}

// basis holds independent vectors by Gram and Schmidt's method.
type basis struct {
	// directions is orthonormal, and recipes holds each one as a sum of the vectors that were added.
	directions, recipes [][]float64
	lengths             []float64
}

// express returns x as a sum of the vectors so far, if what is left is rounding at a size. Otherwise it adds x, and returns nil.
func (b *basis) express(x []float64, size float64) []float64 {
	left, coefficients := slices.Clone(x), make([]float64, len(b.directions))
	for range 2 { // the second pass removes what rounding left
		for i, q := range b.directions {
			share := floats.Dot(q, left)
			floats.AddScaled(left, -share, q)
			floats.AddScaled(coefficients[:i+1], share, b.recipes[i])
		}
	}
	length := floats.Norm(left, 2)
	if !(length > 1e-12*size) {
		for i, c := range coefficients {
			if math.Abs(c)*b.lengths[i] < 1e-9*size {
				coefficients[i] = 0
			}
		}
		return coefficients
	}
	recipe := append(coefficients, -1)
	floats.Scale(-1/length, recipe)
	floats.Scale(1/length, left)
	b.directions = append(b.directions, left)
	b.recipes = append(b.recipes, recipe)
	b.lengths = append(b.lengths, floats.Norm(x, 2))
	return nil
}

// spell writes a sum, scaled so that its first term has the coefficient 1.
func spell(names []string, coefficients []float64) string {
	var text strings.Builder
	var unit float64
	for i, c := range coefficients {
		switch {
		case c == 0:
			continue
		case unit == 0:
			unit = c
		case c/unit < 0:
			text.WriteString(" - ")
		default:
			text.WriteString(" + ")
		}
		if factor := fmt.Sprintf("%.4g", math.Abs(c/unit)); factor != "1" {
			text.WriteString(factor + " * ")
		}
		text.WriteString(names[i])
	}
	return text.String()
}
