// Package report draws a result: figures, the numbers behind them, and one HTML page.
//
// Deprecated: Programs should use package diffnet. This package serves diffnet itself, and its released names keep working.
package report

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/parallel"
	"github.com/diffnet/diffnet/model/cost"
)

// Options says what to draw besides the SVG figures, the CSV files and the page.
type Options struct {
	// Formats may hold "pdf" and "png".
	Formats []string
	// Scenario is the file in the run directory that reproduces the run.
	Scenario string
	// Version is the version of diffnet.
	Version string
}

// File is a file of the run directory, named with forward slashes.
type File struct {
	Name string
	Data []byte
}

// Render returns the files for a result that has measurements.
func Render(r *analysis.Result, options Options) ([]File, error) {
	sweep, learning, network := planSweep(r), planLearning(r), planNetwork(r)
	first, second := slices.Concat(sweep.figures(), varianceFigures(r)), slices.Concat(learning.scoreFigures(), learning.nodeFigures())
	if r.Experiments[0].Plan.Costs.Specs[0].Kind == cost.LMS { // there the MSD is the subject, and the bias often zero
		first, second = second, first
	}
	figures := slices.Concat(learning.timeFigures(r), first, second, trafficFigures(r), []figure{learning.figure(), network.figure()})
	formats := append([]string{"svg"}, options.Formats...)
	files, errs := make([]File, len(figures)*len(formats)), make([]error, len(figures)*len(formats))
	parallel.For(len(figures), func(f int) {
		for j, format := range formats {
			i := j*len(figures) + f
			files[i].Name = fmt.Sprintf("figures/%s.%s", figures[f].name, format)
			files[i].Data, errs[i] = figures[f].render(format)
		}
	})
	if err := errors.Join(errs...); err != nil {
		return nil, fmt.Errorf("drawing the figures: %w", err)
	}
	page, err := renderPage(r, options, figures, files[:len(figures)])
	if err != nil {
		return nil, fmt.Errorf("writing the report: %w", err)
	}
	if r.Seeds != nil {
		files = append(files, seedsTable(r))
	}
	return append(files, File{"report.html", page}, nodeScoresTable(r),
		experimentsTable(r), sweep.table(), learning.table(r), learning.levelsTable(),
		network.nodesTable(), network.linksTable(), messagesTable(r), estimatesTable(r), eventsTable(r)), nil
}

// drawable reports whether a level in dB can go on an axis. A level beyond this range comes from
// rounding or divergence, and would stretch the axis until every other curve looked flat.
func drawable(db float64) bool { return math.Abs(db) < 400 }
