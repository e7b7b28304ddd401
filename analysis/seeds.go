package analysis

import (
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/diffnet/diffnet/internal/record"
)

const seedKey = "seed"

// SeedSummary sums up the experiments that differ only in their seed.
type SeedSummary struct {
	// Parameters holds the other swept keys.
	Parameters Parameters `json:"parameters"`
	Seeds      int        `json:"seeds"`
	// Agreeing counts the verdicts that agree.
	Agreeing int `json:"agreeing"`
	// Figures has an entry for each that any of the experiments has.
	Figures []Spread `json:"figures"`
}

// Spread describes one figure over the seeds for which it is finite. Levels are averaged in dB.
type Spread struct {
	// Name is the figure's column in experiments.csv.
	Name  string       `json:"name"`
	Count int          `json:"count"`
	Mean  record.Float `json:"mean"`
	// Deviation is the sample's standard deviation.
	Deviation record.Float `json:"standard_deviation"`
	Least     record.Float `json:"least"`
	Greatest  record.Float `json:"greatest"`
}

// Figure returns the spread of a figure. Its Count is 0 if there is none.
func (s SeedSummary) Figure(name string) Spread {
	if i := slices.IndexFunc(s.Figures, func(f Spread) bool { return f.Name == name }); i >= 0 {
		return s.Figures[i]
	}
	return Spread{Name: name}
}

// TestFigures returns the nodes' mean loss and accuracy on the test rows, and those of the optimum. Each may be NaN.
func (e *Experiment) TestFigures() (measured, optimum TestScores) {
	measured = TestScores{Loss: notKnown, Accuracy: notKnown}
	optimum = measured
	if test := e.Prediction.Test; test != nil {
		optimum = *test
	}
	if e.Outcome != nil && e.Last != nil && e.Last.TestLoss != nil && e.Last.TestAccuracy != nil {
		measured = TestScores{optimum.Rows, e.Last.TestLoss.Mean, e.Last.TestAccuracy.Mean}
	}
	return measured, optimum
}

type namedFigure struct {
	name  string
	value record.Float
}

func (e *Experiment) figures() []namedFigure {
	measured, optimum := e.TestFigures()
	return []namedFigure{
		{"rounds", record.Float(e.Rounds)}, {"measured_db", e.Comparison.BiasDB}, {"bias_db", e.Prediction.BiasDB},
		{"measured_msd_db", e.Comparison.MSDDB}, {"msd_db", e.Prediction.MSDDB},
		{"test_loss", measured.Loss}, {"test_accuracy", measured.Accuracy}, {"optimum_test_loss", optimum.Loss}, {"optimum_test_accuracy", optimum.Accuracy},
	}
}

func summariseSeeds(experiments []*Experiment) (summaries []SeedSummary) {
	_, groups := Series(experiments, seedKey)
	for _, group := range groups {
		if _, swept := group[0].Parameters.Get(seedKey); swept && len(group) > 1 {
			summaries = append(summaries, summarise(group))
		}
	}
	return summaries
}

func summarise(group []*Experiment) SeedSummary {
	s, names := SeedSummary{Parameters: group[0].Parameters.Without(seedKey), Seeds: len(group)}, group[0].figures()
	values := make([][]float64, len(names))
	for _, e := range group {
		if e.Verdict == Agrees {
			s.Agreeing++
		}
		for i, figure := range e.figures() {
			if figure.value.Finite() {
				values[i] = append(values[i], float64(figure.value))
			}
		}
	}
	for i, x := range values {
		if len(x) > 0 {
			mean, deviation := stat.MeanStdDev(x, nil)
			s.Figures = append(s.Figures, Spread{names[i].name, len(x), record.Float(mean), record.Float(deviation), record.Float(slices.Min(x)), record.Float(slices.Max(x))})
		}
	}
	return s
}
