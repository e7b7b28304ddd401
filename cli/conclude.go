package cli

import (
	"cmp"
	"encoding/json"
	"slices"

	"github.com/spf13/cobra"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/analysis/report"
	"github.com/diffnet/diffnet/cli/internal/rundir"
	"github.com/diffnet/diffnet/cli/internal/stress"
	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/internal/record/presentation"
	"github.com/diffnet/diffnet/internal/system/version"
)

// output holds the flags of every command that ends in a comparison.
type output struct {
	json    bool
	figures []string
	preset  string
	draw    []string
}

func (o *output) addTo(command *cobra.Command) {
	addJSONFlag(command, &o.json)
	command.Flags().StringSliceVar(&o.figures, "figures", nil, "draw the figures also in these `FORMATS`: pdf, png, tex")
	command.Flags().StringVar(&o.preset, "preset", "", "size the figures for a `MEDIUM`: screen, or a journal's column or page")
}

// addWithDrawTo is for the commands that draw a run.
func (o *output) addWithDrawTo(command *cobra.Command) {
	o.addTo(command)
	command.Flags().StringSliceVar(&o.draw, "draw", nil, "draw also these `FIGURES`, such as bytes or msd-2, or all")
}

func (o *output) check() error {
	for _, name := range o.draw {
		if name != presentation.All && !presentation.IsFigure(name) {
			return input.Place{Source: "--draw"}.Errorf("there is no figure %q; %s", name, input.Suggest(name, append(presentation.Kinds(), presentation.All)))
		}
	}
	if presets := presentation.Presets(); o.preset != "" && !slices.Contains(presets, o.preset) {
		return input.Place{Source: "--preset"}.Errorf("unknown preset %q; %s", o.preset, input.Suggest(o.preset, presets))
	}
	known := presentation.Formats()
	for _, format := range o.figures {
		if !slices.Contains(known, format) {
			return input.Place{Source: "--figures"}.Errorf("unknown format %q; %s", format, input.Suggest(format, known))
		}
	}
	return nil
}

// conclude compares, stores the result and its report, and shows it.
func (a *app) conclude(j job, run *record.Run, o output) error {
	dir, result := j.dir, j.result
	a.begin(comparing)
	if err := result.Compare(run); err != nil {
		return input.Place{Source: dir.Path}.Errorf("%v; was scenario.yaml edited?", err)
	}
	a.begin(drawing)
	files, drawErr := report.Render(result, report.Options{Formats: o.figures, Preset: o.preset, Draw: o.draw, Scenario: dir.Reproducer(), Version: version.String(), Warn: a.warn})
	for _, e := range result.Experiments {
		if err := e.Plan.Costs.Err(); err != nil {
			return err
		}
	}
	if err := cmp.Or(dir.SaveResult(result), drawErr); err != nil {
		return err
	}
	if err := a.storeReport(dir, files); err != nil {
		return err
	}
	if err := j.finishShard(); err != nil {
		return err
	}
	err := a.show(result, o.json, func() string {
		return a.summary(result, dir.Path) + shardLine(j.plan)
	})
	return cmp.Or(err, outcomeOf(result))
}

// storeReport also removes the figures of an earlier report that this one does not have.
func (a *app) storeReport(dir *rundir.Dir, files []report.File) error {
	names := make([]string, len(files))
	for i, file := range files {
		names[i] = file.Name
		if err := dir.Write(file.Name, file.Data); err != nil {
			return err
		}
	}
	removed, err := dir.RemoveFiguresOtherThan(names)
	if removed != nil {
		a.say("removed the figures that are no longer drawn: %s", input.List(removed, 6))
	}
	return err
}

func (a *app) show(result *analysis.Result, asJSON bool, text func() string) error {
	if !asJSON {
		return a.print(printable(text()))
	}
	return printJSON(a, result)
}

func printJSON[T *analysis.Result | *stress.Result](a *app, result T) error {
	document, err := json.Marshal(result)
	if err != nil {
		return err
	}
	return a.print(string(record.Indent(document)))
}
