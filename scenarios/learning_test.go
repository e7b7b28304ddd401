package scenarios_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/testkit"
	"github.com/diffnet/diffnet/scenarios"
)

// flowers returns a table of three classes around three centres. reversed puts the columns in the opposite order.
func flowers(rows int, seed uint64, reversed bool) string {
	source := rand.New(rand.NewPCG(seed, 1))
	lines := [][]string{{"width", "height", "kind"}}
	for r := range rows {
		centre := [][2]float64{{0, 0}, {4, 0}, {0, 40}}[r%3]
		lines = append(lines, []string{fmt.Sprintf("%.3f", centre[0]+source.NormFloat64()), fmt.Sprintf("%.2f", centre[1]+10*source.NormFloat64()), []string{"rose", "iris", "lily"}[r%3]})
	}
	var text strings.Builder
	for _, cells := range lines {
		if reversed {
			slices.Reverse(cells)
		}
		fmt.Fprintln(&text, strings.Join(cells, ","))
	}
	return text.String()
}

func classifying(t *testing.T) string {
	return fmt.Sprintf("topology: {kind: ring, nodes: 5}\ncost: {kind: softmax, file: %q, ridge: 0.05, standardize: true, intercept: true}\naccelerate: true\n", write(t, "flowers.csv", flowers(150, 1, false)))
}

func TestSoftmaxLearnsAsWellAsTheCentralisedOptimum(t *testing.T) {
	slow(t)
	for _, test := range []string{"0.2", write(t, "test.csv", flowers(60, 2, true))} {
		r := simulate(t, classifying(t), "cost.test="+test, "cost.split=dirichlet", "cost.alpha=0.3", "step.max=1e-4")
		allAgree(t, r)
		e := r.Experiments[0]
		measured, optimum := e.TestFigures()
		if !near(measured.Loss, optimum.Loss, 1e-3) || !near(measured.Accuracy, optimum.Accuracy, 0.02) || !(optimum.Accuracy > 0.85) || !slices.Equal(e.Prediction.Classes, []string{"iris", "lily", "rose"}) {
			t.Errorf("%s: %+v, and the optimum %+v for %v", test, measured, optimum, e.Prediction.Classes)
		}
		says(t, drawn(t, r), "report.html", "test accuracy")
	}
}

// With two classes, softmax has w_1 = -w_0 = w / 2, where w is logistic regression's with half the ridge.
func TestSoftmaxOnTwoClassesIsLogisticRegression(t *testing.T) {
	two := write(t, "two.csv", strings.ReplaceAll(flowers(90, 3, false), "lily", "rose"))
	of := func(settings ...string) *analysis.Prediction {
		return predict(t, classifying(t), append(settings, "cost.file="+two, "cost.test=0.3")...)
	}
	softmax, logistic := of("cost.ridge=0.2"), of("cost.kind=logistic", "cost.ridge=0.1")
	want := slices.Concat(floats.ScaleTo(make([]float64, 3), -0.5, logistic.Optimum), floats.ScaleTo(make([]float64, 3), 0.5, logistic.Optimum))
	if !floats.EqualApprox(softmax.Optimum, want, 1e-9) || !near(softmax.Test.Loss, logistic.Test.Loss, 1e-9) || softmax.Test.Accuracy != logistic.Test.Accuracy {
		t.Errorf("%v with %+v, want %v with %+v", softmax.Optimum, softmax.Test, want, logistic.Test)
	}
}

func TestAClassOfOneRowIsPointedOut(t *testing.T) {
	plan := parse(t, classifying(t), "cost.file="+write(t, "typo.csv", strings.Replace(flowers(30, 1, false), "rose", "rsoe", 1)))
	if !strings.Contains(strings.Join(plan.Warnings, ""), `only one row has the class "rsoe"`) {
		t.Errorf("the warnings are %q", plan.Warnings)
	}
}

func TestTestRowsHaveNoPartInLearning(t *testing.T) {
	alone, tested := predict(t, classifying(t)), predict(t, classifying(t), "cost.test="+write(t, "far.csv", "width,height,kind\n900,900,rose\n"))
	if !slices.Equal(alone.Optimum, tested.Optimum) || tested.Test.Rows != 1 || tested.Test.Accuracy != 0 {
		t.Errorf("%v, and with a test file %v and %+v", alone.Optimum, tested.Optimum, tested.Test)
	}
	costs, rows := parse(t, classifying(t), "cost.test=0.2").Experiments[0].Costs, map[string]bool{}
	for _, spec := range append(slices.Clone(costs.Specs), *costs.Test) {
		for _, row := range spec.Rows() {
			rows[fmt.Sprint(row)] = true
		}
	}
	if len(rows) != 150 || len(costs.Test.Targets) != 30 || len(costs.Specs[0].Targets) != 24 {
		t.Errorf("%d distinct rows, with %d for the test and %d at a node", len(rows), len(costs.Test.Targets), len(costs.Specs[0].Targets))
	}
}

// A share of a Dirichlet law over n nodes has the variance (1/n) (1 - 1/n) / (n alpha + 1).
func TestADirichletSplitHasTheSpreadOfItsAlpha(t *testing.T) {
	slow(t)
	scenario := classifying(t) + "sweep: {seed: " + testkit.SeedList(60) + "}"
	for _, alpha := range []float64{1e-4, 0.5, 10} {
		var shares []float64
		for _, e := range parse(t, scenario, "cost.split=dirichlet", fmt.Sprint("cost.alpha=", alpha), "step.max=1e-3").Experiments {
			for _, spec := range e.Costs.Specs {
				counts := make([]float64, 3)
				for _, class := range spec.Targets {
					counts[int(class)] += 1.0 / 50
				}
				shares = append(shares, counts...)
			}
		}
		if mean, variance := stat.MeanVariance(shares, nil); !near(mean, 0.2, 1e-12) || !near(variance/(0.16/(5*alpha+1)), 1, 0.2) {
			t.Errorf("alpha %g: the shares have the mean %g and the variance %g", alpha, mean, variance)
		}
	}
}

func TestASweepOverSeedsIsSummedUp(t *testing.T) {
	r := simulate(t, classifying(t)+"sweep: {strategy: [atc, cta], seed: [1, 2, 3]}", "cost.test=0.2")
	if len(r.Seeds) != 2 {
		t.Fatalf("%d summaries", len(r.Seeds))
	}
	var losses []float64
	for _, e := range r.Experiments[3:] {
		losses = append(losses, float64(e.Last.TestLoss.Mean))
	}
	mean, deviation := stat.MeanStdDev(losses, nil)
	if got := r.Seeds[1].Figure("test_loss"); float64(got.Mean) != mean || float64(got.Deviation) != deviation || got.Count != 3 || deviation == 0 {
		t.Errorf("%+v for %v", got, losses)
	}
	files := drawn(t, r)
	says(t, files, "tables/seeds.csv", "strategy,figure,seeds,mean,standard_deviation", "cta,test_accuracy,3,")
	says(t, files, "report.html", "Over the seeds")
}

func TestBadDataForLearningIsRefusedWithItsCause(t *testing.T) {
	const stream = "topology: {edges: [[a, b]]}\ncost: {kind: lms}"
	node := func(keys string) string {
		return "cost.data={a: {covariance: [[1]], model: [1], noise: 0.1}, b: {" + keys + "}}"
	}
	for cause, c := range map[string][]string{
		"give a ridge":                      {classifying(t), "cost.ridge=0"},
		`test.csv:3: the class "tulip"`:     {classifying(t), "cost.test=" + write(t, "test.csv", "width,height,kind\n1,2,rose\n1,2,tulip\n")},
		`has no column "height"`:            {classifying(t), "cost.test=" + write(t, "test.csv", "width,depth,kind\n1,2,rose\n")},
		"has 2 columns and cost.file has 3": {classifying(t), "cost.test=" + write(t, "test.csv", "1,rose\n2,iris\n")},
		"leaves none for the test":          {classifying(t), "cost.test=0.001"},
		"a fraction above 0 and below 1":    {classifying(t), "cost.test=20%"},
		"only to split: dirichlet":          {classifying(t), "cost.alpha=1"},
		"kind: softmax takes more":          {classifying(t), "cost.kind=logistic"},
		"it needs cost.kind: lms":           {classifying(t), "weights.a=relative-variance"},
		"their product is zero":             {stream, "weights.a=relative-variance", "cost.noise=0"},
		"must not be above the second":      {stream, "cost.power=[2, 1]"},
		"it is not a covariance":            {stream, node("covariance: [[-1]], model: [1], noise: 0")},
		"b.noise: ":                         {stream, node("covariance: [[1]], model: [1]")},
		"together with ridge":               {stream, "cost.drift=0.1", "cost.ridge=1"},
		"cannot track":                      {stream, "cost.drift=0.1", "strategy=admm"},
		"singular":                          {stream, "cost.power=0"},
	} {
		if _, err := scenarios.Parse("s.yaml", []byte(c[0]), c[1:]...); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%v gives %v, want %q", c[1:], err, cause)
		}
	}
}

func TestRelativeVarianceGoesByStepNoiseAndPower(t *testing.T) {
	e := parse(t, `
topology: {edges: [[a, b]]}
weights: {a: relative-variance}
step: {each: {a: 0.1, b: 0.2}}
cost: {kind: lms, data: {a: {covariance: [[1, 0], [0, 2]], noise: 0.01, model: [1, 0]}, b: {covariance: [[1, 1], [1, 1]], noise: 0.03, model: [1, 0]}}}
`).Experiments[0]
	// The variances are 3e-4 and 24e-4.
	if !near(e.A2.At(0, 1), 8.0/9, 1e-12) || !near(e.A2.At(1, 0), 1.0/9, 1e-12) {
		t.Errorf("%+v", e.A2)
	}
}

func TestTheTestScoresAlongTheCurveAreThoseOfRunsThatEndThere(t *testing.T) {
	scenario := classifying(t)
	for _, trials := range []int{1, 3, 40} {
		run := func(rounds int) *analysis.Result {
			return simulate(t, scenario, "accelerate=false", "theory=false", "cost.test=0.4", "cost.batch=2",
				fmt.Sprint("trials=", trials), fmt.Sprintf("stop={rounds: %d}", rounds))
		}
		whole, scored := run(64), 0
		for _, point := range whole.Experiments[0].Points {
			if math.IsNaN(point.TestAccuracy.Mean) {
				continue
			}
			scored++
			if point.Round%16 != 0 || point.Round == 0 {
				continue
			}
			last := run(point.Round).Experiments[0].Last
			if point.TestAccuracy.Mean != float64(last.TestAccuracy.Mean) || point.TestLoss.Mean != float64(last.TestLoss.Mean) {
				t.Errorf("%d trials: round %d has %+v, and a run that ends there %+v", trials, point.Round, point, last.TestAccuracy)
			}
		}
		if first := whole.Experiments[0].Points[0]; scored < 10 || !near(first.TestLoss.Mean, math.Log(3), 1e-12) {
			t.Errorf("%d trials: %d points are scored, and the first has %+v", trials, scored, first.TestLoss)
		}
		files := drawn(t, whole)
		says(t, files, "tables/learning.csv", "test_loss,test_loss_error,test_accuracy,test_accuracy_error")
		says(t, files, "figures/test-accuracy.svg", "Test accuracy (%)")
	}
}
