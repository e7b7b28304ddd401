package stress

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/record/require"
	"github.com/diffnet/diffnet/internal/system/program"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/scenarios"
)

// This file puts the findings into sentences, which the terminal and the page share.

// Section is one finding: a few sentences, and perhaps the worst rows of a table.
type Section struct {
	Title     string
	Sentences []string
	// Table begins with its headings.
	Table [][]string
}

// Label names the experiment in a sweep, or is empty.
func (f *Findings) Label() string { return scenarios.Label(f.Parameters) }

// Headline gives the answer in a sentence or two.
func (f *Findings) Headline() string {
	switch b := f.SmallestFailure; {
	case b != nil && len(b.faults) == 0:
		return "It fails as it is, with no fault added: " + b.Reason + "."
	case b != nil:
		return fmt.Sprintf("It fails under %s: %s.", f.describe(b.faults), b.Reason)
	case !f.Finished:
		return "The search was stopped, and these are its findings so far."
	case f.Failed():
		return "Nothing was seen to fail, but not every requirement could be decided: " + f.firstUndecided() + "."
	case f.Schedules != nil || f.requires():
		return "Nothing was found that breaks it, in " + f.searched() + "."
	case f.LostMessage.worst != nil:
		return fmt.Sprintf("One lost message changes where it ends for good, to a bias of %s.", level(f.LostMessage.BiasDB)) + f.worstSentence()
	case require.Fails(f.LostMessage.Lasting):
		return "It survives one lost message." + f.worstSentence()
	}
	return "It is not known whether it survives one lost message." + f.worstSentence()
}

// worstSentence names the worst cut or crash, after a space. It is empty if none does any harm.
func (f *Findings) worstSentence() string {
	rows := slices.Concat(f.Cuts[:min(len(f.Cuts), 1)], f.Crashes[:min(len(f.Crashes), 1)])
	if len(rows) == 0 {
		return ""
	}
	switch worst := slices.MinFunc(rows, compareRows); {
	case require.Fails(worst.Stable):
		return fmt.Sprintf(" Under %s it is not stable.", f.describe(worst.set.faults()))
	case record.Float(worst.harm).Finite():
		return fmt.Sprintf(" Under %s, %s is %s.", f.describe(worst.set.faults()), f.RankedBy.Subject(), f.RankedBy.Amount(worst.harm))
	}
	return ""
}

// requires reports whether the experiment has a requirement that stress holds it to.
func (f *Findings) requires() bool { return len(f.experiment.Require.Without(require.Verdict)) > 0 }

func (f *Findings) firstUndecided() string {
	for _, row := range slices.Concat([]Row{*f.Baseline}, f.Cuts, f.Crashes) {
		if row.Met == nil && row.set == nil {
			return row.Unmet[0]
		} else if row.Met == nil {
			return fmt.Sprintf("under %s, %s", f.describe(row.set.faults()), row.Unmet[0])
		}
	}
	return ""
}

// searched says all that was tried.
func (f *Findings) searched() string {
	var all []string
	if f.requires() {
		for i, search := range []Search{f.CutSearch, f.CrashSearch} {
			if search.Tried > 0 {
				all = append(all, search.describe([]string{"link", "node"}[i]))
			}
		}
		if f.LostMessage.Tried > 0 {
			all = append(all, input.Count(f.LostMessage.Tried, "single lost message"))
		}
	}
	if f.Schedules != nil {
		all = append(all, input.Count(f.Schedules.Tried, "drawn schedule")+" of faults")
	}
	if all == nil {
		return "the scenario as it is"
	}
	return strings.Join(all, ", and ")
}

func (s Search) describe(part string) string {
	sets := "single " + part + "s"
	if s.Size > 1 {
		sets = fmt.Sprintf("sets of %d %ss", s.Size, part)
	}
	if s.Exhaustive {
		return fmt.Sprintf("all %s %s", input.Grouped(float64(s.Sets)), sets)
	}
	all := input.Grouped(float64(s.Sets))
	if s.Sets > 1e12 {
		all = fmt.Sprintf("%.1e", s.Sets)
	}
	return fmt.Sprintf("%s of the %s %s", input.Grouped(float64(s.Tried)), all, sets)
}

// describe words some faults.
func (f *Findings) describe(faults fault.Schedule) string {
	var all []string
	g := f.experiment.Graph
	for _, one := range faults {
		text := one.Describe(g)
		switch {
		case isLostMessage(one):
			text = fmt.Sprintf("one lost message, from %s to %s in round %d", input.Shorten(g.Names()[one.Arcs[0][0]]), input.Shorten(g.Names()[one.Arcs[0][1]]), one.From)
		case one.Until == one.From+1:
			text += fmt.Sprint(" in round ", one.From)
		case one.Until > 0:
			text += fmt.Sprintf(" in rounds %d to %d", one.From, one.Until-1)
		}
		if one.Kind == fault.Cut || one.Kind == fault.Crash || one.Kind == fault.Partition || one.Kind == fault.Lie {
			text = "a " + text
		}
		all = append(all, text)
	}
	return strings.Join(all, ", with ")
}

func level(db record.Float) string { return require.Bias.Amount(float64(db)) }

// Sections returns the findings, with tables of up to some rows. They end with what would help.
func (f *Findings) Sections(mostRows int) (all []Section) {
	if f.Baseline == nil {
		return nil
	}
	all = append(all, Section{Title: "As it is", Sentences: f.baselineSentences()})
	if len(f.Cuts) > 0 {
		all = append(all, f.rankingSection("Cuts", "link", f.Cuts, f.CutSearch, mostRows))
	}
	if len(f.Crashes) > 0 {
		all = append(all, f.rankingSection("Crashes", "node", f.Crashes, f.CrashSearch, mostRows))
	}
	if f.LostMessage != nil {
		all = append(all, Section{Title: "One lost message", Sentences: []string{f.lostMessageSentence()}})
	}
	if f.Margins != nil {
		all = append(all, Section{Title: "Margins", Sentences: f.marginSentences()})
	}
	if f.Schedules != nil {
		all = append(all, Section{Title: "Schedules", Sentences: f.Schedules.sentences()})
	}
	if f.SmallestFailure != nil {
		all = append(all, Section{Title: "The smallest failure", Sentences: f.failureSentences()})
	}
	if f.Finished || len(f.Remedies) > 0 {
		all = append(all, Section{Title: "What would help", Sentences: f.remedySentences()})
	}
	return all
}

func (f *Findings) baselineSentences() []string {
	b := f.Baseline
	sentences := []string{fmt.Sprintf("The bias is %s, and the MSD is %s.", level(b.BiasDB), level(b.MSDDB))}
	if require.Fails(b.Stable) {
		sentences[0] = "It is not stable."
	}
	if guest := f.experiment.Setup.Guest; guest != nil && guest.Like != "" {
		sentences = append(sentences, fmt.Sprintf("The theory is that of %s, and holds for the program only where it does not depart from that.", guest.Like))
	}
	if f.experiment.Require.Has(require.Verdict) {
		sentences = append(sentences, "require.verdict is left out, since only a whole run has a verdict.")
	}
	if !f.requires() && f.Schedules == nil && f.Finished {
		sentences = append(sentences, "The scenario requires and claims nothing, so nothing counts as a failure; the key require sets limits.")
	}
	return sentences
}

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
		{true, "bias", func(r Row) string { return level(r.BiasDB) }},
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

func (f *Findings) lostMessageSentence() string {
	l := f.LostMessage
	switch {
	case l.Proven:
		return "It leaves no trace in the end, as is proven of this algorithm."
	case l.worst != nil:
		return fmt.Sprintf("It changes the end for good. The worst of %s that were tried is that from %s to %s in round %d, which leaves a bias of %s.",
			input.Grouped(float64(l.Tried)), input.Shorten(l.Link[0]), input.Shorten(l.Link[1]), *l.Round, level(l.BiasDB))
	case l.Lasting != nil:
		return fmt.Sprintf("None of the %s that were tried leaves a trace in the end.", input.Grouped(float64(l.Tried)))
	case l.Tried == 0:
		return "None was tried, since the run has no end to compare with."
	}
	return fmt.Sprintf("Of %s that were tried, some change the last estimates, but those may not have settled.", input.Grouped(float64(l.Tried)))
}

func (f *Findings) marginSentences() []string {
	m, holds := f.Margins, "It stays stable, whatever its bias,"
	if m.Loss == nil {
		return []string{"There are none, since even as it is, " + m.BeyondLoss + "."}
	}
	if f.requires() {
		holds = "It meets its requirements"
	}
	sentence := func(borne bool, amount, least, beyond string) string {
		switch {
		case !borne:
			return fmt.Sprintf("With %s on every link, %s.", least, beyond)
		case beyond == "":
			return fmt.Sprintf("%s with %s on every link, which is the most that was tried.", holds, amount)
		}
		return fmt.Sprintf("%s with %s on every link. With more, %s.", holds, amount, beyond)
	}
	sentences := []string{sentence(*m.Loss > 0, fmt.Sprintf("a loss of %.3g%%", 100**m.Loss), "a loss of even 0.1%", m.BeyondLoss)}
	if m.Delay != nil {
		sentences = append(sentences, sentence(*m.Delay > 0, "a delay of "+input.Count(*m.Delay, "round"), "a delay of even 1 round", m.BeyondDelay))
	}
	return sentences
}

func (s *Schedules) sentences() []string {
	if s.Tried == 0 {
		return []string{"None was drawn."}
	}
	var kinds []string
	for _, kind := range s.Kinds {
		kinds = append(kinds, string(kind))
	}
	sentences := []string{fmt.Sprintf("It tried %s with the seed %d, whose faults were over after round %d: %s.",
		input.Count(s.Tried, "schedule"), s.Seed, s.Rounds, strings.Join(kinds, ", "))}
	if s.OutOfTime {
		sentences = append(sentences, "Then the time was up; --time allows more.")
	}
	return sentences
}

func (f *Findings) failureSentences() (sentences []string) {
	b := f.SmallestFailure
	for _, spelled := range b.Faults {
		sentences = append(sentences, string(spelled))
	}
	if !b.Smallest {
		sentences = append(sentences, "Shrinking was cut short, so less may do.")
	}
	switch {
	case b.Confirmed == nil:
		sentences = append(sentences, "Real processes have not confirmed it, since "+b.Note+".")
	case *b.Confirmed:
		sentences = append(sentences, "Real processes confirm it.")
	default:
		sentences = append(sentences, "Real processes did not fail in that way.")
	}
	again := "Run it with: diffnet run " + quoted(b.Scenario)
	if program.Allowed() {
		again += " --allow-commands"
	}
	return append(sentences, again)
}

func (f *Findings) remedySentences() (sentences []string) {
	if len(f.Remedies) == 0 {
		return []string{"Nothing is offered, since " + f.RemedyNote + "."}
	}
	for _, r := range f.Remedies {
		worst := map[string]string{"all": "the worst case", "cuts": "the worst cut"}[r.Covers]
		if !r.Exhaustive {
			worst += " that was found"
		}
		text := fmt.Sprintf("With %s, %s in %s goes from %s to %s", r.Name, f.RankedBy.Subject(), worst,
			f.RankedBy.Amount(float64(r.Before)), f.RankedBy.Amount(float64(r.After)))
		if f.requires() && require.Holds(r.Worst.Met) {
			text += ", and meets the requirements"
		}
		var flags []string
		for _, setting := range r.Settings {
			flags = append(flags, "--set "+quoted(setting))
		}
		sentences = append(sentences, fmt.Sprintf("%s (%s).", text, strings.Join(flags, " ")))
	}
	return sentences
}

// quoted returns a word as a shell needs it.
func quoted(word string) string {
	plain := func(r rune) bool {
		return unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune("./=_-", r)
	}
	if !strings.ContainsFunc(word, func(r rune) bool { return !plain(r) }) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
