package analysis

import (
	"fmt"
	"slices"

	"github.com/diffnet/diffnet/internal/input"
	"github.com/diffnet/diffnet/internal/record"
)

// Headline gives the verdict on a run in a sentence or two.
func (r *Result) Headline() string {
	if len(r.Experiments) == 1 {
		return r.Experiments[0].headline()
	}
	counts := r.countEnds()
	if counts.agreeing == len(r.Experiments) {
		return fmt.Sprintf("All %d experiments agree with the theory%s.", counts.agreeing, r.largestError()) +
			r.agreementsByCurve() + r.missableErrors()
	}
	if counts.unpredicted == len(r.Experiments) {
		return fmt.Sprintf("All %d experiments are %s.", counts.unpredicted, measuredOnly)
	}
	return fmt.Sprintf("Of %s: %s.", input.Count(len(r.Experiments), "experiment"), counts.inWords(measuredOnly)) +
		r.agreementsByCurve() + r.missableErrors()
}

func (e *Experiment) headline() string {
	if e.NotPredicted != "" {
		return fmt.Sprintf("This run is %s: %s.", measuredOnly, e.NotPredicted)
	}
	if e.basis == onTheTwin {
		return "The program disagrees: " + e.Reason + "."
	}
	if e.Verdict == Inconclusive {
		return "Inconclusive: " + e.Reason + "."
	}
	subjects := map[basis]string{onTheEnd: "measured bias", onTheCurve: "learning curve", onTheSteadyMSD: "steady MSD"}
	return fmt.Sprintf("The %s %s with the theory: %s.", subjects[e.basis], e.Verdict, e.Reason)
}

// verdictCounts keeps the experiments that have no theory apart from the other inconclusive ones.
type verdictCounts struct{ agreeing, disagreeing, inconclusive, unpredicted int }

func (c *verdictCounts) add(verdict Verdict, whyUnpredicted string) {
	switch {
	case verdict == Agrees:
		c.agreeing++
	case verdict == Disagrees:
		c.disagreeing++
	case whyUnpredicted != "":
		c.unpredicted++
	default:
		c.inconclusive++
	}
}

func (c *verdictCounts) inWords(unpredicted string) string {
	text := fmt.Sprintf("%d in agreement with the theory, %d in disagreement, %d inconclusive",
		c.agreeing, c.disagreeing, c.inconclusive)
	if c.unpredicted > 0 {
		text += fmt.Sprintf(", and %d %s", c.unpredicted, unpredicted)
	}
	return text
}

func (r *Result) countEnds() (counts verdictCounts) {
	for _, e := range r.Experiments {
		counts.add(e.Verdict, e.NotPredicted)
	}
	return counts
}

// agreeing returns the experiments that agree on some basis.
func (r *Result) agreeing(on basis) []*Experiment {
	return slices.DeleteFunc(slices.Clone(r.Experiments), func(e *Experiment) bool {
		return e.Verdict != Agrees || e.basis != on
	})
}

// largestError returns a clause on the ends that agree, or "".
func (r *Result) largestError() string {
	var errors []record.Float
	for _, e := range r.agreeing(onTheEnd) {
		errors = append(errors, e.Comparison.Error)
	}
	if errors == nil {
		return ""
	}
	return fmt.Sprintf(": the largest relative distance from a prediction is %.1e", slices.Max(errors))
}

func (r *Result) agreementsByCurve() string {
	count := len(r.agreeing(onTheCurve))
	if count == 0 {
		return ""
	}
	return fmt.Sprintf(" In %d of them it is the learning curve that agrees, and its end is not judged.", count)
}

// PathHeadline gives the verdict on the learning curves in a sentence. It is empty where Headline has said
// all, or where no curve could be judged because every run was accelerated.
func (r *Result) PathHeadline() string {
	unpredicted := r.countEnds().unpredicted
	anyPlain := slices.ContainsFunc(r.Experiments, func(e *Experiment) bool { return !e.Accelerated })
	if !anyPlain || unpredicted == len(r.Experiments) {
		return ""
	}
	var counts verdictCounts
	for _, e := range r.Experiments {
		counts.add(e.PathVerdict, e.whyNoPath())
	}
	switch first := r.Experiments[0]; {
	case len(r.Experiments) > 1 && counts.agreeing == len(r.Experiments):
		return fmt.Sprintf("All %d learning curves agree with the theory.", counts.agreeing)
	case len(r.Experiments) > 1 && unpredicted > 0: // Headline has the phrase
		return "Of the learning curves: " + counts.inWords("without a prediction") + "."
	case len(r.Experiments) > 1:
		return "Of the learning curves: " + counts.inWords(measuredOnly) + "."
	case first.basis == onTheCurve || first.basis == onTheTwin:
		return ""
	case counts.unpredicted > 0 && first.Comparison.Path != nil && first.Comparison.Path.ThroughRound > 1:
		return fmt.Sprintf("After round %d the learning curve is %s, since %s.",
			first.Comparison.Path.ThroughRound, measuredOnly, first.whyNoPath())
	case counts.unpredicted > 0:
		return fmt.Sprintf("The learning curve is %s, since %s.", measuredOnly, first.whyNoPath())
	case first.PathVerdict == Inconclusive:
		return "There is no verdict on the learning curve: " + first.PathReason + "."
	default:
		return fmt.Sprintf("The learning curve %s with the theory: %s.", first.PathVerdict, first.PathReason)
	}
}

// missableErrors says what the agreeing statistical tests of a sweep could have missed, or returns "".
func (r *Result) missableErrors() string {
	var missable record.Float
	tests, unable := 0, 0
	for _, e := range r.agreeing(onTheEnd) {
		test := e.Comparison.Test
		if test == nil {
			continue
		}
		tests++
		missable = max(missable, test.MissableError)
		if test.TellsFaultFromNone != nil && !*test.TellsFaultFromNone {
			unable++
		}
	}
	if tests == 0 {
		return ""
	}
	sentence := fmt.Sprintf(" The %s could have missed a relative error of up to %.1e",
		input.Count(tests, "statistical test"), missable)
	if unable > 0 {
		sentence += fmt.Sprintf(", and %d cannot tell the fault from no fault", unable)
	}
	return sentence + "."
}
