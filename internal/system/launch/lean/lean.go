// Package lean spares a node process the initialisation of libraries that it never calls.
//
// A node is the whole program, and Go initialises every package in it. The broker, the figures and
// the readers of files would take a fifth of a node's start, and the broker would then wake it every second.
// Go offers no way to put that off, so this package marks them as initialised before their turn comes.
//
// Go initialises packages in the order of their paths, each as soon as its imports have been.
// This one comes in time only because it imports almost nothing.
package lean

// Variable is in the environment of a node that may skip those libraries. It must be given
// only to diffnet's own programs, since anyone else's may use them in a cost.
const Variable = "DIFFNET_LEAN_NODE"
