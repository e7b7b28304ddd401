package stress

import (
	"fmt"
	"slices"
	"strings"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/record/require"
	"github.com/diffnet/diffnet/model/fault"
	"github.com/diffnet/diffnet/model/topology"
	"github.com/diffnet/diffnet/scenarios"
)

// This file gives the answer on one experiment in a sentence or two.

// Stopped says that the search did not come to its end, or is empty.
func (r *Result) Stopped() string {
	switch {
	case r.Unreached > 0:
		return fmt.Sprintf("The search was stopped, with %s of the sweep not begun.", input.Count(r.Unreached, "experiment"))
	case !r.Experiments[len(r.Experiments)-1].Finished:
		return "The search was stopped before its end."
	}
	return ""
}

// Label names the experiment in a sweep, or is empty.
func (f *Findings) Label() string { return scenarios.Label(f.Parameters) }

// headline gives the answer in a sentence or two.
func (f *Findings) headline() string {
	switch b := f.SmallestFailure; {
	case b != nil && b.ReplacesFaults && len(b.faults) == 0:
		return "It fails even without its faults: " + b.Reason + "."
	case b != nil && b.ReplacesFaults:
		return fmt.Sprintf("It fails under its own faults, and also under just %s: %s.", f.describe(b.faults), b.Reason)
	case b != nil && len(b.faults) == 0:
		return "It fails as it is, with no fault added: " + b.Reason + "."
	case b != nil:
		return fmt.Sprintf("It fails under %s: %s.", f.describe(b.faults), b.Reason)
	case !f.Finished:
		return "No failure was found before the search was stopped."
	case f.Failed:
		return "Nothing was seen to fail, but not every requirement could be decided: " + f.firstUndecided() + "."
	case f.Schedules != nil || f.requires():
		return "Nothing was found that breaks it, in " + f.searched() + "."
	case require.Fails(f.Baseline.Stable):
		return "It is not stable, even with no fault added."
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
				all = append(all, []string{"cuts of ", "crashes of "}[i]+search.describe([]string{"link", "node"}[i]))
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
	if last := len(all) - 1; last > 0 {
		return strings.Join(all[:last], ", ") + " and " + all[last]
	}
	return all[0]
}

func (s Search) describe(part string) string {
	sets := "single " + part + "s"
	if s.Size > 1 {
		sets = fmt.Sprintf("sets of %d %ss", s.Size, part)
	}
	if s.Sets == 1 && s.Size == 1 {
		return "the only " + part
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
	for _, one := range faults {
		all = append(all, describeFault(one, f.experiment.Graph))
	}
	return strings.Join(all, ", with ")
}

func describeFault(f fault.Fault, g *topology.Graph) string {
	if isLostMessage(f) {
		from, to := g.Names()[f.Arcs[0][0]], g.Names()[f.Arcs[0][1]]
		return fmt.Sprintf("one lost message, from %s to %s in round %d", input.Shorten(from), input.Shorten(to), f.From)
	}
	text := f.Describe(g)
	switch {
	case f.Kind == fault.Cut && !f.TwoWay():
		text = "a one-way cut of " + strings.TrimPrefix(text, "cut on ")
	case f.Kind == fault.Cut:
		text = "a cut of " + strings.TrimPrefix(text, "cut on ")
	case len(f.Nodes) == 1:
		text = "a " + strings.Replace(text, " of ", " of node ", 1)
	case len(f.Nodes) > 1:
		text = "a " + strings.Replace(text, " of ", " of the nodes ", 1)
	}
	switch {
	case f.Until == f.From+1:
		text += fmt.Sprint(" in round ", f.From)
	case f.Until > 0:
		text += fmt.Sprintf(" in rounds %d to %d", f.From, f.Until-1)
	}
	return text
}
