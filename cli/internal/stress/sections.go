package stress

import (
	"fmt"
	"slices"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/record/require"
	"github.com/diffnet/diffnet/internal/system/program"
)

// This file puts the findings into sentences, which the terminal and the page share.

// Section is one finding: a few sentences, and perhaps the worst rows of a table.
type Section struct {
	Title     string
	Sentences []string
	// Table begins with its headings.
	Table [][]string
}

func level(db record.Float) string { return require.Bias.Amount(float64(db)) }

func (o Outcome) bias() string {
	if o.Unresolved {
		return "too small to measure"
	}
	return level(o.BiasDB)
}

// Sections returns the findings, with tables of up to some rows. They end with what would help.
func (f *Findings) Sections(mostRows int) (all []Section) {
	if f.Baseline == nil {
		return nil
	}
	var drawn []Section
	if f.Schedules != nil {
		drawn = append(drawn, Section{Title: "Schedules", Sentences: f.Schedules.sentences()})
	}
	if f.SmallestFailure != nil {
		drawn = append(drawn, Section{Title: "The smallest failure", Sentences: f.failureSentences()})
	}
	ranked := f.rankedSections(mostRows)
	var help []Section
	if f.Finished || len(f.Remedies) > 0 {
		help = append(help, Section{Title: "What would help", Sentences: f.remedySentences()})
	}
	if f.TheoryOf == "" {
		return slices.Concat(ranked, drawn, help)
	}
	// Only the schedules have run the program itself.
	all = slices.Concat(drawn, ranked, help)
	for i := len(drawn); i < len(all); i++ {
		all[i].Title += ", for " + f.TheoryOf
	}
	return all
}

func (f *Findings) rankedSections(mostRows int) []Section {
	all := []Section{{Title: "As it is", Sentences: f.baselineSentences()}}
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
	return all
}

func (f *Findings) baselineSentences() []string {
	b := f.Baseline
	sentences := []string{fmt.Sprintf("The bias is %s, and the MSD is %s.", b.bias(), level(b.MSDDB))}
	if require.Fails(b.Stable) {
		sentences[0] = "It is not stable."
	}
	if f.TheoryOf != "" {
		sentences = append(sentences, fmt.Sprintf("This and all below is the theory of %s. It holds for the program only where that does not depart from it.", f.TheoryOf))
	}
	if f.experiment.Require.Has(require.Verdict) {
		sentences = append(sentences, "require.verdict is left out, since only a whole run has a verdict.")
	}
	if !f.requires() && f.Schedules == nil && f.SmallestFailure == nil && f.Finished {
		sentences = append(sentences, "The scenario requires and claims nothing, so nothing counts as a failure; the key require sets limits.")
	}
	return sentences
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
	case f.Margins == nil: // they come next
		return fmt.Sprintf("The search was stopped after %s had been tried.", input.Grouped(float64(l.Tried)))
	case l.Tried == 0:
		return "None was tried, since the run has no end to compare with."
	}
	return fmt.Sprintf("Of %s that were tried, some change the last estimates, but those may not have settled.", input.Grouped(float64(l.Tried)))
}

func (f *Findings) marginSentences() []string {
	m, holds := f.Margins, "It stays stable, whatever its bias,"
	if m.Loss == nil {
		return []string{"None is given, since even with no fault added, " + m.BeyondLoss + "."}
	}
	if f.requires() {
		holds = "It meets its requirements"
	} else if m.Unproven {
		holds = "It does not diverge"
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
	if m.Unproven {
		sentences = append(sentences, "The theory cannot tell whether it is stable with all of that, but its runs did not diverge.")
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
	if len(b.Faults) == 0 {
		sentences = append(sentences, "It needs no further fault.")
	}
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
	again := "Run it with: diffnet run " + input.ShellWords(b.Scenario)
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
			flags = append(flags, "--set "+input.ShellWords(setting))
		}
		sentences = append(sentences, fmt.Sprintf("%s (%s).", text, strings.Join(flags, " ")))
	}
	return sentences
}
