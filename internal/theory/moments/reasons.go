package moments

import (
	"fmt"

	"github.com/diffnet/diffnet/internal/theory"
)

// These say why there are no exact moments, in words that go into a result.
const (
	NoSingleOptimum theory.Reason = "the costs have no single optimum"
	OwnCost         theory.Reason = "the cost is not a built-in one"
	NotLinear       theory.Reason = "the round is random, and is not linear or its costs are not quadratic"
	CurvedSolve     theory.Reason = "the algorithm solves with a cost that is not quadratic"
	NoMinimiser     theory.Reason = "the algorithm solves a problem that has no single minimiser"
	Gossip          theory.Reason = "under gossip one draw decides the weights of all nodes"
	Sleep           theory.Reason = "a node's sleep acts on all its links at once"
	Quantization    theory.Reason = "the fault quantize is not linear"
	LossesHeld      theory.Reason = "values that are lost at random are held, so their age depends on the past"
	DelayGrows      theory.Reason = "a delay grows on a random link, so that one message's luck counts twice"
	RoundsDiffer    theory.Reason = "one round differs from the next, as under a cycle of links or a decaying step"
	NothingRandom   theory.Reason = "no round is random"
	Overflow        theory.Reason = "the errors grow beyond all bounds"
	Unresolved      theory.Reason = "its equations could not be solved to working precision"
	// OutOfWork says that later rounds could have been followed, with more work.
	OutOfWork theory.Reason = "later rounds would take more work than a prediction may"
)

var (
	stateTooLong        = reasonf("the state has over %d numbers, which is too many for its covariance", mostRandomStates)
	steadyStateTooLong  = reasonf("the state has over %d numbers, which is too many for its steady covariance", mostSteadyStates)
	tooManyRenormalized = reasonf("a node renormalizes over more than %d lossy links", mostRenormalized)
)

func reasonf(format string, limit int) theory.Reason {
	return theory.Reason(fmt.Sprintf(format, limit))
}
