// Package scenarios turns a scenario and the files that it names into a checked Plan, and embeds the built-in
// scenarios. docs/keys.md lists the keys. Most programs want the root package, diffnet, which is built on this
// one.
//
// # Editions
//
// A stored scenario names the edition of the rules by which it is read. Each subject is followed by its rule in edition
// 1, and then by that in edition 2.
//
//   - small-world: Rewires either end of a link. Is Watts and Strogatz's model.
//   - Weights that do not sum to exactly 1: Are scaled. Are corrected on the diagonal.
//   - The default step: Is not checked. Is checked for stability.
//   - accelerate under random faults or mini-batches: Has no effect. Accelerates the run.
//   - The wait before a run is judged, after its faults change: Is the sum of all delays. Is the longest delay of any
//     link.
//   - Numbered nodes from a file: Go in order of first appearance, and 2.0 is not 2. Go in numeric order.
//   - Tables: Have an index only in a first column with an empty heading. True is a word, and fewer headers and formats
//     are recognised. Are read as docs/your-data.md describes.
//
// # Memory
//
// A scenario must also fit the machine. Before the theory, diffnet estimates the run's memory, and refuses a run that
// needs more than is free, or than its cgroup, ulimit -v or ulimit -d allows. It counts about 1.7 kB for each node in
// each trial, 160 bytes more for each coordinate, 50 for each value that is remembered, held or delayed, and 30 for
// each value of the data. A test holds that estimate within a factor of 2 of a simulation's peak. A run on this host's
// processes counts twice as much, and the 6 MB of each process are checked at the launch. Only Linux tells how much
// memory is left.
//
// # Measured links
//
// Directions. A row of a table, or a directed edge in GML, GraphML or DOT, gives one direction. An undirected edge
// gives both. An edge list that is read for an attribute or a threshold counts as undirected, unless it lists some pair
// in both orders, says that it is directed, or has a heading such as sender or tx. A matrix without labels is in the
// order of the nodes.
//
// Unlisted directions are perfect by default. The exception is a graph that itself comes from a directed table of
// deliveries, or from a directed table with a threshold. There they lose every message, since nothing shows that they
// ever delivered one.
//
// Notes count the unlisted directions and all that was skipped: self-links, rows without a value, repeated rows, and
// nodes or links that the topology lacks. They also name the nodes that no neighbour hears, and those that hear none.
package scenarios
