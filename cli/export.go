package cli

import (
	"context"
	_ "embed"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/cli/internal/export"
	"github.com/diffnet/diffnet/cli/internal/rundir"
	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/scenarios"
)

//go:embed exporthelp.txt
var exportHelp string

func (a *app) exportCommand() *cobra.Command {
	var number int
	var force bool
	command := &cobra.Command{
		Use:   "export DIR FILE",
		Short: "Write a stored run as arrays, to a .mat file for MATLAB or a .npz file for NumPy",
		Long:  exportHelp,
		Example: `  diffnet export runs/first first.npz
  diffnet export runs/sweep third.mat --experiment 2`,
		Args: exactly("a run directory", "a file to write, ending in .mat or .npz"),
		RunE: func(command *cobra.Command, args []string) error {
			target, err := chooseExportTarget(args[1], args[0], force)
			if err != nil {
				return err
			}
			var chosen *int
			if command.Flags().Changed("experiment") {
				chosen = &number
			}
			a.begin(exporting)
			stored, err := interruptible(command.Context(), func() (storedResult, error) { return readResult(args[0], chosen) })
			if err != nil {
				return err
			}
			return a.export(command.Context(), stored, target)
		},
	}
	command.Flags().IntVar(&number, "experiment", 0, "write only experiment `N` of a sweep, counting from 0")
	command.Flags().BoolVar(&force, "force", false, "replace FILE if it exists")
	return command
}

// storedResult is a run directory's result, with the experiments that are to be written.
type storedResult struct {
	result      *analysis.Result
	experiments []export.Experiment
}

// readResult works the result out again, since result.json has no curves and an unfinished run has no result.json.
// It predicts the whole sweep even for one experiment, because the theory shares its effort among them.
func readResult(dir string, chosen *int) (storedResult, error) {
	plan, run, err := rundir.Snapshot(dir)
	if err != nil {
		return storedResult{}, err
	}
	if count := len(plan.Experiments); chosen != nil && (*chosen < 0 || *chosen >= count) {
		return storedResult{}, input.Place{Source: "--experiment " + strconv.Itoa(*chosen)}.Errorf("%s has %s, counting from 0", dir, input.Count(count, "experiment"))
	}
	if run != nil {
		keepToTheRecord(plan, run)
	}
	result := analysis.Predict(plan)
	if run != nil {
		if err := result.Compare(run); err != nil {
			return storedResult{}, input.Place{Source: dir}.Errorf("%v; was scenario.yaml edited?", err)
		}
	}
	experiments := export.Experiments(result, run)
	if chosen != nil {
		experiments = experiments[*chosen:][:1]
	}
	return storedResult{result, experiments}, plan.Err()
}

func (a *app) export(ctx context.Context, stored storedResult, target exportTarget) error {
	variables := export.Variables(stored.result, stored.experiments)
	if err := target.format.Check(variables); err != nil {
		if len(stored.experiments) > 1 {
			err = fmt.Errorf("%w; write one experiment at a time with --experiment N", err)
		}
		return input.Place{Source: target.path}.Errorf("%v", err)
	}
	if err := target.write(ctx, variables); err != nil {
		return err
	}
	return a.print(printable(fmt.Sprintf("Wrote %s: %s\n%s", target.path, describeExported(stored.experiments), describeCaveats(stored.experiments))))
}

func describeExported(experiments []export.Experiment) string {
	if last := len(experiments) - 1; last > 0 {
		return fmt.Sprintf("%d experiments, whose variables begin with %s to %s.\nWith --experiment N, one is written under plain names such as A1.",
			len(experiments), export.Prefix(0), export.Prefix(last))
	}
	e := experiments[0]
	text := fmt.Sprintf("%s, dimension %d", input.Count(e.Plan.Graph.Len(), "node"), e.Plan.Costs.Dimension())
	if e.Outcome != nil {
		text += fmt.Sprintf(", %s (%s)", input.Count(e.Rounds, "round"), e.Status)
	}
	if len(e.Parameters) > 0 {
		text = fmt.Sprintf("experiment %d (%s), %s", e.Number, scenarios.Label(e.Parameters), text)
	}
	return text + "."
}

// describeCaveats gives each caveat once, and in a sweep the experiments that have it.
func describeCaveats(experiments []export.Experiment) string {
	var caveats []string
	numbers := map[string][]string{}
	for _, e := range experiments {
		for _, caveat := range e.Caveats() {
			if !slices.Contains(caveats, caveat) {
				caveats = append(caveats, caveat)
			}
			numbers[caveat] = append(numbers[caveat], strconv.Itoa(e.Number))
		}
	}
	if caveats == nil {
		return ""
	}
	var text strings.Builder
	text.WriteString("A plain loop of (2)-(4) will not give the estimates:\n")
	for _, caveat := range caveats {
		where := ""
		if len(experiments) > 1 {
			where = "In " + input.List(numbers[caveat], 5) + ": "
		}
		fmt.Fprintf(&text, "  %s%s\n", where, caveat)
	}
	return text.String()
}
