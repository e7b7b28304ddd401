package theory

import "github.com/diffnet/diffnet/internal/network/meanmatrix"

// Reason says why a figure is missing, or is only approximate. It completes a sentence that ends in "since".
type Reason string

func (r Reason) Error() string { return string(r) }

// These leave a round without a fixed point and without a T.
const (
	RoundIsOpaque   Reason = "the program has no like"
	CostsNotSmooth  Reason = "the costs are not convex or not smooth"
	StepDecays      Reason = "the step decays"
	RoundReadsTime  Reason = "the round depends on t"
	LieReadsTime    Reason = "a lie depends on t"
	LieBends        Reason = "a lie is not of the form a x + b with finite a and b, and chance acts on it"
	PeriodTooLong   Reason = "the schedule's period is too long for a network of this size"
	ClockTooLong    Reason = "the period of the text's clock is too long for a network of this size"
	RoundCounts     Reason = "the round depends on a counter that does not repeat"
	ClocksOutOfStep Reason = "the text keeps a clock, and that of a node which misses rounds falls out of step"
	DrawsNotLinear  Reason = "the round is random and not linear"
	DrawsBent       Reason = "the round is more than quadratic in a stream's samples, or in other continuous draws"
	StartDraws      Reason = "the start draws at random what the rounds go by"
	TooManySamples  Reason = "the samples that a round may draw are too many to go through"
)

// These are beyond what T describes.
const (
	ClockIsFree   Reason = "the clock is free"
	Compressing   Reason = "the algorithm compresses"
	FarFromLinear Reason = "the round is far from linear where chance takes it"
	RoundJumps    Reason = "the round has jumps, as a comparison, a rank or a median makes"
	LieNotAffine  Reason = "a lie is not of the form a x + b with finite a and b"
	HeldValuesAge Reason = "on_missing: hold lets what a condition keeps back expire, which is not linear"
	TooLarge      Reason = "the network is too large for the work that a prediction may take"
)

// These make the mean round differ from the mean of the rounds.
const (
	TooManyDraws Reason = "one draw of gossip or sleep acts on several exchanges of a round, " +
		"and the network is too large to go through all draws"
	GossipDelaysGradients Reason = "whether a delayed gradient was asked for depends on a draw of gossip " +
		"that has also changed the estimates"
	SleepAgesValues Reason = "whether an old value was sent depends on a sleep that has also changed the estimates"
	DrawActsTwice   Reason = "one of the text's draws acts several times in a round, and meets those of other nodes"
	GatesDelayed    Reason = "a draw decides what is sent, and a delay carries it into a later round"
	LossInBursts    Reason = meanmatrix.LossInBursts
)
