package moments

import (
	"fmt"

	"github.com/diffnet/diffnet/internal/theory"
)

// These say why there are no exact moments, in words that go into a result.
const (
	NoSingleOptimum    theory.Reason = "the costs have no single optimum"
	NotLinear          theory.Reason = "the round is random, and is not linear or its costs are not quadratic"
	NoMinimiser        theory.Reason = "the algorithm solves a problem that has no single minimiser"
	RandomLevels       theory.Reason = "compression to random levels is not linear"
	CompressesChance   theory.Reason = "the round is random, and its compression is not linear"
	QuantizesChance    theory.Reason = "the round is random, and the fault quantize is not linear"
	TooManyDraws       theory.Reason = "one value depends on the sleep of too many nodes"
	TooManyTextDraws   theory.Reason = "one value depends on too many of the text's draws"
	DrawsMultiplied    theory.Reason = "the text multiplies two coordinates of a mask, or has more than the square of a continuous draw"
	SharedUnlike       theory.Reason = "the nodes share a draw, and give it different chances"
	RenormalizedTwice  theory.Reason = "a node renormalizes over both sleep and loss"
	NothingHeldYet     theory.Reason = "the end depends on when each lossy link first delivers a value to hold"
	HeldByChance       theory.Reason = "gossip, sleep or a burst decides when a link first delivers a value to hold"
	HeldValuesExpire   theory.Reason = "chance decides whether a held value has expired"
	ForgetsToADraw     theory.Reason = "a node that forgets goes back to a start that was drawn at random"
	BurstsDelayed      theory.Reason = "bursts of loss meet a delay that changes, or delayed gradients"
	DelayGrows         theory.Reason = "a delay grows on a random link, so that one message's luck counts twice"
	ConservesInBursts  theory.Reason = "bursts of loss move what is conserved, and the moments did not come to rest"
	BeyondMemory       theory.Reason = "the moments of this network would take too much memory"
	RoundsDiffer       theory.Reason = "the rounds never repeat, as under a decaying step"
	NothingRandom      theory.Reason = "nothing is random, and the estimates were not seen to come to rest"
	BeyondPrograms     theory.Reason = "the estimates grow to a size at which a program is no longer run"
	Overflow           theory.Reason = "the estimates do not stay finite"
	Unresolved         theory.Reason = "its equations could not be solved to working precision"
	MultipliedOnTheWay theory.Reason = "an earlier stretch multiplies the errors of rare trials, and the end keeps them"
	// OutOfWork says that later rounds could have been followed, with more work.
	OutOfWork theory.Reason = "later rounds would take more work than a prediction may"
)

var (
	stateTooLong        = reasonf("the state has over %d numbers, which is too many for its covariance", mostRandomStates)
	tooManyChains       = reasonf("losses come in bursts on over %d directions of links", mostChains)
	tooManyRenormalized = reasonf("a node renormalizes over more than %d lossy links", mostRenormalized)
)

func reasonf(format string, limit int) theory.Reason {
	return theory.Reason(fmt.Sprintf(format, limit))
}
