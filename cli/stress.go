package cli

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/diffnet/diffnet/analysis/report"
	"github.com/diffnet/diffnet/cli/internal/rundir"
	"github.com/diffnet/diffnet/cli/internal/stress"
	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record/presentation"
	"github.com/diffnet/diffnet/scenarios"
)

// stressFlags holds the flags of stress.
type stressFlags struct {
	stress.Options
	settings []string
	seed     int64
	out      string
	shard    shardFlag
	output
}

func (a *app) stressCommand() *cobra.Command {
	f := &stressFlags{}
	command := &cobra.Command{
		Use:   "stress SCENARIO",
		Short: "Find the failures that break a scenario: the worst cuts and crashes, the loss it can bear, and what would help",
		Example: `  diffnet stress weak-links
  diffnet stress my.yaml --links 2 --set require.bias_db=-30`,
		Args:              exactly("a scenario: a file, or a built-in such as weak-links"),
		ValidArgsFunction: completeScenario,
		RunE: func(command *cobra.Command, args []string) error {
			if err := f.check(command); err != nil {
				return err
			}
			return a.stress(command.Context(), args[0], f)
		},
	}
	f.addSearchFlags(command)
	command.Flags().StringVar(&f.out, "out", "", "write the findings to `DIR` (default: a new folder under runs/)")
	addSetFlag(command, &f.settings)
	f.shard.addTo(command)
	f.addTo(command)
	return command
}

func (f *stressFlags) addSearchFlags(command *cobra.Command) {
	flags := command.Flags()
	flags.IntVar(&f.Links, "links", 1, "cut `K` links at once; 0 cuts none")
	flags.IntVar(&f.Nodes, "nodes", 1, "crash `K` nodes at once; 0 crashes none")
	flags.IntVar(&f.Sets, "sets", 0, "try at most `N` sets of links, and as many of nodes (default: what takes some seconds)")
	flags.DurationVar(&f.Time, "time", 10*time.Second, "how long to draw schedules of faults, for a claim or a program")
	flags.Int64Var(&f.seed, "seed", 0, "draw those from `SEED` (default: the scenario's)")
}

// searchFlags spells those that say what to search, for a shard's manifest.
func (f *stressFlags) searchFlags() string {
	flags := fmt.Sprintf("--links %d --nodes %d --time %v", f.Links, f.Nodes, f.Time)
	if f.Sets > 0 {
		flags += fmt.Sprint(" --sets ", f.Sets)
	}
	if f.SearchSeed != nil {
		flags += fmt.Sprint(" --seed ", *f.SearchSeed)
	}
	return flags
}

// takeSearchFlags is the inverse of searchFlags.
func (f *stressFlags) takeSearchFlags(flags string) error {
	command := &cobra.Command{}
	f.addSearchFlags(command)
	if err := command.ParseFlags(strings.Fields(flags)); err != nil {
		return err
	}
	return f.check(command)
}

func (f *stressFlags) check(command *cobra.Command) error {
	const mostTogether, mostSets = 20, 1_000_000
	for _, flag := range []struct {
		name               string
		value, least, most int
	}{{"links", f.Links, 0, mostTogether}, {"nodes", f.Nodes, 0, mostTogether}, {"sets", f.Sets, 2 * max(f.Links, f.Nodes), mostSets}} {
		if command.Flags().Changed(flag.name) && (flag.value < flag.least || flag.value > flag.most) {
			return input.Place{Source: "--" + flag.name}.Errorf("must be between %d and %d, found %d", flag.least, flag.most, flag.value)
		}
	}
	if f.Time <= 0 || f.Time > 24*time.Hour {
		return input.Place{Source: "--time"}.Errorf("must be above 0 and at most 24h, found %v", f.Time)
	}
	if command.Flags().Changed("seed") {
		f.SearchSeed = &f.seed
	}
	return f.output.check()
}

func (a *app) stress(ctx context.Context, name string, f *stressFlags) error {
	from := source{name, f.settings, scenarios.Scope{Shard: f.shard.Shard, Purpose: scenarios.ToStress}}
	plan, err := a.load(ctx, from, func(plan *scenarios.Plan) error { return cmp.Or(f.Check(plan), checkGuests(plan, true)) })
	if err != nil {
		return err
	}
	if f.shard.IsWhole() {
		return a.stressAnew(ctx, plan, f)
	}
	task := rundir.Task{Command: "stress", Flags: f.searchFlags(), Shard: f.shard.Shard}
	return a.inShard(f.out, task, plan, f.json, func(dir *rundir.Dir, plan *scenarios.Plan) error {
		f.Recall = func(position int) []byte { return dir.FindingsOn(plan, position) }
		f.Remember = func(position int, findings []byte) error { return dir.SaveFindingsOn(plan, position, findings) }
		a.introduce(plan)
		return a.stressIn(ctx, dir, plan, f)
	})
}

// stressAnew does so in a new directory.
func (a *app) stressAnew(ctx context.Context, plan *scenarios.Plan, f *stressFlags) error {
	a.introduce(plan)
	const fewExperiments = 3
	if count := len(plan.Experiments); count > fewExperiments && f.Recall == nil {
		a.warn(fmt.Sprintf("each of the sweep's %d experiments is stressed in turn; fix the swept keys with --set for fewer", count))
	}
	a.begin(storing)
	dir, err := rundir.Create(f.out, plan)
	if err != nil {
		return err
	}
	defer dir.Close()
	return a.stressIn(ctx, dir, plan, f)
}

func (a *app) stressIn(ctx context.Context, dir *rundir.Dir, plan *scenarios.Plan, f *stressFlags) error {
	f.Store = func(name string, data []byte) (string, error) {
		return filepath.Join(dir.Path, name), dir.Write(name, data)
	}
	f.Progress = a.showStress
	a.begin(predicting)
	result, searchErr := stress.Run(ctx, plan, f.Options)
	if err := a.concludeStress(dir, plan, result, f.output); err != nil || searchErr != nil {
		return cmp.Or(searchErr, err)
	}
	var outcome error
	if result.Failed {
		outcome = errRequirement
	}
	if dir.Manifest == nil {
		return outcome
	}
	return cmp.Or(dir.Finish(plan, exitCodeOf(outcome)), outcome)
}

func (a *app) showStress(phase string, done, total int) {
	line := func() string {
		switch {
		case total > 0:
			return fmt.Sprintf("%s: %s of %s", phase, input.Grouped(float64(done)), input.Grouped(float64(total)))
		case done > 0:
			return fmt.Sprintf("%s: %s tried", phase, input.Grouped(float64(done)))
		}
		return phase
	}
	a.status.report(line, phase, time.Now())
}

// concludeStress stores the result first, since little time is left after a signal.
func (a *app) concludeStress(dir *rundir.Dir, plan *scenarios.Plan, result *stress.Result, o output) error {
	a.begin(drawing)
	if err := dir.SaveFindings(result); err != nil {
		return err
	}
	files, err := result.Report(o.figures, presentation.Preset(o.preset))
	for i := 0; i < len(files) && err == nil; i++ {
		err = dir.Write(files[i].Name, files[i].Data)
	}
	if err != nil {
		return err
	}
	if o.json {
		return printJSON(a, result)
	}
	return a.print(printable(a.stressSummary(result, report.Names(plan)) + "Report: " + filepath.Join(dir.Path, "report.html") + "\n" + shardLine(plan)))
}

// stressSummary gives a line on each experiment, with those that fail first. Unless it is verbose, it has all findings on only one.
// names has the words for their labels.
func (a *app) stressSummary(r *stress.Result, names map[string]string) string {
	const shownRows, mostLines = 5, 16
	var text strings.Builder
	text.WriteString(lines(r.Stopped()))
	nameOf := func(f *stress.Findings) string { return cmp.Or(names[f.Label()], f.Label()) }
	failed := slices.DeleteFunc(slices.Clone(r.Experiments), func(f *stress.Findings) bool { return !f.Failed })
	ranked := slices.Concat(failed, slices.DeleteFunc(slices.Clone(r.Experiments), func(f *stress.Findings) bool { return f.Failed }))
	listed, shown := ranked, ranked
	if !a.verbose {
		listed = ranked[:min(len(ranked), mostLines)]
		shown = ranked[:min(len(ranked), 1)]
	}
	for _, f := range listed {
		fmt.Fprintln(&text, strings.TrimPrefix(nameOf(f)+": "+f.Headline, ": "))
	}
	if cut := len(ranked) - len(listed); cut > 0 {
		fmt.Fprintf(&text, "Those that fail, %d in all, come first. The other %d experiments are cut.\n", len(failed), cut)
	}
	if len(shown) < len(ranked) {
		text.WriteString("The findings below are on the first; --verbose and the report have those on all.\n")
	}
	for _, f := range shown {
		fmt.Fprintf(&text, "\n%s: %s, %s\n", cmp.Or(nameOf(f), r.Scenario), input.Count(len(f.NodeNames), "node"), input.Count(len(f.Edges), "link"))
		for _, section := range f.Sections(shownRows) {
			fmt.Fprintf(&text, "\n%s\n  %s\n", section.Title, strings.Join(section.Sentences, "\n  "))
			if section.Table != nil {
				rows := strings.TrimSuffix((&table{left: 1, rows: section.Table}).String(), "\n")
				fmt.Fprintf(&text, "    %s\n", strings.ReplaceAll(rows, "\n", "\n    "))
			}
		}
	}
	return text.String() + "\n"
}
