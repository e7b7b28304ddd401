// Package export lays out a result as the variables of a .mat or .npz file.
// cli/exporthelp.txt lists them. A name, once released, keeps its meaning.
package export

import (
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/cli/internal/arraywriter"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/scenarios"
)

// format is the version of the set of variables.
const format = 1

// predicted is the status of an experiment that was not run.
const predicted record.Status = "predicted"

// Experiment is an experiment of a result, with its number in the sweep and what was measured in it.
type Experiment struct {
	*analysis.Experiment
	Number int

	// measured is empty, apart from its status and the scenario's faults, for a prediction alone.
	measured *record.Measurement
	setting  scenarios.Dynamics
}

// Experiments returns those of a result, which has been compared with the run. That is nil for a prediction alone.
func Experiments(result *analysis.Result, run *record.Run) []Experiment {
	all := make([]Experiment, len(result.Experiments))
	for i, e := range result.Experiments {
		all[i] = Experiment{Experiment: e, Number: i, setting: e.Plan.Dynamics(e.Plan.Faults)}
		if run != nil {
			all[i].measured = &run.Experiments[i]
		} else {
			all[i].measured = &record.Measurement{Status: predicted, Faults: e.Plan.Faults}
		}
	}
	return all
}

// Prefix returns what begins the names of an experiment's variables in a file that holds several.
func Prefix(number int) string { return fmt.Sprintf("e%d_", number) }

// Variables yields those of a file that holds some of a result's experiments.
func Variables(result *analysis.Result, experiments []Experiment) iter.Seq[arraywriter.Variable] {
	return func(yield func(arraywriter.Variable) bool) {
		if !describeFile(result, experiments).yieldAll("", yield) {
			return
		}
		for _, e := range experiments {
			prefix := ""
			if len(experiments) > 1 {
				prefix = Prefix(e.Number)
			}
			if !e.variables().yieldAll(prefix, yield) {
				return
			}
		}
	}
}

func describeFile(result *analysis.Result, experiments []Experiment) (v variables) {
	v.add("export_format", arraywriter.Integer(format))
	v.add("index_base", arraywriter.Indices(func(int) int { return 0 }))
	v.add("scenario", arraywriter.Text(result.Scenario))
	runID := ""
	if result.Run != nil {
		runID = result.ID
	}
	v.add("run_id", arraywriter.Text(runID))
	if len(experiments) > 1 {
		labels := make([]string, len(experiments))
		for i, e := range experiments {
			labels[i] = scenarios.Label(e.Parameters)
		}
		v.add("labels", arraywriter.Texts(labels))
		v.addCaveats([]string{"The file holds a sweep, with names such as " + Prefix(0) + "A1; export one experiment with --experiment N."})
	}
	return v
}

func (e Experiment) variables() (v variables) {
	v.add("experiment", arraywriter.Integer(e.Number))
	v.add("label", arraywriter.Text(scenarios.Label(e.Parameters)))
	v.addCaveats(e.Caveats())
	v.addGraph(e.Plan.Graph)
	v.addWeights(e)
	v.addAlgorithm(e)
	v.addCosts(e.Plan.Costs)
	v.addFaults(e)
	v.addOutcome(e)
	v.addPrediction(e)
	v.addCurves(e)
	v.addTrajectory(e)
	return v
}

// variables is a list in the order of the file.
type variables []arraywriter.Variable

func (v *variables) add(name string, a arraywriter.Array) {
	*v = append(*v, arraywriter.Variable{Name: name, Array: a})
}

func (v variables) yieldAll(prefix string, yield func(arraywriter.Variable) bool) (wantsMore bool) {
	return !slices.ContainsFunc(v, func(variable arraywriter.Variable) bool {
		variable.Name = prefix + variable.Name
		return !yield(variable)
	})
}

// rowPerNode returns the nodes' vectors, which come one after another, as a matrix. If there are none it is all missing.
func (e Experiment) rowPerNode(values []float64) arraywriter.Array {
	return arraywriter.Numbers(func(i int) float64 {
		if len(values) == 0 {
			return math.NaN()
		}
		return values[i]
	}, e.Plan.Graph.Len(), e.Plan.Costs.Dimension())
}
