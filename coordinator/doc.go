// Package coordinator launches, seeds and supervises nodes, injects faults, decides when to stop, and collects the
// measurements. It never sees a prediction.
//
// Most programs want the root package, diffnet, which is built on this one.
//
// # Legs
//
// A run is a series of legs. In each, the coordinator orders some rounds, and the nodes run them, keeping in step only
// by waiting for their neighbours. Then each node reports its state, and the estimates that it kept for the learning
// curve. A leg ends at the next check for convergence or jump, at a change of faults, when the kept estimates reach 4
// million numbers, or after about a second.
//
// A leg's outcome depends only on the state at its start and on the faults. Under a deadline it also depends on what
// was late, which the nodes report. That is why a leg can be cut anywhere, run in memory, or run again after a failure,
// without changing a bit. Sums go in a fixed order, and a test reads the compiler's arm64 output to rule out fused
// multiply-adds. A kernel fuses only where the product is exact, or where Go's math does.
//
// # Shards
//
// A scenarios.Scope says which experiments of a sweep are built, and what the limits count. A merge joins the shards'
// stored plans and states, and then concludes as any run does.
//
// Predictions and the findings of stress reach the merge through record/verbatim, which copies a value with its private
// fields. Only a build with the same version and the same layout of types reads such a copy, and any other does the
// work again. So a Prediction must hold no map or function, which a test checks.
//
// In a plain run of a fixed length, nothing that the coordinator works out goes back to the nodes. So a shard of trials
// only stores what its nodes report of each leg, and the merge gives those reports to an ordinary coordinator. That
// needs all shards to cut their legs alike, so legEnd and chooseSamples must depend neither on the estimates of such a
// run nor on the number of cores.
//
// The hidden command pack gathers a scenario and its files, for Python to send to its workers.
//
// Curves and kept estimates are thinned as in the whole sweep. To know by how much, a shard with keep, or with a
// schedule in a sweep of over 250 short runs, also builds each other network and cost once.
//
// # Real failures
//
// When a process dies, the others go back to the start of the current leg, and go on by on_missing for up to 25 rounds.
// Then a new process takes over from the dead one's last reported state. The failure is recorded as a crash in the run
// directory's replay.yaml, a scenario that repeats the run. If a process fails four times, each within a minute of the
// last, it is not replaced again, and the prediction leaves its nodes out. A run of a user's program begins again
// instead.
//
// The patience lasts at least four pings, and counts only pings that at least half of the other processes answered in
// time. If most are silent, it is 12 times as long. A process gets a second more for each 200 MB that it holds, since
// it cannot answer during a large copy.
package coordinator
