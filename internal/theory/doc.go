// Package theory carries out a program on all nodes at once, with random faults replaced by their means.
//
// A Timeline says what each link does in each round, and a Layout where a state keeps what the nodes remember and what
// their links delay or hold. A Form is then the round s' = F(s), in one pass over the program's operations. A second
// pass gives its derivative T, and from T follow stability, rates and what the round conserves. Package moments reads
// the same timeline and layout for the covariance.
//
// The package has no arithmetic in common with the nodes. It says how fast a run forgets, and never looks for where it
// ends. That is why both the analysis and the coordinator may use it.
//
// # Numerical methods
//
// A least-squares optimum comes from a QR factorisation, not from the normal equations. At small steps, the matrix in
// (8) is nearly singular in the directions in which all nodes agree, so that M × M block is inverted separately. M is
// the dimension of an estimate. The rest is solved by LU up to 600 unknowns, and above that by BiCGSTAB, with no matrix
// formed. Both solutions are refined iteratively, and the last correction is reported as residual. A bias that is no
// larger than that error, or than rounding, is reported as zero.
//
// The spectral radius of a small T comes from all its eigenvalues, and that of a large one from Arnoldi's method on
// ever higher powers of T. On a network that mixes slowly, such as a ring, a path or a narrow grid, T is a band matrix
// once the nodes are in order, and is factorised. That gives the fixed point and the modes nearest to 1. A Blaschke
// product of T, with a factor for each decade of distance from 1, then shows whether any mode lies further out. Modes
// within about 1e-11 of 1 cannot be told from conserved ones.
//
// Each search has a fixed budget of operations, and a key is null when that runs out. theory: full multiplies the
// budget by 30. Without it, over 5,000 nodes the budget allows only one short pass. stable is then usually known only
// where it is proven, the rate comes from inverse iteration, and there is no largest_stable_step.
//
// # Networks that change
//
// For a cycle whose round t has the matrices A1_t, A2_t and C_t,
//
//	q = the mean over the period of C_t Omega A2_t pi_t,   where pi_(t-1) = A1_t A2_t pi_t
//
// Here pi_t is the periodic Perron vector, and the diagonal matrix Omega holds each step divided by the largest. That
// formula does not hold where values are also delayed or held. The limit is then extrapolated from the fixed points at
// small steps.
//
// Some rounds have several exchanges, and one draw of gossip or sleep acts on all of them. The mean round is then not
// the product of the mean matrices, so it is averaged over every possible draw. There are these limits:
//
//   - Sleep meets delayed or held values, or gossip meets delayed remote gradients. The prediction is marked as
//     approximate.
//   - Averaging over every draw would take over 400,000 numbers a round. The mean matrices are used instead, and the
//     prediction is marked as approximate.
//   - The period, times the number of nodes and directions of links, is over 2 million. There is no prediction.
//   - A cycle has costs that are not quadratic, at a step for which convergence is not proven. There may be other
//     orbits. If nothing is random and an e-fold takes under 10,000 rounds, diffnet follows the rounds from the start,
//     and predicts no end if it sees them head elsewhere. Otherwise a run that settles elsewhere gets the verdict
//     inconclusive.
//
// # A text's clock
//
// Variables that depend only on one another, on parameters, on mu and on degree form the text's clock. Examples are c =
// 1 - c, p, q = q, p and a counter that min or sign stops or resets. A whole number K in t % K adds the period K.
// diffnet runs the variables to find their period, which may be up to 1,024 rounds, and any lead-in of up to about
// 65,000 rounds before they repeat. Under a cycle of links, the period is the least common multiple of the two.
//
// The end, stability, the rate and the largest stable step are then those of a whole period, and the stopping rule
// looks at the ends of periods. If stop.rounds ends a run within a period, the predicted end is that of its last round,
// unless it is a mean over random rounds. A run does not stop before its lead-in is over.
//
// In two cases the text is treated like one that reads t:
//
//   - It has a counter that never repeats and does not enter linearly, as in mu / k.
//   - The nodes' clocks may fall out of step. That is so under sleep, free clocks, a deadline, or a crash that does not
//     last whole periods.
package theory
