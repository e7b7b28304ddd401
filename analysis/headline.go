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
	counts := map[Verdict]int{}
	for _, e := range r.Experiments {
		counts[e.Verdict]++
	}
	if counts[Agrees] == len(r.Experiments) {
		return fmt.Sprintf("All %d experiments agree with the theory%s.", counts[Agrees], r.largestError()) +
			r.agreementsByCurve() + r.missableErrors()
	}
	return fmt.Sprintf("Of %s: %s.", input.Count(len(r.Experiments), "experiment"), tallied(counts)) +
		r.agreementsByCurve() + r.missableErrors()
}

func (e *Experiment) headline() string {
	if e.Verdict == Inconclusive {
		return "Inconclusive: " + e.Reason + "."
	}
	subject := map[basis]string{onTheEnd: "measured bias", onTheCurve: "learning curve"}[e.basis]
	return fmt.Sprintf("The %s %s with the theory: %s.", subject, e.Verdict, e.Reason)
}

func tallied(counts map[Verdict]int) string {
	return fmt.Sprintf("%d in agreement with the theory, %d in disagreement, %d inconclusive",
		counts[Agrees], counts[Disagrees], counts[Inconclusive])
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
	return fmt.Sprintf(" In %d of them it is the learning curve that agrees, and where it would settle is not judged.", count)
}

// PathHeadline gives the verdict on the learning curves in a sentence. It is empty where Headline has said
// all, or where no curve could be judged because every run was accelerated.
func (r *Result) PathHeadline() string {
	if !slices.ContainsFunc(r.Experiments, func(e *Experiment) bool { return !e.Accelerated }) {
		return ""
	}
	counts := map[Verdict]int{}
	for _, e := range r.Experiments {
		counts[e.PathVerdict]++
	}
	switch first := r.Experiments[0]; {
	case len(r.Experiments) > 1 && counts[Agrees] == len(r.Experiments):
		return fmt.Sprintf("All %d learning curves agree with the theory.", counts[Agrees])
	case len(r.Experiments) > 1:
		return "Of the learning curves: " + tallied(counts) + "."
	case first.basis == onTheCurve:
		return ""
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
