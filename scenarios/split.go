package scenarios

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/numeric/random"
	"github.com/diffnet/diffnet/scenarios/internal/table"
)

// This file gives the rows of a data file their nodes.

// readNodeColumn takes each sample's node from a column.
func readNodeColumn(v value, e *Experiment, t *table.Table, column int, samples []sample) {
	for r, row := range t.Rows {
		name := row.Cells[column]
		node, known := findNode(e.Graph, name)
		samples[r].node = node
		if !known {
			v.report(t.At(row).Errorf("%s: unknown node %q; %s", t.Name(column), input.Shorten(name), input.Suggest(name, e.Graph.Names())))
			return
		}
	}
}

// split deals the samples out as cost.split says. It may change their order.
func split(v value, e *Experiment, samples []sample) {
	n, how, stream := e.Graph.Len(), v.get("split").choice(), random.Named(e.Seed, "split").Stream()
	if how == "random" || how == "dirichlet" {
		stream.Shuffle(len(samples), func(i, j int) { samples[i], samples[j] = samples[j], samples[i] })
	}
	if how == "sorted" || how == "dirichlet" {
		slices.SortStableFunc(samples, func(a, b sample) int { return cmp.Compare(a.target, b.target) })
	}
	if how == "dirichlet" {
		for _, class := range strata(v, samples) {
			deal(class, dirichlet(n, v.get("alpha").number(), stream), random.Key(stream.Uint64()).Uniform())
		}
		return
	}
	for r := range samples {
		samples[r].node = r % n
		if how == "sorted" {
			samples[r].node = r * n / len(samples)
		}
	}
}

// strata cuts samples that are sorted by target into their classes. Targets that are
// measurements, with many values, are cut into tenths instead.
func strata(v value, samples []sample) (classes [][]sample) {
	const tenths = 10
	first := 0
	for r := 1; r <= len(samples); r++ {
		if r == len(samples) || samples[r].target != samples[first].target {
			classes = append(classes, samples[first:r])
			first = r
		}
	}
	if len(classes) <= tenths || newClasses(v, v.get("kind").choice()) != nil {
		return classes
	}
	classes = nil
	for i := range tenths {
		classes = append(classes, samples[i*len(samples)/tenths:(i+1)*len(samples)/tenths])
	}
	return classes
}

// dirichlet draws shares that sum to 1. It works with logarithms, since a gamma variate
// G(alpha) = G(alpha + 1) U^(1/alpha) underflows for a small alpha.
func dirichlet(n int, alpha float64, stream *rand.Rand) []float64 {
	shares, gamma := make([]float64, n), distuv.Gamma{Alpha: alpha + 1, Beta: 1, Src: stream}
	for k := range shares {
		shares[k] = math.Log(gamma.Rand()) - stream.ExpFloat64()/alpha
	}
	logSum := floats.LogSumExp(shares)
	for k := range shares {
		shares[k] = math.Exp(shares[k] - logSum)
	}
	return shares
}

// deal gives each node its share of some samples, to within one. An offset from [0, 1) decides who is rounded up.
func deal(samples []sample, shares []float64, offset float64) {
	node, dealt := 0, shares[0]
	for r := range samples {
		for node+1 < len(shares) && (float64(r)+offset)/float64(len(samples)) > dealt {
			node++
			dealt += shares[node]
		}
		samples[r].node = node
	}
}
