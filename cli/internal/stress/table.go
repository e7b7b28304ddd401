package stress

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record/require"
)

// This file shows the worst sets as a table.

func (f *Findings) rankingSection(title, part string, rows []Row, search Search, mostRows int) Section {
	s := Section{Title: title}
	by := strings.TrimPrefix(f.RankedBy.Subject(), "the ")
	if search.Exhaustive {
		s.Sentences = []string{fmt.Sprintf("These are the worst by the %s, of %s.", by, search.describe(part))}
	} else {
		s.Sentences = []string{fmt.Sprintf("These are the worst that were found by the %s, in a search of %s.", by, search.describe(part))}
	}
	for _, tally := range []struct {
		counts      func(Row) bool
		one, others string
	}{
		{func(r Row) bool { return require.Fails(r.Met) }, "misses a requirement", "miss a requirement"},
		{func(r Row) bool { return r.Met == nil }, "leaves a requirement undecided", "leave a requirement undecided"},
		{func(r Row) bool { return !r.Connected && f.Baseline.Connected }, "cuts the network in two", "cut the network in two"},
		{func(r Row) bool { return math.IsNaN(r.harm) }, "has no figure, and comes last", "have no figure, and come last"},
		{func(r Row) bool { return r.Basis == ByRun }, "was measured, as the theory cannot tell", "were measured, as the theory cannot tell"},
	} {
		if count := len(slices.DeleteFunc(slices.Clone(rows), func(r Row) bool { return !tally.counts(r) })); count == 1 {
			s.Sentences = append(s.Sentences, "One "+tally.one+".")
		} else if count > 1 {
			s.Sentences = append(s.Sentences, fmt.Sprintf("%s %s.", input.Grouped(float64(count)), tally.others))
		}
	}
	s.Sentences = []string{strings.Join(s.Sentences, " ")}
	s.Table = f.table(part+"s", rows[:min(len(rows), mostRows)])
	return s
}

// table leaves out the columns that would say nothing.
func (f *Findings) table(heading string, rows []Row) [][]string {
	limits, table := f.experiment.Require, make([][]string, 1+len(rows))
	for _, column := range []struct {
		shown   bool
		heading string
		cell    func(Row) string
	}{
		{true, heading, func(r Row) string { return r.name(input.Shorten) }},
		{true, "bias", Row.bias},
		{true, "MSD", func(r Row) string { return level(r.MSDDB) }},
		{limits.Has(require.WorstNode), "worst node", func(r Row) string { return level(r.WorstNodeDB) }},
		{limits.Has(require.Rounds), "rounds", func(r Row) string { return strings.TrimSuffix(require.Rounds.Amount(r.rounds), " rounds") }},
		{true, "stable", func(r Row) string { return yesOrNo(r.Stable) }},
		{f.requires(), "met", func(r Row) string { return yesOrNo(r.Met) }},
		{slices.ContainsFunc(rows, func(r Row) bool { return !r.Connected }), "cuts off", func(r Row) string { return cmp.Or(input.List(r.CutOff, 3), "-") }},
	} {
		if !column.shown {
			continue
		}
		table[0] = append(table[0], column.heading)
		for i, row := range rows {
			table[i+1] = append(table[i+1], column.cell(row))
		}
	}
	return table
}

// name lists the links or nodes, each as spell has it.
func (r Row) name(spell func(node string) string) string {
	var names []string
	for _, node := range r.Nodes {
		names = append(names, spell(node))
	}
	for _, link := range r.Links {
		names = append(names, spell(link[0])+" - "+spell(link[1]))
	}
	return strings.Join(names, ", ")
}

func yesOrNo(truth *bool) string {
	switch {
	case truth == nil:
		return "not known"
	case *truth:
		return "yes"
	}
	return "no"
}
