package analysis

import (
	"fmt"
	"slices"
	"strings"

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

// Conclusion gives the verdict in one plain sentence. It is for diffnet's own packages.
func (r *Result) Conclusion() string {
	counts, all := r.countEnds(), len(r.Experiments)
	byCurve := len(r.agreeing(onTheCurve))
	switch {
	case counts.unpredicted == all || all == 1 && counts.agreeing == 0:
		return r.Headline()
	case all == 1 && byCurve == 1:
		return "The learning curve agrees with the theory, and where it would settle is not judged."
	case all == 1 && r.Experiments[0].cannotTellFault():
		return "The run agrees with the theory, but its bias is too noisy to tell the fault from no fault."
	case all == 1:
		return "The run agrees with the theory."
	case counts.agreeing < all:
		return fmt.Sprintf("Of %d experiments, %s.", all, counts.inClauses())
	case byCurve == all:
		return fmt.Sprintf("All %d experiments agree with the theory, by their learning curves alone.", all)
	case byCurve > 0:
		return fmt.Sprintf("All %d experiments agree with the theory, %d of them by the learning curve alone.", all, byCurve)
	}
	return fmt.Sprintf("All %d experiments agree with the theory.", all)
}

// cannotTellFault reports whether the prediction without the random faults passes its statistical test too.
func (e *Experiment) cannotTellFault() bool {
	test := e.Comparison.Test
	return test != nil && test.TellsFaultFromNone != nil && !*test.TellsFaultFromNone
}

// Stability says in words what is known of the mean, and where rounds are random of the mean square too. It is for diffnet's own packages.
func (e *Experiment) Stability() string {
	switch p := e.Prediction; {
	case p.Stable != nil && !*p.Stable:
		return "unstable: a run will diverge or cycle"
	case p.Stable == nil && p.MeanSquareStable == nil:
		return "not known to be stable or unstable"
	case p.Stable == nil && *p.MeanSquareStable:
		return "stable in the mean square"
	case p.Stable == nil:
		return "unstable in the mean square"
	case !e.Plan.Random():
		return "stable"
	case p.MeanSquareStable == nil:
		return "stable in the mean; in the mean square it is not known"
	case *p.MeanSquareStable:
		return "stable in the mean and in the mean square"
	}
	return "stable in the mean, but not in the mean square"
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

// inClauses leaves out the counts that are zero.
func (c *verdictCounts) inClauses() string {
	var clauses []string
	add := func(count int, ofOne, ofMany string) {
		if count == 1 {
			clauses = append(clauses, "1 "+ofOne)
		} else if count > 1 {
			clauses = append(clauses, fmt.Sprint(count, " ", ofMany))
		}
	}
	add(c.disagreeing, "disagrees with the theory", "disagree with the theory")
	add(c.agreeing, "agrees with the theory", "agree with the theory")
	add(c.inconclusive, "is inconclusive", "are inconclusive")
	add(c.unpredicted, "is "+measuredOnly, "are "+measuredOnly)
	last := len(clauses) - 1
	if last == 0 {
		return clauses[0]
	}
	return strings.Join(clauses[:last], ", ") + " and " + clauses[last]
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
		if e.cannotTellFault() {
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
