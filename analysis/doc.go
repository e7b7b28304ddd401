// Package analysis predicts the asymptotic bias by equations (8) and (24) of the paper, and judges measurements against
// it. docs/theory.md gives the method, and this comment its details. Most programs want the root package, diffnet,
// which is built on this one.
//
// # Rare cases that are inconclusive
//
//   - An accelerated run passed through rounds in which a fault made the recursion unstable.
//   - An exact method missed by no more than the rounding errors that add up in its memory.
//   - The predicted path does not lead to the predicted end. That is an error in diffnet, and the reason says so.
//   - The run hit its cap before a fault was due to begin or end.
//   - A run of a fixed length ended among recent changes of the network, or while a node still held a value from before
//     a cut. Such a run has no predicted end.
//
// # Quantization
//
// If the fault quantize acts and nothing is random, bias comes from following the rounds with their rounding. It is
// exact if they come to rest, and approximate if they keep moving about a steady mean. If they do neither, there is no
// bias, unless (8) is ten times what rounding errors could add up to.
//
// # The end of a text
//
// What is predicted depends on the kind of text. Each item says what the text is or does, and then what follows.
//
//   - Is linear, and the costs are quadratic: diffnet predicts the end, whether that is the optimum, stability, the
//     rate and the largest stable step. Under random faults, these describe the mean.
//   - Is not linear, or the costs are not quadratic: Newton's method finds the fixed point that the rounds head for,
//     and the round is linearised there. A text that is not linear may have several fixed points, so if it settles
//     elsewhere the verdict is inconclusive.
//   - Is not linear, and the rounds are random: diffnet shakes the round and its linearisation with the same noise. If
//     they part by over a quarter, as with adaptive weights or normalised gradients, it predicts neither the end nor
//     stability. prox needs no such trial.
//   - Is linear given its draws: The same holds for the mean, and the learning curve, the steady MSD and mean-square
//     stability are exact. Partial diffusion, exchanges that a coin skips, added noise and LMS written with sample are
//     such texts.
//   - Draws, and is not linear given its draws: It is measured, and not predicted. That includes NLMS on a stream, and
//     whatever is more than quadratic in a continuous draw. uniform(a, b) < p is taken for a coin if the call stands in
//     the comparison itself.
//   - Has jumps, as a comparison, rank or median of the estimates makes: While nothing is random, the true round is
//     followed until it rests, which gives the curve and the end, but not stability. Under chance it is measured, and
//     not predicted.
//   - Reads t only as t % K, or keeps a clock as in c = 1 - c: It is analysed over the clock's period.
//   - Reads t in another way, or has step.decay: The learning curve is predicted, but the end is not. The run takes a
//     fixed number of rounds.
//
// The search for the fixed point has a budget of operations. For gradient tracking as a text, that is enough on a ring,
// a path, a grid or a random network of 1,000 nodes, but not on a random one of 10,000. Without a prediction, the
// algorithm still runs, and the output says why there is none.
//
// For a text that calls compress, the first of these cases that holds gives the end.
//
//   - What is compressed vanishes at the fixed point, and an uneven compressor leads to the same point: That point is
//     the end for every compressor. This holds for choco on a fixed network.
//   - Otherwise, under top or sign, nothing is random: The true round is followed until it rests, and again with errors
//     like those of rounding. If the two agree, that is the end.
//   - Otherwise, under random or levels, the text is linear, the costs are quadratic and there is no fault: The mean of
//     these compressors is linear, which gives the mean of estimates that never settle.
//   - None of these holds: The end is not predicted.
//
// A text that compresses is never called stable. It is called unstable if its true round was followed and diverged.
//
// # Conserved quantities
//
// An exact method, meaning one without bias, keeps some sum over the nodes constant. Where it ends thus depends on its
// start and on every fault along the way. So diffnet follows the mean state from the true start through each change of
// the network. The result's conserves names those conserved sums that are made of the text's variables, their
// gradients, their mixes, and what the links delay or hold. A sum that gains a constant in every round is not
// conserved. If it takes the estimates with it, a linear text has no fixed point and stable is false, and the run ends
// early as diverged. What link values conserve counts only if the end depends on it. A flow around a cycle in ADMM does
// not.
//
// Message loss moves such a sum at random, so each trial ends at a different point. The prediction is for the mean of
// the trials, and a verdict on it takes at least 8 trials. A few early losses decide where a trial ends. So at a loss
// rate p, a mean that misses the prediction gives disagrees only with about 10 / p trials or more, and inconclusive
// with fewer. Some texts make up for every loss, as by sending running sums. diffnet finds that out by following the
// mean round with other chances of loss.
//
// # Mean-square stability
//
// Mean-square stability is stricter than stability of the mean. A single LMS filter in one dimension loses it at a
// third of the step at which its mean diverges. It also fails where noise keeps adding to a conserved sum, as for an
// exact method under both loss and mini-batches. predict, run and simulate warn in both cases, and give no steady MSD.
// A smaller step need not help: under gossip, EXTRA needs a larger one. So diffnet tries steps on both sides, and names
// one only if it has found the mean square to be stable there. Close to instability the MSD is still exact, but rare
// trials make up much of it, and a run usually measures less. A warning says so where the samples' noise is enlarged
// over 2.5 times by its own echoes. last_msd_db is withheld where chance multiplies the MSD in any stretch of the run,
// and so is msd_db if a conserved sum keeps what that stretch did. Noise that only adds, as on a link, leaves the
// errors Gaussian, so their MSD is given however it grows.
//
// # Approximate figures
//
// Three figures can be approximate: the steady MSD, variance_db and the bias. Each is given only if it passes a check.
// Otherwise msd_note or notes says why it is missing.
//
// Costs that are not quadratic are replaced by their tangents at the predicted point, with the gradients' noise as it
// is there. This gives a steady MSD, but no curve. The check goes along each axis to twice the estimates' typical
// distance from that point. There the Hessian of the costs' sum, and the variance of the gradients, must have changed
// by under 20%. It is made in up to 32 dimensions.
//
// variance_db is a node's variance under mini-batches, by this formula for small steps:
//
//	trace((mu sum q_l H_l)^-1 (mu^2 sum q_l^2 R_l + drift^2 I)) / 2
//
// Here mu is the largest step, and q_l is the weight that node l's data gets. H_l and R_l are node l's Hessian and the
// covariance of its gradient noise, both at the point that the nodes reach at small steps. It is given where it is
// within 0.7 dB of the steady state's variance. A test finds that the gap between the two is proportional to the step,
// and under 0.002 dB at 1e-6.
//
// An approximate bias comes from a mean round that is not quite the mean of the rounds. diffnet estimates the effect of
// each thing that was left out, and gives bias only if they add up to under a tenth of it.
//
//   - Links fail in spells, in bursts or after a held value has expired. The bias is predicted again, with independent
//     losses that weaken each link as much as its spells do.
//   - Values are quantized. Rounding errors of one sign are added up over an e-fold. They are taken to be smaller where
//     the nodes' values vary by more than the resolution.
//   - The costs are not quadratic. The gradients are averaged over the estimates' scatter, and a Newton step turns the
//     change into a distance.
//   - The round is not linear, a draw of gossip or sleep acts twice, or the faults move a conserved sum in a way that
//     depends on the estimates. There is no estimate, so the check fails.
//
// None of this is needed where the steady MSD is exact, since the exact mean comes with it. A bias that fails is left
// out of the result, the figures and the advice, but a run is still tested against it. The run's result gives it if the
// measured bias is within 1 dB of it, and 10 dB above what the run can resolve. Under a deadline the bias is predicted
// from the run's own late messages, and is always given. A run that an earlier release began also keeps its approximate
// bias.
//
// # Where the rounds needed are withheld
//
// rounds_needed follows the mean state from the start, through the faults, until the slowest mode has taken over, since
// a symmetric start may hardly excite that mode. It is meant to be within a factor of 3. It is null for these kinds of
// run, which may take far more or far fewer rounds.
//
//   - An algorithm other than diffusion or dgd comes to rest under gossip or sleep, as an exact method does. Single
//     trials settle at the rate of their mean square, which may be much slower than their mean.
//   - The estimates fluctuate, the costs are not quadratic, and the algorithm is exact, conserves a sum, or has a step
//     over its bound. The trials may stray to where the curvature differs from that at the predicted point.
//   - The estimates start at zero, come to rest at about zero, and meet a fault. Only the fault's small disturbance has
//     to die away.
//   - The links follow a cycle, the costs are not quadratic, and the estimates should come to rest but that is not
//     proven. The run may head for another orbit.
//   - An exact method comes to rest after losses have moved its end, or a text's end is not predicted. How far it has
//     to go is not known.
//   - Messages missed a deadline, and the estimates fluctuate. The length depends on what was late.
//
// # The verdict on the path
//
// Rounds before anything random has happened are compared exactly, so even a run of 30 rounds is checked. The
// comparison covers the square roots of the MSD and of the disagreement in each round, and the last estimates. They
// must match to 1e-9 of the size of the estimates, plus the rounding errors that the rounds can add up. If they do not,
// the path is predicted again with small errors put into every round. Where the recursion enlarges those enough to
// explain the gap, the verdict is inconclusive.
//
// Random rounds get a statistical test, which needs at least 8 trials. The rounds in which every trial was recorded are
// cut into windows, two for each doubling of the rounds. The test takes each trial's mean MSD and mean disagreement in
// each window, and in the last 2, 4, 8, ... windows together. It compares them with the theory by Student's t, with
// Bonferroni's correction. A correct experiment is said to disagree at most once in 1,000 times.
//
// # The test of the steady MSD
//
// The test of the learning curve needs 8 trials and a predicted path. Where it does not reach the last round, the
// measured steady MSD is tested against msd_db. It uses the points of the curve after the transient, and under a cycle
// or a text's clock only those at the end of a period. Where the theory has no rate, the transient is taken to be half
// the rounds. No steady MSD is then measured if the two halves of the rest differ by over 1 dB.
//
// With 8 or more trials and no period, the test has an independent mean for each trial. Otherwise it has one for each
// of 4 to 32 batches, which are at least 4 correlation times long. There are none, and so no test, if each trial ends
// somewhere else.
//
// The test has the same guards as that of the curve, and allows 0.1 dB. A miss gives disagrees, or inconclusive if rare
// events could explain it. An approximate msd_db is allowed 1 dB, and a miss gives inconclusive. A pass leaves the
// verdict as it is.
//
// # Guards against false alarms
//
// Squared errors are skewed. Trials that happen to lack the rare large errors have both a low mean and a small spread,
// which would fool Student's t. So the test has these guards:
//
//   - A low mean fails only if it is also too low for two skewed laws: the square of a normal variate, and the
//     log-normal law. Under random compression the first is replaced by a gamma law of shape 0.15. Over fewer than 8
//     rounds, or with under 300 rare events, a high mean must also be too high for the square of a normal variate.
//   - A failure is only inconclusive if the trials are expected to have met some rare event under 50 times, such as a
//     loss on one link, its turn in gossip or the draw of one row.
//   - A low mean is only inconclusive if a few rare trials may make up most of the expectation. That is so at large
//     steps, where chance multiplies the predicted MSD in any stretch of the run, and where chance on the network has
//     shrunk the score a hundredfold and still shrinks it.
//   - Trials that all have the same score pass if they may well all have missed every loss, and the predicted variance
//     explains the gap.
package analysis
