// Package gauge scores the estimates that nodes report: their MSD, excess cost and disagreement, and for a stream their
// EMSE.
//
// Those are distances from the reference and from the optimum, so a gauge holds both. All that it works out goes into
// the record, and nothing that steers a run reads it there.
//
// # How large runs are sampled
//
// The curve has a point for each of the first 1,000 rounds. After that it has 100 points for each doubling of the
// rounds, and 14 after each of the first 50 changes of the network, so it never has over 3,700.
//
// Large sweeps. If the first 1,000 rounds of all experiments together would have over 250,000 points, the curves are
// thinned evenly.
//
// Over 32 trials. A node reports every trial in rounds 1 to 16, in four rounds of each doubling after that, and at all
// points from round 1,000 on. In the other rounds it reports only the first 16 trials, and the mean and covariance of
// all trials. In those rounds:
//
//   - The MSD and the excess cost are still those of all trials, but their standard errors use the spread of the 16.
//     Above 8 dimensions there is no excess cost, and an EMSE only if all regressors are white.
//   - The disagreement is that of the 16 trials, so it has a larger standard error.
//   - The last bits of the scores depend on how the trials were shared out for computing.
//
// Expensive costs. The excess cost is given at fewer points where evaluating J takes a good part of a round's time, as
// with many rows of a cost that is not quadratic. It is not given for a user's own cost, or where one point would take
// over 5e9 operations.
//
// # Test rows
//
// Scores on the test rows are spaced so that they take about half as much work as the gradients do, with more at rounds
// 1, 2, 4 and so on. With over 32 trials they are among the rounds that are sampled in full, and beyond 5e9 operations
// for a point only the last round has one. If scoring all trials would take over 5e9 operations, only the first few are
// scored.
package gauge
