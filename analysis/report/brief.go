package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/diffnet/diffnet/analysis"
	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/network/reference"
	"github.com/diffnet/diffnet/internal/record"
	"github.com/diffnet/diffnet/scenarios"
)

// Brief answers a scenario's question in the reader's words. Its parts are in the order in which to show them, and any may be empty.
// It is for diffnet's own packages.
type Brief struct {
	// Requirements says what was missed, and Program how a user's program compared with its like.
	Requirements, Program []string
	// Answer holds a few sentences. ByMSD says that they give the MSD first, and not the bias.
	Answer []string
	ByMSD  bool
	// Table compares the experiments of a sweep, under a row of headings. Its first Labels columns name them.
	Table  [][]string
	Labels int
	// Notes holds what the figures cannot be read without.
	Notes []string
}

// Briefly returns that of a run or a prediction. folder is the run directory, as the reader would name it. It is for diffnet's own packages.
func Briefly(r *analysis.Result, folder string) Brief {
	if len(r.Experiments) == 0 {
		return Brief{}
	}
	return newWords(r.Experiments).brief(r, folder)
}

// Names returns the words for each experiment of a sweep, by the scenario's own spelling of its setting. It is for diffnet's own packages.
func Names(plan *scenarios.Plan) map[string]string {
	var all []*analysis.Experiment
	for _, e := range plan.Experiments {
		all = append(all, &analysis.Experiment{Parameters: e.Parameters, Plan: e})
	}
	names := map[string]string{}
	if len(all) < 2 {
		return names
	}
	w := newWords(all)
	for _, e := range all {
		names[scenarios.Label(e.Parameters)] = w.nameOf(e)
	}
	return names
}

func (w *words) brief(r *analysis.Result, folder string) Brief {
	b := Brief{Requirements: r.RequirementLines(w.nameOf), Program: r.Explanation(folder, w.nameOf), ByMSD: asksForMSD(r.Experiments)}
	first := r.Experiments[0]
	switch {
	case len(r.Experiments) > 1:
		w.compare(r, &b)
	case first.Outcome == nil:
		b.Answer = forecast(first, b.ByMSD)
	case first.Conformance == nil || first.Conformance.Matches: // the figures of a wrong program are of no use
		b.Answer = findings(first, b.ByMSD)
	}
	if !w.allFromOptimum() {
		b.Notes = append(b.Notes, "Errors are measured from "+w.referenceWords()+".")
	}
	if first.Outcome != nil && len(r.Experiments) == 1 && len(first.Down) > 0 {
		b.Notes = append(b.Notes, "Down at the end, and left out of the comparison: "+input.List(first.Down, 5)+".")
	}
	// Without real time, all experiments get the same note. On real processes each has its own, which is a detail of a sweep.
	timed := slices.IndexFunc(r.Experiments, func(e *analysis.Experiment) bool { return e.RealTime() != nil })
	if timed >= 0 && (len(r.Experiments) == 1 || r.Run == nil || r.Simulated) {
		b.Notes = append(b.Notes, r.Experiments[timed].RealTime()...)
	}
	return b
}

// findings says what a run of one experiment measured.
func findings(e *analysis.Experiment, byMSD bool) (sentences []string) {
	if e.Status == record.Diverged {
		sentences = []string{"The run diverged by round " + input.Grouped(float64(e.Rounds)) + "."}
		if p := e.Prediction; isUnstable(p) || p.MeanSquareStable != nil && !*p.MeanSquareStable {
			sentences = append(sentences, stabilitySentence(e))
		}
		return sentences
	}
	bias, msd := biasFinding(e), msdFinding(e)
	switch {
	case byMSD && showsABias(e) && hasEnded(e):
		sentences = slices.Concat(msd, bias)
	case byMSD:
		sentences = msd
	case scatters(e):
		sentences = slices.Concat(bias, msd)
	default:
		sentences = bias
	}
	if measured, best := e.TestFigures(); measured.Accuracy.Finite() {
		sentences = append(sentences, fmt.Sprintf("The test accuracy is %.1f%%, against %.1f%% at the optimum.", 100*measured.Accuracy, 100*best.Accuracy))
	} else if measured.Loss.Finite() {
		sentences = append(sentences, fmt.Sprintf("The test loss is %.4g, against %.4g at the optimum.", measured.Loss, best.Loss))
	}
	return sentences
}

// beside adds a prediction to a measurement, and ends the sentence.
func beside(measured, predicted reading) string {
	if !predicted.known() {
		return measured.String() + "."
	}
	if math.IsInf(float64(predicted.db), 1) {
		return measured.String() + ", and by the theory it grows without bound."
	}
	return fmt.Sprintf("%v, and the theory gives %v.", measured, predicted)
}

func biasFinding(e *analysis.Experiment) []string {
	measured := measuredBias(e)
	switch {
	case !measured.known():
		return nil
	case !hasEnded(e):
		return []string{fmt.Sprintf("After %s the bias is %v, and has not settled.", roundsOf(e), measured)}
	case measured.bound:
		return []string{"The bias is too small to measure: it is " + beside(measured, predictedBias(e))}
	}
	return append([]string{"The bias is " + beside(measured, predictedBias(e))}, limitSentence(e)...)
}

func roundsOf(e *analysis.Experiment) string {
	if e.Rounds == 1 {
		return "1 round"
	}
	return input.Grouped(float64(e.Rounds)) + " rounds"
}

// limitSentence says what a smaller step would do to a bias.
func limitSentence(e *analysis.Experiment) []string {
	p := e.Prediction
	switch limit := (reading{db: p.BiasLimitDB, rough: p.Approximate != "" || p.BiasLimitExact.Values != nil}); {
	case !predictedBias(e).db.Finite() || !limit.known() || e.Plan.Setup.Options.Decay.Power > 0:
		return nil
	case limit.db.Finite():
		return []string{fmt.Sprintf("As the step-size shrinks, it levels off at %v.", limit)}
	case limit.db < 0:
		return []string{"It vanishes as the step-size shrinks."}
	}
	return nil
}

func msdFinding(e *analysis.Experiment) (sentences []string) {
	measured := measuredMSD(e)
	switch {
	case !measured.known():
		return nil
	case e.Steady:
		sentences = []string{"The steady MSD is " + beside(measured, predictedMSD(e))}
	default:
		sentences = []string{"After " + roundsOf(e) + " the MSD is " + beside(measured, predictedMSD(e))}
	}
	if steady := (reading{db: e.Prediction.MSDDB, rough: e.Prediction.MSDNote != ""}); !e.Steady && steady.known() && steady.cell() != predictedMSD(e).cell() {
		sentences = append(sentences, fmt.Sprintf("By the theory, its steady state is %v.", steady))
	}
	if e.Trials == 1 && scatters(e) && !measured.margin.Finite() && predictedMSD(e).known() {
		sentences = append(sentences, "That is one trial, and the theory is a mean over many.")
	}
	if trials := e.Comparison.MSDTrialsDB; trials != nil && e.Requirements != nil { // a deployment is one trial
		sentences = append(sentences, fmt.Sprintf("The median trial has %.2f dB, 95%% stay under %.2f dB, and the worst has %.2f dB.", trials.Median, trials.Q95, trials.Worst))
	}
	return sentences
}

// forecast says what the theory expects of one experiment.
func forecast(e *analysis.Experiment, byMSD bool) (sentences []string) {
	p := e.Prediction
	if isUnstable(p) {
		return append([]string{stabilitySentence(e)}, p.Advice.Briefly()...)
	}
	bias, msd := biasForecast(e), msdForecast(e)
	switch {
	case byMSD && !showsABias(e):
		sentences = msd
	case byMSD:
		sentences = slices.Concat(msd, bias)
	case scatters(e):
		sentences = slices.Concat(bias, msd)
	default:
		sentences = bias
	}
	if last := (reading{db: p.LastMSDDB}); last.known() && last.cell() != predictedMSD(e).cell() {
		sentences = append(sentences, fmt.Sprintf("In round %s, the MSD will be %v.", input.Grouped(float64(e.Plan.Stop.Rounds)), last))
	}
	sentences = append(sentences, stabilitySentence(e))
	if p.RoundsNeeded.Finite() {
		sentences = append(sentences, "Without acceleration, a run needs about "+input.Roughly(float64(p.RoundsNeeded))+" rounds.")
	}
	for _, quantity := range p.Conserves {
		sentences = append(sentences, "It conserves "+quantity+".")
	}
	if e.Plan.Budget != nil { // that was the question
		return append(p.Advice.Briefly(), sentences...)
	}
	return append(sentences, p.Advice.Briefly()...)
}

func biasForecast(e *analysis.Experiment) []string {
	p, bias := e.Prediction, predictedBias(e)
	subject := "The algorithm"
	if scatters(e) {
		subject = "On average, the algorithm"
	}
	switch {
	case !bias.known() && p.Notes != nil:
		return []string{"There is " + p.Notes[0] + "."}
	case !bias.known():
		return []string{"The bias is not predicted."}
	case !bias.db.Finite():
		return []string{subject + " ends at " + reference.Words(e.Plan.Reference.Kind()) + ", with no bias."}
	}
	return append([]string{fmt.Sprintf("The bias will be %v.", bias)}, limitSentence(e)...)
}

func msdForecast(e *analysis.Experiment) []string {
	switch msd, note := predictedMSD(e), e.Prediction.MSDNote; {
	case math.IsInf(float64(msd.db), 1):
		return []string{"The MSD will grow without bound."}
	case msd.known():
		return []string{fmt.Sprintf("The steady MSD will be %v.", msd)}
	case note != "":
		return []string{strings.ToUpper(note[:1]) + note[1:] + "."}
	}
	return nil
}

// stabilitySentence also gives the largest stable step.
func stabilitySentence(e *analysis.Experiment) string {
	p := e.Prediction
	sentence, ofTheMean := "The algorithm is "+e.Stability(), ""
	if e.Plan.Random() {
		ofTheMean = " for the mean"
	}
	switch {
	case p.LargestStableStep == 0:
		return sentence + ". No small step-size is stable."
	case p.LargestStableStep.Finite():
		return fmt.Sprintf("%s. The largest stable step-size%s is %.4g.", sentence, ofTheMean, p.LargestStableStep)
	}
	return sentence + "."
}
