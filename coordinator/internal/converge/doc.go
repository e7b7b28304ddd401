// Package converge decides from measured estimates when an experiment has settled, extrapolates them, and averages
// them. It never sees a predicted point.
//
// How fast a run forgets comes from its round, linearised at the measured estimates. All else is plain loops in a fixed
// order, so that a run gives the same bits however it is carried out.
//
// # The stopping rule
//
// A small change does not mean convergence, because the distance left is about the change divided by the rate of decay.
// So the coordinator estimates that distance, and stops when it is below stop.tolerance. It checks the estimates every
// 25 rounds, and less often as a plain run grows long. If they changed by d in the last K rounds, the relative distance
// is taken to be
//
//	(4 d / (1 - exp(-r K))  +  2.2e-16 |w| / r) / scale
//
// The rate r is the smaller of the measured decay of d and the decay of T, linearised at the measured estimates. T
// allows for slow mixing, and for a slow direction whose motion is hidden by the rounding of a fast one. The
// coordinator takes only rates from T, and never a predicted point.
//
// The scale is the norm of all estimates, or a thousandth of the costs' natural size if that is larger, so that an
// optimum of zero has a scale too. The natural size says how far from zero the data would take the nodes. For one node
// it is the larger of sum |grad J_k(0)| / sum lambda_k,max and sqrt(sum J_k(0) / sum lambda_k,max).
//
// So that a cycle does not pass for rest, d is never taken to be less than the distance of the estimates from their own
// mean over the K rounds. An exact method's memory or a held value could also hide a change. In those cases the
// distance must stay within the tolerance for an e-fold, and for the longest wait on a link.
//
// A run can also end without converging:
//
//   - diverged: The estimates are not finite, or are a million times larger than a stable recursion could make them.
//     For jumps on a cost that is not quadratic, that is at most 1e12 times the costs' natural size or the reach of
//     plain rounds.
//   - diverged: The estimates grow or circle in one place, and their change per round did not halve while the rounds
//     since the network last changed doubled. T must also be unstable there, or 20 e-folds must have passed. This rule
//     does not cut short a fixed number of rounds.
//   - diverged: The round keeps some sum, and the estimates still travel at a steady speed after 20 e-folds. Unless the
//     round is linear, they must also be far beyond the costs' minimum.
//   - round-limit: The run hit its cap. If the scenario sets no cap, it also ends this way when rounding errors alone
//     keep it above the tolerance.
//
// # Acceleration where rounds are not random
//
// Let G be 25 plain rounds of the real network, so that its fixed point is the converged state. The coordinator
// extrapolates from the last 20 outputs of G by Anderson mixing, and sends the nodes a new start. It extrapolates less
// far after an overshoot. When extrapolation stops helping, the coordinator goes back to its best point and runs plain
// rounds for a while.
//
// # Acceleration under random faults and mini-batches
//
// Here the run jumps every K rounds. The coordinator takes d, the change of the theta-weighted mean estimate over those
// rounds, separately for each trial and each closed group of nodes. Every node then adds S d to its estimate, and to
// any estimates that it holds from its neighbours:
//
//	S = gain (I - exp(-K H))^-1 - I,   with negative eigenvalues set to 0
//
// H is the theta-weighted mean of step times Hessian, divided by 1 plus the mean delay, and the gain is 0.5. With
// quadratic costs S does not depend on the noise. So the steady-state mean is exactly that of the plain run, and the
// statistical test applies unchanged. The variance differs from the plain run's, and is not reported. With other costs,
// H is taken at the measured estimates, a jump is halved until the curvature along it is at most twice H's, and the
// gain falls to 0.125.
//
// On a network that mixes well K is 50, and an e-fold then takes 72 rounds at any step. With 16 trials, a run takes
// 4,000 rounds under loss, and up to 6,000 with mini-batches or other costs. The built-in paper-lossy is then within
// 0.03 dB of (8) at every step down to 1e-7.
//
// K is longer where mixing is slow, a delay or a burst of loss is long, or a rarely drawn row of data matters. A ring
// of 50 nodes with 30% loss, for example, takes 6,400 rounds. After a change of the network, jumps wait until the nodes
// have come together. If jumps would not shorten a run, it stays plain.
//
// Jumps shorten the transient, but the precision of a mean still depends on its number of samples. A small bias or
// mini-batches may need more trials, and noise on the links still needs rounds in proportion to 1 / step².
//
// # The length of a random run
//
// Lengths are counted in correlation times. One is an e-fold, the rounds in which the slowest error shrinks by a factor
// of e, plus the length of any burst. So it allows for slow mixing.
//
//   - The transient is 16 correlation times, or half the run if that is shorter. A run that is accelerated from round 1
//     on needs only 10.
//   - Standard errors come from batch means. A batch is at least 10 correlation times long, or else it is one whole
//     trial.
//   - The run goes on until it has about 32 batches, and each lossy link has switched between losing and delivering
//     about 400 times. Links that are almost sure do not count.
//   - It goes on further if its standard errors are over an eighth of both the estimates and the costs' natural size.
//     If reducing them would take over 2 million rounds and over a thousand times the run's length, it ends as
//     round-limit and says how many rounds it would need.
//
// If stop.rounds fixes the length, the mean is not judged with fewer than 8 batches, with a transient or batches under
// 5 correlation times, or with standard errors over that eighth. Nor is it judged if a link that counts has switched
// under 50 times, or under 300 times when the test fails only narrowly. The verdict is then agrees if the whole
// learning curve agrees, and otherwise inconclusive.
//
// # Links that are almost sure
//
// A run does not wait for a link that loses under 2% of its messages, or delivers under 2%, nor for a node that sleeps
// as seldom or as often. Bursts on a link that loses under 0.1% do not count in the correlation time.
//
// The mean may then lack events that its expectation includes. So diffnet also predicts the end with those links made
// perfect, or cut, and adds the difference to the test's allowance. It does that for each link that is expected to have
// switched under 300 times. The allowance is part of the error that the test could have missed.
//
// Under hold, a link that seldom delivers does lengthen a run, because each message that arrives is used for up to
// hold_rounds rounds. A run that was begun by an earlier release waits for every link when it is resumed, so that it
// ends as it would have.
//
// # Without the theory
//
// The rounds are the same to the bit, and so is everything that is measured, with one exception. A plain run of a fixed
// length needs its rate only to choose the rounds of its mean. Where the costs are not quadratic and a Hessian takes
// over 1e8 operations, that would take far longer than the rounds. Such a run then goes by the least curvature that its
// costs can have, and its mean covers the second half of the rounds. With the theory, it covers more only if the
// transient is known to end sooner.
package converge
