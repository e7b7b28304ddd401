// Package stress adds faults to a scenario, to find the failures that break it. docs/stress.md describes it.
//
// It asks the theory first, and runs in memory what the theory cannot tell. How much it tries goes by counts of work
// and not by the clock, apart from the schedules that it draws, so a search repeats.
//
// # The search
//
// Every set of links or nodes is tried while that is affordable. Beyond that diffnet searches, and says that its result
// is only the worst that was found, and of how many. It first tries sets that split the network, in the order of a
// cheap guess at their harm. It then grows the worst small sets by one link or node at a time, and swaps single members
// of the worst.
//
// Some algorithms conserve a sum, and one lost message then moves their end for good. Unless a theorem rules that out,
// diffnet loses single messages in the first rounds, on as many directions of links as it can afford. It follows the
// worst directions through later rounds, up to round 300.
//
// For a claim, require.exact, or a program with a like, diffnet draws up to 540 schedules of one to three faults, and
// runs each in memory until one fails. The faults begin by round 20, and last up to 12 rounds. They are of every kind
// that can change a value. latency, bandwidth and slow change none, and are not drawn. A program runs for 40 rounds,
// and a claim is judged when its run has settled. If the scenario fails under its own faults, those are taken in the
// place of a drawn schedule. For any other requirement, the failure is the worst lost message, cut or crash that misses
// it.
//
// diffnet tries one added link, each rule for the weights, and half and twice the step, or the default step in the
// place of one that is unstable. It ranks the failures again for the most promising, and gives the best of each kind
// with the --set that makes the change. A change must improve the worst case by 0.1 dB, and must not spoil a
// requirement that was met. Changes are checked by the theory, so none is offered without one.
package stress
