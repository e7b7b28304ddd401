// Package quiet keeps the embedded broker's library from waking a node process every second.
//
// When that library is initialised, it begins to sample the process's use of the CPU, on a timer that nobody
// can stop. But on Linux it gives up for good if it cannot open /proc. So a quiet node may open no file from
// this package's initialisation until that of package reopen, and the sampler's falls between the two.
//
// Go initialises packages in the order of their paths, each as soon as its imports have been.
// This one comes first because it does not import os, as the sampler does.
package quiet

// Variable is in the environment of a quiet node.
const Variable = "DIFFNET_QUIET_NODE"

// Reopen lets the process open files again.
var Reopen = func() {}
